//! `eval`, `convert`, `show`, `warp` and `sample`.

use pgmflow::{FlowField, Plane};
use serde_json::json;

use crate::support::*;

fn row(vectors: &[[f32; 2]]) -> FlowField {
    FlowField::from_vec(vectors.to_vec(), vectors.len(), 1).unwrap()
}

#[test]
fn eval_gives_the_figures_worked_out_by_hand() {
    let desk = Desk::new();
    desk.put_flow("truth.png", &row(&[[0.0, 0.0], [100.0, 0.0], [0.0, 0.0], [1.0, 1.0], FlowField::UNKNOWN]));
    desk.put_flow("ours.npy", &row(&[[1.0, 0.0], [104.0, 0.0], [3.0, 4.0], [1.0, 1.0], [9.0, 9.0]]));
    let json = desk.ok("eval ours.npy truth.png --error-map error.png");
    assert_eq!(json!([json["pixels"], json["aee"], json["out"], json["fl"]]), json!([4, 2.5, 50.0, 25.0]));
    let angles = 1.0_f64.atan() + (104.0_f64.atan() - 100.0_f64.atan()) + 5.0_f64.atan();
    assert!((json["aae"].as_f64().unwrap() - angles.to_degrees() / 4.0).abs() < 1e-9);
    let map = desk.picture("error.png");
    let is_red = |x| map.view().pixel(x, 0)[0] > map.view().pixel(x, 0)[2];
    assert!(!is_red(0) && is_red(2) && map.view().pixel(4, 0) == [0; 3]);
    assert!(desk.run("eval ours.npy truth.png").out.contains("2.5000 px"));
}

#[test]
fn a_hole_in_the_estimate_is_never_correct() {
    let desk = Desk::new();
    desk.put_flow("truth.flo", &uniform((2, 1), [0.0; 2]));
    desk.put_flow("ours.flo", &row(&[[0.0; 2], FlowField::UNKNOWN]));
    let json = desk.ok("eval ours.flo truth.flo");
    assert!(json["out"] == 50.0 && json["density"] == 50.0);
    let filled = desk.ok("eval ours.flo truth.flo --fill-holes");
    assert!(filled["out"] == 0.0 && filled["density"] == 50.0);
}

#[test]
fn eval_refuses_what_it_cannot_score() {
    let desk = Desk::with_pair();
    desk.put_flow("one.flo", &uniform((1, 1), [0.0; 2]));
    desk.put_flow("two.flo", &uniform((2, 1), [0.0; 2]));
    desk.put_flow("unknown.flo", &row(&[FlowField::UNKNOWN]));
    desk.refuses("eval one.flo two.flo", &["one.flo is 1 x 1", "two.flo is 2 x 1"]);
    desk.refuses("eval one.flo unknown.flo", &["unknown.flo", "no valid pixel"]);
    desk.refuses("eval a.png one.flo", &["a.png", "a picture, not flow"]);
    desk.refuses("eval . one.flo", &["two files or two folders"]);
}

#[test]
fn folders_are_paired_by_name_and_pooled() {
    let desk = Desk::new();
    desk.put_flow("truth/a.1.png", &uniform((1, 1), [0.0; 2]));
    desk.put_flow("truth/scene/b.flo", &uniform((3, 1), [0.0; 2]));
    desk.put("truth/notes.txt", "");
    desk.put("truth/._a.flo", "");
    desk.put_flow("ours/a.1.pfm", &uniform((1, 1), [5.0, 0.0]));
    desk.put_picture("ours/a.1.png", &Plane::new(1, 1, 3));
    desk.refuses("eval ours truth", &["b.flo: has no estimate", "--partial"]);
    assert_eq!(desk.ok("eval ours truth --partial")["missing"], 1);
    desk.put_flow("ours/scene/b.npy", &uniform((3, 1), [1.0, 0.0]));
    let json = desk.ok("eval ours truth --error-map maps");
    assert!(json["aee"] == 2.0 && json["pixels"] == 4 && json["files"][0]["aee"] == 5.0);
    assert_eq!(desk.names("maps"), ["a.1.png", "scene/b.png"]);
    desk.refuses("eval ours truth --error-map truth", &["is an input"]);
}

#[test]
fn conversion_keeps_unknown_pixels_and_warns_of_clamping() {
    let desk = Desk::new();
    desk.put_flow("0.flo", &row(&[[1.25, -300.5], FlowField::UNKNOWN]));
    for step in ["0.flo 1.png", "1.png 2.npy", "2.npy 3.pfm", "3.pfm 4.flo"] {
        assert_eq!(desk.ok(&format!("convert {step}"))["unknown"], 1);
    }
    assert_eq!(desk.bytes("4.flo"), desk.bytes("0.flo"));
    desk.put_flow("far.flo", &row(&[[-700.0, 0.0]]));
    desk.run("convert far.flo far.png").expect(0, &["warning: far.png: 1 vectors were clamped"]);
    assert_eq!(desk.flow("far.png").at(0, 0), [-512.0, 0.0]);
}

#[test]
fn show_reports_its_scale_which_has_a_floor() {
    let desk = Desk::with_pair();
    desk.put_flow("f.flo", &row(&[[8.0, -0.0], [0.0, 8.0], [-0.0, 0.0], FlowField::UNKNOWN]));
    desk.run("show f.flo -o f.png").expect(0, &["8.00 px"]);
    assert_eq!(desk.picture("f.png").as_slice(), [255, 0, 0, 255, 229, 0, 255, 255, 255, 0, 0, 0]);
    desk.ok("show f.flo -o f.png --max 16 --legend");
    assert!(desk.picture("f.png").width() > 4 && desk.picture("f.png").row(0)[..3] == [255, 127, 127]);
    desk.refuses("show f.flo -o f.png --arrows a.png", &["4 x 1", "96 x 64"]);

    desk.put_flow(
        "still.flo",
        &FlowField::from_fn(9, 9, |x, y| [0.03 * (x as f32).sin(), 0.03 * (y as f32).cos()]),
    );
    assert_eq!(desk.ok("show still.flo -o still.png")["scale"], 1.0);
    assert!(desk.picture("still.png").as_slice().iter().all(|&sample| sample > 240));
}

#[test]
fn warping_by_the_truth_rebuilds_the_first_frame() {
    let desk = Desk::with_pair();
    desk.put_flow("truth.flo", &uniform(SIZE, SHIFT));
    assert_eq!(desk.ok("warp b.png truth.flo -o w.png --outside m.png")["outside"], 96 * 64 - 93 * 62);
    let (first, rebuilt, mask) = (desk.picture("a.png"), desk.picture("w.png"), desk.picture("m.png"));
    for y in 2..64 {
        assert!(first.row(y)[..3 * 93].iter().zip(rebuilt.row(y)).all(|(a, b)| a.abs_diff(*b) <= 1));
        assert_eq!(mask.row(y)[92..94], [0, 255]);
    }
    desk.put_flow("small.flo", &uniform((2, 2), SHIFT));
    desk.refuses("warp b.png small.flo -o w.png", &["96 x 64", "2 x 2"]);
}

#[test]
fn sampling_is_bilinear_and_says_where_there_is_no_flow() {
    let desk = Desk::new();
    desk.put_flow("f.flo", &FlowField::from_fn(4, 4, |x, y| [2.0 * x as f32, -(y as f32)]));
    desk.put("points.csv", "x,y\n1.25,2.5\n");
    let ran = desk.run("sample f.flo points.csv --at -9,0").expect(0, &["1 of 2 points"]);
    assert_eq!(ran.out, "1.25 2.5 2.5 -2.5\n-9 0 NaN NaN\n");
    assert_eq!(desk.ok("sample f.flo --at 3,1")["points"], json!([[3.0, 1.0, 6.0, -1.0]]));
}
