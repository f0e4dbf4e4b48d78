//! What the networks add to an estimate, on scenes of a studio that they were not trained in.

use pgmflow::{Config, Estimator, FrameView, Preset, metrics};
use pgmflow_scenes::{Footage, Scene, Studio, Take};

use crate::common::{aee, frame, pair};

fn takes(count: u64) -> Vec<Take> {
    let studio = Studio::new(7);
    (0..count).map(|number| studio.shoot(384, 224, number)).collect()
}

fn frames(take: &Take) -> [FrameView<'_>; 2] {
    [take.first(), take.second()].map(|view| FrameView::from_view(view).unwrap())
}

/// A geometric mean.
fn error(takes: &[Take], preset: Preset, changes: &str) -> f64 {
    let mut estimator = Estimator::from_config(Config::new(preset).with_toml(changes).unwrap());
    let logs = takes.iter().map(|take| {
        let [first, second] = frames(take);
        metrics::score(&estimator.estimate(first, second).unwrap(), take.flow()).unwrap().aee().ln()
    });
    (logs.sum::<f64>() / takes.len() as f64).exp()
}

#[test]
fn the_repair_lowers_the_error() {
    let takes = takes(12);
    for preset in [Preset::Fast, Preset::Balanced] {
        let [with, without] = ["", "repair.enabled = false"].map(|changes| error(&takes, preset, changes));
        assert!(with < 0.9 * without, "{preset}: {with} against {without}");
    }
}

#[test]
fn second_opinions_and_cycles_each_lower_the_error() {
    // Large enough for a rival at half size.
    let studio = Studio::new(777);
    let takes = Vec::from_iter((0..24).map(|number| studio.shoot(640, 360, number)));
    let with = error(&takes, Preset::Best, "");
    for changes in ["fusion.rivals = []", "repair.cycles = []"] {
        let without = error(&takes, Preset::Best, changes);
        assert!(with < 0.985 * without, "{changes}: {with} against {without}");
    }
}

#[test]
fn a_second_opinion_helps_under_a_fixed_pattern() {
    let scenes = [10, 11, 12, 13].map(|seed| Scene::footage(Footage::Pattern, 480, 320, seed));
    let [with, without] = ["", "fusion.rivals = []"].map(|changes| {
        let mut estimator = Estimator::from_config(Config::new(Preset::Best).with_toml(changes).unwrap());
        let errors = scenes.iter().map(|scene| {
            let [first, second] = pair(scene);
            aee(&estimator.estimate(frame(&first), frame(&second)).unwrap(), &scene.subject(0))
        });
        errors.sum::<f64>()
    });
    assert!(with < 5.0 && with < 0.98 * without, "{with} against {without}");
}

#[test]
fn a_rival_can_work_at_half_size() {
    let (takes, rough) = (takes(12), "refinement.warps = 0\nrepair.enabled = false");
    let [alone, halved, whole] = ["[]", "['balanced/2']", "['balanced']"]
        .map(|rivals| error(&takes, Preset::Fast, &format!("{rough}\nfusion.rivals = {rivals}")));
    assert!(halved < 0.95 * alone && halved != whole, "{whole}, {halved}, {alone}");
    assert!(Config::default().with_toml("fusion.rivals = ['fast/3']").is_err());
}

#[test]
fn a_rival_asks_no_rivals_of_its_own_and_must_be_a_preset() {
    let takes = &takes(1);
    assert!(error(takes, Preset::Instant, "fusion.rivals = ['best']") < error(takes, Preset::Instant, ""));
    let refusal = Config::default().with_toml("fusion.rivals = ['quick']").unwrap_err().to_string();
    assert!(refusal.contains("quick") && refusal.contains("instant"), "{refusal}");
}

#[test]
fn confidence_is_the_chance_of_being_within_a_pixel() {
    // For each third of the confidence: pixels, their confidence, and those that are right.
    let (mut estimator, mut bands) = (Estimator::default(), [[0.0_f64; 3]; 3]);
    for take in takes(48) {
        let [first, second] = frames(&take);
        let analysis = estimator.analyze(first, second).unwrap();
        let errors = metrics::error_map(analysis.flow(), take.flow()).unwrap();
        let pixels = analysis.confidence().rows().flatten().zip(errors.as_slice());
        for (&confidence, &error) in pixels.filter(|(_, error)| error.is_finite()) {
            let band = &mut bands[((3.0 * confidence) as usize).min(2)];
            *band = [band[0] + 1.0, band[1] + f64::from(confidence), band[2] + f64::from(error <= 1.0)];
        }
    }
    assert!(
        bands.iter().all(|[pixels, promised, right]| (promised - right).abs() < 0.12 * pixels),
        "{bands:?}"
    );
}
