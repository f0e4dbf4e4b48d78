use pgmflow::{ChannelOrder, Error, FlowField, Plane, Samples, resize_flow, sample, warp};

use crate::common::frame;

#[test]
fn warping_blends_neighbours_and_marks_what_left() {
    let second = Plane::from_vec(vec![10_u16, 20, 40, 80], 4, 1, 1).unwrap();
    let flow =
        FlowField::from_vec(vec![[1.5, 0.0], [2.0, 0.0], [1.6, 0.0], FlowField::UNKNOWN], 4, 1).unwrap();
    let warped = warp(frame(&second), &flow).unwrap();
    let Samples::U16(picture) = warped.frame().view().samples() else { panic!("the number type changed") };
    assert_eq!((picture.row(0), warped.outside().row(0)), (&[30, 80, 0, 0][..], &[0, 0, 255, 255][..]));
    assert!(matches!(warp(frame(&second), &FlowField::new(1, 4)), Err(Error::FlowSize { .. })));
}

#[test]
fn a_warped_frame_still_knows_that_blue_comes_first() {
    let second = Plane::from_vec(vec![1_u8, 2, 3], 1, 1, 3).unwrap();
    let warped = warp(frame(&second).with_order(ChannelOrder::Bgr), &FlowField::new(1, 1)).unwrap();
    assert_eq!(*warped.frame(), pgmflow::Frame::new(second).unwrap().with_order(ChannelOrder::Bgr));
}

#[test]
fn sampling_is_bilinear_and_never_guesses() {
    let flow = FlowField::from_fn(3, 2, |x, y| {
        if (x, y) == (2, 1) { FlowField::UNKNOWN } else { [x as f32, 4.0 * y as f32] }
    });
    assert_eq!(sample(&flow, [0.25, 0.5]), Some([0.25, 2.0]));
    assert_eq!(sample(&flow, [1.0, 1.0]), Some([1.0, 4.0]));
    assert_eq!([[1.5, 1.0], [-0.6, 0.0], [f32::NAN, 0.0]].map(|point| sample(&flow, point)), [None; 3]);
}

#[test]
fn resizing_scales_each_axis_of_the_vectors() {
    let flow = FlowField::from_fn(7, 5, |_, _| [2.0, -1.0]);
    let resized = resize_flow(&flow, 21, 10).unwrap();
    assert!(resized.as_slice().iter().all(|[u, v]| (u - 6.0).abs() < 1e-5 && (v + 2.0).abs() < 1e-5));
    assert!(resize_flow(&flow, 0, 3).is_err());
}
