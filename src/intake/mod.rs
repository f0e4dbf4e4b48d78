//! Brings frames of any depth and layout to the bytes that the stages take.

mod bytes;
mod fills;
mod gaps;
mod inpaint;
mod missing;
mod sample;
mod tone;

use pgmflow_core::{FlowField, FrameView, Match, Plane, Simd};

use crate::error::{Error, WhichFrame};
use crate::stages::Pair;
use gaps::Gaps;
pub use missing::with_fills_as_nan;
use tone::Tone;

/// A frame as grey or RGB bytes.
#[derive(Debug, Default)]
pub(crate) struct Loaded {
    image: Plane<u8>,
    pub(crate) gaps: Gaps,
}

#[derive(Debug, Default)]
pub(crate) struct Intake {
    pub(crate) frames: [Loaded; 2],
}

impl Intake {
    pub(crate) fn pair(&self, seed: u64) -> Pair<'_> {
        Pair { first: self.frames[0].image.view(), second: self.frames[1].image.view(), seed }
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.frames[0].image.size()
    }

    /// Samples of a `nodata` value are missing, beside those that are recognised.
    pub(crate) fn load(&mut self, pair: [FrameView<'_>; 2], nodata: &[f32], simd: Simd) -> Result<(), Error> {
        if pair[0].size() != pair[1].size() {
            return Err(Error::SizeMismatch { first: pair[0].size(), second: pair[1].size() });
        }
        for ((loaded, frame), which) in
            self.frames.iter_mut().zip(pair).zip([WhichFrame::First, WhichFrame::Second])
        {
            loaded.gaps.find(frame, which, nodata, simd)?;
        }
        let tones = Tone::of_pair(pair, self.frames.each_ref().map(|loaded| &loaded.gaps));
        let grey = pair.iter().any(|frame| frame.channels() < 3) || pair.iter().any(bytes::is_grey);
        for ((Loaded { image, gaps }, frame), tone) in self.frames.iter_mut().zip(pair).zip(tones) {
            bytes::convert(frame, tone, grey, simd, image);
            if gaps.any() {
                inpaint::inpaint(image, gaps);
            }
        }
        Ok(())
    }

    /// Keeps the matches that lie in the frames and clear of their gaps.
    pub(crate) fn keep_usable(&self, matches: &mut Vec<Match>) {
        let ((width, height), [first, second]) = (self.size(), &self.frames);
        matches.retain(|found| {
            found.is_inside(width, height)
                && !first.gaps.spoil(found.first())
                && !second.gaps.spoil(found.second())
        });
    }

    /// Lists the vectors that start or end in a gap, with their indices. The frames say nothing about them.
    pub(crate) fn list_blind(&self, flow: &FlowField, blind: &mut Vec<(u32, [f32; 2])>) {
        let [first, second] = self.frames.each_ref().map(|loaded| &loaded.gaps);
        blind.clear();
        for y in (0..flow.height()).filter(|_| first.any() || second.any()) {
            for (x, &[u, v]) in flow.row(y).iter().enumerate() {
                if first.at(x, y) || second.holds([x as f32 + u, y as f32 + v]) {
                    blind.push(((y * flow.width() + x) as u32, [u, v]));
                }
            }
        }
    }
}
