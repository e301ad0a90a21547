//! The functions through which code gets an instruction set enabled.
//!
//! All that such a function calls is inlined into it, so its name is the one that a profile shows.
//! Each place has its own, which [`here!`](crate::here) defines. In `perf`, the work in `subtree::decode` is then
//! `<convpolar_codelets::batch::subtree::decode::Here as convpolar_lanes::entry::Entry>::avx512`.

#![allow(unsafe_code)]

/// Calls a closure with the features of a back end enabled.
///
/// # Safety
///
/// A method must enable no feature beyond those that its back end detects.
pub unsafe trait Entry {
    /// # Safety
    ///
    /// The CPU must have the AVX-512 back end.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    ///
    /// The CPU must have the AVX2 back end.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    ///
    /// The CPU must have SSSE3.
    #[cfg(target_arch = "x86_64")]
    unsafe fn ssse3<R>(work: impl FnOnce() -> R) -> R;
}

/// An [`Entry`] that is named after the function that it stands in.
#[macro_export]
macro_rules! here {
    () => {{
        struct Here;
        // SAFETY: these are the features that `dispatch` looks for.
        unsafe impl $crate::Entry for Here {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,avx512bitalg")]
            #[target_feature(enable = "bmi1,bmi2,lzcnt,popcnt")]
            unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R {
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R {
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "ssse3")]
            unsafe fn ssse3<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
        }
        Here
    }};
}

/// Calls a closure with the instructions of some lanes enabled. The entry is named after this place, unless one is
/// given. All that the closure calls must be `#[inline(always)]`, or it is compiled without them.
#[macro_export]
macro_rules! run_on {
    ($lanes:expr, $($capture:ident)? || $work:expr $(,)?) => {
        $crate::run_on!($lanes, $crate::here!(), $($capture)? || $work)
    };
    ($lanes:expr, $entry:expr, $($capture:ident)? || $work:expr $(,)?) => {
        $lanes.run(
            $entry,
            #[inline(always)]
            $($capture)? || $work,
        )
    };
}
pub(crate) use {here, run_on};
