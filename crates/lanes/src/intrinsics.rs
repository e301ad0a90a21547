//! How the x86 back ends write their methods.

/// Defines the methods of an x86 back end, each as one expression of intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident$(<$type:ident>)?($($argument:ident: $kind:ty),*) -> $output:ty = $body:expr;)+) => {$(
        #[inline(always)]
        fn $name$(<$type: Element>)?(self, $($argument: $kind),*) -> $output {
            // SAFETY: `self` exists only if the CPU has every feature that the back end uses,
            // and the expressions reach memory through references only.
            unsafe { $body }
        }
    )+};
}
pub(crate) use intrinsics;
