//! When each frame of a clip shows.

#[derive(Clone, Debug)]
pub struct Timeline {
    /// The mean number of frames a second.
    pub rate: f64,
    /// In seconds from the first frame. Empty if the steps are even.
    times: Vec<f64>,
}

impl Timeline {
    pub fn even(rate: f64) -> Self {
        Self { rate, times: Vec::new() }
    }

    /// From the frames' times in seconds, in any order. `None` unless they all differ.
    pub fn of(mut times: Vec<f64>) -> Option<Self> {
        times.sort_by(f64::total_cmp);
        let (first, steps) = (*times.first()?, times.len() as f64 - 1.0);
        times.iter_mut().for_each(|time| *time -= first);
        let span = *times.last()?;
        (times.is_sorted_by(|a, b| a < b) && (0.01..=1000.0).contains(&(steps / span))).then_some(())?;
        // Containers round times, often to milliseconds.
        let (mean, whole) = (steps / span, (steps / span).round());
        let miss = |rate: &f64| (steps / rate - span).abs();
        let usual =
            [whole, (mean * 1.001).round() / 1.001].into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let rate = usual.filter(|rate| miss(rate) < 0.001).unwrap_or(mean);
        let is_even = (0..).zip(&times).all(|(index, time)| (time * rate - f64::from(index)).abs() < 0.25);
        Some(if is_even { Self::even(rate) } else { Self { rate, times } })
    }

    /// Past the last known frame it goes on at the mean rate.
    pub fn time(&self, index: usize) -> f64 {
        let known = index.min(self.times.len().saturating_sub(1));
        self.times.get(known).unwrap_or(&0.0) + (index - known) as f64 / self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounded_times_are_even_and_others_are_kept() {
        let rounded =
            Timeline::of((0..300).map(|index| (f64::from(index) * 1001.0 / 30.0).round() / 1e3).collect());
        assert_eq!(rounded.unwrap().time(30), 30.0 / (30.0 / 1.001));
        let uneven = Timeline::of(vec![7.0, 9.0, 7.25]).unwrap();
        assert_eq!([0, 1, 2, 3].map(|index| uneven.time(index)), [0.0, 0.25, 2.0, 3.0]);
        assert!(Timeline::of(vec![1.0, 1.0, 2.0]).is_none() && Timeline::of(vec![1.0]).is_none());
    }
}
