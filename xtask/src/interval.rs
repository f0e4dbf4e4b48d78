//! Confidence intervals for paired results.

use std::collections::BTreeSet;

use distrs::StudentsT;

/// A statistic and its 95 % interval, which needs at least two scenes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub value: f64,
    pub bounds: Option<[f64; 2]>,
}

impl Interval {
    /// A jackknife that leaves out one scene at a time, with Student's t. The pairs of a scene are
    /// near copies of each other, so leaving out single pairs would give far too narrow an interval.
    pub fn over_scenes<T, K: Ord>(
        pairs: &[T],
        scene: impl Fn(&T) -> K,
        statistic: impl Fn(&[&T]) -> Option<f64>,
    ) -> Option<Self> {
        let value = statistic(&Vec::from_iter(pairs))?;
        let scenes: BTreeSet<K> = pairs.iter().map(&scene).collect();
        let without =
            |left_out: &K| statistic(&Vec::from_iter(pairs.iter().filter(|pair| scene(pair) != *left_out)));
        let values: Option<Vec<f64>> = scenes.iter().map(without).collect();
        let bounds = values.filter(|values| values.len() > 1).map(|values| {
            let count = values.len() as f64;
            let mean = values.iter().sum::<f64>() / count;
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            let reach = StudentsT::ppf(0.975, count - 1.0) * (squares * (count - 1.0) / count).sqrt();
            [value - reach, value + reach]
        });
        Some(Self { value, bounds })
    }

    /// What the interval says of a change in a figure for which lower is better.
    pub fn verdict(self) -> &'static str {
        match self.bounds {
            None | Some([0.0, 0.0]) if self.value == 0.0 => "same",
            None => "one scene cannot tell",
            Some([_, high]) if high < 0.0 => "better",
            Some([low, _]) if low > 0.0 => "worse",
            Some(_) => "within noise",
        }
    }

    pub fn negated(self) -> Self {
        Self { value: -self.value, bounds: self.bounds.map(|[low, high]| [-high, -low]) }
    }

    pub fn describe(self, bound: impl Fn(f64) -> String) -> String {
        self.bounds.map_or("-".into(), |[low, high]| format!("{} to {}", bound(low), bound(high)))
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_mean(pairs: &[(u8, f64)]) -> Interval {
        Interval::over_scenes(pairs, |pair| pair.0, |pairs| mean(pairs.iter().map(|pair| pair.1))).unwrap()
    }

    #[test]
    fn the_interval_of_a_mean_is_students() {
        // The mean is 3 and its standard error sqrt(1/2); t(0.975, 4) is 2.776445.
        let interval = of_mean(&[(1, 1.0), (2, 2.0), (3, 3.0), (4, 4.0), (5, 5.0)]);
        let [low, high] = interval.bounds.unwrap();
        assert!((low - 1.036757).abs() < 1e-3 && (high - 4.963243).abs() < 1e-3, "{interval:?}");
        assert_eq!((interval.verdict(), interval.negated().verdict()), ("worse", "better"));
    }

    #[test]
    fn more_pairs_of_the_same_scenes_are_no_more_evidence() {
        let pairs = [(1, -1.0), (2, 2.0), (3, 5.0)];
        assert_eq!(of_mean(&pairs.repeat(50)), of_mean(&pairs));
        assert_eq!(of_mean(&pairs).verdict(), "within noise");
        assert_eq!(of_mean(&[(1, 1.0), (1, 1.1)]).verdict(), "one scene cannot tell");
        assert_eq!(of_mean(&[(1, 0.0), (2, 0.0)]).verdict(), "same");
    }
}
