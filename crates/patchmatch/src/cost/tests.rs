use pgmflow_core::Plane;
use pgmflow_core::support::random_bits;

use super::*;

fn noise(width: usize, height: usize, channels: usize, seed: u64) -> Plane<u8> {
    let bytes = (0..width * height * channels).map(|index| random_bits(seed, index as u64, 0) as u8);
    Plane::from_vec(bytes.collect(), width, height, channels).unwrap()
}

/// The definition, pixel by pixel.
fn plain_cost(frames: &[Plane<u8>; 2], params: &SearchParams, at: [i32; 2], offset: [i16; 2]) -> u32 {
    let (right, bottom) = (frames[0].width() as i32 - 1, frames[0].height() as i32 - 1);
    let to = [at[0] + i32::from(offset[0]), at[1] + i32::from(offset[1])];
    if !(0..=right).contains(&to[0]) || !(0..=bottom).contains(&to[1]) {
        return OUTSIDE;
    }
    let (radius, step) = (params.radius as i32, params.row_step as i32);
    let span = 2 * radius / step * step;
    let mut total = 0;
    for dy in (0..=span).step_by(params.row_step).map(|row| row - span / 2) {
        for dx in -radius..=radius {
            let [a, b] = [(0, at), (1, to)].map(|(frame, [x, y]): (usize, _)| {
                frames[frame]
                    .view()
                    .pixel((x + dx).clamp(0, right) as usize, (y + dy).clamp(0, bottom) as usize)
            });
            let differences = a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b)));
            total += differences
                .map(|d| if params.metric == Metric::Squared { d.min(127).pow(2) } else { d })
                .sum::<u32>();
        }
    }
    total
}

#[test]
fn every_kernel_equals_the_definition_on_every_instruction_set() {
    for case in 0..800 {
        let pick = |salt: u64, count: usize| (random_bits(7, case, salt) % count as u64) as usize;
        // Every other case is narrow, as the presets are.
        let (width, height, channels) =
            (1 + pick(0, 24), 1 + pick(1, 48), 1 + pick(2, if case % 2 == 0 { 8 } else { 2 }));
        let frames = [noise(width, height, channels, 2 * case), noise(width, height, channels, 2 * case + 1)];
        let [first, second] = frames.each_ref().map(|frame| Features::new(frame.view()));
        let metric = [Metric::Squared, Metric::Absolute][pick(3, 2)];
        let params = SearchParams {
            metric,
            radius: 1 + pick(4, if case % 2 == 0 { 15 } else { 5 }),
            row_step: [1, 1, 2, 3][pick(5, 4)],
            ..SearchParams::default()
        };
        let (x, y) = (pick(6, width), pick(7, height));
        let offset = [pick(8, width) as i16 - x as i16, pick(9, height) as i16 - y as i16];
        let plain = |dy: i32, offset| plain_cost(&frames, &params, [x as i32, y as i32 + dy], offset);

        for simd in Simd::available() {
            let cost = PatchCost::new(&first, &second, &params, simd).unwrap();
            let patch = cost.patch((x, y));
            assert_eq!(patch.cost(offset), plain(0, offset), "case {case} on {simd}");
            assert_eq!(patch.cost([width as i16, 0]), OUTSIDE);
            assert_eq!(
                patch.cross(offset),
                CROSS.map(|[dx, dy]| plain(0, [offset[0] + dx, offset[1] + dy])),
                "case {case} on {simd}"
            );
            if params.row_step == 1 {
                let fitting = (0..32)
                    .take_while(|&row| y + row < height && plain(row as i32, offset) != OUTSIDE)
                    .count();
                let wanted = (random_bits(9, case, 0) & ((1 << fitting) - 1) | 1) as u32;
                let mut costs = [OUTSIDE; 32];
                patch.costs_below(offset, wanted, &mut costs);
                let expected = std::array::from_fn(|row| {
                    if wanted >> row & 1 == 1 { plain(row as i32, offset) } else { OUTSIDE }
                });
                assert_eq!(costs, expected, "case {case} on {simd}");
            }
        }
    }
}
