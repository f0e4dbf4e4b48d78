//! `flow` on frames as users have them.

use pgmflow::{Frame, Plane, Sample, io};
use pgmflow_scenes::Scene;

use crate::support::*;

fn mapped<T: Sample>(picture: &Plane<u8>, map: impl Fn(u8) -> T) -> Frame {
    let samples = picture.as_slice().iter().map(|&sample| map(sample)).collect();
    Frame::new(Plane::from_vec(samples, picture.width(), picture.height(), picture.channels()).unwrap())
        .unwrap()
}

/// Checks that every preset finds the scene's motion between these files.
#[track_caller]
fn finds_the_shift(desk: &Desk, first: &str, second: &str, tolerance: f64) {
    for preset in presets() {
        desk.ok(&format!("flow '{first}' '{second}' -o out.flo --preset {preset}"));
        let error = aee(&desk.flow("out.flo"), &uniform(SIZE, SHIFT));
        assert!(error < tolerance, "{preset} on {first} and {second}: {error}");
    }
}

#[test]
fn every_size_gives_finite_flow_of_that_size() {
    let desk = Desk::new();
    for (width, height) in [(1, 1), (2, 3), (1, 37), (41, 1), (13, 7), (67, 31)] {
        let scene = Scene::translation(width, height, [1.0, 0.0]);
        desk.put_picture("a.png", &scene.frame(0));
        desk.put_picture("b.png", &scene.frame(1));
        for preset in presets() {
            desk.ok(&format!("flow a.png b.png -o f.npy --backward b.pfm --occlusion o.png --confidence c.png --color v.png --preset {preset}"));
            for flow in [desk.flow("f.npy"), desk.flow("b.pfm")] {
                assert_eq!(flow.size(), (width, height));
                assert!(flow.as_slice().as_flattened().iter().all(|value| value.is_finite()), "{preset}");
            }
            assert!(
                ["o.png", "c.png", "v.png"].iter().all(|name| desk.picture(name).size() == (width, height))
            );
        }
    }
}

#[test]
fn equal_and_flat_frames_give_zero_flow_and_no_warning() {
    let desk = Desk::with_pair();
    desk.put_picture("dark.png", &Plane::from_fn(SIZE.0, SIZE.1, |_, _| 0));
    desk.put_picture("light.png", &Plane::from_fn(SIZE.0, SIZE.1, |_, _| 200));
    for preset in presets() {
        for pair in ["a.png a.png", "dark.png dark.png", "dark.png light.png"] {
            desk.ok(&format!("flow {pair} -o out.flo --preset {preset}"));
            assert!(aee(&desk.flow("out.flo"), &uniform(SIZE, [0.0; 2])) < 1e-3, "{preset} on {pair}");
        }
    }
}

#[test]
fn lossless_formats_and_any_name_give_the_same_bytes() {
    let desk = Desk::with_pair();
    desk.ok("flow a.png b.png -o png.flo");
    for end in ["tif", "bmp", "ppm", "webp"] {
        desk.put_picture(&format!("b.{end}"), &scene().frame(1));
        for name in ["второй 帧.JPG", "no extension"] {
            desk.put(name, desk.bytes(&format!("b.{end}")));
            desk.ok(&format!("flow a.png '{name}' -o 'поток 1.FLO'"));
            assert!(desk.bytes("поток 1.FLO") == desk.bytes("png.flo"), "{end}");
        }
    }
}

#[test]
fn dim_data_in_deep_files_gives_the_same_flow() {
    let desk = Desk::new();
    type Deepen = fn(&Plane<u8>) -> Frame;
    let depths: [(&str, Deepen); 5] = [
        ("16.png", |picture| mapped(picture, |sample| u16::from(sample) * 257)),
        ("12.tif", |picture| mapped(picture, |sample| u16::from(sample) * 16)),
        ("10.ppm", |picture| mapped(picture, |sample| u16::from(sample) * 4)),
        ("unit.exr", |picture| mapped(picture, |sample| f32::from(sample) / 255.0)),
        ("255.tif", |picture| mapped(picture, f32::from)),
    ];
    for (name, deepen) in depths {
        for t in 0..2 {
            io::write_frame(desk.path(&format!("{t}-{name}")), deepen(&scene().frame(t)).view()).unwrap();
        }
        finds_the_shift(&desk, &format!("0-{name}"), &format!("1-{name}"), 0.2);
    }
    desk.put_picture("a.png", &scene().frame(0));
    finds_the_shift(&desk, "a.png", "1-16.png", 0.2);
    finds_the_shift(&desk, "a.png", "1-unit.exr", 0.2);
}

#[test]
fn grey_beside_color_loss_and_a_change_of_exposure_matter_little() {
    let desk = Desk::with_pair();
    let second = scene().frame(1);
    let luma = |pixel: &[u8]| {
        (0.299 * f32::from(pixel[0]) + 0.587 * f32::from(pixel[1]) + 0.114 * f32::from(pixel[2]) + 0.5) as u8
    };
    desk.put_picture("grey.png", &Plane::from_fn(SIZE.0, SIZE.1, |x, y| luma(second.view().pixel(x, y))));
    desk.put_picture("lossy.jpg", &second);
    io::write_frame(
        desk.path("dim.png"),
        mapped(&second, |sample| (0.7 * f32::from(sample) + 10.0) as u8).view(),
    )
    .unwrap();
    for name in ["grey.png", "lossy.jpg", "dim.png"] {
        finds_the_shift(&desk, "a.png", name, 0.3);
    }
}

#[test]
fn frames_with_different_exif_rotations_give_upright_flow() {
    let desk = Desk::new();
    let (width, height) = SIZE;
    for (t, orientation) in [(0, 6), (1, 8)] {
        let upright = scene().frame(t);
        let source = |column, row| {
            if orientation == 6 { (width - 1 - row, column) } else { (row, height - 1 - column) }
        };
        let places = (0..width * height).map(|index| source(index % height, index / height));
        let samples = places.flat_map(|(x, y)| upright.view().pixel(x, y)).copied().collect();
        desk.put_picture("stored.jpg", &Plane::from_vec(samples, height, width, 3).unwrap());
        let exif = [
            b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
            &[orientation][..],
            &[0; 6],
        ];
        let jpeg = desk.bytes("stored.jpg");
        desk.put(&format!("{t}.jpg"), [&jpeg[..2], &exif.concat(), &jpeg[2..]].concat());
    }
    finds_the_shift(&desk, "0.jpg", "1.jpg", 0.3);
}

#[test]
fn frames_that_ffmpeg_wrote_give_the_same_flow() {
    if !has_ffmpeg() {
        return;
    }
    let desk = Desk::with_pair();
    for (layout, end) in
        [("rgba64be", "png"), ("ya8", "png"), ("gray16le", "tif"), ("yuvj420p", "jpg"), ("gbrpf32le", "exr")]
    {
        desk.ffmpeg(&format!("-i a.png -q:v 2 -pix_fmt {layout} a-{layout}.{end}"));
        desk.ffmpeg(&format!("-i b.png -q:v 2 -pix_fmt {layout} b-{layout}.{end}"));
        finds_the_shift(&desk, &format!("a-{layout}.{end}"), &format!("b-{layout}.{end}"), 0.3);
    }
}

#[test]
fn a_bad_frame_is_one_line_with_the_file_and_the_cause() {
    let desk = Desk::with_pair();
    desk.put_picture("small.png", &Plane::new(5, 4, 3));
    desk.put("cut.png", &desk.bytes("b.png")[..900]);
    desk.put("empty.png", "");
    desk.put("page.png", "<html>");
    desk.put("huge.ppm", "P6 20000 20000 255\n");
    io::write_frame(desk.path("nan.exr"), mapped(&scene().frame(1), |_| f32::NAN).view()).unwrap();
    desk.put("m.txt", "1 1 2 2");
    for (name, cause) in [
        ("small.png", "a.png is 96 x 64, but small.png is 5 x 4"),
        ("cut.png", "truncated"),
        ("empty.png", "empty"),
        ("page.png", "not a picture"),
        ("huge.ppm", "limit of 67108864 pixels"),
        ("nan.exr", "NaN"),
        ("absent.png", "os error 2"),
    ] {
        desk.refuses(&format!("flow a.png {name} -o out.flo --color out.png"), &[name, cause]);
        desk.refuses(&format!("match a.png {name} -o out.txt"), &[name, cause]);
        desk.refuses(&format!("interpolate a.png {name} m.txt -o out.flo"), &[name, cause]);
    }
}

#[test]
fn threads_and_repeats_do_not_change_the_bytes() {
    let desk = Desk::new();
    (0..2).for_each(|t| desk.put_picture(&format!("{t}.png"), &Scene::demo(200, 120).frame(t)));
    for preset in presets() {
        let json =
            desk.ok(&format!("flow 0.png 1.png -o one.flo --threads 1 --simd portable --preset {preset}"));
        assert!(json["threads"] == 1 && json["simd"] == "portable" && json["preset"] == preset);
        let seconds = json["seconds"].as_object().unwrap();
        assert!(seconds["estimate"].as_f64().unwrap() > 0.0 && seconds.len() > 3);
        desk.ok(&format!(
            "flow 0.png 1.png -o five.flo --threads 5 --simd portable --repeat 2 --preset {preset}"
        ));
        desk.ok(&format!("flow 0.png 1.png -o more.flo --simd portable --occlusion o.png --preset {preset}"));
        assert!(desk.bytes("one.flo") == desk.bytes("five.flo"), "{preset}");
        assert!(desk.bytes("one.flo") == desk.bytes("more.flo"), "{preset}");
    }
}

#[test]
fn occlusion_is_white_and_confidence_dark_where_pixels_leave() {
    let desk = Desk::new();
    (0..2).for_each(|t| {
        desk.put_picture(&format!("{t}.png"), &Scene::translation(128, 64, [12.0, 0.0]).frame(t))
    });
    desk.ok("flow 0.png 1.png -o f.flo --backward b.flo --occlusion o.png --confidence c.png");
    assert!(aee(&desk.flow("b.flo"), &uniform((128, 64), [-12.0, 0.0])) < 0.3);
    let (occlusion, confidence) = (desk.picture("o.png"), desk.picture("c.png"));
    assert_eq!((occlusion.row(32)[50], occlusion.row(32)[124]), (0, 255));
    assert!(confidence.row(32)[50] > confidence.row(32)[124]);
}
