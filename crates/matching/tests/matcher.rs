//! The matcher alone, on images made here.

use pgmflow_core::support::random_bits;
use pgmflow_core::{FlowField, Match, Plane, View};
use pgmflow_matching::{Describe, DescribeError, Error, FeatureParams, Matcher, Schedule};

/// Blocks of noise, moved `shift` px to the right.
fn image(shift: usize) -> Plane<u8> {
    Plane::from_fn(160, 120, |x, y| random_bits(1, ((x + 100 - shift) / 3) as u64, y as u64 / 3) as u8)
}

fn find<F: Describe>(matcher: &mut Matcher<F>, first: &Plane<u8>, second: &Plane<u8>) -> Vec<Match> {
    let mut matches = Vec::new();
    matcher.find(first.view(), second.view(), 0, &mut matches).unwrap();
    matches
}

fn assert_mostly_move(matches: &[Match], shift: f32) {
    let right = matches.iter().filter(|found| (found.flow()[0] - shift).hypot(found.flow()[1]) < 0.6).count();
    assert!(right > 400 && right * 10 > matches.len() * 9, "{right} of {}", matches.len());
}

#[test]
fn every_schedule_finds_a_shift_and_ours_weigh_their_matches() {
    for (schedule, weighs) in [
        (Schedule::paper(), false),
        (Schedule::fast(), true),
        (Schedule::balanced(), true),
        (Schedule::best(), true),
    ] {
        let matches =
            find(&mut Matcher::new(schedule, FeatureParams::grey()).unwrap(), &image(0), &image(24));
        assert_mostly_move(&matches, 24.0);
        assert_eq!(matches.iter().any(|found| found.weight() < 1.0), weighs);
    }
}

#[test]
fn a_rematch_corrects_its_guess_and_needs_no_earlier_call() {
    let mut matcher = Matcher::new(Schedule::best(), FeatureParams::grey()).unwrap();
    let (guess, kept) = (FlowField::from_fn(160, 120, |_, _| [22.0, 2.0]), Match::new([0.0; 2], [1.0; 2]));
    let mut matches = vec![kept];
    matcher.rematch(image(0).view(), image(24).view(), &guess, 0, &mut matches).unwrap();
    assert_eq!(matches[0], kept);
    assert_mostly_move(&matches, 24.0);
}

/// The brightness as it is. Counts full-size images, and fails on a black one.
struct Counted(usize);

impl Describe for Counted {
    fn describe(
        &mut self,
        image: View<'_, u8>,
        level: usize,
        _: bool,
        features: &mut Plane<u8>,
    ) -> Result<(), DescribeError> {
        self.0 += usize::from(level == 0);
        *features = image.to_plane();
        if features.as_slice().iter().all(|&value| value == 0) { Err("black".into()) } else { Ok(()) }
    }
}

#[test]
fn a_frame_of_a_sequence_is_described_once_and_never_mistaken_for_another() {
    let fresh = || Matcher::with_features(Schedule::fast(), Counted(0)).unwrap();
    let (mut matcher, images) = (fresh(), [0, 6, 12].map(image));
    for (first, second, described) in [(0, 1, 2), (1, 2, 3), (2, 1, 3), (0, 1, 5), (0, 1, 7), (0, 2, 9)] {
        let (first, second) = (&images[first], &images[second]);
        assert_eq!(find(&mut matcher, first, second), find(&mut fresh(), first, second));
        assert_eq!(matcher.features().0, described);
    }
    let black = Plane::new(160, 120, 1);
    for _ in 0..2 {
        let result = matcher.find(images[0].view(), black.view(), 0, &mut Vec::new());
        assert!(matches!(result, Err(Error::Features { .. })));
    }
}

#[test]
fn wrong_settings_and_images_are_named() {
    let mut schedule = Schedule::paper();
    schedule.coarse.step = 0;
    let error = Matcher::new(schedule, FeatureParams::paper()).unwrap_err();
    assert_eq!(error.to_string(), "in [matching.coarse], `step` is 0, but must be from 1 to 64");

    let mut matcher = Matcher::new(Schedule::paper(), FeatureParams::paper()).unwrap();
    for other in [Plane::new(160, 119, 1), Plane::new(160, 120, 3)] {
        assert!(matches!(
            matcher.find(image(0).view(), other.view(), 0, &mut Vec::new()),
            Err(Error::Layout(_))
        ));
    }
}
