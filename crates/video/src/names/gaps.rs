//! Frames that are missing from the numbers.

use std::collections::HashSet;

use super::name::{Name, Number, varying};

/// A step of more than this many usual ones has lost a frame.
const LONGEST_STEP: f64 = 1.5;

/// The indices of the frames, which are in order, after which the numbers skip some.
pub fn find(frames: &[Name]) -> Vec<usize> {
    let frames: Vec<_> = frames.iter().collect();
    let up_to = |frame: &'_ Name, place: usize| -> Vec<String> {
        frame.numbers[..place].iter().map(|number: &Number| format!("{:?}", number.key())).collect()
    };
    let tells_apart = |&place: &usize| {
        frames.iter().map(|frame| up_to(frame, place + 1)).collect::<HashSet<_>>().len() == frames.len()
    };
    let Some(counter) = varying(&frames).find(tells_apart) else { return Vec::new() };
    let gaps_by = |reading: fn(f64) -> Option<f64>| {
        let values = frames.iter().map(|frame| reading(frame.numbers[counter].value()));
        let values: Vec<_> = values.collect::<Option<_>>()?;
        // Where an earlier number moves on, this one may start anywhere.
        let runs_on = |&at: &usize| up_to(frames[at - 1], counter) == up_to(frames[at], counter);
        let steps = (1..frames.len()).filter(runs_on).map(|at| (at - 1, (values[at] - values[at - 1]).abs()));
        let steps: Vec<_> = steps.collect();
        let mut sizes: Vec<_> = steps.iter().map(|&(_, step)| step).collect();
        sizes.sort_by(f64::total_cmp);
        let usual = *sizes.get(sizes.len().saturating_sub(1) / 2)?;
        Some(steps.into_iter().filter(|&(_, step)| step > LONGEST_STEP * usual).map(|(at, _)| at).collect())
    };
    let is_long = frames.iter().all(|frame| frame.numbers[counter].value() >= 1e4);
    let readings = [Some, as_seconds, as_days].into_iter().take(if is_long { 3 } else { 1 });
    readings.filter_map(gaps_by).min_by_key(Vec::len).unwrap_or_default()
}

/// `HHMMSS`, perhaps after a date, in which 120100 follows 120059.
fn as_seconds(value: f64) -> Option<f64> {
    let [seconds, minutes, hours] = [1.0, 1e2, 1e4].map(|unit| (value / unit).floor() % 100.0);
    let days = if value < 1e6 { 0.0 } else { as_days((value / 1e6).floor())? };
    (seconds < 60.0 && minutes < 60.0 && hours < 24.0)
        .then_some(((days * 24.0 + hours) * 60.0 + minutes) * 60.0 + seconds + value.fract())
}

/// `YYYYMMDD`.
fn as_days(value: f64) -> Option<f64> {
    let date = value as u64;
    let (year, month, day) = (date / 10_000, date / 100 % 100, date % 100);
    ((1900..2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day)).then(|| {
        // Counted from March, so that a leap day ends its year.
        let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
        (365 * year + year / 4 + (153 * month + 2) / 5 + day) as f64
    })
}
