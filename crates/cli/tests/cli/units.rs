//! Matches that are shares of the frame, and flow PNGs with other steps than KITTI's.

use pgmflow::{Frame, Plane, io};
use serde_json::json;

use crate::support::*;

#[test]
fn normalised_matches_are_named_and_can_be_scaled() {
    let desk = Desk::with_pair();
    for (units, low) in [("0..1", 0.0), ("-1..1", -1.0)] {
        let share = |value: f32, side: usize| low + (1.0 - low) * (value + 0.5) / side as f32;
        let line = |index: usize| {
            let (x, y) = ((4 + index % 11 * 8) as f32, (4 + index / 11 * 8) as f32);
            let [x2, y2] = [share(x + SHIFT[0], SIZE.0), share(y + SHIFT[1], SIZE.1)];
            format!("{} {} {x2} {y2}\n", share(x, SIZE.0), share(y, SIZE.1))
        };
        desk.put("m.txt", (0..77).map(line).collect::<String>());
        let command = "interpolate a.png b.png m.txt -o f.flo --no-refine";
        desk.refuses(command, &["m.txt: ", "normalised", &format!("--units={units} ")]);
        assert_eq!(desk.ok(&format!("{command} --units {units}"))["matches"], 77);
        assert!(aee(&desk.flow("f.flo"), &uniform(SIZE, SHIFT)) < 0.01, "{units}");
        desk.refuses("sample f.flo m.txt", &["normalised"]);
    }
    desk.put("m.txt", "0.25 0.25 0.75 0.5");
    desk.run("interpolate a.png b.png m.txt -o f.flo").expect(0, &["warning: m.txt: ", "normalised"]);
    desk.ok("interpolate a.png b.png m.txt -o f.flo --units pixels");
}

#[test]
fn normalised_points_run_from_edge_to_edge() {
    let desk = Desk::new();
    desk.put_flow("f.flo", &pgmflow::FlowField::from_fn(8, 6, |x, y| [x as f32, y as f32]));
    assert_eq!(desk.ok("sample f.flo --at 0.25,0.5 --units 0..1")["points"], json!([[0.25, 0.5, 1.5, 2.5]]));
    assert_eq!(desk.ok("sample f.flo --at -0.5,0 --units -1..1")["points"], json!([[-0.5, 0.0, 1.5, 2.5]]));
}

#[test]
fn a_png_of_128_steps_is_read_and_written_at_its_value() {
    let desk = Desk::new();
    let pixels = Plane::from_vec([32768 + 384, 32768 - 256, 1_u16].repeat(12), 4, 3, 3).unwrap();
    io::write_frame(desk.path("dsec.png"), Frame::new(pixels).unwrap().view()).unwrap();
    desk.ok("convert dsec.png kitti.png --png-steps 128");
    assert!(desk.flow("kitti.png") == uniform((4, 3), [3.0, -2.0]));
    desk.ok("convert kitti.png f.flo");
    desk.ok("convert f.flo back.png --output-png-steps 128");
    assert!(desk.bytes("back.png") == desk.bytes("dsec.png"));
    desk.run("convert f.flo back.png --png-steps 128").expect(2, &["--output-png-steps"]);

    for options in [
        "f.flo dsec.png --png-steps",
        "back.png dsec.png --png-steps",
        "kitti.png dsec.png --truth-png-steps",
    ] {
        assert_eq!(desk.ok(&format!("eval {options} 128"))["aee"], 0.0, "{options}");
    }
    assert_eq!(desk.ok("sample dsec.png --at 1,1 --png-steps 128")["points"], json!([[1.0, 1.0, 3.0, -2.0]]));
    assert_eq!(desk.ok("show dsec.png -o s.png --png-steps 128"), desk.ok("show f.flo -o s.png"));
}
