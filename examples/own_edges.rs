//! Stops the interpolation at the edges that a detector of your own finds.
//!
//! `cargo run --release --example own_edges [FIRST SECOND FLOW]`
//!
//! For a map that another program has made, pass `FixedEdges::new(io::read_edges(..)?)` instead.

mod input;

use pgmflow::stages::{EdgeStage, StageError};
use pgmflow::{Estimator, Plane, View};

/// Roberts' cross on the channel that changes most.
struct Roberts {
    /// The step in brightness that counts as a certain edge.
    certain: f32,
}

impl EdgeStage for Roberts {
    fn detect(&mut self, first: View<u8>, edges: &mut Plane<f32>) -> Result<(), StageError> {
        let (width, height) = first.size();
        let step = |a: &[u8], b: &[u8]| a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).fold(0, u8::max);
        edges.reshape(width, height, 1);
        for y in 0..height {
            for (x, edge) in edges.row_mut(y).iter_mut().enumerate() {
                let (right, below) = ((x + 1).min(width - 1), (y + 1).min(height - 1));
                let falling = step(first.pixel(x, y), first.pixel(right, below));
                let rising = step(first.pixel(x, below), first.pixel(right, y));
                *edge = (f32::from(falling.max(rising)) / self.certain).min(1.0);
            }
        }
        Ok(())
    }
}

fn main() -> input::Result {
    let own = Estimator::default().with_edges(Roberts { certain: 96.0 });
    input::Input::from_args()?.finish(Estimator::default(), own)
}
