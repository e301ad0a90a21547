//! Spreads work over rayon's pool.

use std::error::Error;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::Result;

/// How many threads to use when up to `wanted` are allowed; 0 allows all.
pub(crate) fn count(wanted: usize) -> usize {
    // A forked process inherits the pool but not its threads, and would wait for them for ever.
    static POOL_OWNER: OnceLock<u32> = OnceLock::new();
    let process = || if cfg!(unix) { std::process::id() } else { 0 };
    if wanted == 1 || *POOL_OWNER.get_or_init(process) != process() || !has_pool() {
        return 1;
    }
    rayon_core::current_num_threads().min(if wanted == 0 { usize::MAX } else { wanted })
}

/// Whether rayon has threads for us. Its first use would start them, and panic if the system refused.
fn has_pool() -> bool {
    static IS_STARTED: OnceLock<bool> = OnceLock::new();
    let start = || match rayon_core::ThreadPoolBuilder::new().build_global() {
        Ok(()) => true,
        // An error without a cause says that the pool exists already.
        Err(error) => error.source().is_none(),
    };
    !cfg!(unix) || rayon_core::current_thread_index().is_some() || *IS_STARTED.get_or_init(start)
}

/// Calls `work` on each of `threads` threads; for one, on this thread.
pub(crate) fn run(threads: usize, work: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
    if threads <= 1 {
        return work();
    }
    let (one, other) = rayon_core::join(|| run(threads / 2, work), || run(threads - threads / 2, work));
    one.and(other)
}

/// What these locks guard is whole between any two statements, so a panic elsewhere is no reason
/// to refuse it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
