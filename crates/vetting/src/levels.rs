//! The luma of a frame at its own or half size, and below.

use pgmflow_core::support::{for_each_band, luma_row, repeat_ends};
use pgmflow_core::{Plane, Simd, View};

/// A frame is not halved from a shorter side than this, which leaves room for two patches.
const MIN_SIDE: usize = 32;

/// Repeated pixels on each side of a level.
pub(crate) const BORDER: usize = 4;

/// The correlation that the shrinking filter gives the noise of two neighbouring pixels.
const NOISE_CORRELATION: f32 = 0.3;

/// The finest level has at most this many pixels.
const MAX_PIXELS: usize = 560_000;

/// The most levels that are used, the finest included.
const MAX_LEVELS: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Level {
    pub(crate) padded: Plane<f32>,
}

impl Level {
    #[inline(always)]
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.padded.width() - 2 * BORDER, self.padded.height() - 2 * BORDER)
    }

    /// Takes the luma of a frame as it is.
    fn load(&mut self, frame: View<'_, u8>, simd: Simd) {
        let (width, height) = frame.size();
        self.padded.reshape(width + 2 * BORDER, height + 2 * BORDER, 1);
        for_each_band(
            simd,
            self.padded.as_mut_slice(),
            width + 2 * BORDER,
            #[inline(always)]
            |top, band| {
                let mut bytes = vec![0; width];
                for (y, out) in (top..).zip(band.chunks_exact_mut(width + 2 * BORDER)) {
                    luma_row(frame.row(y.saturating_sub(BORDER).min(height - 1)), &mut bytes);
                    out[BORDER..].iter_mut().zip(&bytes).for_each(|(out, &byte)| *out = f32::from(byte));
                    repeat_ends(out, BORDER);
                }
            },
        );
    }

    /// Halves the image whose rows `load_row(y, scratch, out)` gives, with the filter 1 3 3 1.
    fn shrink(
        &mut self,
        (width, height): (usize, usize),
        simd: Simd,
        load_row: impl Fn(usize, &mut Vec<u8>, &mut [f32]) + Sync,
    ) {
        let (columns, rows) = (width.div_ceil(2), height.div_ceil(2));
        let stride = columns + 2 * BORDER;
        self.padded.reshape(stride, rows + 2 * BORDER, 1);
        for_each_band(
            simd,
            self.padded.as_mut_slice(),
            stride,
            #[inline(always)]
            |top, band| {
                let mut lines: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; width]);
                let (mut bytes, mut sums, mut last) = (Vec::new(), vec![0.0; 2 * columns + 2], None);
                for (y, out) in (top..).zip(band.chunks_exact_mut(stride)) {
                    let y = y.saturating_sub(BORDER).min(rows - 1);
                    let kept = if last.is_some_and(|last| last + 1 == y) { 2 } else { 0 };
                    lines.rotate_left(kept);
                    for (index, line) in lines.iter_mut().enumerate().skip(kept) {
                        load_row((2 * y + index).saturating_sub(1).min(height - 1), &mut bytes, line);
                    }
                    last = Some(y);
                    let [a, b, c, d] = &lines;
                    for ((((sum, a), b), c), d) in sums[1..].iter_mut().zip(a).zip(b).zip(c).zip(d) {
                        *sum = a + d + 3.0 * (b + c);
                    }
                    let (left, right) = (sums[1], sums[width]);
                    sums[0] = left;
                    sums[width + 1..].fill(right);
                    let pairs = sums.as_chunks::<2>().0;
                    for ((out, [a, b]), [c, d]) in out[BORDER..].iter_mut().zip(pairs).zip(&pairs[1..]) {
                        *out = (a + d + 3.0 * (b + c)) * (1.0 / 64.0);
                    }
                    repeat_ends(out, BORDER);
                }
            },
        );
    }
}

/// One level of both frames.
#[derive(Clone, Copy)]
pub(crate) struct LevelPair<'a> {
    pub(crate) first: &'a Level,
    pub(crate) second: &'a Level,
    /// Pixels of the frame in one of the level.
    pub(crate) scale: f32,
    /// From one patch of the grid to the next.
    pub(crate) spacing: usize,
    /// The correlation of the noise in two neighbouring pixels.
    pub(crate) noise_correlation: f32,
}

#[derive(Debug, Default)]
pub(crate) struct Levels {
    frames: [Vec<Level>; 2],
    /// The levels that are too large to use.
    skipped: usize,
    count: usize,
    /// Whether the first level is the frame itself.
    is_whole: bool,
    spacing: usize,
}

impl Levels {
    /// Returns false if the frames are too small to hold patches.
    pub(crate) fn build(
        &mut self,
        frames: [View<'_, u8>; 2],
        half_size: bool,
        spacing: usize,
        simd: Simd,
    ) -> bool {
        let (mut width, mut height) = frames[0].size();
        self.is_whole = !half_size && width * height <= MAX_PIXELS && width.min(height) >= MIN_SIDE;
        (self.skipped, self.count, self.spacing) = (0, usize::from(self.is_whole), spacing);
        while self.count < MAX_LEVELS && width.min(height) >= MIN_SIDE {
            (width, height) = (width.div_ceil(2), height.div_ceil(2));
            *(if width * height > MAX_PIXELS { &mut self.skipped } else { &mut self.count }) += 1;
        }
        if self.count == 0 {
            return false;
        }
        for (levels, frame) in self.frames.iter_mut().zip(frames) {
            levels.resize_with(self.skipped + self.count, Level::default);
            if self.is_whole {
                levels[0].load(frame, simd);
            } else {
                levels[0].shrink(
                    frame.size(),
                    simd,
                    #[inline(always)]
                    |y, bytes, out| {
                        bytes.resize(out.len(), 0);
                        luma_row(frame.row(y), bytes);
                        out.iter_mut().zip(&*bytes).for_each(|(out, &byte)| *out = f32::from(byte));
                    },
                );
            }
            for index in 1..levels.len() {
                let (finer, rest) = levels.split_at_mut(index);
                let finer = &finer[index - 1];
                rest[0].shrink(finer.size(), simd, |y, _, out| {
                    out.copy_from_slice(&finer.padded.row(y + BORDER)[BORDER..][..out.len()]);
                });
            }
        }
        true
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Level `index` from the finest, or the coarsest if there are not so many.
    pub(crate) fn get(&self, index: usize) -> LevelPair<'_> {
        let index = self.skipped + index.min(self.count - 1);
        LevelPair {
            first: &self.frames[0][index],
            second: &self.frames[1][index],
            scale: (2 << index >> u32::from(self.is_whole)) as f32,
            spacing: self.spacing,
            noise_correlation: if self.is_whole && index == 0 { 0.0 } else { NOISE_CORRELATION },
        }
    }
}
