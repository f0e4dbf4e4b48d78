//! Planes with a margin, from which a tile can be read anywhere without a check for each pixel.

use pgmflow_core::support::{LANES, for_each_row, repeat_ends};
use pgmflow_core::{Plane, Simd};

/// The side of a tile. Tiles overlap by half.
pub const TILE: usize = LANES;

/// A tile and the taps of its filter.
const MARGIN: usize = TILE + 4;

/// One value a pixel, with the border repeated.
#[derive(Debug)]
pub struct Padded<T>(Plane<T>);

impl<T: Copy + Default + Send> Padded<T> {
    /// `fill(y, row)` writes each row of the picture itself.
    pub fn new((width, height): (usize, usize), fill: impl Fn(usize, &mut [T]) + Sync) -> Self {
        let stride = width + 2 * MARGIN;
        let mut plane = Plane::new(stride, height + 2 * MARGIN, 1);
        for_each_row(
            Simd::detect(),
            plane.as_mut_slice(),
            stride,
            #[inline(always)]
            |y, row| {
                fill(y.saturating_sub(MARGIN).min(height - 1), &mut row[MARGIN..][..width]);
                repeat_ends(row, MARGIN);
            },
        );
        Self(plane)
    }

    /// The row without its margin.
    #[inline(always)]
    pub fn row(&self, y: usize) -> &[T] {
        &self.0.row(y + MARGIN)[MARGIN..self.0.width() - MARGIN]
    }

    /// Gives the rows of the square of `SIDE` pixels whose top left one is `[x, y]`.
    #[inline(always)]
    pub fn square<'a, const SIDE: usize>(&'a self, [x, y]: [i32; 2]) -> impl Fn(usize) -> &'a [T; SIDE] {
        let start = |at: i32, length: usize| (at + MARGIN as i32).clamp(0, (length - SIDE) as i32) as usize;
        let stride = self.0.width();
        let rest = &self.0.as_slice()[start(y, self.0.height()) * stride + start(x, stride)..];
        #[inline(always)]
        move |row| rest[row * stride..].first_chunk().expect("the square lies inside the margin")
    }
}

/// The whole number at or below a coordinate. `f32::floor` is a library call on some processors.
#[inline(always)]
pub fn floor(at: f32) -> i32 {
    let whole = at as i32;
    whole - i32::from(whole as f32 > at)
}

#[inline(always)]
pub fn nearest([x, y]: [f32; 2]) -> [i32; 2] {
    [floor(x + 0.5), floor(y + 0.5)]
}
