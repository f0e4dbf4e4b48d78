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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_record_is_dropped_where_the_descent_begins() {
        let visits = |coarsest, finest, trips| {
            schedule(coarsest, finest, trips)
                .iter()
                .map(|visit| (visit.level, visit.inherits_record))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            visits(2, 0, 2),
            [(2, false), (1, true), (2, true), (1, true), (2, true), (1, false), (0, true)]
        );
        assert_eq!(visits(3, 1, 0), [(3, false), (2, false), (1, true)]);
        assert_eq!(visits(0, 0, 2), [(0, false)]);
    }
}
