//! The sizes that a video's frames really have. ffmpeg scales every frame to the first one's size
//! without a word, and can turn that off only for formats that do not state a size.

use std::ops::Range;

/// Past any height, so that one number holds a size.
const WIDTH_FACTOR: usize = 100_000;

/// Filters that change no pixel. The first logs the size whenever the stream's layout changes, and the
/// second logs 1 for each frame. 24 is the level of warnings.
pub fn filters() -> String {
    format!("setsar='1+0*print(w*{WIDTH_FACTOR}+h,24)',select='print(1,24)'")
}

type Size = (usize, usize);

#[derive(Default)]
pub struct Sizes {
    frames: usize,
    /// The frame at which each size begins.
    starts: Vec<(usize, Size)>,
}

impl Sizes {
    /// Takes any warning, and heeds those of [`filters`].
    pub fn note(&mut self, warning: &str) {
        match warning.strip_suffix(".000000").and_then(|number| number.parse().ok()) {
            Some(1) => self.frames += 1,
            Some(code) => self.starts.push((self.frames, (code / WIDTH_FACTOR, code % WIDTH_FACTOR))),
            None => {}
        }
    }

    /// How many have passed the filters.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Whether the frames so far have had one layout.
    pub fn is_steady(&self) -> bool {
        self.starts.iter().all(|&(start, _)| start == 0)
    }

    /// The first of these frames that was scaled, with the size of frame 0 and its own.
    pub fn first_scaled(&self, frames: Range<usize>) -> Option<(usize, [Size; 2])> {
        let (_, usual) = *self.starts.first()?;
        let ends = self.starts.iter().skip(1).map(|(start, _)| *start).chain([self.frames]);
        self.starts.iter().zip(ends).find_map(|(&(start, size), end)| {
            let first = start.max(frames.start);
            (size != usual && first < end.min(frames.end)).then_some((first, [usual, size]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_frames_of_another_size_are_found() {
        // Frame 1 changes the pixel format alone, and frames 2 and 3 are larger.
        let mut sizes = Sizes::default();
        for number in [6_400_048, 1, 6_400_048, 1, 9_600_064, 1, 1, 6_400_048, 1] {
            sizes.note(&format!("{number}.000000"));
            sizes.note("deprecated pixel format used");
        }
        let both = [(64, 48), (96, 64)];
        assert_eq!(sizes.first_scaled(0..5), Some((2, both)));
        assert_eq!(sizes.first_scaled(3..9), Some((3, both)));
        assert_eq!(sizes.first_scaled(0..2), None);
        assert_eq!(sizes.first_scaled(4..9), None);
    }
}
