use pgmflow::{Estimator, Preset, metrics};
use pgmflow_benchmark::{Benchmark, Dataset, Report, Scoring};
use pgmflow_scenes::Scene;

const STORED: &str = include_str!("report-v1.json");

#[test]
fn a_stored_report_of_version_1_opens() {
    let report = Report::from_json(STORED).unwrap();
    assert_eq!(
        (report.benchmark(), report.label(), report.is_partial()),
        (Benchmark::Scenes, "pgm-g", false)
    );
    let stored: serde_json::Value = serde_json::from_str(STORED).unwrap();
    assert_eq!(
        report.pairs()[0].figure("AEE").unwrap().value(),
        stored["pairs"][0]["figures"]["AEE"]["value"]
    );
    assert_eq!(report.pairs()[0].seconds(), stored["pairs"][0]["seconds"]["estimate"]);
    assert_eq!(report.figure("demo", "AEE").unwrap(), stored["subsets"]["demo"]["figures"]["AEE"]["value"]);
}

#[test]
fn a_report_of_commit_b5c79df_opens_whole() {
    fn assert_holds(loaded: &serde_json::Value, stored: &serde_json::Value) {
        match stored {
            serde_json::Value::Object(table) => {
                table.iter().for_each(|(key, value)| assert_holds(&loaded[key], value))
            }
            serde_json::Value::Array(list) => {
                (0..).zip(list).for_each(|(at, value): (usize, _)| assert_holds(&loaded[at], value))
            }
            value => assert_eq!(loaded, value),
        }
    }
    let text = include_str!("report-b5c79df.json");
    assert_holds(&Report::from_json(text).unwrap().to_json().parse().unwrap(), &text.parse().unwrap());
}

#[test]
fn other_json_is_refused_with_the_cause() {
    let error = |text| Report::from_json(text).unwrap_err().to_string();
    assert_eq!(
        error(r#"{"version": 2}"#),
        "the report has format version 2, but this release reads up to version 1"
    );
    assert!(error(r#"{"aee": 2}"#).starts_with("not a benchmark report: missing field `version`"));
    assert!(error(&STORED[..200]).starts_with("not a benchmark report: EOF"));
}

#[test]
fn extra_figures_pool_as_their_pixels_would() {
    let data = Dataset::scenes(160, 96, 2).unwrap().filter(|pair| pair.subset() == "random");
    let (mut estimator, mut seen) = (Estimator::new(Preset::PgmG), 0);
    let scoring = Scoring::new(&data).with_matches(true).with_analysis(true).with_observer(|_| {
        seen += 1;
        Ok(())
    });
    let report = scoring.run(&mut estimator).unwrap();
    assert_eq!(seen, 2);
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);

    let [a, b] = [0, 1].map(|seed| {
        let ([first, second], scene) =
            (data.pairs()[seed].frames().unwrap(), Scene::random(160, 96, seed as u64));
        let truth = scene.flow(0);
        estimator.estimate(first.view(), second.view()).unwrap();
        let matches = metrics::score_matches(estimator.matches(), &truth);
        let analysis = estimator.analyze(first.view(), second.view()).unwrap();
        let occlusion = metrics::score_occlusion(analysis.occlusion(), scene.occlusion(0).view()).unwrap();
        let left =
            |share| metrics::sparsification(analysis.flow(), &truth, analysis.confidence(), share).unwrap();
        (matches, occlusion, left(0.2), left(0.0))
    });
    for (name, expected) in [
        ("Match-precision", (a.0 + b.0).precision().unwrap()),
        ("Match-recall", (a.0 + b.0).recall().unwrap()),
        ("Occlusion-F1", (a.1 + b.1).f1().unwrap()),
        ("Confidence-ratio", (a.2 + b.2) / (a.3 + b.3)),
    ] {
        assert!((report.figure("random", name).unwrap() - expected).abs() < 1e-9, "{name}");
    }
}
