use fearless_simd::Simd;
use fearless_simd::prelude::*;
use pgmflow_core::FlowField;
use pgmflow_core::support::{F32s, LANES, load};

/// The widest tile, halo included: a whole number of vector pairs.
pub(crate) const TILE_WIDTH: usize = 288;

/// One row of a tile, with a vector of margin at each end.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(crate) struct Row([f32; TILE_WIDTH + 2 * LANES]);

impl Default for Row {
    fn default() -> Self {
        Self([0.0; TILE_WIDTH + 2 * LANES])
    }
}

impl Row {
    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, simd: S, x: usize) -> F32s<S> {
        self.beside(simd, x, 0)
    }

    /// The vector `shift` pixels to the right of `x`.
    #[inline(always)]
    pub(crate) fn beside<S: Simd>(&self, simd: S, x: usize, shift: isize) -> F32s<S> {
        F32s::from_slice(simd, &self.0[(x + LANES).wrapping_add_signed(shift)..][..LANES])
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, x: usize, values: F32s<S>) {
        values.store_slice(&mut self.0[x + LANES..][..LANES]);
    }

    #[inline(always)]
    pub(crate) fn pixels(&mut self) -> &mut [f32] {
        &mut self.0[LANES..LANES + TILE_WIDTH]
    }

    /// Repeats the end pixels as far as any vector of a row this wide can reach.
    #[inline(always)]
    pub(crate) fn repeat_ends(&mut self, width: usize) {
        let (first, last) = (self.0[LANES], self.0[LANES + width - 1]);
        self.0[..LANES].fill(first);
        let end = 2 * LANES + width.next_multiple_of(2 * LANES);
        for at in [LANES + width, (2 * LANES + width).min(end - LANES), end - LANES] {
            self.0[at..at + LANES].fill(last);
        }
    }

    /// The five-point derivative in x.
    #[inline(always)]
    pub(crate) fn derivative<S: Simd>(&self, simd: S, x: usize) -> F32s<S> {
        five_point([
            self.beside(simd, x, -2),
            self.beside(simd, x, -1),
            self.beside(simd, x, 1),
            self.beside(simd, x, 2),
        ])
    }
}

#[inline(always)]
fn five_point<S: Simd>([far_before, before, after, far_after]: [F32s<S>; 4]) -> F32s<S> {
    (after - before) * (8.0 / 12.0) + (far_before - far_after) * (1.0 / 12.0)
}

/// The latest rows of one quantity. A tile streams through these and so stays in the cache.
#[derive(Debug)]
pub(crate) struct Ring<const DEPTH: usize = 8>([Row; DEPTH]);

impl<const DEPTH: usize> Default for Ring<DEPTH> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Row::default()))
    }
}

impl<const DEPTH: usize> Ring<DEPTH> {
    #[inline(always)]
    pub(crate) fn row(&self, y: usize) -> &Row {
        &self.0[y % DEPTH]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, y: usize) -> &mut Row {
        &mut self.0[y % DEPTH]
    }

    /// The two rows above and the two below `y`, the outermost of the tile repeated.
    #[inline(always)]
    pub(crate) fn around(&self, y: usize, height: usize) -> Column<'_> {
        let last = height - 1;
        Column([
            self.row(y.saturating_sub(2)),
            self.row(y.saturating_sub(1)),
            self.row(last.min(y + 1)),
            self.row(last.min(y + 2)),
        ])
    }
}

pub(crate) struct Column<'a>(pub(crate) [&'a Row; 4]);

impl Column<'_> {
    /// The five-point derivative in y.
    #[inline(always)]
    pub(crate) fn derivative<S: Simd>(&self, simd: S, x: usize) -> F32s<S> {
        let [a, b, c, d] = self.0;
        five_point([a.get(simd, x), b.get(simd, x), c.get(simd, x), d.get(simd, x)])
    }
}

/// The part of the frame that one task solves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub(crate) left: usize,
    pub(crate) top: usize,
    pub(crate) width: usize,
    pub(crate) height: usize,
}

impl Window {
    /// The same window, counted in squares of this side.
    #[inline(always)]
    pub(crate) fn in_squares(self, side: usize) -> Self {
        let Self { left, top, width, height } = self;
        Self {
            left: left / side,
            top: top / side,
            width: width.div_ceil(side),
            height: height.div_ceil(side),
        }
    }

    /// Splits row `y` of the window's flow into u and v.
    #[inline(always)]
    pub(crate) fn load_flow<S: Simd>(&self, simd: S, flow: &FlowField, y: usize, [u, v]: [&mut Row; 2]) {
        let (blocks, rest) = flow.row(self.top + y)[self.left..][..self.width].as_chunks::<LANES>();
        for (x, block) in self.vectors().zip(blocks) {
            let (us, vs) =
                load(simd, block.as_flattened(), 0).deinterleave(load(simd, block.as_flattened(), LANES));
            u.set(x, us);
            v.set(x, vs);
        }
        for (x, vector) in (blocks.len() * LANES..).zip(rest) {
            [u.pixels()[x], v.pixels()[x]] = *vector;
        }
        u.repeat_ends(self.width);
        v.repeat_ends(self.width);
    }

    /// Where each vector of a row begins. The bound lets the compiler drop all index checks.
    #[inline(always)]
    pub(crate) fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.width.div_ceil(LANES).min(TILE_WIDTH / LANES)).map(|index| index * LANES)
    }

    /// [`vectors`](Self::vectors) up to a whole pair, as the solver reads them.
    #[inline(always)]
    pub(crate) fn paired_vectors(&self) -> impl Iterator<Item = usize> + use<> {
        Self { width: self.width.next_multiple_of(2 * LANES), ..*self }.vectors()
    }
}
