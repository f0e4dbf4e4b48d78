use pgmflow_core::support::random_bits;
use pgmflow_core::{Lattice, Match, OffsetField, Plane, Simd};

use crate::cost::PatchCost;
use crate::row_set::BAND;
use crate::{Features, Metric, PatchMatch, SearchParams};

const SIZE: (usize, usize) = (72, 50);

/// Smooth noise, moved by `shift`.
fn texture(shift: [f32; 2]) -> Features {
    let image = Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
        let (x, y) = ((x as f32 - shift[0] + 100.0) / 4.0, (y as f32 - shift[1] + 100.0) / 4.0);
        let knot = |dx: u64, dy: u64| (random_bits(3, x as u64 + dx, y as u64 + dy) % 128) as f32;
        let along = |dy| knot(0, dy) + (knot(1, dy) - knot(0, dy)) * x.fract();
        (along(0) + (along(1) - along(0)) * y.fract()) as u8
    });
    Features::new(image.view())
}

fn field(step: usize) -> OffsetField {
    OffsetField::new(Lattice::new(SIZE.0, SIZE.1, step))
}

/// The nodes whose patches, and those they move to, lie well inside the frame.
fn inner_nodes(lattice: Lattice, shift: [f32; 2]) -> impl Iterator<Item = (usize, usize)> {
    let nodes =
        (0..lattice.rows()).flat_map(move |row| (0..lattice.columns()).map(move |column| (column, row)));
    nodes.filter(move |&(column, row)| {
        let (x, y) = lattice.pixel(column, row);
        let inside = |at: f32, size: usize| (8.0..size as f32 - 8.0).contains(&at);
        [[0.0; 2], shift]
            .iter()
            .all(|[dx, dy]| inside(x as f32 + dx, SIZE.0) && inside(y as f32 + dy, SIZE.1))
    })
}

#[test]
fn it_finds_what_exhaustive_search_finds_on_every_instruction_set() {
    let shift = [21.3, -9.8];
    let (first, second) = (texture([0.0; 2]), texture(shift));
    let sparse = SearchParams {
        metric: Metric::Absolute,
        radius: 5,
        row_step: 2,
        random_radius: 0,
        descent_steps: 2,
        ..SearchParams::default()
    };
    for (params, step) in [(SearchParams::default(), 1), (sparse, 3)] {
        let fields: Vec<_> = Simd::available()
            .map(|simd| {
                let (mut matcher, mut field) = (PatchMatch::new(params).unwrap(), field(step));
                matcher.set_simd(simd);
                matcher.start(&first, &second, &mut field).unwrap();
                matcher.search(&first, &second, &mut field, 5).unwrap();
                field
            })
            .collect();
        assert!(fields.iter().all(|field| *field == fields[0]));

        let (cost, lattice) =
            (PatchCost::new(&first, &second, &params, Simd::detect()).unwrap(), fields[0].lattice());
        let optimal = inner_nodes(lattice, shift).filter(|&(column, row)| {
            let (x, y) = lattice.pixel(column, row);
            let cost_of = |offset: [i16; 2]| {
                let mut costs = [0; BAND];
                cost.at(
                    &[x, y].map(|at| [at as i32; BAND]),
                    &offset.map(|by| [by.into(); BAND]),
                    1,
                    &mut costs,
                );
                costs[0]
            };
            let everywhere = (0..SIZE.0 * SIZE.1)
                .map(|to| [(to % SIZE.0) as i16 - x as i16, (to / SIZE.0) as i16 - y as i16]);
            everywhere.map(cost_of).min() == fields[0].get(column, row).map(cost_of)
        });
        assert!(optimal.count() * 100 >= inner_nodes(lattice, shift).count() * 99, "step {step}");
    }
}

#[test]
fn one_set_node_fills_the_field_and_none_leaves_it_unset() {
    let (first, second, mut field) = (texture([0.0; 2]), texture([4.0, 2.0]), field(1));
    let mut matcher = PatchMatch::new(SearchParams::default()).unwrap();
    matcher.search(&first, &second, &mut field, 0).unwrap();
    assert!(field.as_slice().iter().all(|&offset| offset == OffsetField::UNSET));

    field.as_mut_slice()[25 * SIZE.0 + 30] = [4, 2];
    matcher.search(&first, &second, &mut field, 0).unwrap();
    assert!(
        inner_nodes(field.lattice(), [4.0, 2.0]).all(|(column, row)| field.get(column, row) == Some([4, 2]))
    );
}

#[test]
fn subpixel_finds_the_fraction_and_distrusts_a_flat_patch() {
    let flat = Features::new(Plane::new(SIZE.0, SIZE.1, 1).view());
    for metric in [Metric::Squared, Metric::Absolute] {
        let matcher = PatchMatch::new(SearchParams { metric, ..SearchParams::default() }).unwrap();
        let [mut textured, mut blank] = [[Match::new([30.0, 25.0], [33.0, 24.0])]; 2];
        matcher.add_subpixel(&texture([0.0; 2]), &texture([3.3, -1.25]), &mut textured).unwrap();
        let [u, v] = textured[0].flow();
        assert!((u - 3.3).abs() < 0.12 && (v + 1.25).abs() < 0.12, "{metric:?}: {u}, {v}");

        matcher.add_subpixel(&flat, &flat, &mut blank).unwrap();
        assert_eq!(blank[0].flow(), [3.0, -1.0]);
        assert!(textured[0].weight() > 0.5 && blank[0].weight() < 0.01);
    }
}
