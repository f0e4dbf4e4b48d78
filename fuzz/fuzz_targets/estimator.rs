#![no_main]

use pgmflow::{Error, Estimator, Frame, Match, Plane, Preset, Sample, Simd};

/// Short input repeats, which makes the periodic and flat frames that are hardest to match.
fn frame<T: Sample, const N: usize>(
    bytes: &[u8],
    skip: u8,
    shape: [usize; 3],
    sample: fn([u8; N]) -> T,
) -> Frame {
    let [width, height, channels] = shape;
    let samples = bytes.as_chunks().0.iter().cycle().skip(skip.into()).take(width * height * channels);
    Frame::new(
        Plane::from_vec(samples.map(|&bytes| sample(bytes)).collect(), width, height, channels).unwrap(),
    )
    .unwrap()
}

// Any pair gives finite flow of its size, and the same matches with every instruction set.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[preset, width, height, kinds, shift], bytes)) = bytes.split_first_chunk() else { return };
    if bytes.len() < 4 {
        return;
    }
    let size = (usize::from(width % 48) + 1, usize::from(height % 32) + 1);
    let [first, second] = [(kinds, 0), (kinds >> 4, shift)].map(|(kind, skip)| {
        let shape = [size.0, size.1, usize::from(kind & 3) + 1];
        match kind >> 2 & 3 {
            0 => frame(bytes, skip, shape, f32::from_le_bytes),
            1 => frame(bytes, skip, shape, u16::from_le_bytes),
            _ => frame(bytes, skip, shape, u8::from_le_bytes),
        }
    });
    let point = |x: u8, y: u8| {
        [f32::from(x) / 255.0 * size.0 as f32 - 0.5, f32::from(y) / 255.0 * size.1 as f32 - 0.5]
    };
    let given: Vec<_> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&[x1, y1, x2, y2]| Match::new(point(x1, y1), point(x2, y2)))
        .collect();

    let mut portable_matches = None;
    for simd in Simd::available() {
        let mut estimator =
            Estimator::new(Preset::ALL[usize::from(preset) % Preset::ALL.len()]).with_simd(simd);
        let analysis = match estimator.analyze(first.view(), second.view()) {
            Err(Error::NonFinite { .. }) => return,
            other => other.unwrap(),
        };
        pgmflow_fuzz::assert_finite(analysis.flow(), size);
        pgmflow_fuzz::assert_finite(analysis.backward(), size);
        assert!(analysis.confidence().rows().flatten().all(|confidence| (0.0..=1.0).contains(confidence)));
        assert_eq!(portable_matches.get_or_insert_with(|| estimator.matches().to_vec()), estimator.matches());
        pgmflow_fuzz::assert_finite(
            &estimator.interpolate(first.view(), second.view(), &given).unwrap(),
            size,
        );
    }
});
