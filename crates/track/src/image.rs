//! Frames of any type as slightly blurred colours on the scale of 8 bits.

use std::array::from_fn;

use pgmflow_core::support::{RowFilter, for_each_band, gaussian_taps};
use pgmflow_core::{ChannelOrder, FrameView, Plane, Samples, Simd, View};

pub type Color = [f32; 3];

/// The samples that stand for black and white. A clip keeps those of its first frame.
#[derive(Clone, Copy, Debug)]
pub struct Levels(f32, f32);

impl Levels {
    pub fn of(frame: FrameView<'_>) -> Self {
        if matches!(frame.samples(), Samples::U8(_)) {
            return Self(0.0, 255.0);
        }
        let colors = colors(frame, |sample| sample).into_vec();
        let mut samples: Vec<f32> = colors.iter().copied().step_by(colors.len() / 50_000 + 1).collect();
        samples.retain(|sample| sample.is_finite());
        samples.sort_unstable_by(f32::total_cmp);
        // Fill values and hot pixels are rare or all alike, so each level counts once.
        samples.dedup();
        let skipped = samples.len() / 200;
        match samples.get(skipped).zip(samples.iter().nth_back(skipped)) {
            Some((&black, &white)) if (white - black).is_normal() => Self(black, white),
            _ => Self(0.0, 1.0),
        }
    }

    /// Red, green and blue from 0 to 255, with room for what lies beyond. A missing sample is black.
    pub fn apply(self, frame: FrameView<'_>) -> Plane<f32> {
        let gain = 255.0 / (self.1 - self.0);
        colors(
            frame,
            |sample| if sample.is_nan() { 0.0 } else { ((sample - self.0) * gain).clamp(-255.0, 510.0) },
        )
    }
}

fn colors(frame: FrameView<'_>, level: impl Fn(f32) -> f32) -> Plane<f32> {
    fn convert<T: Copy + Into<f32>>(
        view: View<'_, T>,
        places: [usize; 3],
        level: impl Fn(f32) -> f32,
    ) -> Plane<f32> {
        let mut out = Plane::new(view.width(), view.height(), 3);
        for (y, row) in view.rows().enumerate() {
            for (color, pixel) in
                out.row_mut(y).as_chunks_mut().0.iter_mut().zip(row.chunks_exact(view.channels()))
            {
                *color = places.map(|place| level(pixel[place].into()));
            }
        }
        out
    }
    let places = match (frame.channels(), frame.order()) {
        (1 | 2, _) => [0; 3],
        (_, ChannelOrder::Bgr) => [2, 1, 0],
        _ => [0, 1, 2],
    };
    match frame.samples() {
        Samples::U8(view) => convert(view, places, level),
        Samples::U16(view) => convert(view, places, level),
        Samples::F32(view) => convert(view, places, level),
        _ => unreachable!("the workspace's crates are released together"),
    }
}

#[derive(Debug)]
pub struct Image(Plane<f32>);

impl Image {
    pub fn new(frame: FrameView<'_>, levels: Levels) -> Self {
        Self(blurred(&levels.apply(frame), 0.8))
    }

    pub fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    /// Bilinear. A point outside takes the nearest one inside.
    #[inline]
    pub fn sample(&self, [x, y]: [f32; 2]) -> Color {
        let axis = |at: f32, length: usize| {
            let at = at.clamp(0.0, (length - 1) as f32);
            let before = at as u32;
            (before as usize, (before as usize + 1).min(length - 1), at - before as f32)
        };
        let ((left, right, along), (top, bottom, down)) = (axis(x, self.0.width()), axis(y, self.0.height()));
        let [above, below] = [top, bottom].map(|y| {
            let row = self.0.row(y).as_chunks().0;
            mix(row[left], row[right], along)
        });
        mix(above, below, down)
    }
}

#[inline]
fn mix(a: Color, b: Color, share: f32) -> Color {
    from_fn(|c| a[c] + share * (b[c] - a[c]))
}

#[inline]
pub fn grey([red, green, blue]: Color) -> f32 {
    0.3 * red + 0.5 * green + 0.2 * blue
}

pub fn blurred(image: &Plane<f32>, sigma: f32) -> Plane<f32> {
    let (taps, length) = (gaussian_taps(sigma), image.width() * image.channels());
    let mut out = image.clone();
    for_each_band(Simd::PORTABLE, out.as_mut_slice(), length, |top, rows| {
        let mut filter = RowFilter::default();
        for (y, row) in (top..).zip(rows.chunks_exact_mut(length)) {
            filter.apply(image.view(), y, &taps, &taps, row);
        }
    });
    out
}
