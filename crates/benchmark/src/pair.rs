//! Two frames and what is known about them.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use pgmflow::{FlowField, Frame, Plane, io};
use pgmflow_scenes::Scene;

use crate::Error;

/// Two frames of a data set. Nothing is read or rendered until it is asked for.
#[derive(Clone, Debug)]
pub struct Pair {
    pub(crate) subset: &'static str,
    pub(crate) scene: String,
    pub(crate) name: String,
    pub(crate) source: Source,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Files { frames: [PathBuf; 2], truth: TruthFiles },
    Rendered(Scene),
}

/// The files that exist.
#[derive(Clone, Debug, Default)]
pub(crate) struct TruthFiles {
    pub flow: Option<PathBuf>,
    pub unoccluded_flow: Option<PathBuf>,
    pub occluded: Option<PathBuf>,
    pub invalid: Option<PathBuf>,
    pub objects: Option<PathBuf>,
}

/// All parts have one size, and at least one of the flows is there.
#[derive(Default)]
pub(crate) struct Truth {
    pub flow: Option<FlowField>,
    /// KITTI's `flow_noc`.
    pub unoccluded_flow: Option<FlowField>,
    pub occluded: Option<Plane<u8>>,
    pub objects: Option<Plane<u8>>,
}

impl Truth {
    pub fn fullest(&self) -> &FlowField {
        self.flow.as_ref().or(self.unoccluded_flow.as_ref()).expect("truth has a flow")
    }
}

impl Pair {
    /// The part of the benchmark that is averaged on its own, such as Sintel's `clean`.
    pub fn subset(&self) -> &str {
        self.subset
    }

    /// The shot that the pair is from. Pairs of one scene tend to fail together.
    pub fn scene(&self) -> &str {
        &self.scene
    }

    /// Unique in its subset: `alley_1/frame_0001`, `000045_10` or `Venus`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The first and the second frame.
    pub fn frames(&self) -> Result<[Frame; 2], Error> {
        Ok(match &self.source {
            Source::Files { frames: [first, second], .. } => {
                let (first, second) = rayon::join(|| io::read_frame(first), || io::read_frame(second));
                [first?, second?]
            }
            Source::Rendered(scene) => [Frame::new(scene.frame(0))?, Frame::new(scene.frame(1))?],
        })
    }

    /// The true flow, with occluded pixels if the data set has them. A test pair has none.
    pub fn truth(&self) -> Result<FlowField, Error> {
        Ok(self.load_truth(false)?.fullest().clone())
    }

    pub(crate) fn load_truth(&self, skip_invalid: bool) -> Result<Truth, Error> {
        let files = match &self.source {
            Source::Files { truth, .. } => truth,
            Source::Rendered(scene) => {
                let (flow, occluded) = (Some(scene.flow(0)), Some(scene.occlusion(0)));
                return Ok(Truth { flow, occluded, ..Truth::default() });
            }
        };
        let mut size = None;
        let mut check = |path: &Path, found| match *size.get_or_insert(found) {
            expected if expected == found => Ok(()),
            expected => Err(Error::SizeMismatch { path: path.to_owned(), found, expected }),
        };
        let [flow, unoccluded_flow] = [&files.flow, &files.unoccluded_flow].map(|path| {
            let Some(path) = path else { return Ok(None) };
            let flow = io::read_flow(path)?;
            check(path, flow.size()).map(|()| Some(flow))
        });
        let invalid = files.invalid.clone().filter(|_| skip_invalid);
        let [occluded, objects, invalid] = [&files.occluded, &files.objects, &invalid].map(|path| {
            let Some(path) = path else { return Ok(None) };
            let mask = io::read_mask(path)?;
            check(path, mask.size()).map(|()| Some(mask))
        });
        let mut truth =
            Truth { flow: flow?, unoccluded_flow: unoccluded_flow?, occluded: occluded?, objects: objects? };
        if truth.flow.is_none() && truth.unoccluded_flow.is_none() {
            return Err(Error::NoTruth { pair: self.to_string() });
        }
        if let (Some(flow), Some(invalid)) = (&mut truth.flow, invalid?) {
            let pixels = flow.as_mut_slice().iter_mut().zip(invalid.as_slice());
            pixels.filter(|(_, flag)| **flag != 0).for_each(|(vector, _)| *vector = FlowField::UNKNOWN);
        }
        Ok(truth)
    }

    pub(crate) fn has_invalid_mask(&self) -> bool {
        matches!(&self.source, Source::Files { truth: TruthFiles { invalid: Some(_), .. }, .. })
    }
}

/// The subset and the name, as in `clean/alley_1/frame_0001`.
impl fmt::Display for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.subset, self.name)
    }
}
