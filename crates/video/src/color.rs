//! A clip's flow in colour. One scale throughout needs all the flow first, so this is a second pass
//! over the files, which also lets it cover the work of earlier runs and of other shards.

use std::{
    collections::HashSet,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use pgmflow::{Plane, io};

use crate::{
    Error, Progress,
    error::Result,
    ffmpeg::Encoder,
    output::{Output, file_in, same_place},
    resample,
};

#[derive(Clone, Debug)]
pub struct Colors {
    pub path: PathBuf,
    pub scale: Option<f32>,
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

    /// Fails now for whatever would fail after the long first pass.
    pub fn prepare(&self, input: &Path, output: &Output) -> Result<()> {
        if !self.is_video() {
            fs::create_dir_all(&self.path).map_err(Error::io(&self.path))?;
        }
        if same_place(&self.path, input)
            || output.folders().iter().any(|folder| same_place(&self.path, folder))
        {
            return Err(Error::input(
                &self.path,
                "holds the input or the results, so the colours cannot go there",
            ));
        }
        if self.is_video() {
            let mut trial = Encoder::start(&self.path, (64, 64), 25.0)?;
            trial.push(&Plane::new(64, 64, 3))?;
            trial.finish()?;
        } else {
            io::support::AtomicFile::create(self.path.join("trial"))?;
        }
        Ok(())
    }

    /// The pictures of another range, which are drawn again so that a folder never has two scales.
    fn drawn_besides(&self, names: &[OsString]) -> Vec<OsString> {
        let names: HashSet<_> = names.iter().collect();
        let paths = fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.path());
        let pictures = paths.filter(|path| path.extension() == Some("png".as_ref()));
        pictures
            .filter_map(|path| Some(path.file_stem()?.to_owned()))
            .filter(|name| !names.contains(name))
            .collect()
    }

    /// Returns the scale, unless there was no flow to draw.
    pub fn draw(
        &self,
        output: &Output,
        names: &[OsString],
        frame_rate: f64,
        report: &mut dyn FnMut(Progress) -> Result<()>,
    ) -> Result<Option<f32>> {
        let earlier = self.drawn_besides(names);
        let names: Vec<_> =
            names.iter().chain(&earlier).filter(|name| output.flow_path(name).is_file()).collect();
        if names.is_empty() {
            return Ok(None);
        }
        let mut report = |done| report(Progress { done, skipped: 0, total: names.len(), drawing: true });
        let scale = match self.scale {
            Some(scale) => scale,
            None => {
                let mut scales = Vec::new();
                for name in &names {
                    report(0)?;
                    scales.push(io::auto_scale(&io::read_flow(output.flow_path(name))?));
                }
                scales.sort_by(f32::total_cmp);
                scales[(9 * scales.len()).div_ceil(10) - 1]
            }
        };

        let mut encoder = None;
        for (done, name) in (1..).zip(&names) {
            let flow = io::read_flow(output.flow_path(name))?;
            if !self.is_video() {
                io::write_picture(file_in(&self.path, name, "png"), io::color_flow(&flow, scale).view())?;
            } else {
                let encoder = match &mut encoder {
                    Some(encoder) => encoder,
                    None => encoder.insert(Encoder::start(&self.path, flow.size(), frame_rate)?),
                };
                encoder.push(&io::color_flow(&resample::fit_flow(&flow, encoder.size), scale))?;
            }
            report(done)?;
        }
        if let Some(encoder) = encoder {
            encoder.finish()?.commit()?;
        }
        Ok(Some(scale))
    }
}
