//! Short loops of constant length, written out before the optimiser sees them.
//!
//! The optimiser would unroll them too, but only after analysing each as a loop, in every one of
//! more than a thousand compiled codelets. Written out, they are also sure to leave constants behind.

/// A loop that is written out. Its body cannot leave it.
///
/// - `for i in 0..COUNT { … }` takes a constant of up to 32 that has a name.
/// - `i below END => …` takes any constant expression of up to 8.
/// - `i in [1, 2, 4] below END => …` takes those of the listed values that are below it.
#[macro_export]
macro_rules! unrolled {
    (for $index:ident in 0..$count:tt $body:block) => {
        $crate::repeat::<$count>(
            #[inline(always)]
            |$index| $body,
        )
    };
    ($index:ident below $end:expr => $body:expr) => {{
        const { assert!($end <= 8) };
        $crate::unrolled!($index in [0, 1, 2, 3, 4, 5, 6, 7] below $end => $body)
    }};
    ($index:ident in [$($value:literal),+] below $end:expr => $body:expr) => {{
        $(if const { $value < $end } {
            let $index: usize = $value;
            $body;
        })+
    }};
}

/// Calls `body` with each number below `COUNT`.
#[inline(always)]
pub fn repeat<const COUNT: usize>(mut body: impl FnMut(usize)) {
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
