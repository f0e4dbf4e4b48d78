use pgmflow_core::{FlowField, Frame, Plane, View};
use pgmflow_io::{add_legend, auto_scale, color_error, color_flow, draw_arrows, grey_picture, read_frame};

use crate::support::*;

fn color(vector: [f32; 2]) -> Vec<u8> {
    color_flow(&FlowField::from_fn(1, 1, |_, _| vector), 1.0).into_vec()
}

#[test]
fn colors_agree_with_flow_vis() {
    let (ours, theirs) = (color_flow(&flow(), 6.0), read_frame(fixture("flow_vis-scale-6.png")).unwrap());
    for (x, y) in (0..SIZE.0 * SIZE.1).map(|index| (index % SIZE.0, index / SIZE.0)) {
        let mut channels = ours.view().pixel(x, y).iter().zip(pixel(&theirs, x, y));
        assert!(channels.all(|(&a, b)| (f32::from(a) - b).abs() <= 1.0), "({x}, {y})");
    }
}

#[test]
fn the_known_colors() {
    assert_eq!(color([1.0, 0.0]), [255, 0, 0]);
    assert_eq!(color([0.0, 1.0]), [255, 229, 0]);
    assert_eq!(color([2.0, 0.0]), [191, 0, 0]);
    assert_eq!(color([f32::MAX, 0.0]), [191, 0, 0]);
    assert_eq!(color(FlowField::UNKNOWN), [0, 0, 0]);
}

#[test]
fn negative_zero_has_the_color_of_zero() {
    assert_eq!(color([-0.0, -0.0]), [255; 3]);
    assert_eq!(color([1.0, -0.0]), [255, 0, 0]);
}

#[test]
fn the_scale_has_a_floor_and_ignores_unknown_pixels() {
    let noise = FlowField::from_fn(9, 9, |x, y| [0.03 * (x as f32).sin(), 0.03 * (y as f32).cos()]);
    assert!(color_flow(&noise, auto_scale(&noise)).as_slice().iter().all(|&sample| sample > 240));
    let flow = FlowField::from_vec(vec![[3.0, -4.0], [f32::INFINITY, 0.0], [f32::NAN, 9.0]], 3, 1).unwrap();
    assert_eq!(auto_scale(&flow), 5.0);
}

#[test]
fn the_legend_hides_nothing_and_shows_the_wheel_and_the_scale() {
    let picture = color_flow(&flow(), 6.0);
    let with = add_legend(picture.view(), 6.0);
    assert!((0..SIZE.1).all(|y| with.row(y).starts_with(picture.row(y))));
    let right_of_centre = with.view().pixel(SIZE.0 + 44 + 34, 44);
    assert!(right_of_centre[0] == 255 && right_of_centre[1] < 40, "{right_of_centre:?}");
    assert!(with != add_legend(picture.view(), 60.0));
}

#[test]
fn an_arrow_runs_from_its_pixel_to_where_it_moved() {
    let black = Frame::new(Plane::<u8>::new(40, 40, 1)).unwrap();
    let draw = |vector| draw_arrows(black.view(), &FlowField::from_fn(40, 40, |_, _| vector), 40).unwrap();
    let picture = draw([-12.0, 6.0]);
    let lit = |x, y| picture.view().pixel(x, y)[0] > 200;
    assert!(lit(20, 20) && lit(14, 23) && lit(8, 26) && !lit(26, 17) && !lit(4, 28));
    assert!(draw(FlowField::UNKNOWN).as_slice().iter().all(|&sample| sample == 0));
    assert_eq!(draw([f32::MAX, 0.0]).view().pixel(39, 20), [255, 255, 0]);
    assert!(draw_arrows(black.view(), &flow(), 8).unwrap_err().to_string().contains("40 x 40"));
}

#[test]
fn maps_have_fixed_scales() {
    let errors = [0.0, 3.0, f32::INFINITY, f32::NAN];
    let colors = color_error(View::new(&errors, 4, 1, 1).unwrap());
    assert_eq!(colors.as_slice(), [30, 50, 140, 245, 245, 235, 170, 10, 30, 0, 0, 0]);
    assert_eq!(grey_picture(View::new(&[0.0, 0.5, 1.0], 3, 1, 1).unwrap()).as_slice(), [0, 128, 255]);
}

#[test]
fn arrows_show_a_frame_of_10_bits_in_16() {
    let frame = pgmflow_core::FrameView::new(&[0_u16, 510, 1020], 3, 1, 1).unwrap();
    let picture = draw_arrows(frame, &FlowField::from_fn(3, 1, |_, _| FlowField::UNKNOWN), 1).unwrap();
    assert_eq!(picture.as_slice(), [0, 0, 0, 86, 86, 86, 170, 170, 170]);
}

#[test]
fn scaled_arrows_are_longer_and_have_a_key() {
    let black = Frame::new(Plane::<u8>::new(300, 100, 1)).unwrap();
    let flow = FlowField::from_fn(300, 100, |_, _| [0.5, 0.0]);
    let picture = pgmflow_io::draw_scaled_arrows(black.view(), &flow, 100, 30.0).unwrap();
    let red = |x, y| picture.view().pixel(x, y)[0];
    assert_eq!([red(64, 50), red(68, 50)], [255, 0]);
    // The key stands for 1 px, so its arrow is 30 long.
    assert_eq!([3, 4, 33, 36].map(|x| red(x, 92)), [255, 0, 0, 255]);
    assert!(pgmflow_io::draw_scaled_arrows(black.view(), &flow, 100, 0.0).is_err());
}
