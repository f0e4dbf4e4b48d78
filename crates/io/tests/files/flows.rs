use std::fs;

use pgmflow_core::FlowField;
use pgmflow_io::{FlowFormat, read_flow, write_flow};
use proptest::prelude::*;

use crate::support::*;

fn flow_with_hole() -> FlowField {
    let mut flow = flow();
    flow.row_mut(2)[3] = FlowField::UNKNOWN;
    flow
}

fn npy(header: &str, values: usize) -> Vec<u8> {
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &vec![0; 4 * values]]
        .concat()
}

fn flo(width: i32, height: i32, values: &[f32]) -> Vec<u8> {
    let header = [*b"PIEH", width.to_le_bytes(), height.to_le_bytes()];
    header.into_iter().chain(values.iter().map(|value| value.to_le_bytes())).flatten().collect()
}

#[test]
fn every_layout_from_other_programs_reads_exactly() {
    for path in fixtures("flows") {
        let flow = read_flow(&path).unwrap();
        assert_eq!((flow.size(), vectors(&flow)), (SIZE, vectors(&flow_with_hole())), "{}", path.display());
    }
}

#[test]
fn our_files_have_the_bytes_of_numpys_and_opencvs() {
    let scratch = Scratch::new();
    for (name, theirs) in [("a.npy", "flows/numpy-little-f4.npy"), ("a.flo", "flows/opencv.flo")] {
        write_flow(scratch.path(name), &flow_with_hole()).unwrap();
        assert_eq!(fs::read(scratch.path(name)).unwrap(), fs::read(fixture(theirs)).unwrap(), "{name}");
    }
}

#[test]
fn every_cut_file_is_refused() {
    let scratch = Scratch::new();
    for path in fixtures("flows") {
        let bytes = fs::read(&path).unwrap();
        // A PNG's last 16 bytes hold no pixels.
        let end = bytes.len() - if bytes[0] == 0x89 { 24 } else { 0 };
        for length in (0..140).chain(end - 3..end).filter(|&length| length < end) {
            assert!(
                read_flow(scratch.file("cut", &bytes[..length])).is_err(),
                "{} at {length}",
                path.display()
            );
        }
    }
}

#[test]
fn one_bad_component_makes_a_pixel_unknown() {
    let values = [1e9, -1e9, 1.0, -1.1e9, f32::NAN, 1.0, 1.0, f32::INFINITY];
    let flow = read_flow(Scratch::new().file("a", flo(4, 1, &values))).unwrap();
    assert_eq!(vectors(&flow), [Some([1e9, -1e9]), None, None, None]);
}

#[test]
fn kitti_clamps_and_counts_and_never_wraps() {
    let scratch = Scratch::new();
    let long = vec![[600.0, -600.0], [-512.0, 511.984_38], [0.0, 512.0], [0.007, -0.009]];
    let written = write_flow(scratch.path("a.png"), &FlowField::from_vec(long, 4, 1).unwrap()).unwrap();
    assert_eq!(written.clamped, 2);
    let most = 512.0 - 1.0 / 64.0;
    let expected = [[most, -512.0], [-512.0, most], [0.0, most], [0.0, -1.0 / 64.0]];
    assert_eq!(read_flow(scratch.path("a.png")).unwrap().as_slice(), expected);
}

#[test]
fn what_is_not_flow_is_named() {
    let frame = |name: &str| fs::read(fixture("frames").join(name)).unwrap();
    refuses(read_flow, frame("rgb-255-pillow-RGB.png"), "a picture, not flow");
    refuses(read_flow, frame("rgb-255-lossy-pillow.jpg"), "a picture, not flow");
    refuses(read_flow, frame("grey-1020-pillow.png"), "disparity");
    refuses(read_flow, "Pf\n1 1\n-1\n....", "disparity");
    refuses(read_flow, "PF\n1 1\n0\n............", "byte order");
    refuses(read_flow, "PK\x03\x04", "numpy.save");
    refuses(read_flow, "", "empty");
    refuses(read_flow, "1 2 3 4", "not a flow file");
    refuses(read_flow, flo(1, 1, &[0.0; 4]), "8 bytes more");
    refuses(read_flow, npy("{'descr': '<f4', 'fortran_order': False, 'shape': (4, 5, 3)}", 60), "[4, 5, 3]");
    refuses(read_flow, npy("{'descr': '<i4', 'fortran_order': False, 'shape': (1, 1, 2)}", 2), "`<i4`");
    refuses(read_flow, npy("{'descr': [('u', '<f4')], 'fortran_order': False, 'shape': (1,)}", 2), "record");
    refuses(read_flow, npy("{'descr': '<f4', 'shape': (1, 1, 2)}", 2), "fortran_order");
}

#[test]
fn a_header_is_checked_against_the_limit_and_the_files_length() {
    refuses(read_flow, flo(i32::MAX, i32::MAX, &[]), "limit");
    refuses(read_flow, flo(-1, 4, &[]), "-1 x 4");
    refuses(read_flow, flo(0, 4, &[]), "no pixels");
    refuses(read_flow, flo(8000, 8000, &[]), "need 512000000 bytes");
    refuses(read_flow, "PF\n99999 99999\n-1\n", "limit");
    let huge = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': (2, {0}, {0})}}", usize::MAX);
    refuses(read_flow, npy(&huge, 0), "limit");
    refuses(read_flow, b"\x93NUMPY\x02\x00\xff\xff\xff\xff", "4294967295 bytes");
}

#[test]
fn npy_keys_come_in_any_order_and_spelling() {
    let header = r#"{"shape" : (2L,3L,2L,), "fortran_order":False,"descr":"<f4"}"#;
    assert_eq!(read_flow(Scratch::new().file("a", npy(header, 12))).unwrap().size(), (3, 2));
}

#[test]
fn pfm_pixels_may_start_with_a_line_end() {
    let pixel = [f32::from_le_bytes(*b"\n\n\x80\x3f"), 2.0, 0.0];
    for header in ["PF\n1 1\n-1\n", "PF 1 1 -1 ", "PF\n# made by hand\n1 1\n-1.0 \r\n"] {
        let bytes = [header.as_bytes(), pixel.map(f32::to_le_bytes).as_flattened()].concat();
        assert_eq!(read_flow(Scratch::new().file("a", bytes)).unwrap().at(0, 0), pixel[..2], "{header:?}");
    }
}

#[test]
fn the_extension_picks_the_format_in_any_case() {
    assert_eq!(FlowFormat::from_path("a.b.NPY").unwrap(), FlowFormat::Npy);
    assert!(FlowFormat::from_path("a.jpg").unwrap_err().to_string().contains("a.jpg: a flow file's name"));
}

#[test]
fn a_picture_of_16_bits_is_not_kittis_flow() {
    refuses(
        read_flow,
        std::fs::read(fixture("frames/rgb-4080-opencv.png")).unwrap(),
        "is a picture, not flow",
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_format_round_trips(
        (width, height) in (1..7_usize, 1..7_usize),
        values in prop::collection::vec(prop::option::weighted(0.8, [-511.0..511.0_f32, -511.0..511.0_f32]), 36),
    ) {
        let flow = FlowField::from_fn(width, height, |x, y| values[6 * y + x].unwrap_or(FlowField::UNKNOWN));
        let scratch = Scratch::new();
        for &format in FlowFormat::ALL {
            let path = scratch.path(&format!("a.{format}"));
            prop_assert_eq!(write_flow(&path, &flow).unwrap().clamped, 0);
            let stored = |value: f32| if format == FlowFormat::Png { (value * 64.0 + 0.5).floor() / 64.0 } else { value };
            let expected: Vec<_> = vectors(&flow).into_iter().map(|vector| vector.map(|uv| uv.map(stored))).collect();
            let read = read_flow(&path).unwrap();
            prop_assert_eq!((read.size(), vectors(&read)), ((width, height), expected));
        }
    }
}
