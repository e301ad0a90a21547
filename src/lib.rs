//! Convolutional polar codes CP(b,d): design, encoding, SIMD decoding and simulation.
//!
//! ```
//! use convpolar::{Circuit, Decoder, DecoderOptions, Design, Precision};
//!
//! // CP(2,2) with N = 256 and K = 128, designed for AWGN at 3 dB.
//! let code = Design::new(Circuit::new(2, 2, 256)?, 128).point(3.0).build()?;
//! let messages: Vec<u8> = (0..10 * 128).map(|i| (i % 3 == 0).into()).collect();
//! let mut codewords = vec![0; 10 * 256];
//! code.encode(&messages, &mut codewords)?;
//!
//! // An LLR is ln P(0)/P(1): positive means 0.
//! let llrs: Vec<f32> = codewords.iter().map(|&bit| if bit == 0 { 2.5 } else { -2.5 }).collect();
//! let decoder = Decoder::new(&code, DecoderOptions::new().precision(Precision::I8))?;
//! let mut decoded = vec![0; 10 * 128];
//! decoder.decode(&llrs, &mut decoded)?;
//! assert_eq!(decoded, messages);
//! # Ok::<(), convpolar::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | describe or analyse a circuit | [`Circuit`] |
//! | choose a frozen set | [`Design`] |
//! | encode, or read and write a code file | [`Code`] |
//! | use a code of 5G NR, or a PAC code | [`Code::nr`], [`Code::with_convolution`] |
//! | go to and from matrices, or count light codewords | [`Code::generator_matrix`], [`Code::from_parity_check`], [`Code::distance`] |
//! | map bits to QAM, and back | [`Modulation`] |
//! | decode | [`Decoder`], with [`DecoderOptions`]; [`Outputs`] for packed bytes and codewords |
//! | check a decoder | [`Reference`] |
//! | measure error rates | [`Simulation`], or [`Source`] for its frames alone |

mod backend;
mod channel;
mod code;
mod construct;
mod decode;
mod distance;
mod error;
pub mod limits;
mod metric;
mod names;
mod nr;
mod reference;
mod simulate;
mod warning;

pub use backend::{Backend, Precision};
pub use channel::{Channel, Modulation, Source};
pub use code::{Boundary, Circuit, Code, Convolution, Crc, Kernel};
pub use construct::{Design, Method, Undetected};
pub use decode::{Decoder, DecoderOptions, Llr, Outputs};
pub use distance::Distance;
pub use error::{Error, Result};
pub use metric::Metric;
pub use nr::Nr;
pub use reference::Reference;
pub use simulate::{Point, Report, Simulation, Stop};
pub use warning::Warning;

/// The frames in a group of the lane-major layout, whose bits share one `u64`.
pub const GROUP: usize = convpolar_lanes::GROUP;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
