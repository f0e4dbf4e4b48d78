//! Animated GIF, PNG and WebP. Each frame is drawn over those before it, so they are decoded in order.

use std::path::Path;

use image::{
    AnimationDecoder, Frames, ImageDecoder, ImageFormat,
    codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder},
};
use pgmflow_core::{Frame, limits};

use crate::{
    error::{Error, Result},
    frame::{frame_of, image_error},
    input::Input,
};

/// Browsers show a frame that states no time for this many seconds.
const USUAL_SECONDS: f64 = 0.1;

#[derive(Debug)]
pub struct Animation {
    /// For each frame.
    pub seconds: Vec<f64>,
    is_opaque: bool,
}

pub struct Playback {
    frames: Frames<'static>,
    next: usize,
}

impl Animation {
    /// Decodes it once: a GIF does not state its length.
    pub fn open(input: Input) -> Result<Option<Self>> {
        let Some(frames) = play(input)? else { return Ok(None) };
        let mut animation = Self { seconds: Vec::new(), is_opaque: true };
        for frame in frames {
            let Ok(frame) = frame else {
                animation.seconds.push(USUAL_SECONDS);
                break;
            };
            let seconds = std::time::Duration::from(frame.delay()).as_secs_f64();
            animation.seconds.push(if seconds > 0.0 { seconds } else { USUAL_SECONDS });
            animation.is_opaque &= frame.buffer().pixels().all(|pixel| pixel[3] == u8::MAX);
        }
        Ok(Some(animation))
    }

    pub fn frame(&self, path: &Path, playback: &mut Option<Playback>, index: usize) -> Result<Frame> {
        let mut running = match playback.take().filter(|playback| playback.next <= index) {
            Some(playback) => playback,
            None => Playback { frames: play(Input::open(path)?)?.ok_or_else(Error::truncated)?, next: 0 },
        };
        let damaged = |cause| Error::invalid(format!("the animation is damaged or truncated ({cause})"));
        let mut next =
            || running.frames.next().ok_or_else(|| Error::invalid("is past the end"))?.map_err(damaged);
        (running.next..index).try_for_each(|_| next().map(drop))?;
        let picture = next()?.into_buffer();
        *playback = Some(Playback { next: index + 1, ..running });
        let channels = if self.is_opaque { 3 } else { 4 };
        let samples =
            picture.as_raw().chunks_exact(4).flat_map(|pixel| &pixel[..channels]).copied().collect();
        frame_of(samples, [picture.width() as usize, picture.height() as usize, channels])
    }
}

/// `None` for a still picture, and for a PNG of 16 bits, whose frames `image` does not compose.
fn play(mut input: Input) -> Result<Option<Frames<'static>>> {
    fn check_size(decoder: &impl ImageDecoder) -> Result<()> {
        let (width, height) = decoder.dimensions();
        Ok(limits::check_size(width as usize, height as usize)?)
    }
    Ok(match image::guess_format(&input.signature()?) {
        Ok(ImageFormat::Gif) => {
            let decoder = GifDecoder::new(input.reader).map_err(image_error)?;
            check_size(&decoder)?;
            Some(decoder.into_frames())
        }
        Ok(ImageFormat::Png) => {
            let decoder = PngDecoder::new(input.reader).map_err(image_error)?;
            check_size(&decoder)?;
            let color = decoder.color_type();
            let is_animated =
                decoder.is_apng().map_err(image_error)? && color.bytes_per_pixel() == color.channel_count();
            is_animated
                .then(|| decoder.apng().map(AnimationDecoder::into_frames))
                .transpose()
                .map_err(image_error)?
        }
        Ok(ImageFormat::WebP) => {
            let decoder = WebPDecoder::new(input.reader).map_err(image_error)?;
            check_size(&decoder)?;
            decoder.has_animation().then(|| decoder.into_frames())
        }
        _ => None,
    })
}
