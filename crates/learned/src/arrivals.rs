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
                for (place, [red, blue]) in places.iter_mut().zip(hues(cells.row(y), COLOURS[1])) {
                    *place = [0.0, 0.0, red, blue];
                }
                places[width] = places[width - 1];
            },
        );
        out.reshape(cells.size(), channel::COUNT);
        out.fill(simd, &Fit(cells));
        for y in 0..height {
            for ([to_x, to_y], fit) in targets(cells.row(y), y).zip(out.row(y).line(channel::FIT)) {
                if (-0.5..width as f32 - 0.5).contains(&to_x) && (-0.5..height as f32 - 0.5).contains(&to_y) {
                    for (at, weight) in self.corners([to_x, to_y]) {
                        let place = &mut self.0.as_mut_slice()[at];
                        (place[0], place[1]) = (place[0] + weight, place[1] + weight * fit);
                    }
                }
            }
        }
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
fn targets(row: Row<'_>, y: usize) -> impl Iterator<Item = [f32; 2]> {
    let vectors = (0_i32..).zip(row.line(U).iter().zip(row.line(V)));
    vectors.map(move |(x, (u, v))| [x as f32 + u / CELL as f32, y as f32 + v / CELL as f32])
}

#[inline(always)]
fn hues(row: Row<'_>, channel: usize) -> impl Iterator<Item = [f32; 2]> {
    let colours = row.line(channel).iter().zip(row.line(channel + 1)).zip(row.line(channel + 2));
    colours.map(|((red, green), blue)| [red - green, blue - green])
}

struct Fit<'a>(&'a Grid);

impl RowKernel for Fit<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, y: usize, mut out: RowMut<'_>) {
        let row = self.0.row(y);
        for x in out.vectors() {
            let energy = row.at(simd, XX, x) + row.at(simd, YY, x) + row.at(simd, WARPED_ENERGY, x) + 4.0;
            let misfit = row.at(simd, MISFIT, x);
            let share = energy / (energy + (row.at(simd, RESIDUAL_ENERGY, x) * 4.0 + misfit * misfit));
            out.set(channel::FIT, x, share * share);
        }
    }
}

struct Lookup<'a> {
    arrivals: &'a Arrivals,
    cells: &'a Grid,
}

impl RowKernel for Lookup<'_> {
    #[inline(always)]
    fn fill<S: Simd>(&self, _: S, y: usize, mut out: RowMut<'_>) {
        let row = self.cells.row(y);
        for (x, (target, own)) in targets(row, y).zip(hues(row, COLOURS[0])).enumerate() {
            let [crowd, fitting, red, blue] = self.arrivals.at(target);
            out.line(channel::CROWD)[x] = crowd;
            out.line(channel::FITTING)[x] = fitting;
            out.line(channel::HUE_MISFIT)[x] = (red - own[0]).abs() + (blue - own[1]).abs();
        }
        out.repeat_ends();
    }
}
