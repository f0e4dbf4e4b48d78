//! A set of the rows of a band, as the bits of a `u32`.

/// Rows of nodes in a band. A set of them is a `u32`.
pub(crate) const BAND: usize = 32;

/// An x and a y for each row.
pub(crate) type Points = [[i32; BAND]; 2];

/// The rows in a set, from the top.
#[inline(always)]
pub(crate) fn rows_in(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let row = (set != 0).then(|| set.trailing_zeros() as usize % BAND);
        set &= set.wrapping_sub(1);
        row
    })
}
