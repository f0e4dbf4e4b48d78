//! `--mask` and `--alpha`.

use pgmflow::{FlowField, Plane};

use crate::support::*;

fn is_covered(x: usize, y: usize) -> bool {
    (30..70).contains(&x) && (20..44).contains(&y)
}

/// The usual clip under a sticker that stands still and is transparent, and a mask of 0 and 1 for it.
fn with_sticker() -> Desk {
    let (desk, sticker) = (Desk::new(), scene().frame(9));
    for t in 0..3 {
        let (frame, mut samples) = (scene().frame(t), Vec::new());
        for (x, y) in (0..SIZE.1).flat_map(|y| (0..SIZE.0).map(move |x| (x, y))) {
            let (source, alpha) = if is_covered(x, y) { (&sticker, 0) } else { (&frame, 255) };
            samples.extend(source.view().pixel(x, y).iter().chain(&[alpha]));
        }
        desk.put_picture(&format!("clip/{t}.png"), &Plane::from_vec(samples, SIZE.0, SIZE.1, 4).unwrap());
    }
    desk.put_picture("mask.png", &Plane::from_fn(SIZE.0, SIZE.1, |x, y| u8::from(!is_covered(x, y))));
    desk
}

#[test]
fn masked_pixels_are_unknown_and_mislead_no_others() {
    let desk = with_sticker();
    for (option, folder) in [("--mask mask.png", "masked"), ("--alpha", "alpha")] {
        desk.ok(&format!("flow clip/0.png clip/1.png -o f.flo {option}"));
        let (flow, mut error) = (desk.flow("f.flo"), 0.0);
        for (index, &[u, v]) in flow.as_slice().iter().enumerate() {
            assert_eq!(FlowField::is_known([u, v]), !is_covered(index % SIZE.0, index / SIZE.0));
            error += (u - SHIFT[0]).hypot(v - SHIFT[1]).max(0.0) / (SIZE.0 * SIZE.1) as f32;
        }
        assert!(error < 0.1, "{option}: {error}");
        desk.ok(&format!("video clip -o {folder} {option}"));
        assert!(desk.bytes(&format!("{folder}/0.flo")) == desk.bytes("f.flo"));
        desk.refuses(&format!("video clip -o {folder}"), &["holds other results"]);
    }
    desk.ok("match clip/0.png clip/1.png -o m.txt --mask mask.png");
    let matches = pgmflow::io::read_matches(desk.path("m.txt")).unwrap();
    assert!(
        matches.len() > 20
            && !matches.iter().any(|found| is_covered(found.first()[0] as usize, found.first()[1] as usize))
    );
}

#[test]
fn a_mask_that_cannot_serve_is_named() {
    let desk = Desk::with_pair();
    desk.put_picture("small.png", &Plane::from_fn(8, 8, |_, _| 255));
    desk.put_picture("black.png", &Plane::new(SIZE.0, SIZE.1, 1));
    desk.refuses("flow a.png b.png -o f.flo --mask small.png", &["small.png: is 8 x 8", "a.png is 96 x 64"]);
    desk.refuses("flow a.png b.png -o f.flo --mask black.png", &["black.png: is all black"]);
    desk.refuses("flow a.png b.png -o f.flo --alpha", &["a.png: has no alpha"]);
    desk.refuses("flow a.png b.png -o small.png --mask small.png", &["is an input"]);
}

#[test]
fn a_fill_value_is_not_averaged_into_shrunk_frames() {
    let desk = Desk::new();
    for (folder, fill) in [("nan", f32::NAN), ("filled", -9999.0)] {
        std::fs::create_dir(desk.path(folder)).unwrap();
        for t in 0..2 {
            let frame = scene().frame(t);
            let sample =
                |x, y| if is_covered(x + 1, y + 1) { fill } else { f32::from(frame.view().pixel(x, y)[1]) };
            let frame = pgmflow::Frame::new(Plane::from_fn(SIZE.0, SIZE.1, sample)).unwrap();
            pgmflow::io::write_frame(desk.path(&format!("{folder}/{t}.exr")), frame.view()).unwrap();
        }
        desk.ok(&format!("video {folder} -o {folder}-flows --max-side 70"));
    }
    assert!(desk.bytes("nan-flows/0.flo") == desk.bytes("filled-flows/0.flo"));
}
