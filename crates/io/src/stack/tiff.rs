//! The frames among the pages of a TIFF.

use std::path::Path;

use pgmflow_core::Frame;

use super::{
    axes::{self, Axis, StackChoice, plane_count},
    described,
    ome::{self, Run},
};
use crate::{
    error::{Error, Result},
    frame::{decode, tiff::Pages},
    input::Input,
};

#[derive(Debug)]
pub struct TiffStack {
    /// The page of each frame, and how many pages of bare pixels lie between that and the frame.
    places: Vec<(usize, u64)>,
    /// The file promises more frames than these.
    is_cut: bool,
    pub warnings: Vec<String>,
}

impl TiffStack {
    pub fn open(input: Input, choice: StackChoice) -> Result<Self> {
        let (length, mut pages) = (input.length, Pages::open(input)?);
        let first = decode(&mut pages.extract(0, 0)?)?;
        let samples = first.size().0 * first.size().1 * first.view().channels();
        let (listed, breaks_off) = pages.list();

        let (description, mut warnings) = (pages.description(), Vec::new());
        let (stated, runs) = match ome::parse(description) {
            Some(ome) => {
                warnings.extend(
                    (ome.images > 1).then(|| format!("has {} series, and the first is read", ome.images)),
                );
                (Some(ome.axes), ome.runs)
            }
            None => {
                let stated =
                    described::imagej(description).or_else(|| described::tifffile(description, samples));
                // Pages that were added later, as `tifffile` appends them, make the description void.
                (
                    stated.filter(|axes| plane_count(axes).is_some_and(|planes| planes >= listed.len())),
                    Vec::new(),
                )
            }
        };
        let axes = stated.unwrap_or_else(|| vec![(Axis::Time, listed.len() + usize::from(breaks_off))]);
        let selection = axes::select(&axes, choice)?;
        warnings.extend(selection.warning);

        // Past 4 GB ImageJ lists only the first page. So does a cut file whose list was at its end.
        let is_bare =
            listed.len() == 1 && pages.is_plain() && plane_count(&axes) > Some(1 + usize::from(breaks_off));
        let (mut places, mut is_cut) = (Vec::new(), false);
        for plane in (0..selection.count).map(|index| selection.first + index * selection.step) {
            let place = match page_of(plane, &runs) {
                Some(Err(file)) if places.is_empty() => {
                    return Err(Error::unsupported(format!("these frames begin in another file, {file}")));
                }
                Some(Err(file)) => {
                    warnings.push(format!("only {} frames are read: the next are in {file}", places.len()));
                    break;
                }
                Some(Ok(page)) if is_bare => {
                    Some((0, page as u64)).filter(|_| (page as u64).saturating_mul(samples as u64) < length)
                }
                Some(Ok(page)) => listed.get(page).map(|&page| (page, 0)),
                None => None,
            };
            is_cut = place.is_none();
            let Some(place) = place else { break };
            places.push(place);
        }
        Ok(Self { places, is_cut, warnings })
    }

    pub fn frame_count(&self) -> usize {
        self.places.len() + usize::from(self.is_cut)
    }

    pub fn frame(&self, path: &Path, pages: &mut Option<Pages>, index: usize) -> Result<Frame> {
        let Some(&(page, following)) = self.places.get(index) else {
            return Err(if self.is_cut { Error::truncated() } else { Error::invalid("is past the end") });
        };
        let pages = match pages {
            Some(pages) => pages,
            None => pages.insert(Pages::open(Input::open(path)?)?),
        };
        decode(&mut pages.extract(page, following)?)
    }
}

fn page_of(plane: usize, runs: &[Run]) -> Option<std::result::Result<usize, &String>> {
    if runs.is_empty() {
        return Some(Ok(plane));
    }
    let run = runs[..runs.partition_point(|run| run.plane <= plane)].last()?;
    (plane - run.plane < run.count)
        .then(|| run.page.as_ref().map(|page| page.saturating_add(plane - run.plane)))
}
