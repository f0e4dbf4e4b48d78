//! FlowFields (Bailer, Taetz and Stricker, 2015) as a matching stage.
//!
//! Written from an outline of the method, not from its authors' code, and not checked against their results.
//! Our own choices: offsets in quarter pixels, a tent as the blur, and the limits in `filter`.

mod cost;
mod filter;
mod scale;
mod search;

pub use cost::Cost;
use pgmflow::Match;
use pgmflow::stages::{MatchingStage, Pair, StageError};
use rayon::prelude::*;
use scale::Scale;
use search::Field;

/// Pixels between the samples of each scale.
const SPACINGS: [usize; 4] = [8, 4, 2, 1];
/// The patch radius in samples: of the forward field, and of the two backward ones that check it.
const RADII: [usize; 3] = [8, 8, 6];

pub struct FlowFields(pub Cost);

impl MatchingStage for FlowFields {
    fn find(&mut self, pair: Pair<'_>, matches: &mut Vec<Match>) -> Result<(), StageError> {
        let mut fields =
            [0, 1, 2].map(|index| Field::new(RADII[index], pair.seed() ^ ((index as u64) << 56)));
        for spacing in SPACINGS {
            let first = Scale::new(pair.first(), spacing, self.0)?;
            let second = Scale::new(pair.second(), spacing, self.0)?;
            fields.par_iter_mut().enumerate().try_for_each(|(index, field)| match index {
                0 => field.search(&first, &second),
                _ => field.search(&second, &first),
            })?;
        }
        let [forward, backward @ ..] = fields.each_ref().map(Field::offsets);
        filter::add_matches(forward, backward, matches);
        Ok(())
    }
}
