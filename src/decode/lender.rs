//! Lends a limited number of things to any number of threads. A thing is made when all that exist
//! are lent out, and once no more may be made, a thread waits for its turn.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};

use super::threads::lock;
use crate::Result;

pub(super) struct Lender<T> {
    /// The thing that is tried first. Taking a lock costs a twentieth of decoding a short frame, so
    /// the usual call takes only this one.
    first: Mutex<Option<T>>,
    others: Mutex<Others<T>>,
    most_others: usize,
    returned: Condvar,
}

struct Others<T> {
    idle: Vec<T>,
    lent: usize,
    waiting: usize,
}

impl<T> Lender<T> {
    /// A lender of at most `most` things, of which `first` is one.
    pub fn new(first: T, most: usize) -> Self {
        let most_others = most.saturating_sub(1);
        let others = Others { idle: Vec::with_capacity(most_others.min(64)), lent: 0, waiting: 0 };
        Self { first: Mutex::new(Some(first)), others: Mutex::new(others), most_others, returned: Condvar::new() }
    }

    /// Lends `work` a thing, which `make` makes if need be. One that a panic interrupted is dropped.
    /// `work` must not wait for other borrowers, as they may be waiting for it.
    pub fn lend<R>(&self, make: impl FnOnce() -> Result<T>, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        let (mut first, mut loan);
        let place = match self.borrow_first() {
            Some(guard) => {
                first = guard;
                &mut *first
            }
            None => {
                loan = self.borrow_other();
                &mut loan.thing
            }
        };
        work(match place {
            Some(thing) => thing,
            None => place.insert(make()?),
        })
    }

    fn borrow_first(&self) -> Option<MutexGuard<'_, Option<T>>> {
        let locked = match self.first.try_lock() {
            Ok(first) => Ok(first),
            Err(TryLockError::Poisoned(poisoned)) => Err(poisoned),
            Err(TryLockError::WouldBlock) if self.most_others == 0 => self.first.lock(),
            Err(TryLockError::WouldBlock) => return None,
        };
        Some(locked.unwrap_or_else(|poisoned| {
            let mut first = poisoned.into_inner();
            *first = None;
            self.first.clear_poison();
            first
        }))
    }

    fn borrow_other(&self) -> Loan<'_, T> {
        let mut others = lock(&self.others);
        while others.lent == self.most_others {
            others.waiting += 1;
            others = self.returned.wait(others).unwrap_or_else(PoisonError::into_inner);
            others.waiting -= 1;
        }
        others.lent += 1;
        Loan { lender: self, thing: others.idle.pop() }
    }
}

/// The right to hold one of the other things, which may not be made yet.
struct Loan<'a, T> {
    lender: &'a Lender<T>,
    thing: Option<T>,
}

impl<T> Drop for Loan<'_, T> {
    fn drop(&mut self) {
        let thing = self.thing.take().filter(|_| !std::thread::panicking());
        let mut others = lock(&self.lender.others);
        others.idle.extend(thing);
        others.lent -= 1;
        // Notifying is a system call even if nobody waits.
        if others.waiting > 0 {
            self.lender.returned.notify_one();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::Error;

    #[test]
    fn many_threads_share_no_more_than_the_most() {
        for most in 1..=3 {
            let lender = Lender::new((), most);
            let made = AtomicUsize::new(1);
            let make = || {
                made.fetch_add(1, Ordering::Relaxed);
                Ok(())
            };
            let work = |_: &mut ()| {
                std::thread::sleep(std::time::Duration::from_millis(1));
                Ok(())
            };
            std::thread::scope(|scope| {
                for _ in 0..8 {
                    scope.spawn(|| (0..10).for_each(|_| lender.lend(make, work).unwrap()));
                }
            });
            assert!(made.into_inner() <= most);
        }
    }

    #[test]
    fn a_panic_or_a_refusal_frees_the_place() {
        let lender = Lender::new(0, 2);
        let both = |new: i32| lender.lend(|| Ok(new), |first| lender.lend(|| Ok(new), |other| Ok([*first, *other])));
        let refused = lender.lend(|| Ok(1), |_| lender.lend(|| Err(Error::Interrupted), |_| Ok(())));
        assert_eq!((refused, both(2)), (Err(Error::Interrupted), Ok([0, 2])));
        let spoil_both = || lender.lend(|| Ok(3), |_| lender.lend::<()>(|| Ok(3), |_| panic!("in the work")));
        assert!(catch_unwind(AssertUnwindSafe(spoil_both)).is_err());
        assert_eq!((both(4), both(5)), (Ok([4, 4]), Ok([4, 4])));
    }
}
