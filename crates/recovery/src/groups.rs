//! Parts scattered pixels into groups that do not touch, so that each can be worked on alone.

/// Pixels in the same square of this side, or in two that share a side, are of one group.
const SIDE: usize = 4;

const EMPTY: u32 = u32::MAX;
const UNSEEN: u32 = EMPTY - 1;

#[derive(Debug, Default)]
pub(crate) struct Groups {
    /// The group of each square, with a rim of empty ones.
    squares: Vec<u32>,
    columns: usize,
    waiting: Vec<usize>,
}

impl Groups {
    pub(crate) fn find(
        &mut self,
        pixels: impl Iterator<Item = [i32; 2]> + Clone,
        (width, height): (usize, usize),
    ) {
        self.columns = width.div_ceil(SIDE) + 2;
        self.squares.clear();
        self.squares.resize(self.columns * (height.div_ceil(SIDE) + 2), EMPTY);
        for pixel in pixels.clone() {
            let square = self.square(pixel);
            self.squares[square] = UNSEEN;
        }
        for (group, pixel) in (0..).zip(pixels) {
            self.waiting.push(self.square(pixel));
            while let Some(square) = self.waiting.pop() {
                if self.squares[square] == UNSEEN {
                    self.squares[square] = group;
                    self.waiting.extend([
                        square - 1,
                        square + 1,
                        square - self.columns,
                        square + self.columns,
                    ]);
                }
            }
        }
    }

    /// For one of the pixels last given.
    pub(crate) fn of(&self, pixel: [i32; 2]) -> u32 {
        self.squares[self.square(pixel)]
    }

    fn square(&self, [x, y]: [i32; 2]) -> usize {
        (y as usize / SIDE + 1) * self.columns + x as usize / SIDE + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_is_one_group_and_a_far_pixel_another() {
        let chain = (0..30).map(|x| [x, 0]).chain((1..19).map(|y| [29, y]));
        let mut groups = Groups::default();
        groups.find(chain.clone().rev().chain([[0, 18]]), (30, 19));
        assert!(chain.map(|pixel| groups.of(pixel)).all(|group| group == groups.of([0, 0])));
        assert_ne!(groups.of([0, 18]), groups.of([0, 0]));
    }
}
