//! EXR files with layers, parts and windows.

use exr::prelude::*;
use pgmflow_io::read_frame;

use crate::support::*;

/// A part's name, and its channels' names.
type Part<'a> = (&'a str, &'a [&'a str]);

/// Parts of 4 x 3 pixels at `origin`, in a display window of 6 x 5 at (10, 20). Each sample is 100 times
/// its channel's number in the file, from 1, plus its pixel's number.
fn exr(parts: &[Part], origin: (i32, i32)) -> Vec<u8> {
    let mut numbers = 1_u16..;
    let layers = parts.iter().map(|&(part, names)| {
        let channels = names.iter().zip(&mut numbers).map(|(&name, number)| {
            let samples = (0..12).map(|pixel| f32::from(100 * number + pixel));
            let halves = || FlatSamples::F16(samples.clone().map(f16::from_f32).collect());
            AnyChannel::new(
                name,
                if number % 2 == 0 { halves() } else { FlatSamples::F32(samples.collect()) },
            )
        });
        let layer_name = (!part.is_empty()).then(|| part.into());
        let attributes =
            LayerAttributes { layer_name, ..LayerAttributes::default() }.with_position(origin.into());
        Layer::new((4, 3), attributes, Encoding::SMALL_LOSSLESS, AnyChannels::sort(channels.collect()))
    });
    let window = ImageAttributes::new(IntegerBounds::new((10, 20), (6, 5)));
    let mut file = std::io::Cursor::new(Vec::new());
    Image::from_layers(window, layers.collect::<Vec<_>>())
        .write()
        .non_parallel()
        .to_buffered(&mut file)
        .unwrap();
    file.into_inner()
}

#[test]
fn pixels_lie_where_the_display_window_shows_them() {
    let scratch = Scratch::new();
    for names in [&["Y"][..], &["R", "G", "B"], &["beauty.R", "beauty.G", "beauty.B"]] {
        for (left, top) in [(1, 2), (-2, -1), (4, 3)] {
            let frame =
                read_frame(scratch.file("a.exr", exr(&[("", names)], (10 + left, 20 + top)))).unwrap();
            assert_eq!(frame.size(), (6, 5));
            for (x, y) in (0..30).map(|index| (index % 6, index / 6)) {
                let is_held = (0..4).contains(&(x - left)) && (0..3).contains(&(y - top));
                let expected = if is_held { 100 + 4 * (y - top) + x - left } else { 0 };
                assert_eq!(
                    pixel(&frame, x as usize, y as usize)[0],
                    expected as f32,
                    "{names:?} at {x}, {y}"
                );
            }
        }
    }
}

#[test]
fn the_picture_is_found_among_a_renderers_passes() {
    let scratch = Scratch::new();
    let first_pixel =
        |parts: &[Part]| pixel(&read_frame(scratch.file("a.exr", exr(parts, (10, 20)))).unwrap(), 0, 0);
    let blender = [
        "V.AO.R",
        "V.AO.G",
        "V.AO.B",
        "V.Combined.R",
        "V.Combined.G",
        "V.Combined.B",
        "V.Combined.A",
        "V.Depth.Z",
    ];
    assert_eq!(first_pixel(&[("", &blender)]), [400.0, 500.0, 600.0, 700.0]);
    assert_eq!(first_pixel(&[("", &["C.R", "C.G", "C.B", "R", "G", "B"])]), [400.0, 500.0, 600.0]);
    assert_eq!(
        first_pixel(&[("", &["N.X", "N.Y", "N.Z", "plate.red", "plate.green", "plate.blue"])]),
        [400.0, 500.0, 600.0]
    );
    assert_eq!(first_pixel(&[("", &["A", "luma.Y"])]), [200.0]);
    assert_eq!(first_pixel(&[("", &["Z"])]), [100.0]);
    let rgb = &["R", "G", "B"][..];
    assert_eq!(first_pixel(&[("depth", &["Z"]), ("diffuse", rgb), ("rgba", rgb)]), [500.0, 600.0, 700.0]);
    assert_eq!(first_pixel(&[("left", rgb), ("right", rgb)]), [100.0, 200.0, 300.0]);
}

#[test]
fn without_one_picture_the_layers_are_listed() {
    let file = |names| exr(&[("", names)], (10, 20));
    refuses(read_frame, file(&["a.R", "a.G", "a.B", "b.R", "b.G", "b.B"]), "a (B, G, R), b (B, G, R)");
    refuses(read_frame, file(&["N.X", "N.Y", "N.Z", "depth.Z"]), "N (X, Y, Z), depth (Z)");
}
