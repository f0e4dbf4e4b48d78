//! Scene cuts, and frames with samples missing.

use pgmflow::{Frame, Plane, io};
use pgmflow_scenes::Scene;

use crate::support::*;

#[test]
fn a_cut_gets_a_warning_and_a_clip_lists_its_cuts() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("clip")).unwrap();
    let shots = [Scene::translation(240, 160, [3.0, 1.0]), Scene::demo(240, 160)];
    for index in 0..4 {
        desk.put_picture(&format!("clip/{index}.png"), &shots[index / 2].frame(index % 2));
    }
    assert_eq!(desk.ok("flow clip/0.png clip/1.png -o same.flo")["unrelated"], false);
    let cut =
        desk.run("flow clip/1.png clip/2.png -o cut.flo --json").expect(0, &["clip/2.png", "unrelated"]);
    assert_eq!(cut.json()["unrelated"], true);
    let clip = desk.run("video clip -o flows --json").expect(0, &["scene cut", "1.png"]).json();
    assert_eq!((&clip["cuts"], &clip["written"]), (&serde_json::json!(["1"]), &3.into()));
}

#[test]
fn a_named_value_is_missing_like_nan() {
    let desk = Desk::new();
    for (name, fill) in [("nan", f32::NAN), ("odd", -7.25e3)] {
        for t in 0..2 {
            let picture = scene().frame(t);
            let sample =
                |x: usize, y| if x < 30 { fill } else { f32::from(picture.view().pixel(x, y)[1]) / 16.0 };
            let frame = Frame::new(Plane::from_fn(SIZE.0, SIZE.1, sample)).unwrap();
            io::write_frame(desk.path(&format!("{name}{t}.tif")), frame.view()).unwrap();
        }
    }
    desk.ok("flow nan0.tif nan1.tif -o nan.flo");
    desk.ok("flow odd0.tif odd1.tif -o odd.flo --nodata -7.25e3");
    assert!(aee(&desk.flow("nan.flo"), &uniform(SIZE, SHIFT)) < 0.2);
    assert_eq!(desk.bytes("odd.flo"), desk.bytes("nan.flo"));
    desk.run("flow odd0.tif odd1.tif -o odd.flo --nodata inf").expect(2, &["--nodata", "finite"]);
}
