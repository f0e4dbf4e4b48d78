/// One stop at a pyramid level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visit {
    level: usize,
    inherits_record: bool,
}

impl Visit {
    /// The level; 0 is the full size.
    pub fn level(&self) -> usize {
        self.level
    }

    /// Whether the outliers of the previous visit stay outliers here.
    pub fn inherits_record(&self) -> bool {
        self.inherits_record
    }
}

/// The visits of Pyramidal Gradient Matching: `round_trips` times from the `coarsest` level to the
/// next and back, then down to the `finest`. The outlier record is dropped once, where the descent begins.
pub fn schedule(coarsest: usize, finest: usize, round_trips: usize) -> Vec<Visit> {
    let mut visits = vec![Visit { level: coarsest, inherits_record: false }];
    if coarsest > finest {
        let trips = [coarsest - 1, coarsest].repeat(round_trips);
        visits.extend(trips.into_iter().map(|level| Visit { level, inherits_record: true }));
        let descent = (finest..coarsest).rev();
        visits.extend(descent.map(|level| Visit { level, inherits_record: level + 1 != coarsest }));
    }
    visits
}
