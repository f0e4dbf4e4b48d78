/// 64 random bits that depend on nothing but the arguments, so no thread order can change them.
#[inline(always)]
pub fn random_bits(seed: u64, place: u64, round: u64) -> u64 {
    // The finaliser of SplitMix64.
    let mut bits = seed
        .wrapping_add(place.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15))
        .wrapping_add(round.wrapping_mul(0xD1B5_4A32_D192_ED03));
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
