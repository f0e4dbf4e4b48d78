use fearless_simd::dispatch;
use pgmflow_core::support::{level, random_bits};
use pgmflow_core::{FlowField, Plane, Simd};

use crate::blurred::Blurred;
use crate::ring::{Row, Window};
use crate::warp::{LEAD, Sampler};
use crate::{Variational, VariationalParams};

fn waves(width: usize, height: usize, motion: impl Fn(f32, f32) -> [f32; 2]) -> Plane<u8> {
    Plane::from_fn(width, height, |x, y| {
        let [u, v] = motion(x as f32, y as f32);
        let (x, y) = (x as f32 + u, y as f32 + v);
        (128.5
            + 45.0 * (0.5 * x + 0.2 * y).sin()
            + 45.0 * (0.45 * y - 0.15 * x).sin()
            + 30.0 * (0.11 * x).cos() * (0.3 * y).sin()) as u8
    })
}

/// Checked to be the same on all instruction sets.
fn refined(params: VariationalParams, [first, second]: &[Plane<u8>; 2], start: &FlowField) -> FlowField {
    let results: Vec<_> = Simd::available()
        .map(|simd| {
            let (mut refiner, mut flow) = (Variational::new(params).unwrap(), start.clone());
            refiner.set_simd(simd);
            refiner.refine(first.view(), second.view(), &mut flow).unwrap();
            flow
        })
        .collect();
    assert!(results.iter().all(|flow| *flow == results[0]));
    results[0].clone()
}

#[test]
fn both_warps_equal_their_plain_definitions() {
    let image = Plane::from_fn(45, 9, |x, y| random_bits(0, x as u64, y as u64) as u8);
    let flow = FlowField::from_fn(45, 9, |x, y| {
        [1, 2].map(|axis| (random_bits(axis, x as u64, y as u64) % 1000) as f32 / 100.0 - 5.0)
    });
    let tent: fn(f32) -> f32 = |t| (1.0 - t).max(0.0);
    // Catmull and Rom's, and the lead.
    let cubic_kernel: fn(f32) -> f32 = |t| {
        let lead = |t: f32| LEAD * t * (1.0 - t) * (1.0 - 2.0 * t);
        if t < 1.0 {
            1.5 * t.powi(3) - 2.5 * t * t + 1.0 - 3.0 * lead(t)
        } else {
            -0.5 * t.powi(3) + 2.5 * t * t - 4.0 * t + 2.0 + lead(t - 1.0)
        }
    };
    let window = Window { left: 0, top: 0, width: 45, height: 9 };
    for simd in Simd::available() {
        let (mut blurred, mut sampler) = (Blurred::default(), Sampler::default());
        blurred.load(image.view(), false, &[1.0], simd);
        let [mut u, mut v, mut inside, mut linear, mut cubic]: [Row; 5] = Default::default();
        dispatch!(level(simd), simd => {
            window.load_flow(simd, &flow, 4, [&mut u, &mut v]);
            sampler.aim(simd, window, 4, [&u, &v], (45, 9), &mut inside);
            sampler.linear(simd, window, &blurred.planes()[0], &mut linear);
            sampler.cubic(simd, window, &blurred.planes()[0], &mut cubic);
        });
        for (x, [u, v]) in flow.row(4).iter().enumerate() {
            let (to_x, to_y) = ((x as f32 + u).clamp(0.0, 44.0), (4.0 + v).clamp(0.0, 8.0));
            assert_eq!(inside.pixels()[x] == 1.0, (to_x, to_y) == (x as f32 + u, 4.0 + v));
            for (found, kernel) in [(linear.pixels()[x], tent), (cubic.pixels()[x], cubic_kernel)] {
                let taps = (0..16)
                    .map(|tap| (to_x.floor() + (tap % 4 - 1) as f32, to_y.floor() + (tap / 4 - 1) as f32));
                let term = |(x, y): (f32, f32)| {
                    kernel((x - to_x).abs())
                        * kernel((y - to_y).abs())
                        * f32::from(image.row((y as usize).min(8))[(x as usize).min(44)])
                };
                assert!((found - taps.map(term).sum::<f32>()).abs() < 0.01, "x = {x} on {simd}");
            }
        }
    }
}

/// One warp of grey frames without blur, written straight from the energy, from a start that leaves
/// the second frame where it is.
fn plain_step(params: &VariationalParams, frames: &[Plane<u8>; 2]) -> Vec<[f64; 2]> {
    let (width, height) = frames[0].size();
    let index = |pixel: usize, dx: isize, dy: isize| {
        (pixel / width).saturating_add_signed(dy).min(height - 1) * width
            + (pixel % width).saturating_add_signed(dx).min(width - 1)
    };
    let map = |value: &dyn Fn(usize) -> f64| (0..width * height).map(value).collect::<Vec<_>>();
    let derive = |values: &[f64], dx: isize, dy: isize| {
        map(&|pixel| {
            [(-2, 1.0), (-1, -8.0), (1, 8.0), (2, -1.0)]
                .iter()
                .map(|&(k, tap)| tap / 12.0 * values[index(pixel, k * dx, k * dy)])
                .sum()
        })
    };
    let [first, second] = frames.each_ref().map(|frame| map(&|pixel| frame.as_slice()[pixel].into()));
    let (mean, change) =
        (map(&|pixel| (first[pixel] + second[pixel]) / 2.0), map(&|pixel| second[pixel] - first[pixel]));
    let (ix, iy) = (derive(&mean, 1, 0), derive(&mean, 0, 1));
    let (ixx, ixy, iyy, ixt, iyt) = (
        derive(&ix, 1, 0),
        derive(&ix, 0, 1),
        derive(&iy, 0, 1),
        derive(&change, 1, 0),
        derive(&change, 0, 1),
    );
    let (lx, ly) = (derive(&first, 1, 0), derive(&first, 0, 1));
    let smooth = map(&|pixel| {
        f64::from(params.alpha / params.smoothness_epsilon)
            * (-5.0 * lx[pixel].hypot(ly[pixel]) / 255.0).exp()
    });

    let mut step = vec![[0.0; 2]; width * height];
    for color in (0..2 * params.sweeps).map(|half| half % 2) {
        for pixel in (0..width * height).filter(|pixel| (pixel % width + pixel / width) % 2 == color) {
            let constraints = [[ixx[pixel], ixy[pixel], ixt[pixel]], [ixy[pixel], iyy[pixel], iyt[pixel]]];
            let sum = |i: usize, j: usize| {
                constraints
                    .iter()
                    .map(|c| 3.0 * c[i] * c[j] / (c[0] * c[0] + c[1] * c[1] + 0.01))
                    .sum::<f64>()
            };
            let data =
                f64::from(params.gamma) / 3.0 / (sum(2, 2) + f64::from(params.data_epsilon).powi(2)).sqrt();
            let (mut total, mut force) = (1e-3, [-data * sum(0, 2), -data * sum(1, 2)]);
            for other in [(-1, 0), (1, 0), (0, -1), (0, 1)]
                .map(|(dx, dy)| index(pixel, dx, dy))
                .into_iter()
                .filter(|&other| other != pixel)
            {
                let link = (smooth[pixel] + smooth[other]) / 2.0;
                (total, force) =
                    (total + link, [force[0] + link * step[other][0], force[1] + link * step[other][1]]);
            }
            let (a, b, c) = (data * sum(0, 0) + total, data * sum(0, 1), data * sum(1, 1) + total);
            let solved = [c * force[0] - b * force[1], a * force[1] - b * force[0]]
                .map(|value| value / (a * c - b * b));
            step[pixel] = [0, 1]
                .map(|axis| step[pixel][axis] + f64::from(params.omega) * (solved[axis] - step[pixel][axis]));
        }
    }
    step
}

#[test]
fn a_warp_equals_plain_over_relaxation_of_the_energy() {
    let params = VariationalParams {
        warps: 1,
        sweeps: 9,
        sigma: 0.0,
        smoothness_epsilon: 0.1,
        data_epsilon: 0.05,
        ..VariationalParams::default()
    };
    for (width, height) in [(1, 7), (32, 1), (33, 40), (95, 23)] {
        let frames = [
            waves(width, height, |x, y| [0.3 + 0.004 * x, -0.01 * y]),
            waves(width, height, |_, _| [0.0; 2]),
        ];
        let found = refined(params, &frames, &FlowField::new(width, height));
        for (pixel, (found, expected)) in
            found.as_slice().iter().zip(plain_step(&params, &frames)).enumerate()
        {
            assert!(
                (0..2).all(|axis| (f64::from(found[axis]) - expected[axis]).abs() < 2e-3),
                "{width} x {height}, pixel {pixel}: {found:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn a_rough_start_converges_with_no_seam_between_tiles() {
    let (width, height) = (330, 170);
    let truth = |x: f32, y: f32| [1.0 - 0.01 * x + 0.004 * y, 0.8 - 0.012 * y];
    let frames = [waves(width, height, truth), waves(width, height, |_, _| [0.0; 2])];
    let start = FlowField::from_fn(width, height, |x, y| truth(x as f32, y as f32).map(f32::round));
    let epicflow = VariationalParams { smoothness_epsilon: 0.02, ..VariationalParams::default() };
    for params in [
        epicflow,
        VariationalParams { follow_slopes: true, cubic: true, median_taps: 16, delta: 0.1, ..epicflow },
        VariationalParams { warps: 8, block_warps: 2, follow_slopes: true, ..epicflow },
    ] {
        let flow = refined(params, &frames, &start);
        for (x, y) in (8..height - 8).flat_map(|y| (8..width - 8).map(move |x| (x, y))) {
            let (found, truth) = (flow.at(x, y), truth(x as f32, y as f32));
            assert!(
                (found[0] - truth[0]).hypot(found[1] - truth[1]) < 0.08,
                "{x}, {y}: {found:?}, not {truth:?}"
            );
        }
    }
}

/// Catmull and Rom's curve alone would leave 0.06 px.
#[test]
fn a_cubic_warp_is_not_drawn_towards_half_pixels() {
    let params = VariationalParams { cubic: true, sigma: 0.0, ..VariationalParams::default() };
    for shift in [0.2, 0.8] {
        let frames = [shift, 0.0].map(|shift| {
            Plane::from_fn(96, 48, |x, y| {
                (128.5 + 60.0 * (1.8 * (x as f32 + shift)).sin() + 60.0 * (0.9 * y as f32).sin()) as u8
            })
        });
        let flow = refined(params, &frames, &FlowField::from_fn(96, 48, |_, _| [shift, 0.0]));
        let mean = flow.row(24)[16..80].iter().map(|[u, _]| u).sum::<f32>() / 64.0;
        assert!((mean - shift).abs() < 0.015, "{mean} for {shift}");
    }
}

#[test]
fn the_pixels_of_a_block_take_one_step_at_any_size() {
    let params = VariationalParams {
        warps: 4,
        block_warps: 4,
        sweeps: 8,
        omega: 1.5,
        smoothness_epsilon: 0.1,
        ..Default::default()
    };
    for (width, height) in [(1, 1), (3, 2), (33, 41), (331, 171)] {
        let frames = [waves(width, height, |_, _| [0.3, -0.2]), waves(width, height, |_, _| [0.0; 2])];
        let flow = refined(params, &frames, &FlowField::new(width, height));
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let [u, v] = flow.at(x, y);
            assert_eq!([u, v], flow.at(x & !1, y & !1), "{x}, {y} of {width} x {height}");
            let is_inside =
                (6..width.saturating_sub(6)).contains(&x) && (6..height.saturating_sub(6)).contains(&y);
            assert!(!is_inside || (u - 0.3).hypot(v + 0.2) < 0.1, "{u}, {v} at {x}, {y}");
        }
    }
}

#[test]
fn the_median_moves_a_boundary_onto_the_edge() {
    // With no data term, only the median can move it.
    let params = VariationalParams { warps: 4, gamma: 0.0, median_taps: 32, ..VariationalParams::default() };
    let image = Plane::from_fn(64, 32, |x, _| if x < 30 { 40 } else { 200 });
    let start = FlowField::from_fn(64, 32, |x, _| [0.0, if x < 32 { 4.0 } else { 0.0 }]);
    let flow = refined(params, &[image.clone(), image], &start);
    assert!(
        (flow.at(29, 12)[1] - 4.0).abs() < 0.5 && flow.at(30, 12)[1].abs() < 0.5,
        "{:?}",
        &flow.row(12)[26..36]
    );
}

#[test]
fn doubt_keeps_covered_background_from_looking_for_a_partner() {
    let (ground, figure) =
        (waves(96, 48, |_, _| [0.0; 2]), |shift: f32| waves(96, 48, |_, _| [40.0 - shift, 17.0]));
    let frames = [0, 12].map(|shift| {
        let figure = figure(shift as f32);
        Plane::from_fn(96, 48, |x, y| if x < 40 + shift { &figure } else { &ground }.row(y)[x])
    });
    let truth = FlowField::from_fn(96, 48, |x, _| [if x < 40 { 12.0 } else { 0.0 }, 0.0]);
    let [with, without] = [14.0, 0.0].map(|occlusion_misfit| {
        let params = VariationalParams {
            warps: 2,
            sweeps: 10,
            smoothness_epsilon: 0.01,
            occlusion_misfit,
            ..VariationalParams::default()
        };
        let flow = refined(params, &frames, &truth);
        (0..48).flat_map(|y| &flow.row(y)[44..52]).map(|[u, v]| u.hypot(*v)).sum::<f32>() / (48.0 * 8.0)
    });
    assert!(with < 0.5 * without, "{with} against {without}");
}

/// A tile's scratch is 200 kB. On the stack of each level of the parallel split, it would end the process.
/// Only a release build, such as that of `.ci/arm`, inlines enough to show that.
#[test]
fn many_tiles_fit_a_small_stack() {
    let (frame, mut flow) = (Plane::from_fn(1, 16_000, |_, y| y as u8), FlowField::new(1, 16_000));
    let mut refiner =
        Variational::new(VariationalParams { warps: 1, sweeps: 1, ..Default::default() }).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).stack_size(1 << 20).build().unwrap();
    pool.install(|| refiner.refine(frame.view(), frame.view(), &mut flow)).unwrap();
    assert_eq!(flow, FlowField::new(1, 16_000));
}
