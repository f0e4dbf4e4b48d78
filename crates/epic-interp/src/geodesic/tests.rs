use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fearless_simd::dispatch;
use pgmflow_core::support::{level, random_bits};
use pgmflow_core::{Plane, Simd};

use super::voronoi::UNIT;
use super::*;

const WIDTH: usize = 60;
/// Three bands.
const HEIGHT: usize = 130;

/// Dijkstra over pixels. `may_step` can forbid a step from one pixel to another.
fn pixel_distances(voronoi: &Voronoi, start: usize, may_step: impl Fn(usize, usize) -> bool) -> Vec<u64> {
    let (halves, mut distances) = (voronoi.half_costs.as_slice(), vec![u64::MAX; WIDTH * HEIGHT]);
    let mut heap = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((distance, pixel))) = heap.pop() {
        if distances[pixel] == u64::MAX {
            distances[pixel] = distance;
            let (x, y) = (pixel % WIDTH, pixel / WIDTH);
            let around = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
            let others =
                around.into_iter().filter(|&(x, y)| x < WIDTH && y < HEIGHT).map(|(x, y)| y * WIDTH + x);
            heap.extend(
                others
                    .filter(|&other| may_step(pixel, other))
                    .map(|other| Reverse((distance + u64::from(halves[pixel] + halves[other]), other))),
            );
        }
    }
    distances
}

/// Cells over rough ground with two long walls, all seeds in the upper two bands.
fn cells(simd: Simd) -> (Voronoi, Vec<usize>) {
    let edges = Plane::from_fn(WIDTH, HEIGHT, |x, y| {
        let wall = (y == 40 && x > 4) || (x == 30 && y > 50);
        if wall { 1.0 } else { (random_bits(1, x as u64, y as u64) % 100) as f32 * 2e-4 }
    });
    let seeds: Vec<usize> =
        (0..40).map(|index| index * 150 + random_bits(2, index as u64, 0) as usize % 150).collect();
    let mut voronoi = Voronoi::default();
    voronoi.set_costs(edges.view(), 0.001, simd);
    voronoi.grow(seeds.iter().map(|seed| (seed % WIDTH, seed / WIDTH)), 100, simd);
    (voronoi, seeds)
}

#[test]
fn each_pixel_belongs_to_the_seed_that_dijkstra_finds_nearest() {
    for simd in Simd::available() {
        let (voronoi, seeds) = cells(simd);
        let from_seeds: Vec<_> =
            seeds.iter().map(|&seed| pixel_distances(&voronoi, seed, |_, _| true)).collect();
        for (pixel, &entry) in voronoi.nearest.as_slice().iter().enumerate() {
            let nearest = (0..).zip(&from_seeds).map(|(seed, distances)| (distances[pixel], seed)).min();
            assert_eq!(Some((entry >> 32, entry as u32)), nearest, "pixel {pixel} on {simd}");
        }
    }
}

#[test]
fn neighbours_come_in_the_order_and_at_the_distances_of_paths_over_pixels() {
    for simd in Simd::available() {
        let (voronoi, seeds) = cells(simd);
        let (mut graph, mut search) = (Graph::default(), NearestSearch::default());
        graph.build(&voronoi, seeds.len(), simd);

        // Over pixels: the shortest path from seed to seed that crosses from the one cell into the other.
        let cell = |pixel: usize| voronoi.seed_at((pixel % WIDTH, pixel / WIDTH));
        let mut expected = vec![vec![f32::INFINITY; seeds.len()]; seeds.len()];
        for (a, &seed) in seeds.iter().enumerate() {
            let distances =
                pixel_distances(&voronoi, seed, |from, to| cell(from) == a || cell(from) == cell(to));
            for (b, &other) in seeds.iter().enumerate().filter(|&(_, &other)| distances[other] != u64::MAX) {
                expected[a][b] = distances[other] as f32 / UNIT;
            }
        }
        for (via, a, b) in (0..seeds.len().pow(3)).map(|index| (index / 1600, index / 40 % 40, index % 40)) {
            expected[a][b] = expected[a][b].min(expected[a][via] + expected[via][b]);
        }

        for (start, expected) in expected.iter().enumerate() {
            let mut found = Vec::new();
            dispatch!(level(simd), simd => search.run(simd, &graph, start, |cell, distance| {
                found.push((cell, distance));
                true
            }));
            assert_eq!((found.len(), found[0]), (seeds.len(), (start, 0.0)));
            assert!(found.is_sorted_by(|a, b| a.1 <= b.1));
            assert!(
                found
                    .iter()
                    .all(|&(cell, distance)| (distance - expected[cell]).abs() <= 2e-3 * expected[cell]),
                "from {start} on {simd}"
            );
        }
    }
}
