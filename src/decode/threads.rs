//! Spreads work over rayon's pool.

use std::error::Error;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon_core::Yield;

use crate::Result;

/// The longest that a thread stays awake with nothing to do. Waking one can take as long on a virtual machine.
const PATIENCE: Duration = Duration::from_micros(500);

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

/// Calls `work` on each of `threads` threads, of which this is one: a thread that slept would be late to start, and
/// the caller's data is in this one's cache.
pub(crate) fn run(threads: usize, work: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
    if threads <= 1 {
        return work();
    }
    let outcome = Mutex::new(Ok(()));
    let busy = AtomicUsize::new(0);
    let take_part = || {
        busy.fetch_add(1, Ordering::Relaxed);
        if let Err(error) = work() {
            *lock(&outcome) = Err(error);
        }
        busy.fetch_sub(1, Ordering::Relaxed);
    };
    rayon_core::in_place_scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| {
                let start = Instant::now();
                take_part();
                let worked = start.elapsed();
                rayon_core::spawn(move || linger(worked));
            });
        }
        take_part();
        // Those that have begun are mostly about to finish, and the end of the scope would put this thread to sleep.
        let start = Instant::now();
        while busy.load(Ordering::Relaxed) > 0 && start.elapsed() < PATIENCE {
            std::thread::yield_now();
        }
    });
    outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a thread of the pool ready for a call that follows at once, but no longer than it has `worked`.
fn linger(worked: Duration) {
    let start = Instant::now();
    while start.elapsed() < worked.min(PATIENCE) && rayon_core::yield_now() == Some(Yield::Idle) {
        std::thread::yield_now();
    }
}

/// What these locks guard is whole between any two statements, so a panic elsewhere is no reason
/// to refuse it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
