//! A camera that travels sideways past a hilly wall: every point moves along its row.

use pgmflow_core::support::random_bits;
use pgmflow_core::{Match, Plane};
use pgmflow_vetting::{Vetter, VettingParams};

const SIZE: (usize, usize) = (320, 240);

fn texture(x: f32, y: f32) -> u8 {
    let wave = |index: u64| {
        let [across, down, phase] =
            [0, 1, 2].map(|part| (random_bits(0, index, part) % 1000) as f32 / 1000.0 - 0.5);
        (across * x + down * y + 6.0 * phase).sin()
    };
    (128.0 + 12.0 * (0..24).map(wave).sum::<f32>()) as u8
}

fn is_thing(x: f32, y: f32) -> bool {
    (200.0..248.0).contains(&x) && (40.0..88.0).contains(&y)
}

fn flow(x: f32, y: f32) -> [f32; 2] {
    if is_thing(x, y) { [6.0, 5.0] } else { [6.0 + 4.0 * (y / 25.0).sin() + 2.0 * (x / 40.0).cos(), 0.0] }
}

fn is_wrong(x: f32, y: f32) -> bool {
    (64.0..96.0).contains(&x) && (160.0..192.0).contains(&y)
}

/// Vets a match at every fourth pixel, as `change` leaves the true one. Returns the share kept in each area.
fn kept<const N: usize>(change: impl Fn(Match) -> Match, areas: [&dyn Fn(f32, f32) -> bool; N]) -> [f32; N] {
    let second = Plane::from_fn(SIZE.0, SIZE.1, |x, y| texture(x as f32, y as f32));
    let first = Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
        let [u, v] = flow(x as f32, y as f32);
        texture(x as f32 + u, y as f32 + v)
    });
    let points = (0..SIZE.1 / 4)
        .flat_map(|row| (0..SIZE.0 / 4 - 4).map(move |column| [column, row].map(|at| 4.0 * at as f32 + 1.0)));
    let given: Vec<Match> =
        points.map(|[x, y]| change(Match::new([x, y], [x + flow(x, y)[0], y + flow(x, y)[1]]))).collect();
    let mut matches = given.clone();
    Vetter::new(VettingParams::default()).unwrap().vet(first.view(), second.view(), &mut matches).unwrap();
    areas.map(|within| {
        let chosen: Vec<_> =
            given.iter().filter(|found| within(found.first()[0], found.first()[1])).collect();
        chosen.iter().filter(|found| matches.contains(found)).count() as f32 / chosen.len() as f32
    })
}

/// Moves the matches of an area down by `rows`, and gives them a weight.
fn lowered(within: impl Fn(f32, f32) -> bool, rows: f32, weight: f32) -> impl Fn(Match) -> Match {
    move |found| {
        let ([x, y], [to_x, to_y]) = (found.first(), found.second());
        if within(x, y) { Match::new([x, y], [to_x, to_y + rows]).with_weight(weight) } else { found }
    }
}

#[test]
fn a_match_off_its_line_goes_unless_the_frames_prove_it() {
    let is_rest = |x, y| !is_wrong(x, y) && !is_thing(x, y);
    let [wrong, thing, rest] = kept(lowered(is_wrong, 7.0, 1.0), [&is_wrong, &is_thing, &is_rest]);
    assert!(wrong == 0.0 && thing > 0.9 && rest > 0.95, "{wrong}, {thing}, {rest}");
}

#[test]
fn many_light_matches_far_off_their_lines_show_that_a_scene_is_not_rigid() {
    let is_blurred = |x: f32, y: f32| (30.0..130.0).contains(&x) && (110.0..200.0).contains(&y);
    let [blurred] = kept(lowered(is_blurred, 7.0, 0.15), [&is_blurred]);
    assert!(blurred > 0.9, "{blurred}");
}
