//! The C interface. The comments on public items become those of `include/convpolar.h`.
//!
//! Every function trusts its caller for one thing only: a pointer that is not null points to what
//! the header says, for the length that is passed with it.

#![allow(clippy::missing_safety_doc)]

mod analysis;
mod buffers;
mod code;
mod decoder;
mod layout;
mod modulation;
mod outputs;
mod precoder;
mod rnti;
mod status;
