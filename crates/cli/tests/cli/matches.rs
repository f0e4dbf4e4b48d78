//! `match` and `interpolate`.

use pgmflow::{FlowField, Plane, io};

use crate::support::*;

const INTERPOLATE: &str = "interpolate a.png b.png m.txt -o out.flo";

#[test]
fn our_matches_are_right_and_interpolate_to_the_motion() {
    let desk = Desk::with_pair();
    let count = desk.ok("match a.png b.png -o m.txt")["matches"].clone();
    let matches = io::read_matches(desk.path("m.txt")).unwrap();
    let right =
        matches.iter().filter(|pair| (0..2).all(|axis| (pair.flow()[axis] - SHIFT[axis]).abs() <= 1.0));
    assert!(count == matches.len() && matches.len() > 50 && 10 * right.count() > 9 * matches.len());
    assert_eq!(desk.ok(INTERPOLATE)["matches"], count);
    assert!(aee(&desk.flow("out.flo"), &uniform(SIZE, SHIFT)) < 0.2);
}

#[test]
fn match_then_interpolate_gives_the_bytes_of_flow() {
    let (desk, scene) = (Desk::new(), pgmflow_scenes::Scene::demo(160, 100));
    desk.put_picture("a.png", &scene.frame(0));
    desk.put_picture("b.png", &scene.frame(1));
    for (preset, file) in [("fast", "m.csv"), ("balanced", "m.txt"), ("best", "m.txt"), ("pgm-g", "m.txt")] {
        desk.ok(&format!("flow a.png b.png -o flow.flo --preset {preset}"));
        desk.ok(&format!("match a.png b.png -o {file} --preset {preset}"));
        desk.ok(&format!("interpolate a.png b.png {file} -o out.flo --preset {preset}"));
        assert!(desk.bytes("out.flo") == desk.bytes("flow.flo"), "{preset}");
    }
    desk.ok("match a.png b.png -o m.txt --no-weights");
    assert!(String::from_utf8(desk.bytes("m.txt")).unwrap().lines().all(|line| line.split(' ').count() == 4));
}

#[test]
fn few_collinear_and_duplicate_matches_give_their_motion() {
    let desk = Desk::with_pair();
    let on_a_line: Vec<_> = (1..12).map(|step| (7 * step, 4 * step)).collect();
    for points in [
        &[(40, 30)][..],
        &[(10, 10), (80, 50)],
        &[(10, 10), (80, 50), (20, 55)],
        &on_a_line,
        &[(40, 30); 200],
    ] {
        desk.put(
            "m.txt",
            points.iter().map(|(x, y)| format!("{x} {y} {} {}\n", x + 3, y - 2)).collect::<String>(),
        );
        for preset in presets() {
            desk.ok(&format!("{INTERPOLATE} --no-refine --preset {preset}"));
            assert!(aee(&desk.flow("out.flo"), &uniform(SIZE, SHIFT)) < 0.01, "{preset} on {points:?}");
        }
    }
}

#[test]
fn three_hundred_thousand_matches_of_one_affine_motion_give_it() {
    let desk = Desk::with_pair();
    let motion = |x: f32, y: f32| [3.0 - 0.05 * x + 0.01 * y, 2.0 - 0.04 * y];
    let line = |index: usize| {
        let (x, y) = ((index % 600) as f32 * 95.0 / 599.0, (index / 600) as f32 * 63.0 / 499.0);
        format!("{x} {y} {} {}\n", x + motion(x, y)[0], y + motion(x, y)[1])
    };
    desk.put("m.txt", (0..300_000).map(line).collect::<String>());
    let truth = FlowField::from_fn(SIZE.0, SIZE.1, |x, y| motion(x as f32, y as f32));
    for preset in ["fast", "balanced", "best", "pgm-c"] {
        assert_eq!(desk.ok(&format!("{INTERPOLATE} --no-refine --preset {preset}"))["matches"], 300_000);
        let error = aee(&desk.flow("out.flo"), &truth);
        assert!(error < 0.05, "{preset}: {error}");
    }
}

#[test]
fn a_spreadsheets_file_gives_the_flow_of_a_clean_one() {
    let desk = Desk::with_pair();
    desk.put("m.txt", "10.5 10 13.5 8\n80 50 82 49\n");
    desk.ok(INTERPOLATE);
    let clean = desk.bytes("out.flo");
    let saved = "\u{feff}x1;y1;x2;y2;score\r\n10,5;10;13,5;8;0,9\r\n;;;;\r\n80;50;82;49;1\r\n";
    desk.put("m.txt", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.ok(INTERPOLATE);
    assert!(desk.bytes("out.flo") == clean);
}

#[test]
fn unusable_matches_are_counted_and_none_is_an_error() {
    let desk = Desk::with_pair();
    for (text, cause) in
        [("", "no matches"), ("500 1 2 2", "all 1 are"), ("1 1 2 2\n1 1 2 two", "line 2: `two`")]
    {
        desk.put("m.txt", text);
        desk.refuses(INTERPOLATE, &["m.txt", cause]);
    }
    desk.put("m.txt", "40 30 43 28\n-7 1 2 2\n1 1 nan 2\n1 1 2 inf\n");
    desk.run(&format!("{INTERPOLATE} --no-refine")).expect(0, &["warning: m.txt: dropped 3 of 4"]);
    assert!(aee(&desk.flow("out.flo"), &uniform(SIZE, SHIFT)) < 0.01);
}

#[test]
fn the_users_edges_decide_where_motions_meet() {
    let desk = Desk::with_pair();
    let column = |x: i32, u: i32| (0..32).map(move |row| format!("{x} {0} {1} {0}\n", 2 * row, x + u));
    let columns = (0..12).flat_map(|step| column(2 * step, 2).chain(column(94 - 2 * step, -2)));
    desk.put("m.txt", columns.collect::<String>());
    let wall = |at: usize| Plane::from_fn(SIZE.0, SIZE.1, |x, _| u8::from(x.abs_diff(at) < 2) * 255);
    desk.put_picture("left.png", &wall(30));
    desk.put(
        "right",
        wall(66)
            .as_slice()
            .iter()
            .flat_map(|&edge| (f32::from(edge) / 255.0).to_le_bytes())
            .collect::<Vec<_>>(),
    );
    for preset in ["fast", "balanced", "best", "pgm-c"] {
        for (edges, middle) in [("left.png", -2.0), ("right", 2.0)] {
            desk.ok(&format!("{INTERPOLATE} --no-refine --edges {edges} --preset {preset}"));
            let found = desk.flow("out.flo").at(48, 32)[0];
            assert!((found - middle).abs() < 1.0, "{preset} with {edges}: {found}");
        }
    }
    desk.put_picture("small.png", &Plane::new(5, 4, 1));
    desk.refuses(&format!("{INTERPOLATE} --edges small.png"), &["small.png", "5 x 4", "96 x 64"]);
}
