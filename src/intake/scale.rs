//! The sizes at which the stages work, and the way between their pixels and those of the whole frames.

use pgmflow_core::{Match, Plane};

/// A frame with a shorter side is quick anyway, and has no detail to spare.
const MIN_SIDE: usize = 128;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scale {
    pub(crate) halvings: usize,
}

impl Scale {
    /// The largest size at which any stage works.
    pub(super) fn finest(wants_half: bool, size: (usize, usize)) -> Self {
        Self { halvings: usize::from(wants_half && Self::default().can_halve(size)) }
    }

    /// Where the flow starts. A frame of over `large` pixels comes down to half as many; 0 stands for no limit.
    pub(super) fn coarsest(mut self, large: usize, size: (usize, usize)) -> Self {
        let pixels = |(width, height): (usize, usize)| width * height;
        while (1..pixels(size)).contains(&large)
            && 2 * pixels(self.size(size)) > large
            && self.can_halve(size)
        {
            self.halvings += 1;
        }
        self
    }

    fn can_halve(self, whole: (usize, usize)) -> bool {
        let (width, height) = self.size(whole);
        width.min(height) >= MIN_SIDE
    }

    pub(crate) fn size(self, (width, height): (usize, usize)) -> (usize, usize) {
        (width.div_ceil(1 << self.halvings), height.div_ceil(1 << self.halvings))
    }

    /// Where a point of the stages lies in the frame.
    #[inline]
    pub(crate) fn to_frame(self, point: [f32; 2]) -> [f32; 2] {
        stretched(point, (1 << self.halvings) as f32)
    }

    #[inline]
    pub(crate) fn to_stages(self, point: [f32; 2]) -> [f32; 2] {
        stretched(point, 1.0 / (1 << self.halvings) as f32)
    }
}

/// Away from the frame's corner, which is half a pixel from the origin.
#[inline]
fn stretched(point: [f32; 2], factor: f32) -> [f32; 2] {
    point.map(|at| factor * at + 0.5 * (factor - 1.0))
}

/// A match with both its points moved.
pub(crate) fn moved(found: Match, place: impl Fn([f32; 2]) -> [f32; 2]) -> Match {
    Match::new(place(found.first()), place(found.second())).with_weight(found.weight())
}

/// An edge map at half size. Each pixel takes the strongest of its four, so that a thin edge stays closed.
pub(crate) fn halved_edges(edges: &Plane<f32>) -> Plane<f32> {
    let (width, height) = edges.size();
    Plane::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| {
        let block = (2 * y..height.min(2 * y + 2)).flat_map(|y| &edges.row(y)[2 * x..width.min(2 * x + 2)]);
        block.fold(0.0, |most, edge| edge.max(most))
    })
}

#[cfg(test)]
mod tests {
    use super::Scale;

    #[test]
    fn only_large_frames_start_smaller() {
        let start = |half, large, size| Scale::finest(half, size).coarsest(large, size).size(size);
        assert_eq!(start(false, 4_000_000, (2560, 1440)), (2560, 1440));
        assert_eq!(start(true, 4_000_000, (2560, 1440)), (1280, 720));
        assert_eq!(start(false, 4_000_000, (3840, 2160)), (960, 540));
        assert_eq!(start(true, 4_000_000, (3841, 2160)), (961, 540));
        assert_eq!(start(false, 0, (3840, 2160)), (3840, 2160));
        assert_eq!(start(false, 1, (9000, 300)), (2250, 75));
    }
}
