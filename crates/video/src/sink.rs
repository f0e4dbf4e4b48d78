//! Where a clip's new frames go: into a video file, or into a folder as numbered pictures.

use std::{fs, path::Path};

use pgmflow::{
    ChannelOrder, FrameView, Plane, Samples, View,
    io::support::{AtomicFile, Guard, OutputFolder},
};

use crate::{
    Error,
    error::Result,
    ffmpeg::{Encoder, Footage},
};

pub trait Sink: Send {
    fn push(&mut self, frame: FrameView<'_>) -> Result<()>;

    /// A sink that is dropped without this leaves nothing behind.
    fn finish(&mut self) -> Result<()>;
}

pub struct Pictures {
    folder: OutputFolder,
    /// From an earlier run, to go before the first new picture comes, so that two clips are never mixed.
    earlier: Vec<String>,
    written: Vec<String>,
}

impl Pictures {
    /// Fails if the folder has a file with a name like ours that we did not write.
    pub fn open(guard: &Guard, path: &Path) -> Result<Self> {
        let folder = OutputFolder::open(guard, path, "frames")?;
        let names = fs::read_dir(path)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let is_like_ours = |name: &String| {
            let number = name.strip_suffix(".png").or(name.strip_suffix(".tif")).unwrap_or_default();
            number.len() >= 6 && number.bytes().all(|byte| byte.is_ascii_digit())
        };
        let earlier: Vec<_> = names.filter(is_like_ours).collect();
        folder.check_all(&earlier)?;
        fs::create_dir_all(path).map_err(Error::io(path))?;
        AtomicFile::create(path.join("trial"))?;
        Ok(Self { folder, earlier, written: Vec::new() })
    }
}

impl Sink for Pictures {
    fn push(&mut self, frame: FrameView<'_>) -> Result<()> {
        self.earlier.drain(..).try_for_each(|name| self.folder.remove(name))?;
        let extension = if matches!(frame.samples(), Samples::F32(_)) { "tif" } else { "png" };
        let name = format!("{:06}.{extension}", self.written.len());
        self.folder.write_frame(&name, frame)?;
        self.written.push(name);
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.written.clear();
        Ok(self.folder.tidy()?)
    }
}

impl Drop for Pictures {
    fn drop(&mut self) {
        if !self.written.is_empty() {
            self.written.iter().for_each(|name| drop(self.folder.remove(name)));
            let _ = self.folder.tidy();
        }
    }
}

pub struct Movie {
    footage: Footage,
    encoder: Option<Encoder>,
    /// The deep samples that become black and white. If they are not known, the first frame's span is taken.
    levels: Option<[f32; 2]>,
}

impl Movie {
    pub fn new(footage: Footage, levels: Option<[f32; 2]>) -> Self {
        Self { footage, encoder: None, levels }
    }

    fn to_rgb<T: Copy + Into<f32>>(
        view: View<'_, T>,
        order: ChannelOrder,
        levels: &mut Option<[f32; 2]>,
    ) -> Plane<u8> {
        let places = match (view.channels(), order) {
            (1 | 2, _) => [0; 3],
            (_, ChannelOrder::Bgr) => [2, 1, 0],
            _ => [0, 1, 2],
        };
        let pixels = || {
            view.rows()
                .flat_map(|row| row.chunks_exact(view.channels()))
                .map(|pixel| places.map(|at| pixel[at].into()))
        };
        let [black, white] = *levels.get_or_insert_with(|| {
            let known = pixels().flatten().filter(|sample: &f32| sample.is_finite());
            known.fold([f32::MAX, f32::MIN], |[low, high], sample| [low.min(sample), high.max(sample)])
        });
        let (mut picture, gain) = (Plane::new(view.width(), view.height(), 3), 255.0 / (white - black));
        let mut outs = picture.as_mut_slice().as_chunks_mut().0.iter_mut();
        pixels()
            .zip(&mut outs)
            .for_each(|(pixel, out)| *out = pixel.map(|sample| ((sample - black) * gain + 0.5) as u8));
        picture
    }
}

impl Sink for Movie {
    fn push(&mut self, frame: FrameView<'_>) -> Result<()> {
        let picture = match (frame.samples(), frame.order()) {
            (Samples::U8(view), ChannelOrder::Rgb) if view.channels() == 3 => view.to_plane(),
            (Samples::U8(view), order) => Self::to_rgb(view, order, &mut Some([0.0, 255.0])),
            (Samples::U16(view), order) => Self::to_rgb(view, order, &mut self.levels),
            (Samples::F32(view), order) => Self::to_rgb(view, order, &mut self.levels),
            _ => unreachable!("the workspace's crates are released together"),
        };
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            None => self.encoder.insert(self.footage.start(frame.size())?),
        };
        if encoder.size != frame.size() {
            return Err(Error::input(&self.footage.path, "the frames of a video must all have one size"));
        }
        encoder.push(&picture)
    }

    fn finish(&mut self) -> Result<()> {
        let encoder = self.encoder.take().ok_or_else(|| Error::input(&self.footage.path, "got no frames"))?;
        Ok(encoder.finish()?.commit()?)
    }
}
