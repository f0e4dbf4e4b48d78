//! Random numbers that are a function of a seed and a place.

/// SplitMix64's output function.
#[inline]
pub(crate) fn hash(value: u64) -> u64 {
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// Four independent values in -1..1 that belong to a lattice point.
#[inline]
pub(crate) fn lattice(seed: u64, x: i64, y: i64) -> [f32; 4] {
    let place =
        (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    let bits = hash(seed.wrapping_add(place));
    [0, 16, 32, 48].map(|shift| f32::from((bits >> shift) as i16) / 32768.0)
}

/// The lattice values, blended smoothly between lattice points.
#[inline]
pub(crate) fn smooth(seed: u64, point: [f64; 2]) -> [f32; 4] {
    let [(x, s), (y, t)] = point.map(|value| {
        // `floor` is a library call on the baseline x86 target.
        let cell = (value as i64).wrapping_sub(i64::from(value < 0.0));
        let part = (value - cell as f64) as f32;
        (cell, part * part * (3.0 - 2.0 * part))
    });
    let row = |y| mix(lattice(seed, x, y), lattice(seed, x.wrapping_add(1), y), s);
    mix(row(y), row(y.wrapping_add(1)), t)
}

#[inline]
pub(crate) fn mix<const N: usize>(from: [f32; N], to: [f32; N], share: f32) -> [f32; N] {
    std::array::from_fn(|i| from[i] + (to[i] - from[i]) * share)
}

/// A SplitMix64 stream. Written out because a seed must name the same scene in every release.
pub(crate) struct Dice(pub u64);

impl Dice {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        hash(self.0)
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn within(&mut self, reach: f64) -> f64 {
        self.between(-reach, reach)
    }

    /// Every ratio between the bounds is as likely as any other.
    pub fn log_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    /// Each choice comes as often as its count says.
    pub fn pick<T: Copy>(&mut self, choices: &[(T, usize)]) -> T {
        let lots: Vec<T> =
            choices.iter().flat_map(|&(choice, count)| std::iter::repeat_n(choice, count)).collect();
        lots[(self.bits() % lots.len() as u64) as usize]
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }
}
