//! A thing that gets hidden fits as badly as a lost one, but it has not moved.

use pgmflow_core::{FlowField, Plane};
use pgmflow_recovery::{Recoverer, RecoveryParams};

#[test]
fn a_spot_that_gets_covered_does_not_jump_to_a_twin_that_gets_uncovered() {
    let on_plate = |left: usize, x: usize, y: usize| (left..left + 24).contains(&x) && (16..48).contains(&y);
    let frame = |left| {
        Plane::from_fn(128, 64, move |x, y| {
            let on_spot = |centre| x.abs_diff(centre).pow(2) + y.abs_diff(32).pow(2) < 16;
            let behind = if on_spot(42) || on_spot(68) { 240_u8 } else { 60 };
            if on_plate(left, x, y) { 130 } else { behind }
        })
    };
    let truth = FlowField::from_fn(128, 64, |x, y| if on_plate(30, x, y) { [26.0, 0.0] } else { [0.0; 2] });
    let mut flow = truth.clone();
    let mut recoverer = Recoverer::new(RecoveryParams::default()).unwrap();
    recoverer.recover(frame(30).view(), frame(56).view(), &mut flow).unwrap();
    assert_eq!([flow.at(68, 32), flow.at(42, 32)], [[0.0, 0.0], [26.0, 0.0]]);
}
