use pgmflow_io::read_edges;

use crate::support::*;

fn raw(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn raw_floats_read_exactly_even_if_they_start_like_a_picture() {
    let values = [f32::from_le_bytes(*b"BM\0\x3e"), 0.0, 1.0, 0.5, 0.25, 7.0];
    let edges = read_edges(Scratch::new().file("a", raw(&values)), 3, 2).unwrap();
    assert_eq!((edges.size(), edges.as_slice()), ((3, 2), &values[..]));
}

#[test]
fn a_picture_runs_from_zero_to_one() {
    let edges = read_edges(fixture("frames/grey-255-pillow.png"), SIZE.0, SIZE.1).unwrap();
    assert_eq!(edges.row(4)[5], grey(5, 4) as f32 / 255.0);
}

#[test]
fn a_wrong_size_or_value_is_named() {
    let read = |path| read_edges(path, 3, 2);
    refuses(read, raw(&[0.0; 5]), "20 bytes (5 floats), but frames of 3 x 2 need 24");
    refuses(
        read,
        std::fs::read(fixture("frames/grey-255-pillow.png")).unwrap(),
        "13 x 9, but the frames are 3 x 2",
    );
    refuses(read, raw(&[0.0, 0.0, 0.0, 0.0, f32::NAN, 0.0]), "(1, 1) is NaN");
    refuses(read, raw(&[0.0, -1.0, 0.0, 0.0, 0.0, 0.0]), "(1, 0) is -1");
}
