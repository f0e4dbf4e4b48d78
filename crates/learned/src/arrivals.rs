//! Where the cells land in the second frame. Where several land together, all but one are hidden or wrong.

use fearless_simd::Simd;
use pgmflow_core::Plane;
use pgmflow_core::support::for_each_row;

use crate::cells::CELL;
use crate::cells::channel::{COLOURS, MISFIT, RESIDUAL_ENERGY, U, V, WARPED_ENERGY, XX, YY};
use crate::grid::{Grid, Row, RowKernel, RowMut};

/// What a cell finds where it lands.
pub(crate) mod channel {
    /// How many cells land there, and how many of them fit.
    pub const CROWD: usize = 0;
    pub const FITTING: usize = 1;
    /// How well the cell itself fits, from 0 to 1.
    pub const FIT: usize = 2;
    /// How far the hue there is from its own.
    pub const HUE_MISFIT: usize = 3;
    pub const COUNT: usize = 4;
}

/// What lands on one cell of the second frame: how many, how many that fit, and the two hues that it has.
type Place = [f32; 4];

/// One column and row larger than the cells.
#[derive(Debug, Default)]
pub(crate) struct Arrivals(Plane<Place>);

impl Arrivals {
    pub fn measure(&mut self, cells: &Grid, out: &mut Grid, simd: pgmflow_core::Simd) {
        let (width, height) = cells.size();
        self.0.reshape(width + 1, height + 1, 1);
        for_each_row(
            simd,
            self.0.as_mut_slice(),
            width + 1,
            #[inline(always)]
            |y, places| {
                let row = cells.row(y);
                for (x, place) in places.iter_mut().enumerate() {
                    let [red, blue] = hues(row, COLOURS[1], x);
                    *place = [0.0, 0.0, red, blue];
                }
            },
        );
        for y in 0..height {
            let row = cells.row(y);
            for x in 0..width {
                let ([to_x, to_y], fit) = (target(row, x, y), fit(row, x));
                if (-0.5..width as f32 - 0.5).contains(&to_x) && (-0.5..height as f32 - 0.5).contains(&to_y) {
                    for (at, weight) in self.corners([to_x, to_y]) {
                        let place = &mut self.0.as_mut_slice()[at];
                        (place[0], place[1]) = (place[0] + weight, place[1] + weight * fit);
                    }
                }
            }
        }
        out.reshape(cells.size(), channel::COUNT);
        out.fill(simd, &Lookup { arrivals: self, cells });
    }

    /// At a point in units of cells.
    #[inline(always)]
    pub fn at(&self, point: [f32; 2]) -> Place {
        let mut sum = [0.0; 4];
        for (at, weight) in self.corners(point) {
            sum.iter_mut().zip(self.0.as_slice()[at]).for_each(|(sum, value)| *sum += weight * value);
        }
        sum
    }

    #[inline(always)]
    fn corners(&self, [x, y]: [f32; 2]) -> [(usize, f32); 4] {
        let (stride, rows) = self.0.size();
        let (x, y) = (x.clamp(0.0, (stride - 2) as f32), y.clamp(0.0, (rows - 2) as f32));
        let (left, top) = (x as u16, y as u16);
        let (along, down, at) =
            (x - f32::from(left), y - f32::from(top), usize::from(top) * stride + usize::from(left));
        [
            (at, (1.0 - along) * (1.0 - down)),
            (at + 1, along * (1.0 - down)),
            (at + stride, (1.0 - along) * down),
            (at + stride + 1, along * down),
        ]
    }
}

#[inline(always)]
fn target(row: Row<'_>, x: usize, y: usize) -> [f32; 2] {
    [x as f32 + row.value(U, x) / CELL as f32, y as f32 + row.value(V, x) / CELL as f32]
}

#[inline(always)]
fn hues(row: Row<'_>, channel: usize, x: usize) -> [f32; 2] {
    let green = row.value(channel + 1, x);
    [row.value(channel, x) - green, row.value(channel + 2, x) - green]
}

#[inline(always)]
fn fit(row: Row<'_>, x: usize) -> f32 {
    let energy = row.value(XX, x) + row.value(YY, x) + row.value(WARPED_ENERGY, x) + 4.0;
    let misfit = 4.0 * row.value(RESIDUAL_ENERGY, x) + row.value(MISFIT, x).powi(2);
    (energy / (energy + misfit)).powi(2)
}

struct Lookup<'a> {
    arrivals: &'a Arrivals,
    cells: &'a Grid,
}

impl RowKernel for Lookup<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, _: S, y: usize, mut out: RowMut<'_>) {
        let row = self.cells.row(y);
        for x in 0..out.width() {
            let ([crowd, fitting, red, blue], own) =
                (self.arrivals.at(target(row, x, y)), hues(row, COLOURS[0], x));
            let hue_misfit = (red - own[0]).abs() + (blue - own[1]).abs();
            for (channel, value) in [crowd, fitting, fit(row, x), hue_misfit].into_iter().enumerate() {
                out.line(channel)[x] = value;
            }
        }
        out.repeat_ends();
    }
}
