use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::vectorized;
use crate::Simd;

/// Rows in one piece of work. Fixed, so that results never depend on the number of threads.
pub const BAND_ROWS: usize = 16;

/// Calls `work(first_row, rows)` on bands of rows in parallel, compiled for `simd`.
pub fn for_each_band<T: Send>(
    simd: Simd,
    data: &mut [T],
    row_length: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    share_out(data, row_length * BAND_ROWS, &|band, rows| {
        vectorized(
            simd,
            #[inline(always)]
            || work(band * BAND_ROWS, rows),
        );
    });
}

/// `work` is not generic, so that rayon's splitting is compiled once for each `T` and not for each caller.
/// Each part is a task: left to itself, rayon keeps a quarter of the parts together, for which the others then wait.
fn share_out<T: Send>(data: &mut [T], part: usize, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    data.par_chunks_mut(part).enumerate().with_max_len(1).for_each(|(index, part)| work(index, part));
}

/// Calls `work(y, row)` on every row in parallel, compiled for `simd`.
pub fn for_each_row<T: Send>(
    simd: Simd,
    data: &mut [T],
    row_length: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    for_each_band(
        simd,
        data,
        row_length,
        #[inline(always)]
        |top, rows| {
            for (index, row) in rows.chunks_exact_mut(row_length).enumerate() {
                work(top + index, row);
            }
        },
    );
}

/// Replaces each item by what `change` makes of it, and removes those of which it makes nothing. The order stays.
pub fn par_retain_map<T: Copy + Send>(items: &mut Vec<T>, change: impl Fn(T) -> Option<T> + Sync) {
    const PART: usize = 2048;
    let keep = |part: &mut [T]| {
        (0..part.len()).fold(0, |kept, index| {
            let Some(item) = change(part[index]) else { return kept };
            part[kept] = item;
            kept + 1
        })
    };
    let (counts, mut end): (Vec<usize>, _) = (items.par_chunks_mut(PART).map(keep).collect(), 0);
    for (start, count) in (0..).step_by(PART).zip(counts) {
        if start > end {
            items.copy_within(start..start + count, end);
        }
        end += count;
    }
    items.truncate(end);
}

/// Scratch values that parallel tasks borrow and hand back, so that a second run allocates nothing.
#[derive(Debug, Default)]
pub struct Pool<T>(Mutex<Vec<T>>);

impl<T: Default> Pool<T> {
    /// Makes sure that every thread of the current rayon pool finds a value that `prepare` has seen.
    pub fn provide(&mut self, prepare: impl FnMut(&mut T)) {
        let spare = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        spare.resize_with(spare.len().max(rayon::current_num_threads()), made);
        spare.iter_mut().for_each(prepare);
    }

    /// Lends a value in whatever state its last user left it.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let spare = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let lent = spare().pop();
        let mut value = lent.unwrap_or_else(made);
        let result = work(&mut value);
        spare().push(value);
        result
    }
}

/// A large value is built on the stack. Inlined, it would take that room at every level of a parallel split.
#[cold]
#[inline(never)]
fn made<T: Default>() -> T {
    T::default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parallel_retain_equals_a_serial_one() {
        for (count, lost) in [(0, 0..0), (5, 0..5), (9000, 0..0), (9000, 2100..7000)] {
            let change = |item: u32| (!lost.contains(&item) && item != 8200).then_some(3 * item);
            let mut items: Vec<u32> = (0..count).collect();
            par_retain_map(&mut items, change);
            assert_eq!(items, (0..count).filter_map(change).collect::<Vec<_>>());
        }
    }
}
