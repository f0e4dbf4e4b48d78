//! The values that stand for "no measurement" in a deep frame.

use pgmflow_core::View;

use super::sample;

/// Nothing is measured in such numbers, but netCDF, GDAL and others fill with them.
const HUGE: f32 = 1e19;

/// Values that are fills if they lie apart from the data.
const CODES: [f32; 12] = [
    -2_147_483_648.0,
    -999_999.0,
    -99_999.0,
    -32_768.0,
    -32_767.0,
    -9999.9,
    -9999.0,
    -999.9,
    -999.0,
    9999.0,
    99_999.0,
    999_999.0,
];

/// Values that are also black or white. They are fills only if they are frequent and very far from the data.
const EXTREMES: [f32; 3] = [0.0, 32_767.0, 65_535.0];

#[derive(Debug)]
pub(super) struct Fills {
    pub(super) values: Vec<f32>,
    /// Finite samples of at least this size are fills too.
    pub(super) from_size: f32,
}

impl Fills {
    pub(super) const NONE: Self = Self { values: Vec::new(), from_size: f32::INFINITY };

    pub(super) fn recognize<T: Copy + Into<f32>>(view: View<'_, T>, named: &[f32]) -> Self {
        let mut samples: Vec<f32> = sample::take(view, |_, _| true).into_iter().map(|[own, _]| own).collect();
        samples.retain(|value| value.is_finite() && !named.contains(value));
        // Data that is huge itself has many such values.
        let mut huge = samples.iter().map(|value| value.abs()).filter(|&size| size >= HUGE);
        let first = huge.next();
        let from_size = if huge.all(|size| Some(size) == first) { HUGE } else { f32::INFINITY };

        let is_data =
            |value: &&f32| value.abs() < from_size && !CODES.contains(value) && !EXTREMES.contains(value);
        let (low, high) = samples
            .iter()
            .filter(is_data)
            .fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        let lies_apart = |value: f32, spans: f32| (low - value).max(value - high) > spans * (high - low);
        let is_frequent =
            |value: f32| 1000 * samples.iter().filter(|&&sample| sample == value).count() > samples.len();
        let codes = CODES.into_iter().filter(|&code| low > high || lies_apart(code, 0.5));
        let extremes =
            EXTREMES.into_iter().filter(|&value| low < high && lies_apart(value, 4.0) && is_frequent(value));
        Self { values: codes.chain(extremes).collect(), from_size }
    }

    /// Sets `flags` to 1 for the samples that are fills or NaN, and to 0 for the others.
    #[inline(always)]
    pub(super) fn flag(&self, samples: &[f32], flags: &mut [u8]) {
        for (flag, &sample) in flags.iter_mut().zip(samples) {
            *flag = u8::from(sample.is_nan() | (sample.is_finite() & (sample.abs() >= self.from_size)));
        }
        for &value in &self.values {
            flags.iter_mut().zip(samples).for_each(|(flag, &sample)| *flag |= u8::from(sample == value));
        }
    }
}
