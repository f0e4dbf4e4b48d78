//! The places of the second frame where a pixel that fits arrives: one bit each.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Tasks only ever set bits, so their order cannot matter.
#[derive(Debug, Default)]
pub(crate) struct Arrivals(Vec<AtomicU64>);

impl Arrivals {
    pub(crate) fn reset(&mut self, places: usize) {
        self.0.resize_with(places / 64 + 2, AtomicU64::default);
        self.0.iter_mut().for_each(|word| *word.get_mut() = 0);
    }

    #[inline(always)]
    pub(crate) fn marker(&self) -> Marker<'_> {
        Marker { words: &self.0, index: 0, bits: 0 }
    }

    /// The bits of the 64 places from `start` on.
    #[inline(always)]
    pub(crate) fn read(&self, start: usize) -> u64 {
        let words = &self.0[start / 64..][..2];
        ((u128::from(words[0].load(Relaxed)) | u128::from(words[1].load(Relaxed)) << 64) >> (start % 64))
            as u64
    }
}

/// Gathers marks until they leave a word, as each atomic write takes dozens of cycles.
pub(crate) struct Marker<'a> {
    words: &'a [AtomicU64],
    index: usize,
    bits: u64,
}

impl Marker<'_> {
    /// Marks the places from `start` on whose bits are set.
    #[inline(always)]
    pub(crate) fn mark(&mut self, start: usize, bits: u32) {
        let bits = u128::from(bits) << (start % 64);
        for (index, bits) in [(start / 64, bits as u64), (start / 64 + 1, (bits >> 64) as u64)] {
            if bits != 0 && index != self.index {
                self.flush();
                self.index = index;
            }
            self.bits |= bits;
        }
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.words[self.index].fetch_or(std::mem::take(&mut self.bits), Relaxed);
    }
}

impl Drop for Marker<'_> {
    fn drop(&mut self) {
        self.flush();
    }
}

/// A byte of 0 or 1 for each bit.
#[inline(always)]
pub(crate) fn to_flags(bits: u32) -> [u8; 32] {
    let mut flags = [0; 32];
    for (eight, byte) in flags.as_chunks_mut::<8>().0.iter_mut().zip(bits.to_le_bytes()) {
        // Each byte keeps one bit of its copy, and the sum carries that to the top.
        let kept = (u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        *eight = (((kept + 0x7F7F_7F7F_7F7F_7F7F) >> 7) & 0x0101_0101_0101_0101).to_le_bytes();
    }
    flags
}

#[cfg(test)]
mod tests {
    use pgmflow_core::support::random_bits;

    use super::*;

    #[test]
    fn flags_come_back_from_any_place() {
        let mut arrivals = Arrivals::default();
        for start in 0..70 {
            let bits = random_bits(0, start as u64, 0) as u32;
            let flags = std::array::from_fn(|lane| (bits >> lane & 1) as u8);
            arrivals.reset(128);
            arrivals.marker().mark(start, bits);
            assert_eq!(to_flags(arrivals.read(start) as u32), flags);
            assert_eq!(arrivals.read(start + 5) as u8 & 1, flags[5]);
        }
    }
}
