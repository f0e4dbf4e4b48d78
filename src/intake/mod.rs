//! Brings frames of any depth and layout to the bytes that the stages take.

mod bytes;
mod fills;
mod gaps;
mod inpaint;
mod missing;
mod sample;
mod scale;
mod stretch;
mod tone;

use pgmflow_core::support::{halve, par_retain_map};
use pgmflow_core::{FlowField, FrameView, Match, Plane, Simd, View};

use crate::config::IntakeSettings;
use crate::error::{Error, WhichFrame};
use crate::stages::Pair;
use gaps::Gaps;
pub use missing::with_fills_as_nan;
use scale::Scale;
pub(crate) use scale::{halved_edges, moved};
use stretch::Stretch;
use tone::Tone;

/// A frame as grey or RGB bytes.
#[derive(Debug, Default)]
pub(crate) struct Loaded {
    image: Plane<u8>,
    /// Each is half the size of the one before.
    halves: Vec<Plane<u8>>,
    /// That of the smallest, if it has colour.
    luma: Plane<u8>,
    pub(crate) gaps: Gaps,
}

impl Loaded {
    /// Down to `scale`, once the gaps are known. The whole size may be left out if it `is_spared`.
    fn load(
        &mut self,
        frame: FrameView<'_>,
        (tone, stretch): (Tone, Option<Stretch>),
        grey: bool,
        is_spared: bool,
        scale: Scale,
        simd: Simd,
    ) -> Result<(), Error> {
        let Self { image, halves, luma, gaps } = self;
        let is_spared = is_spared && stretch.is_none() && !gaps.any();
        let mut larger = bytes::as_they_are(frame, grey).filter(|_| is_spared).unwrap_or_else(|| {
            bytes::convert(frame, tone, grey, simd, image);
            if gaps.any() {
                inpaint::inpaint(image, gaps);
            }
            if let Some(stretch) = stretch {
                stretch.apply(image, simd);
            }
            image.view()
        });
        halves.resize_with(scale.halvings, Plane::default);
        for half in halves {
            halve(larger, half, simd);
            larger = half.view();
        }
        if !grey {
            bytes::convert(FrameView::from_view(larger)?, tone, true, simd, luma);
        }
        Ok(())
    }

    fn at(&self, Scale { halvings }: Scale) -> View<'_, u8> {
        halvings.checked_sub(1).map_or(&self.image, |index| &self.halves[index]).view()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Intake {
    pub(crate) frames: [Loaded; 2],
    /// At first the coarsest.
    pub(crate) scale: Scale,
    pub(crate) finest: Scale,
    pub(crate) whole_size: (usize, usize),
}

impl Intake {
    /// The frames as the stages see them.
    pub(crate) fn pair(&self, seed: u64) -> Pair<'_> {
        self.pair_at(self.scale, seed)
    }

    /// If no stage works at this size, only when `load` was told to keep them.
    pub(crate) fn whole_pair(&self, seed: u64) -> Pair<'_> {
        self.pair_at(Scale::default(), seed)
    }

    fn pair_at(&self, scale: Scale, seed: u64) -> Pair<'_> {
        let frames @ [first, second] = self.frames.each_ref().map(|loaded| loaded.at(scale));
        let has_lumas = first.channels() == 3 && scale.halvings == self.frames[0].halves.len();
        let lumas = if has_lumas { self.frames.each_ref().map(|loaded| loaded.luma.view()) } else { frames };
        Pair { first, second, lumas, seed }
    }

    /// The size at which the stages work.
    pub(crate) fn size(&self) -> (usize, usize) {
        self.scale.size(self.whole_size)
    }

    /// Samples of a `nodata` value are missing, beside those that are recognised.
    pub(crate) fn load(
        &mut self,
        pair: [FrameView<'_>; 2],
        settings: &IntakeSettings,
        keeps_whole: bool,
        simd: Simd,
    ) -> Result<(), Error> {
        if pair[0].size() != pair[1].size() {
            return Err(Error::SizeMismatch { first: pair[0].size(), second: pair[1].size() });
        }
        for ((loaded, frame), which) in
            self.frames.iter_mut().zip(pair).zip([WhichFrame::First, WhichFrame::Second])
        {
            loaded.gaps.find(frame, which, &settings.nodata, simd)?;
        }
        let tones = Tone::of_pair(pair, self.frames.each_ref().map(|loaded| &loaded.gaps));
        let grey = pair.iter().any(|frame| frame.channels() < 3) || pair.iter().any(bytes::is_grey);
        self.whole_size = pair[0].size();
        self.finest = Scale::finest(settings.half_size, self.whole_size);
        self.scale = self.finest.coarsest(settings.large_pixels, self.whole_size);
        let (is_spared, scale) = (self.finest.halvings > 0 && !keeps_whole, self.scale);
        let load_both = |[first, second]: &mut [Loaded; 2], stretch| {
            let (first, second) = rayon::join(
                || first.load(pair[0], (tones[0], stretch), grey, is_spared, scale, simd),
                || second.load(pair[1], (tones[1], stretch), grey, is_spared, scale, simd),
            );
            first.and(second)
        };
        load_both(&mut self.frames, None)?;
        let finest = self.frames.each_ref().map(|loaded| loaded.at(self.finest));
        match Stretch::of_pair(finest, settings.max_gain) {
            // From the start, since halves and lumas have lost the fractions of a level.
            Some(stretch) => load_both(&mut self.frames, Some(stretch)),
            None => Ok(()),
        }
    }

    /// Keeps the matches of the stages that lie in the frames and clear of their gaps.
    pub(crate) fn keep_usable(&self, matches: &mut Vec<Match>) {
        let ((width, height), [first, second]) = (self.whole_size, &self.frames);
        // Rounded as on a way out and in again, so that matching and then interpolating is estimating.
        let rounded = |point| self.scale.to_stages(self.scale.to_frame(point));
        // The rim of the whole frame: half of an odd size ends in half a pixel.
        let [right, bottom] = self.scale.to_stages([width as f32 - 0.5, height as f32 - 0.5]);
        let is_inside = |[x, y]: [f32; 2]| (x >= -0.5) & (x <= right) & (y >= -0.5) & (y <= bottom);
        par_retain_map(matches, |found| {
            let found = if self.scale.halvings > 0 { moved(found, rounded) } else { found };
            (is_inside(found.first()) & is_inside(found.second())).then_some(found)
        });
        if first.gaps.any() || second.gaps.any() {
            let spoil = |frame: &Loaded, point| frame.gaps.spoil(self.scale.to_frame(point));
            matches.retain(|found| !spoil(first, found.first()) && !spoil(second, found.second()));
        }
    }

    /// Lists the vectors that start or end in a gap, with their indices. The frames say nothing about them.
    pub(crate) fn list_blind(&self, flow: &FlowField, blind: &mut Vec<(u32, [f32; 2])>) {
        let [first, second] = self.frames.each_ref().map(|loaded| &loaded.gaps);
        blind.clear();
        for y in (0..flow.height()).filter(|_| first.any() || second.any()) {
            for (x, &[u, v]) in flow.row(y).iter().enumerate() {
                let [from, to] = [[x as f32, y as f32], [x as f32 + u, y as f32 + v]]
                    .map(|point| self.scale.to_frame(point));
                if first.holds(from) || second.holds(to) {
                    blind.push(((y * flow.width() + x) as u32, [u, v]));
                }
            }
        }
    }
}
