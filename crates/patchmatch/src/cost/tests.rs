use pgmflow_core::Plane;
use pgmflow_core::support::random_bits;

use super::*;

fn noise(width: usize, height: usize, channels: usize, seed: u64) -> Plane<u8> {
    let bytes = (0..width * height * channels).map(|index| random_bits(seed, index as u64, 0) as u8);
    Plane::from_vec(bytes.collect(), width, height, channels).unwrap()
}

/// The definition, pixel by pixel.
fn plain_cost(frames: &[Plane<u8>; 2], params: &SearchParams, at: [i32; 2], offset: [i32; 2]) -> u32 {
    let (right, bottom) = (frames[0].width() as i32 - 1, frames[0].height() as i32 - 1);
    let to = [at[0] + offset[0], at[1] + offset[1]];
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
        let points = |salt: u64| -> Points {
            [(0, width), (40, height)]
                .map(|(axis, size)| std::array::from_fn(|row| pick(salt + axis + row as u64, size) as i32))
        };
        let (from, to, rows) =
            (points(100), points(200), (pick(6, 1 << 31) & pick(7, 1 << 31)) as u32 * 2 + 1);
        let offsets: Points = [0, 1].map(|axis| std::array::from_fn(|row| to[axis][row] - from[axis][row]));
        let plain = |row: usize, down: i32, [dx, dy]: [i32; 2]| {
            let offset = [offsets[0][row] + dx, offsets[1][row] + dy];
            plain_cost(&frames, &params, [from[0][row], from[1][row] + down], offset)
        };
        let whole = of_rows(rows, OUTSIDE, |row| plain(row, 0, [0, 0]));
        let steps = [CROSS, CORNERS][pick(8, 2)];
        let around = of_rows(rows, [OUTSIDE; 4], |row| steps.map(|step| plain(row, 0, step)));
        let fitting = (height as i32 - from[1][0].max(to[1][0])).min(32);
        let lower = (random_bits(9, case, 0) & ((1 << fitting) - 1) | 1) as u32;

        for simd in Simd::available() {
            let cost = PatchCost::new(&first, &second, &params, simd).unwrap();
            let (mut costs, mut fours) = ([OUTSIDE; BAND], [[OUTSIDE; 4]; BAND]);
            cost.at(&from, &offsets, rows, &mut costs);
            cost.around(&from, &offsets, rows, steps, &mut fours);
            assert_eq!((costs, fours), (whole, around), "case {case} on {simd}");
            if params.row_step == 1 {
                costs = [OUTSIDE; BAND];
                cost.below(from.map(|axis| axis[0]), offsets.map(|axis| axis[0]), lower, &mut costs);
                let expected = of_rows(lower, OUTSIDE, |row| plain(0, row as i32, [0, 0]));
                assert_eq!(costs, expected, "case {case} on {simd}");
            }
        }
    }
}

fn of_rows<T: Copy>(rows: u32, other: T, value: impl Fn(usize) -> T) -> [T; BAND] {
    std::array::from_fn(|row| if rows >> row & 1 == 1 { value(row) } else { other })
}
