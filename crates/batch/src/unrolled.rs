//! Short loops of constant length, written out before the optimiser sees them.
//!
//! The optimiser would unroll them too, but only after analysing each as a loop, in every one of
//! more than a thousand compiled codelets.

/// `for $index in 0..$count`, for a constant `$count` of at most 32. `$body` cannot leave the loop.
macro_rules! unrolled {
    (for $index:ident in 0..$count:tt $body:block) => {
        $crate::unrolled::repeat::<$count>(
            #[inline(always)]
            |$index| $body,
        )
    };
}
pub(crate) use unrolled;

#[inline(always)]
pub(crate) fn repeat<const COUNT: usize>(mut body: impl FnMut(usize)) {
    const { assert!(COUNT <= 32) };
    macro_rules! turns {
        ($($index:literal)+) => {$(
            if const { $index < COUNT } {
                body($index);
            }
        )+};
    }
    turns!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
}
