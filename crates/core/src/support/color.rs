use std::sync::LazyLock;

/// The Rec. 601 luma, times 256.
#[inline(always)]
pub fn wide_luma([r, g, b]: [u8; 3]) -> u16 {
    77 * u16::from(r) + 150 * u16::from(g) + 29 * u16::from(b)
}

/// The luma of a grey or RGB row.
#[inline(always)]
pub fn luma_row(row: &[u8], out: &mut [u8]) {
    if row.len() == out.len() {
        return out.copy_from_slice(row);
    }
    for (out, &pixel) in out.iter_mut().zip(row.as_chunks::<3>().0) {
        *out = ((wide_luma(pixel) + 128) >> 8) as u8;
    }
}

/// One channel of an RGB row.
#[inline(always)]
pub fn split_row(row: &[u8], channel: usize, out: &mut [u8]) {
    #[inline(always)]
    fn pick<const CHANNEL: usize>(row: &[u8], out: &mut [u8]) {
        for (out, pixel) in out.iter_mut().zip(row.as_chunks::<3>().0) {
            *out = pixel[CHANNEL];
        }
    }
    match channel {
        0 => pick::<0>(row, out),
        1 => pick::<1>(row, out),
        _ => pick::<2>(row, out),
    }
}

const ROOT_STEPS: usize = 8191;

struct LabTables {
    linear: [f32; 256],
    root: [f32; ROOT_STEPS + 1],
}

static LAB: LazyLock<LabTables> = LazyLock::new(|| LabTables {
    linear: std::array::from_fn(|byte| {
        let value = byte as f64 / 255.0;
        let linear = if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        (linear * ROOT_STEPS as f64) as f32
    }),
    root: std::array::from_fn(|step| {
        let value = step as f64 / ROOT_STEPS as f64;
        (if value > 0.008856 { value.cbrt() } else { 7.787 * value + 16.0 / 116.0 }) as f32
    }),
});

/// CIELab (D65) of an sRGB row as bytes: `L * 255 / 100`, `a + 128`, `b + 128`. A grey row gives `L` alone.
#[inline(always)]
pub fn lab_row(row: &[u8], channels: usize, out: &mut [u8]) {
    let tables = &*LAB;
    let root = |value: f32| tables.root[((value + 0.5) as usize).min(ROOT_STEPS)];
    let lightness = |y: f32| (295.8 * y - 40.3) as u8;
    if channels == 1 {
        for (out, &grey) in out.iter_mut().zip(row) {
            *out = lightness(root(tables.linear[usize::from(grey)]));
        }
        return;
    }
    for (out, pixel) in out.as_chunks_mut::<3>().0.iter_mut().zip(row.as_chunks::<3>().0) {
        let [r, g, b] = pixel.map(|byte| tables.linear[usize::from(byte)]);
        // Written around green, so that a grey pixel has exactly no colour.
        let x = root(g + 0.433_953 * (r - g) + 0.189_828 * (b - g));
        let y = root(g + 0.212_671 * (r - g) + 0.072_169 * (b - g));
        let z = root(g + 0.017_758 * (r - g) + 0.872_765 * (b - g));
        *out = [lightness(y), (500.0 * (x - y) + 128.5) as u8, (200.0 * (y - z) + 128.5) as u8];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lab_has_the_textbook_values() {
        let mut lab = [0; 12];
        lab_row(&[255, 0, 0, 0, 0, 255, 255, 255, 255, 0, 0, 0], 3, &mut lab);
        // Red is (53.2, 80.1, 67.2) and blue (32.3, 79.2, -107.9).
        assert_eq!(lab, [136, 208, 195, 82, 207, 20, 255, 128, 128, 0, 128, 128]);
    }
}
