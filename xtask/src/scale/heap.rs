//! Counting what a piece of work allocates, on all threads.

use std::alloc::System;
use std::sync::Once;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

use tracking_allocator::{AllocationGroupId, AllocationRegistry, AllocationTracker, Allocator};

/// An allocation of this many bytes or more is large.
pub const LARGE: usize = 64 << 10;

#[global_allocator]
static ALLOCATOR: Allocator<System> = Allocator::system();

static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);
static LARGE_COUNT: AtomicUsize = AtomicUsize::new(0);
static LARGEST: AtomicUsize = AtomicUsize::new(0);

struct Counter;

impl AllocationTracker for Counter {
    fn allocated(&self, _: usize, size: usize, _: usize, _: AllocationGroupId) {
        PEAK.fetch_max(HELD.fetch_add(size as isize, Relaxed) + size as isize, Relaxed);
        LARGE_COUNT.fetch_add(usize::from(size >= LARGE), Relaxed);
        LARGEST.fetch_max(size, Relaxed);
    }

    fn deallocated(&self, _: usize, size: usize, _: usize, _: AllocationGroupId, _: AllocationGroupId) {
        HELD.fetch_sub(size as isize, Relaxed);
    }
}

pub struct Usage {
    /// The most bytes held at once, beyond those held before.
    pub peak: usize,
    pub large_count: usize,
    pub largest: usize,
}

/// Growing a buffer counts as a new allocation beside the old one, which is its worst case.
pub fn watch<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| AllocationRegistry::set_global_tracker(Counter).expect("no other tracker is set"));
    [&HELD, &PEAK].into_iter().for_each(|count| count.store(0, Relaxed));
    [&LARGE_COUNT, &LARGEST].into_iter().for_each(|count| count.store(0, Relaxed));
    AllocationRegistry::enable_tracking();
    let result = work();
    AllocationRegistry::disable_tracking();
    let peak = PEAK.load(Relaxed) as usize;
    (result, Usage { peak, large_count: LARGE_COUNT.load(Relaxed), largest: LARGEST.load(Relaxed) })
}
