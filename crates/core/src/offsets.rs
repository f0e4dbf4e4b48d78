use crate::Plane;

/// A regular grid of nodes over a frame. Each node stands for a square of `step` pixels a side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    width: usize,
    height: usize,
    step: usize,
}

impl Lattice {
    /// The lattice of a `width` x `height` frame. Zeros count as one.
    pub fn new(width: usize, height: usize, step: usize) -> Self {
        Self { width: width.max(1), height: height.max(1), step: step.max(1) }
    }

    /// Width and height of the frame.
    #[inline]
    pub fn frame_size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// Pixels from one node to the next.
    #[inline]
    pub fn step(&self) -> usize {
        self.step
    }

    /// Nodes in a row.
    #[inline]
    pub fn columns(&self) -> usize {
        self.width.div_ceil(self.step)
    }

    /// Rows of nodes.
    #[inline]
    pub fn rows(&self) -> usize {
        self.height.div_ceil(self.step)
    }

    /// The pixel of a node: the middle of its square, kept inside the frame.
    #[inline]
    pub fn pixel(&self, column: usize, row: usize) -> (usize, usize) {
        let middle = |index: usize, size: usize| (index * self.step + self.step / 2).min(size - 1);
        (middle(column, self.width), middle(row, self.height))
    }

    /// The column and row of the node that stands for a pixel, or for the nearest one in the frame.
    #[inline]
    pub fn node(&self, x: usize, y: usize) -> (usize, usize) {
        // 32-bit division is the quicker one on older processors.
        let index = |at: usize, size: usize| (at.min(size - 1) as u32 / self.step as u32) as usize;
        (index(x, self.width), index(y, self.height))
    }
}

/// Whole-pixel motion at the nodes of a [`Lattice`]. A node may be [unset](Self::UNSET).
#[derive(Clone, Debug, PartialEq)]
pub struct OffsetField {
    lattice: Lattice,
    offsets: Plane<[i16; 2]>,
}

impl OffsetField {
    /// The offset of a node that has none.
    pub const UNSET: [i16; 2] = [i16::MIN; 2];

    /// A field with every node unset.
    pub fn new(lattice: Lattice) -> Self {
        let mut field = Self { lattice, offsets: Plane::default() };
        field.reset(lattice);
        field
    }

    /// Moves to another lattice with every node unset, and keeps the allocation.
    pub fn reset(&mut self, lattice: Lattice) {
        self.lattice = lattice;
        self.offsets.reshape(lattice.columns(), lattice.rows(), 1);
        self.offsets.as_mut_slice().fill(Self::UNSET);
    }

    /// Where the nodes lie.
    #[inline]
    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    /// The offset of a node, if it is set. Panics outside the lattice.
    #[inline]
    pub fn get(&self, column: usize, row: usize) -> Option<[i16; 2]> {
        Some(self.offsets.row(row)[column]).filter(|&offset| offset != Self::UNSET)
    }

    /// All offsets, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[[i16; 2]] {
        self.offsets.as_slice()
    }

    /// All offsets, to write.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [[i16; 2]] {
        self.offsets.as_mut_slice()
    }
}

impl Default for OffsetField {
    fn default() -> Self {
        Self::new(Lattice::new(1, 1, 1))
    }
}
