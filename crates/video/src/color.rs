//! A clip's flow in colour. One scale throughout needs all the flow first, so this is a second pass
//! over the files, which also lets it cover the work of earlier runs and of other shards.

use std::{
    collections::HashSet,
    ffi::{OsStr, OsString},
    fs,
    path::{Path, PathBuf},
};

use pgmflow::{
    Plane,
    io::{
        self,
        support::{AtomicFile, Guard, OutputFolder},
    },
};

use crate::{
    Error, Progress,
    error::Result,
    ffmpeg::{Encoder, Playback},
    output::{Output, file_in},
    resample,
};

#[derive(Clone, Debug)]
pub struct Colors {
    pub path: PathBuf,
    pub scale: Option<f32>,
}

/// Colours whose place has been checked.
pub struct Drawing<'a> {
    colors: &'a Colors,
    output: &'a Output,
    /// `None` for a video.
    pictures: Option<OutputFolder>,
}

impl Colors {
    fn is_video(&self) -> bool {
        self.path.extension().is_some() && !self.path.is_dir()
    }

    pub fn check(&self) -> Result<()> {
        if self.scale.is_some_and(|scale| !scale.is_finite() || scale <= 0.0) {
            return Err(Error::settings("the colour scale must be a positive number"));
        }
        if self.is_video() { Encoder::container(&self.path).map(drop) } else { Ok(()) }
    }

    /// Fails, before anything has changed, if drawing the flows of these `names` would destroy a file.
    pub fn guard<'a>(&'a self, guard: &Guard, output: &'a Output, names: &[OsString]) -> Result<Drawing<'a>> {
        guard.check_not_input(&self.path)?;
        let place = io::support::resolve(&self.path);
        if output.folders().iter().any(|folder| io::support::resolve(folder) == place) {
            return Err(Error::input(&self.path, "holds the results, so the colours cannot go there"));
        }
        let pictures =
            (!self.is_video()).then(|| OutputFolder::open(guard, &self.path, "colors")).transpose()?;
        let drawing = Drawing { colors: self, output, pictures };
        if let Some(pictures) = &drawing.pictures {
            if !pictures.has_record() {
                // What cannot be read is not adopted, and then refused below.
                let _ = drawing.adopt_unlisted(pictures, names);
            }
            pictures.check_all(names.iter().map(|name| picture_name(name)))?;
        }
        Ok(drawing)
    }
}

impl Drawing<'_> {
    /// Fails now for whatever would fail after the long first pass.
    pub fn rehearse(&self) -> Result<()> {
        let path = &self.colors.path;
        if self.pictures.is_some() {
            fs::create_dir_all(path).map_err(Error::io(path))?;
            AtomicFile::create(path.join("trial"))?;
        } else {
            let mut trial = Encoder::start(path, (64, 64), Playback::default())?;
            trial.push(&Plane::new(64, 64, 3))?;
            trial.finish()?;
        }
        Ok(())
    }

    /// Pictures from before files were listed are ours if they are exactly what their flows give.
    fn adopt_unlisted(&self, pictures: &OutputFolder, names: &[OsString]) -> Result<()> {
        let drawn = self.pictured_flows();
        if drawn.is_empty() {
            return Ok(());
        }
        let scale = self.scale(&self.flows_among(names, &drawn), &mut || Ok(()))?;
        for name in drawn {
            let picture = io::color_flow(&io::read_flow(self.output.flow_path(&name))?, scale);
            let found = fs::read(file_in(&self.colors.path, &name, "png")).ok();
            if found == Some(io::support::encode_png(picture.view())?) {
                pictures.adopt(picture_name(&name))?;
            }
        }
        Ok(())
    }

    /// The flows that have a picture of their name in the folder.
    fn pictured_flows(&self) -> Vec<OsString> {
        let paths = fs::read_dir(&self.colors.path).into_iter().flatten().flatten().map(|entry| entry.path());
        let pictures = paths.filter(|path| path.extension() == Some("png".as_ref()));
        let names = pictures.filter_map(|path| Some(path.file_stem()?.to_owned()));
        names.filter(|name| self.output.flow_path(name).is_file()).collect()
    }

    /// Each name once, if its flow is there.
    fn flows_among<'n>(&self, names: &'n [OsString], more: &'n [OsString]) -> Vec<&'n OsString> {
        let mut seen = HashSet::new();
        let all = names.iter().chain(more);
        all.filter(|&name| seen.insert(name) && self.output.flow_path(name).is_file()).collect()
    }

    /// `names` must not be empty.
    fn scale(&self, names: &[&OsString], report: &mut dyn FnMut() -> Result<()>) -> Result<f32> {
        if let Some(scale) = self.colors.scale {
            return Ok(scale);
        }
        let mut scales = Vec::new();
        for name in names {
            report()?;
            scales.push(io::auto_scale(&io::read_flow(self.output.flow_path(name))?));
        }
        scales.sort_by(f32::total_cmp);
        Ok(scales[(9 * scales.len()).div_ceil(10) - 1])
    }

    /// Returns the scale, unless there was no flow to draw.
    pub fn draw(
        &self,
        names: &[OsString],
        playback: Playback,
        report: &mut dyn FnMut(Progress) -> Result<()>,
    ) -> Result<Option<f32>> {
        // Our pictures of another range are drawn again, so that a folder never has two scales.
        let mut earlier = self.pictured_flows();
        let is_ours =
            |pictures: &OutputFolder, name: PathBuf| pictures.lists(&name) && pictures.check(name).is_ok();
        earlier.retain(|name| {
            self.pictures.as_ref().is_some_and(|pictures| is_ours(pictures, picture_name(name)))
        });
        let names = self.flows_among(names, &earlier);
        if names.is_empty() {
            return Ok(None);
        }
        let mut report = |done| report(Progress { done, skipped: 0, total: names.len(), drawing: true });
        let scale = self.scale(&names, &mut || report(0))?;

        let mut encoder = None;
        for (done, name) in (1..).zip(&names) {
            let flow = io::read_flow(self.output.flow_path(name))?;
            if let Some(pictures) = &self.pictures {
                pictures.write_picture(picture_name(name), io::color_flow(&flow, scale).view())?;
            } else {
                let encoder = match &mut encoder {
                    Some(encoder) => encoder,
                    None => encoder.insert(Encoder::start(&self.colors.path, flow.size(), playback)?),
                };
                encoder.push(&io::color_flow(&resample::fit_flow(&flow, encoder.size), scale))?;
            }
            report(done)?;
        }
        if let Some(encoder) = encoder {
            encoder.finish()?.commit()?;
        }
        self.pictures.as_ref().map(OutputFolder::tidy).transpose()?;
        Ok(Some(scale))
    }
}

fn picture_name(name: &OsStr) -> PathBuf {
    file_in(Path::new(""), name, "png")
}
