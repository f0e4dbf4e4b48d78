//! Wraps a stage: the usual matcher, plus the matches of an exhaustive block search.
//!
//! `cargo run --release --example own_matches [FIRST SECOND FLOW]`
//!
//! For a list that another program has written, pass `io::read_matches(..)?` to `Estimator::interpolate`.

mod input;

use pgmflow::builtin::Matching;
use pgmflow::stages::{MatchingStage, Pair, StageError};
use pgmflow::{Config, Estimator, FlowField, Match, View};

/// The side of a block, in pixels. Odd, so that a block has a centre.
const BLOCK: usize = 11;
/// The longest motion that can be found.
const REACH: usize = 48;

/// The top left corner of the block of `to` that is most like the block of `from` at `(x, y)`.
fn best_block(from: View<u8>, to: View<u8>, (x, y): (usize, usize)) -> Option<(usize, usize)> {
    let near = |at: usize, size: usize| at.saturating_sub(REACH)..(at + REACH + 1).min(size - BLOCK + 1);
    let row_cost = |(to_x, to_y): (usize, usize), row: usize| -> u32 {
        let ours = &from.row(y + row)[x * from.channels()..][..BLOCK * from.channels()];
        let theirs = &to.row(to_y + row)[to_x * to.channels()..];
        ours.iter().zip(theirs).map(|(a, b)| u32::from(a.abs_diff(*b))).sum()
    };
    let candidates = near(y, to.height()).flat_map(|to_y| near(x, to.width()).map(move |to_x| (to_x, to_y)));
    candidates.min_by_key(|&corner| (0..BLOCK).step_by(2).map(|row| row_cost(corner, row)).sum::<u32>())
}

/// The blocks of a grid that find their way back.
fn block_matches(first: View<u8>, second: View<u8>) -> Vec<Match> {
    let grid = |size: usize| (0..size / BLOCK).map(|cell| cell * BLOCK);
    let center = |(x, y): (usize, usize)| [x, y].map(|at| (at + BLOCK / 2) as f32);
    let corners = grid(first.height()).flat_map(|y| grid(first.width()).map(move |x| (x, y)));
    let matched = corners.filter_map(|start| {
        let end = best_block(first, second, start)?;
        (best_block(second, first, end)? == start).then(|| Match::new(center(start), center(end)))
    });
    matched.collect()
}

struct WithBlocks(Matching);

impl MatchingStage for WithBlocks {
    fn find(&mut self, pair: Pair, matches: &mut Vec<Match>) -> Result<(), StageError> {
        self.0.find(pair, matches)?;
        matches.extend(block_matches(pair.first(), pair.second()));
        Ok(())
    }

    // Without these three there would be no vetting, and none of the rematches of `best`.
    fn wants_vetting(&self) -> bool {
        self.0.wants_vetting()
    }

    fn rematches(&self) -> usize {
        self.0.rematches()
    }

    fn rematch(&mut self, pair: Pair, guess: &FlowField, matches: &mut Vec<Match>) -> Result<(), StageError> {
        self.0.rematch(pair, guess, matches)
    }
}

fn main() -> input::Result {
    let own = Estimator::default().with_matching(WithBlocks(Matching::new(&Config::default())));
    input::Input::from_args()?.finish(Estimator::default(), own)
}
