//! Matches census features in place of gradients.
//!
//! `cargo run --release --example census [FIRST SECOND FLOW]`

mod input;

use pgmflow::stages::{FeatureStage, Purpose, StageError};
use pgmflow::{Estimator, Plane, View};

/// Says for each of a pixel's neighbours whether it is darker, alike or brighter.
struct Census {
    /// Smaller differences are taken for noise.
    tolerance: u8,
}

const NEIGHBORS: [(isize, isize); 8] = [(-1, -1), (0, -2), (1, -1), (-2, 0), (2, 0), (-1, 1), (0, 2), (1, 1)];

impl FeatureStage for Census {
    fn describe(&mut self, image: View<u8>, _: Purpose, features: &mut Plane<u8>) -> Result<(), StageError> {
        let (width, height) = image.size();
        // Green stands in for brightness.
        let at = |x: usize, y: usize| image.pixel(x.min(width - 1), y.min(height - 1))[image.channels() / 2];
        // The matcher subtracts bytes, so each neighbour gets a channel of its own, not a bit.
        features.reshape(width, height, NEIGHBORS.len());
        for y in 0..height {
            for (x, pixel) in features.row_mut(y).chunks_exact_mut(NEIGHBORS.len()).enumerate() {
                for (feature, (dx, dy)) in pixel.iter_mut().zip(NEIGHBORS) {
                    let (center, other) =
                        (at(x, y), at(x.saturating_add_signed(dx), y.saturating_add_signed(dy)));
                    *feature = match center.abs_diff(other) <= self.tolerance {
                        true => 128,
                        false if other < center => 96,
                        false => 160,
                    };
                }
            }
        }
        Ok(())
    }
}

fn main() -> input::Result {
    let own = Estimator::default().with_features(Census { tolerance: 2 });
    input::Input::from_args()?.finish(Estimator::default(), own)
}
