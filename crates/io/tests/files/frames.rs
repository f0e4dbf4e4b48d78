use std::fs;

use pgmflow_core::{ChannelOrder, Frame, FrameView, Plane, View};
use pgmflow_io::{ErrorKind, read_frame, read_mask, support::is_picture, write_frame, write_picture};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn frames_from_other_programs_read_upright_with_their_values() {
    let mut faults = Vec::new();
    for path in fixtures("frames") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let words: Vec<_> = name.split('-').collect();
        let white: f32 = words[1].parse().unwrap();
        let worst = read_frame(&path).map(|frame| {
            assert_eq!(frame.size(), SIZE, "{name}");
            let error = |x, y| {
                let expected = if words[0] == "rgb" { rgb(x, y).to_vec() } else { vec![grey(x, y)] };
                let found = pixel(&frame, x, y);
                assert!(found.len() >= expected.len(), "{name}");
                let errors = found
                    .iter()
                    .zip(expected)
                    .map(|(found, expected)| found * 255.0 / white - expected as f32);
                errors.map(f32::abs).fold(0.0, f32::max)
            };
            (0..SIZE.0 * SIZE.1).map(|index| error(index % SIZE.0, index / SIZE.0)).fold(0.0, f32::max)
        });
        let allowed = match words[2] {
            "lossy" => 12.0,
            "rounded" => 2.0,
            _ => 0.2,
        };
        if !worst.as_ref().is_ok_and(|&worst| worst <= allowed) {
            faults.push(format!("{name}: {worst:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_cut_frame_is_refused_unless_all_its_pixels_are_there() {
    let scratch = Scratch::new();
    for path in fixtures("frames") {
        let (bytes, whole) = (fs::read(&path).unwrap(), read_frame(&path).unwrap());
        for length in (0..bytes.len() - 4).step_by(bytes.len() / 23) {
            if let Ok(frame) = read_frame(scratch.file("cut", &bytes[..length])) {
                assert!(frame == whole, "{} cut to {length} bytes", path.display());
            }
        }
    }
}

#[test]
fn a_jpeg_may_have_a_trailer_but_a_thumbnails_end_is_not_its_own() {
    let bytes = fs::read(fixture("frames/rgb-255-lossy-pillow.jpg")).unwrap();
    let scratch = Scratch::new();
    assert_eq!(
        read_frame(scratch.file("motion", [&bytes[..], b"ftypmp42\xff\x01"].concat())).unwrap().size(),
        SIZE
    );
    let thumbnail = b"\xff\xe5\x00\x06\xff\xd8\xff\xd9";
    refuses(read_frame, [&bytes[..2], thumbnail, &bytes[2..bytes.len() - 9]].concat(), "truncated");
    refuses(read_frame, [&bytes[..bytes.len() - 9], &bytes].concat(), "truncated");
}

#[test]
fn a_jpeg_that_was_closed_before_its_last_rows_is_truncated() {
    let (scratch, noise) = (Scratch::new(), Plane::from_fn(64, 64, |x, y| (x * x * 31 + y * y * 17) as u8));
    write_picture(scratch.path("a.jpg"), noise.view()).unwrap();
    let bytes = fs::read(scratch.path("a.jpg")).unwrap();
    assert_eq!(read_frame(scratch.path("a.jpg")).unwrap().size(), (64, 64));
    for tenths in [5, 7, 9] {
        refuses(
            read_frame,
            [&bytes[..bytes.len() * tenths / 10], b"\0\xff\xd9"].concat(),
            "before its last rows",
        );
    }
}

#[test]
fn the_name_does_not_matter() {
    let original = fixture("frames/rgb-255-pillow-RGB.png");
    let scratch = Scratch::new();
    for name in ["wrong.jpg", "none", "UPPER.PNG", "кадр 一 with spaces.png"] {
        let path = scratch.file(name, fs::read(&original).unwrap());
        assert!(is_picture(&path));
        assert_eq!(read_frame(path).unwrap(), read_frame(&original).unwrap());
    }
    assert!(!is_picture(scratch.file("cars", "BMW, P1 and other words that start like a bitmap")));
}

#[test]
fn what_is_no_picture_is_named() {
    refuses(read_frame, "", "empty");
    refuses(read_frame, "<html>404</html>", "not a picture");
    refuses(read_frame, "GIF89a..........", "not a picture");
    let scratch = Scratch::new();
    assert_eq!(
        read_frame(scratch.path("absent")).unwrap_err().kind(),
        ErrorKind::Io(std::io::ErrorKind::NotFound)
    );
    assert!(read_frame(scratch.path("")).unwrap_err().to_string().contains("is a folder"));
}

#[test]
fn an_infinite_sample_is_named_with_its_place_and_nan_is_kept() {
    let scratch = Scratch::new();
    for name in ["frame.exr", "frame.tif"] {
        let write = |sample: f32, rest: f32| {
            let plane = Plane::from_fn(4, 3, |x, y| if (x, y) == (2, 1) { sample } else { rest });
            write_frame(scratch.path(name), Frame::new(plane).unwrap().view()).unwrap();
            fs::read(scratch.path(name)).unwrap()
        };
        refuses(read_frame, write(f32::INFINITY, 0.5), "(2, 1) is infinite");
        refuses(read_frame, write(f32::NAN, f32::NAN), "every sample is NaN");
        write(f32::NAN, 0.5);
        let frame = read_frame(scratch.path(name)).unwrap();
        assert!(
            matches!(frame.view().samples(), pgmflow_core::Samples::F32(view) if view.pixel(2, 1)[0].is_nan())
        );
    }
}

#[test]
fn a_header_is_checked_against_the_limit_and_the_files_length() {
    refuses(read_frame, "P6 30000 30000 255\n", "limit of 67108864 pixels");
    refuses(read_frame, "P5 40000 1 255\n", "32000 pixels a side");
    refuses(read_frame, "P6 8000 8000 65535\n", "cannot hold 8000 x 8000");
    let mut jpeg = fs::read(fixture("frames/rgb-255-lossy-pillow.jpg")).unwrap();
    let size = jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap() + 5;
    jpeg[size..size + 4].copy_from_slice(&[0x1f, 0x40, 0x1f, 0x40]);
    refuses(read_frame, jpeg, "cannot hold 8000 x 8000");

    let mut exr = fs::read(fixture("frames/rgb-1-ffmpeg.exr")).unwrap();
    let corner = exr.windows(13).position(|name| name == b"displayWindow").unwrap() + 32;
    exr[corner..corner + 8].copy_from_slice([7999_i32.to_le_bytes(); 2].as_flattened());
    refuses(read_frame, exr, "claims 8000 x 8000 pixels, but the file holds 13 x 9");

    // Width, height and rows in a strip, each as the one long integer of its tag.
    let mut tiff = fs::read(fixture("frames/rgb-255-float.tif")).unwrap();
    for tag in [0x00, 0x01, 0x16] {
        let value = tiff.windows(8).position(|entry| entry == [tag, 1, 4, 0, 1, 0, 0, 0]).unwrap() + 8;
        tiff[value..value + 4].copy_from_slice(&8000_u32.to_le_bytes());
    }
    refuses(read_frame, tiff, "truncated");
}

#[test]
fn a_mask_is_set_wherever_it_is_not_black() {
    let scratch = Scratch::new();
    let rgba = [0, 0, 0, 255, 0, 0, 1, 255, 9, 0, 0, 0];
    write_picture(scratch.path("mask.png"), View::new(&rgba, 3, 1, 4).unwrap()).unwrap();
    assert_eq!(read_mask(scratch.path("mask.png")).unwrap().as_slice(), [0, 255, 255]);
}

#[test]
fn writing_converts_only_what_the_format_lacks() {
    let scratch = Scratch::new();
    let through = |name: &str, frame: FrameView| {
        write_frame(scratch.path(name), frame).unwrap();
        pixel(&read_frame(scratch.path(name)).unwrap(), 0, 0)
    };
    let words = FrameView::new(&[257_u16, 1000, 65535], 1, 1, 3).unwrap();
    for name in ["a.png", "a.tif", "a.ppm"] {
        assert_eq!(through(name, words), [257.0, 1000.0, 65535.0], "{name}");
    }
    assert_eq!(through("a.bmp", words), [1.0, 4.0, 255.0]);
    assert_eq!(through("a.png", words.with_order(ChannelOrder::Bgr)), [65535.0, 1000.0, 257.0]);
    let floats = FrameView::new(&[0.25_f32], 1, 1, 1).unwrap();
    assert_eq!(through("a.exr", floats), [0.25; 3]);
    assert_eq!(through("a.png", floats), [16384.0]);
    assert_eq!(through("a.pgm", FrameView::new(&[51.0_f32], 1, 1, 1).unwrap()), [13107.0]);
    assert!((through("a.JPG", FrameView::new(&[100_u8, 7], 1, 1, 2).unwrap())[0] - 100.0).abs() < 2.0);
    assert!(write_frame(scratch.path("a.gif"), floats).unwrap_err().to_string().contains(".png, .jpg"));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_strided_picture_survives_every_lossless_format(
        (width, height, channels, padding) in (1..9_usize, 1..9_usize, 1..5_usize, 0..5_usize),
        bytes in prop::collection::vec(any::<u8>(), 320),
    ) {
        let view = View::with_stride(&bytes, width, height, channels, width * channels + padding).unwrap();
        let scratch = Scratch::new();
        for name in ["a.png", "a.tif", "a.bmp", "a.pnm", "a.webp"] {
            write_picture(scratch.path(name), view).unwrap();
            let frame = read_frame(scratch.path(name)).unwrap();
            prop_assert_eq!(frame.size(), (width, height));
            for (x, y) in (0..width * height).map(|index| (index % width, index / width)) {
                let colors = view.pixel(x, y).iter().take(if channels < 3 { 1 } else { 3 });
                prop_assert!(colors.zip(pixel(&frame, x, y)).all(|(&a, b)| f32::from(a) == b), "{}", name);
            }
        }
    }
}
