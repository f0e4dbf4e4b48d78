//! Whether Rust and PyTorch give the same answers to a course's first lessons.

use anyhow::{Result, ensure};

use super::courses::{Course, School};

/// A lesson rounds the flow to 1/64 px, so PyTorch starts from slightly other values.
const TOLERANCE: f32 = 0.03;

/// Rust rounds the shares of a blend, and an answer may blend any vectors of its page. So this share of the longest is added.
const RELATIVE_TOLERANCE: f32 = 0.005;

/// An answer at a threshold may fall either way.
const SHARE_APART: f32 = 0.005;

/// Returns the mean difference from `theirs`: pairs of little-endian floats.
pub fn check(school: &School, course: Course, theirs: &[u8]) -> Result<f32> {
    let theirs: Vec<f32> = theirs.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    let mut ours = Vec::new();
    for number in 0.. {
        ours.extend(school.pages(course, number)?.into_iter().flat_map(|page| page.answers).flatten());
        if ours.len() >= theirs.len() {
            break;
        }
    }
    compare(&ours, &theirs).map_err(|error| error.context(course.name()))
}

fn compare(ours: &[f32], theirs: &[f32]) -> Result<f32> {
    let differences: Vec<f32> = ours.iter().zip(theirs).map(|(ours, theirs)| (ours - theirs).abs()).collect();
    let count = differences.len();
    let longest = ours.iter().fold(0.0, |longest, answer| answer.abs().max(longest));
    let tolerance = TOLERANCE + RELATIVE_TOLERANCE * longest;
    let apart = count - differences.iter().filter(|&&difference| difference <= tolerance).count();
    ensure!(
        (apart as f32) < SHARE_APART * count as f32,
        "Rust and PyTorch differ in {apart} of {count} answers; if the code has changed, start in a new folder"
    );
    Ok(differences.iter().sum::<f32>() / count as f32)
}

#[cfg(test)]
mod tests {
    use super::compare;

    #[test]
    fn only_close_answers_pass() {
        assert!((compare(&[1.0, 2.0], &[1.0, 2.02]).unwrap() - 0.01).abs() < 1e-6);
        assert!(compare(&[1.0, 100.0], &[1.3, 100.0]).is_ok());
        assert!(compare(&[1.0, 100.0], &[2.0, 100.0]).is_err());
        for theirs in [&[1.0, 2.1][..], &[1.0, f32::NAN], &[]] {
            assert!(compare(&[1.0, 2.0], theirs).is_err(), "{theirs:?}");
        }
    }
}
