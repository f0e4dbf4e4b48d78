//! Each kernel on every instruction set, and each preset whole, on a rendered pair of Sintel's size.

#![allow(missing_docs, reason = "criterion's macros make public items")]

use criterion::{BatchSize, BenchmarkId, Criterion, criterion_group, criterion_main};
use pgmflow::{Estimator, FlowField, FrameView, Plane, Preset, Simd};
use pgmflow_core::{Lattice, OffsetField};
use pgmflow_epic_interp::{EdgeDetector, EdgeParams, Epic, EpicParams, Piecewise, PiecewiseParams};
use pgmflow_filtering::{RegionFilter, keep_consistent};
use pgmflow_gradients::{ColorSpace, GradientParams, Gradients};
use pgmflow_patchmatch::{Features, Metric, PatchMatch, SearchParams};
use pgmflow_pyramid::halve;
use pgmflow_scenes::Scene;
use pgmflow_variational::{Variational, VariationalParams};

const WIDTH: usize = 1024;
const HEIGHT: usize = 436;

fn frames() -> [Plane<u8>; 2] {
    [0, 1].map(|time| Scene::demo(WIDTH, HEIGHT).frame(time))
}

fn view(plane: &Plane<u8>) -> FrameView<'_> {
    FrameView::from_view(plane.view()).unwrap()
}

/// Times the closure that `prepare` makes for each instruction set.
fn on_each_simd<F: FnMut()>(criterion: &mut Criterion, name: &str, mut prepare: impl FnMut(Simd) -> F) {
    for simd in Simd::available() {
        let mut kernel = prepare(simd);
        criterion
            .bench_with_input(BenchmarkId::new(name, simd), &(), |bencher, ()| bencher.iter(&mut kernel));
    }
}

/// A stage with default settings on one instruction set.
macro_rules! stage {
    ($type:ty, $params:expr, $simd:expr) => {{
        let mut stage = <$type>::new($params).unwrap();
        stage.set_simd($simd);
        stage
    }};
}

fn features(criterion: &mut Criterion) {
    let [first, _] = &frames();
    on_each_simd(criterion, "halve", |simd| {
        let mut out = Plane::default();
        move || halve(first.view(), &mut out, simd)
    });
    for space in [ColorSpace::Grey, ColorSpace::Lab] {
        on_each_simd(criterion, &format!("gradients {space:?}"), |simd| {
            let (mut gradients, mut out) =
                (stage!(Gradients, GradientParams::default(), simd), Plane::default());
            move || gradients.compute(first.view(), space, &mut out).unwrap()
        });
    }
}

fn matching(criterion: &mut Criterion) {
    let (mut dense, mut sparse) = (SearchParams::default(), SearchParams::default());
    dense.iterations = 1;
    (sparse.metric, sparse.radius, sparse.row_step, sparse.iterations) = (Metric::Absolute, 5, 2, 1);
    (sparse.random_radius, sparse.descent_steps) = (0, 2);
    for (name, params, space, step) in
        [("dense colour", dense, ColorSpace::Rgb, 1), ("sparse grey", sparse, ColorSpace::Grey, 3)]
    {
        let [first, second] = &frames().map(|frame| {
            let mut out = Plane::default();
            Gradients::new(GradientParams::default())
                .unwrap()
                .compute(frame.view(), space, &mut out)
                .unwrap();
            Features::new(out.view())
        });
        let mut start = OffsetField::new(Lattice::new(WIDTH, HEIGHT, step));
        PatchMatch::new(params).unwrap().start(first, second, &mut start).unwrap();
        let start = &start;
        on_each_simd(criterion, &format!("kd-tree {name}"), |simd| {
            let mut matcher = stage!(PatchMatch, params, simd);
            move || matcher.start(first, second, &mut OffsetField::new(start.lattice())).unwrap()
        });
        on_each_simd(criterion, &format!("patchmatch {name}"), |simd| {
            let mut matcher = stage!(PatchMatch, params, simd);
            move || matcher.search(first, second, &mut start.clone(), 0).unwrap()
        });
        let (mut inliers, mut regions) = (OffsetField::default(), RegionFilter::default());
        criterion.bench_function(&format!("check {name}"), |bencher| {
            bencher.iter(|| keep_consistent(start, start, 1.5, &mut inliers))
        });
        criterion.bench_function(&format!("regions {name}"), |bencher| {
            bencher.iter_batched_ref(
                || start.clone(),
                |field| regions.apply(field, 9, 3.0),
                BatchSize::LargeInput,
            );
        });
    }
}

fn interpolation(criterion: &mut Criterion) {
    let [first, second] = &frames();
    let matches = &Estimator::new(Preset::PgmG).find_matches(view(first), view(second)).unwrap();
    let mut edges = Plane::default();
    EdgeDetector::new(EdgeParams::default()).unwrap().detect(first.view(), &mut edges).unwrap();
    let edges = edges.view();
    on_each_simd(criterion, "edges", |simd| {
        let (mut detector, mut out) = (stage!(EdgeDetector, EdgeParams::default(), simd), Plane::default());
        move || detector.detect(first.view(), &mut out).unwrap()
    });
    on_each_simd(criterion, "epic", |simd| {
        let (mut epic, mut flow) = (stage!(Epic, EpicParams::default(), simd), FlowField::default());
        move || epic.interpolate(first.view(), edges, matches, &mut flow).unwrap()
    });
    on_each_simd(criterion, "piecewise", |simd| {
        let (mut piecewise, mut flow) =
            (stage!(Piecewise, PiecewiseParams::default(), simd), FlowField::default());
        move || piecewise.interpolate(edges, matches, &mut flow).unwrap()
    });
}

fn refinement(criterion: &mut Criterion) {
    let ([first, second], truth) = (&frames(), &Scene::demo(WIDTH, HEIGHT).flow(0));
    for (name, sweeps, median_taps) in
        [("warp, 1 sweep", 1, 0), ("warp, 30 sweeps", 30, 0), ("warp, 1 sweep, median", 1, 24)]
    {
        let mut params = VariationalParams::default();
        (params.warps, params.sweeps, params.median_taps) = (1, sweeps, median_taps);
        on_each_simd(criterion, name, |simd| {
            let mut refiner = stage!(Variational, params, simd);
            move || refiner.refine(first.view(), second.view(), &mut truth.clone()).unwrap()
        });
    }
}

fn presets(criterion: &mut Criterion) {
    let ([first, second], mut flow) = (&frames(), FlowField::default());
    for &preset in Preset::ALL {
        let mut estimator = Estimator::new(preset);
        criterion.bench_function(&format!("estimate {preset}"), |bencher| {
            bencher.iter(|| estimator.estimate_into(view(first), view(second), &mut flow).unwrap())
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = features, matching, interpolation, refinement, presets
}
criterion_main!(benches);
