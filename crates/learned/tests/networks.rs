//! The shipped networks on flow that is spoilt in known ways.

use pgmflow_core::{FlowField, Match, Plane, Simd};
use pgmflow_eval_metrics::score;
use pgmflow_learned::{Judge, Referee, RepairParams, Repairer};
use pgmflow_scenes::Scene;

fn params(mends: usize, reaches: &[usize]) -> RepairParams {
    let mut params = RepairParams::default();
    (params.mends, params.reaches) = (mends, reaches.to_vec());
    params
}

fn early_params(mends: usize, reaches: &[usize]) -> RepairParams {
    let mut params = params(0, &[]);
    (params.early_mends, params.early_reaches) = (mends, reaches.to_vec());
    params
}

/// True matches on a 3 px grid, where the first frame's pixel stays visible.
fn matches(scene: &Scene) -> Vec<Match> {
    let (flow, hidden) = (scene.flow(0), scene.occlusion(0));
    let grid = (0..flow.height()).step_by(3).flat_map(|y| (0..flow.width()).step_by(3).map(move |x| (x, y)));
    let found = |(x, y)| {
        let ([u, v], from) = (flow.at(x, y), [x as f32, y as f32]);
        Match::new(from, [from[0] + u, from[1] + v])
    };
    grid.filter(|&(x, y)| hidden.row(y)[x] == 0).map(found).collect()
}

/// The truth with every motion boundary 3 px out of place.
fn displaced(scene: &Scene) -> FlowField {
    let truth = scene.flow(0);
    FlowField::from_fn(truth.width(), truth.height(), |x, y| truth.at(x.saturating_sub(3), y))
}

fn repaired(scene: &Scene, params: RepairParams, simd: Simd, mut flow: FlowField) -> FlowField {
    let mut repairer = Repairer::new(params).unwrap();
    repairer.set_simd(simd);
    let (first, second) = (scene.frame(0), scene.frame(1));
    repairer.repair_early(first.view(), second.view(), &matches(scene), &mut flow).unwrap();
    repairer.mend(first.view(), second.view(), &matches(scene), &mut flow).unwrap();
    repairer.sharpen(first.view(), second.view(), &mut flow).unwrap();
    flow
}

fn fused(
    scene: &Scene,
    simd: Simd,
    mut own: (FlowField, Vec<Match>),
    rival: &FlowField,
) -> (FlowField, Vec<Match>) {
    let (mut referee, frames) = (Referee::default(), [scene.frame(0), scene.frame(1)]);
    referee.set_simd(simd);
    referee
        .fuse(frames.each_ref().map(Plane::view), (&mut own.0, &mut own.1), (rival, &matches(scene)))
        .unwrap();
    own
}

fn judged(scene: &Scene, simd: Simd, flows: [&FlowField; 2], matches: &[Match]) -> (Plane<u8>, Plane<f32>) {
    let (mut judge, mut occlusion, mut confidence) = (Judge::default(), Plane::default(), Plane::default());
    judge.set_simd(simd);
    let frames = [scene.frame(0), scene.frame(1)];
    judge.judge(frames.each_ref().map(Plane::view), flows, matches, &mut occlusion, &mut confidence).unwrap();
    (occlusion, confidence)
}

#[test]
fn mending_wears_down_a_patch_that_the_matches_contradict() {
    let scene = Scene::affine(200, 120, [[1.02, 0.0, 3.0], [0.0, 1.02, -2.0]]);
    let truth = scene.flow(0);
    let is_spoilt = |x: usize, y: usize| x.abs_diff(90) < 12 && y.abs_diff(60) < 12;
    let flow =
        FlowField::from_fn(200, 120, |x, y| if is_spoilt(x, y) { [-9.0, 7.0] } else { truth.at(x, y) });
    let before = score(&flow, &truth).unwrap().aee();
    for rounds in [params(1, &[]), early_params(1, &[])] {
        let after = score(&repaired(&scene, rounds, Simd::detect(), flow.clone()), &truth).unwrap().aee();
        assert!(after < 0.5 * before, "{before} to {after}");
    }
}

#[test]
fn a_plain_background_at_rest_does_not_take_the_motion_of_a_figure() {
    let is_figure = |x: usize, y: usize| (60..100).contains(&x) && (30..70).contains(&y);
    let [first, second] =
        [0, 6].map(|shift| {
            let shade = |x: usize, y: usize| 50 + ((x * x + 3) * (y + 7).pow(3) % 199) as u8;
            Plane::from_fn(160, 96, |x, y| {
                if x >= shift && is_figure(x - shift, y) { shade(x - shift, y) } else { 0 }
            })
        });
    let mut flow = FlowField::from_fn(160, 96, |x, y| if is_figure(x, y) { [6.0, 0.0] } else { [0.0; 2] });
    Repairer::new(params(1, &[])).unwrap().mend(first.view(), second.view(), &[], &mut flow).unwrap();
    for (x, y) in (0..96).flat_map(|y| (0..160).map(move |x| (x, y))) {
        let ([u, v], is_black) = (flow.at(x, y), first.row(y)[x] == 0 && second.row(y)[x] == 0);
        assert!(!is_black || u.hypot(v) < 0.31, "{x}, {y}: {u}, {v}");
    }
}

#[test]
fn choosing_moves_boundaries_back() {
    let scene = Scene::demo(320, 180);
    let error = |flow: &FlowField| score(flow, &scene.flow(0)).unwrap().aee();
    let before = error(&displaced(&scene));
    for rounds in [params(0, &[4]), early_params(0, &[2])] {
        let after = error(&repaired(&scene, rounds, Simd::detect(), displaced(&scene)));
        assert!(after < 0.8 * before, "{before} to {after}");
    }
}

#[test]
fn the_early_repair_keeps_any_size_and_an_even_motion() {
    for (width, height) in [(1, 1), (1, 9), (9, 1), (3, 5), (17, 33), (65, 4)] {
        let scene = Scene::translation(width, height, [0.75, -1.5]);
        let flow = repaired(&scene, early_params(1, &[2]), Simd::detect(), scene.flow(0));
        assert_eq!(flow.size(), (width, height));
        let error = score(&flow, &scene.flow(0)).unwrap().aee();
        assert!(error < 0.05, "{width} x {height}: {error}");
    }
}

#[test]
fn a_cycle_starts_with_a_choice_of_its_own_reach() {
    let (scene, mut settings) = (Scene::demo(160, 90), params(0, &[]));
    (settings.cycles, settings.threshold) = (vec![1, 4], 0.5);
    let mut repairer = Repairer::new(settings).unwrap();
    let [second, past_the_last] = [1, 2].map(|cycle| {
        let mut flow = displaced(&scene);
        repairer.start_cycle(scene.frame(0).view(), scene.frame(1).view(), cycle, &mut flow).unwrap();
        flow
    });
    assert!(second == repaired(&scene, params(0, &[4]), Simd::detect(), displaced(&scene)));
    assert!(past_the_last == displaced(&scene) && past_the_last != second);
}

#[test]
fn the_referee_takes_the_better_part_of_each_flow() {
    let scene = Scene::affine(240, 120, [[1.02, 0.0, 3.0], [0.0, 1.02, -2.0]]);
    let truth = scene.flow(0);
    let is_spoilt = |centre: f32, [x, y]: [f32; 2]| (x - centre).abs() < 12.0 && (y - 60.0).abs() < 12.0;
    let [own, rival] = [60.0, 170.0].map(|centre| {
        FlowField::from_fn(240, 120, |x, y| {
            if is_spoilt(centre, [x as f32, y as f32]) { [-12.0, 9.0] } else { truth.at(x, y) }
        })
    });
    let own_matches = matches(&scene).into_iter().filter(|found| !is_spoilt(60.0, found.first())).collect();
    let before = score(&own, &scene.flow(0)).unwrap().aee();
    let (flow, matches) = fused(&scene, Simd::detect(), (own, own_matches), &rival);
    let after = score(&flow, &scene.flow(0)).unwrap().aee();
    assert!(after < 0.5 * before, "{before} to {after}");
    assert!(matches.iter().any(|found| found.first() == [60.0, 60.0]));
}

#[test]
fn the_judge_doubts_a_wrong_patch_and_marks_what_leaves() {
    let scene = Scene::translation(160, 96, [9.0, 0.0]);
    let is_spoilt = |x: usize, y: usize| x.abs_diff(60) < 10 && y.abs_diff(40) < 10;
    let forward = FlowField::from_fn(160, 96, |x, y| if is_spoilt(x, y) { [3.0, 5.0] } else { [9.0, 0.0] });
    let backward = FlowField::from_fn(160, 96, |_, _| [-9.0, 0.0]);
    let (occlusion, confidence) = judged(&scene, Simd::detect(), [&forward, &backward], &matches(&scene));
    assert_eq!([occlusion.row(70)[110], occlusion.row(70)[156]], [0, 255]);
    let [wrong, right] = [confidence.row(40)[60], confidence.row(70)[110]];
    assert!(wrong < 0.3 && right > 0.9, "{wrong}, {right}");
    assert!(
        judged(&scene, Simd::detect(), [&forward, &backward], &[]).1.as_slice().iter().all(|&c| c == 0.0)
    );
}

#[test]
fn threads_and_instruction_sets_do_not_change_a_bit() {
    let scene = Scene::demo(203, 131);
    let mut results = Simd::available().zip([3, 1, 2]).chain([(Simd::detect(), 5)]).map(|(simd, threads)| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let flow = repaired(&scene, early_params(1, &[2]), simd, displaced(&scene));
            let flow = repaired(&scene, params(2, &[4, 1]), simd, flow);
            let verdict = judged(&scene, simd, [&flow, &displaced(&scene)], &matches(&scene));
            (fused(&scene, simd, (displaced(&scene), Vec::new()), &flow), flow, verdict)
        })
    });
    let expected = results.next().unwrap();
    assert!(results.all(|result| result == expected));
}

#[test]
fn any_size_and_any_vector_is_taken() {
    let odd = [FlowField::UNKNOWN, [f32::INFINITY, 0.0], [3e8, -3e8], [-120_000.0, 90_000.0], [0.5, 2.0]];
    for (width, height) in [(1, 1), (1, 9), (9, 1), (3, 5), (17, 33), (65, 4)] {
        let scene = Scene::random(width, height, 1);
        let flow = FlowField::from_fn(width, height, |x, y| odd[(x + 2 * y + width) % odd.len()]);
        let result = repaired(&scene, params(2, &[16, 1]), Simd::detect(), flow.clone());
        let rival = FlowField::from_fn(width, height, |x, _| odd[x % odd.len()]);
        let (result, _) = fused(&scene, Simd::detect(), (result, Vec::new()), &rival);
        let (_, confidence) = judged(&scene, Simd::detect(), [&flow, &flow], &matches(&scene));
        for ((&old, &new), &chance) in
            flow.as_slice().iter().zip(result.as_slice()).zip(confidence.as_slice())
        {
            assert_eq!(
                FlowField::is_known(old),
                FlowField::is_known(new),
                "{width} x {height}: {old:?}, {new:?}"
            );
            assert!(
                (0.0..=f32::from(u8::from(FlowField::is_known(old)))).contains(&chance),
                "{old:?}: {chance}"
            );
        }
    }
}

#[test]
fn what_does_not_fit_is_an_error() {
    let [rgb, grey, small, rgba] =
        [(9, 3), (9, 1), (5, 3), (9, 4)].map(|(side, channels)| Plane::<u8>::new(side, side, channels));
    let mut repairer = Repairer::new(RepairParams::default()).unwrap();
    for [first, second] in [[&rgb, &grey], [&rgb, &small], [&rgba, &rgba], [&small, &small]] {
        assert!(repairer.mend(first.view(), second.view(), &[], &mut FlowField::new(9, 9)).is_err());
    }
    let cycling = |cycles: &[usize]| {
        let mut params = RepairParams::default();
        params.cycles = cycles.to_vec();
        params
    };
    let wrong_rounds = [params(17, &[]), params(1, &[0]), params(1, &[17]), params(1, &[1; 17])];
    let wrong_early = [early_params(17, &[]), early_params(0, &[0]), early_params(0, &[1; 17])];
    for wrong in wrong_rounds.into_iter().chain([cycling(&[0]), cycling(&[1; 17])]).chain(wrong_early) {
        assert!(Repairer::new(wrong).is_err());
    }
}
