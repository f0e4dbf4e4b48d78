#![no_main]

use pgmflow::{Match, Plane, Simd};
use pgmflow_core::{Lattice, OffsetField};
use pgmflow_patchmatch::{Features, Metric, PatchMatch, SearchParams};

// Reaches the `unsafe` kernels with any patch shape and any starting offsets. Every instruction set must
// give what the portable code gives.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[width, height, channels, radius, steps, moves], bytes)) = bytes.split_first_chunk() else {
        return;
    };
    if bytes.len() < 2 {
        return;
    }
    let from_one = |byte: u8, most: u8| usize::from(byte % most) + 1;
    // Taller than a band of the search, and with rows from under one vector to over a dozen.
    let (width, height, channels) = (from_one(width, 12), from_one(height, 40), from_one(channels, 14));
    let [first, second] = [0, bytes.len() / 2].map(|skip| {
        let values = bytes.iter().copied().cycle().skip(skip).take(width * height * channels);
        Features::new(Plane::from_vec(values.collect(), width, height, channels).unwrap().view())
    });

    let mut params = SearchParams::default();
    params.metric = if moves & 1 == 0 { Metric::Squared } else { Metric::Absolute };
    params.radius = from_one(radius, 15);
    params.row_step = if steps & 1 == 0 { 1 } else { from_one(steps >> 1, 8) };
    params.iterations = from_one(moves >> 1, 2);
    params.descent_steps = usize::from(moves >> 2 & 3);
    params.random_radius = usize::from(moves >> 4 & 7);

    let mut start = OffsetField::new(Lattice::new(width, height, from_one(steps >> 4, 3)));
    for (offset, pair) in start.as_mut_slice().iter_mut().zip(bytes.as_chunks::<2>().0) {
        *offset = pair.map(|byte| match byte {
            0..250 => i16::from(byte % 25) - 12,
            _ => [i16::MIN, i16::MAX][usize::from(byte % 2)],
        });
    }
    let point = |x: u8, y: u8| [f32::from(x) / 16.0 - 1.0, f32::from(y) / 6.0 - 1.0];
    let given = bytes.as_chunks().0.iter().map(|&[x1, y1, x2, y2]| Match::new(point(x1, y1), point(x2, y2)));
    let given: Vec<_> = given.take(32).collect();

    let mut results = Simd::available().map(|simd| {
        let (mut matcher, mut field, mut matches) =
            (PatchMatch::new(params).unwrap(), start.clone(), given.clone());
        matcher.set_simd(simd);
        if moves >> 7 == 1 {
            matcher.start(&first, &second, &mut field).unwrap();
        }
        matcher.search(&first, &second, &mut field, 0).unwrap();
        matcher.add_subpixel(&first, &second, &mut matches).unwrap();
        (field, matches)
    });
    let portable = results.next().unwrap();
    results.for_each(|result| assert_eq!(result, portable));
});
