//! The contractions of the twelve CP(b,d), which the build script compiled into static arrays.

use convpolar_schedule::{Cone, Contraction, Form, Tier};

/// One stored contraction.
struct Schedule {
    /// See [`Cone::key`].
    key: &'static [u64],
    /// Where it is in [`CONTRACTIONS`].
    bytes: std::ops::Range<usize>,
    unrolled: &'static [Unrolled],
}

/// A use of a contraction for which a codelet was generated.
pub(crate) struct Unrolled {
    form: Form,
    /// Whether the result is a decision, rather than a table.
    decides: bool,
    pub tier: Tier,
    pub number: usize,
}

static CONTRACTIONS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/contractions.bin"));
/// Sorted by key.
static SCHEDULES: &[Schedule] = include!(concat!(env!("OUT_DIR"), "/schedules.rs"));

fn find(cone: &Cone) -> Option<&'static Schedule> {
    let key = cone.key();
    SCHEDULES.binary_search_by(|schedule| schedule.key.cmp(&key)).ok().map(|index| &SCHEDULES[index])
}

/// What [`compile`](convpolar_schedule::compile) gives for `cone`, if it was stored at build time.
pub fn stored_contraction(cone: &Cone) -> Option<Contraction> {
    Some(Contraction::from_bytes(&CONTRACTIONS[find(cone)?.bytes.clone()]))
}

/// The codelet for this use of `cone`, if one was generated.
pub(crate) fn unrolled(cone: &Cone, form: Form, decides: bool) -> Option<&'static Unrolled> {
    find(cone)?.unrolled.iter().find(|unrolled| (unrolled.form, unrolled.decides) == (form, decides))
}
