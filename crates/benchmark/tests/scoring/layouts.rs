use pgmflow::FlowField;
use pgmflow_benchmark::{Benchmark, Dataset, Scoring};

use crate::files::{Folder, constant};

const UNKNOWN: f32 = f32::NAN;

fn sintel() -> Folder {
    let folder = Folder::new();
    folder.frames(&["training/clean/a/frame_0009.png", "training/clean/a/frame_0010.png"], 4);
    folder.flow("training/flow/a/frame_0009.flo", &[2.0, 10.0, 40.0, 48.0]);
    folder.picture("training/occlusions/a/frame_0009.png", &[0, 0, 0, 255]);
    folder.picture("training/invalid/a/frame_0009.png", &[0, 0, 1, 1]);
    // This pair has no masks; the next lacks its second frame.
    folder.frames(&["training/clean/b/frame_0001.png", "training/clean/b/frame_0002.png"], 1);
    folder.flow("training/flow/b/frame_0001.flo", &[5.0]);
    folder.flow("training/flow/b/frame_0002.flo", &[99.0]);
    std::fs::write(folder.path("training/clean/.DS_Store"), "stray").unwrap();
    folder
}

#[test]
fn sintel_pools_pixels_and_guesses_no_mask() {
    let folder = sintel();
    let report = constant(Scoring::new(&folder.open(Benchmark::Sintel)), 0.0).unwrap();
    let figures: Vec<_> = report.figures().map(|(_, name, value)| (name, value)).collect();
    let expected = [
        ("AEE", 21.0),
        ("AEE-noc", 52.0 / 3.0),
        ("AEE-occ", 48.0),
        ("AEE-s0-10", 3.5),
        ("AEE-s10-40", 25.0),
        ("AEE-s40+", 48.0),
    ];
    assert_eq!(figures, expected);
    assert_eq!(report.figure("final", "AEE"), None);
    let table = report.to_string();
    assert!(table.contains("Partial: 2 of 2082 pairs") && table.contains("48.000 (1 of 2)"), "{table}");
}

#[test]
fn skipping_invalid_pixels_skips_pairs_without_the_mask() {
    let folder = sintel();
    let report = constant(Scoring::new(&folder.open(Benchmark::Sintel)).with_skip_invalid(true), 0.0);
    let report = report.unwrap();
    assert_eq!((report.pairs().len(), report.figure("clean", "AEE")), (1, Some(6.0)));
}

#[test]
fn kitti2012_averages_pairs_and_takes_either_camera() {
    let folder = Folder::new();
    folder.frames(&["training/colored_0/000000_10.png", "training/colored_0/000000_11.png"], 4);
    folder.frames(&["training/image_0/000000_10.png", "training/image_0/000000_11.png"], 9);
    folder.flow("training/flow_noc/000000_10.png", &[1.0, 3.0, UNKNOWN, UNKNOWN]);
    folder.flow("training/flow_occ/000000_10.png", &[1.0, 3.0, 8.0, 8.0]);
    folder.frames(&["training/colored_0/000001_10.png"], 9);
    folder.frames(&["training/image_0/000001_10.png", "training/image_0/000001_11.png"], 1);
    folder.flow("training/flow_noc/000001_10.png", &[4.0]);
    let report = constant(Scoring::new(&folder.open(Benchmark::Kitti2012)), 0.0).unwrap();
    let figures = ["Out-Noc", "Out-All", "AEE-Noc", "AEE-All"].map(|name| report.figure("training", name));
    assert_eq!(figures, [50.0, 50.0, 3.0, 5.0].map(Some));
}

#[test]
fn kitti2015_pools_pixels_and_fills_holes() {
    let folder = Folder::new();
    folder.frames(&["training/image_2/000000_10.png", "training/image_2/000000_11.png"], 4);
    folder.flow("training/flow_occ/000000_10.png", &[100.0, 104.0, 100.0, 90.0]);
    folder.picture("training/obj_map/000000_10.png", &[0, 0, 1, 2]);
    folder.frames(&["training/image_2/000001_10.png", "training/image_2/000001_11.png"], 1);
    folder.flow("training/flow_occ/000001_10.png", &[0.0]);
    let report = Scoring::new(&folder.open(Benchmark::Kitti2015)).run_with(|first, _| {
        Ok(FlowField::from_fn(
            first.size().0,
            1,
            |x, _| if x == 1 { FlowField::UNKNOWN } else { [100.0, 0.0] },
        ))
    });
    let report = report.unwrap();
    let figures =
        ["Fl-bg", "Fl-fg", "Fl-all", "Density", "Fl-noc"].map(|name| report.figure("training", name));
    assert_eq!(figures, [Some(0.0), Some(50.0), Some(40.0), Some(87.5), None]);
}

#[test]
fn middlebury_averages_the_pairs_that_have_truth() {
    let folder = Folder::new();
    for (name, width) in [("A", 3), ("B", 1), ("C", 1)] {
        folder.frames(
            &[&format!("other-data/{name}/frame10.png"), &format!("other-data/{name}/frame11.png")],
            width,
        );
    }
    folder.flow("other-gt-flow/A/flow10.flo", &[1.0, 1.0, UNKNOWN]);
    folder.flow("other-gt-flow/B/flow10.flo", &[0.0]);
    let report = constant(Scoring::new(&folder.open(Benchmark::Middlebury)), 0.0).unwrap();
    assert_eq!((report.figure("training", "AEE"), report.figure("training", "AAE")), (Some(0.5), Some(22.5)));
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let folder = sintel();
    let data = folder.open(Benchmark::Sintel);
    let error = Dataset::open(Benchmark::Sintel, folder.path("training")).unwrap_err().to_string();
    assert!(error.contains("expected training/{clean,final,flow}"), "{error}");

    let error = Scoring::new(&data).run_with(|_, _| Ok(FlowField::new(1, 1))).unwrap_err();
    assert_eq!(error.to_string(), "clean/a/frame_0009: the estimate is 1 x 1, but the truth is 4 x 1");
    let error = constant(Scoring::new(&data.clone().thin(0)), 0.0).unwrap_err();
    assert_eq!(error.to_string(), "no pair is left to score");

    folder.picture("training/occlusions/a/frame_0009.png", &[0; 3]);
    let error = constant(Scoring::new(&data), 0.0).unwrap_err().to_string();
    assert!(error.ends_with("frame_0009.png: is 3 x 1, but the pair's flow is 4 x 1"), "{error}");
}

#[test]
fn thinning_spreads_over_each_subset() {
    let data = Dataset::scenes(8, 8, 10).unwrap().thin(2);
    let names: Vec<_> = data.pairs().iter().map(|pair| pair.name()).collect();
    assert_eq!(names, ["demo", "textureless", "seed_002", "seed_007"]);
}
