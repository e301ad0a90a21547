//! What every list decoder of the `convpolar` crate shares: the costs of the paths, the choice of the
//! survivors, their history, and the best path. This crate is internal: its items are no stable API.
//!
//! Each path has a lane. At a *fork*, which is an information input, a path stays in its lane with its
//! better bit. A *copy* of it has the other bit. If the copy costs less than some path, the list is
//! *pruned*: the copy takes the lane of a path that is dropped. Most forks move nothing.
//!
//! | Part | Is |
//! |---|---|
//! | `cost` | How costs add up, and saturate |
//! | `survivors` | Which paths and copies stay, also on a tie, and in which lanes |
//! | `history` | The bits and moves of all forks, and reading a path back from them |
//! | `best` | The path that is the result |
//! | [`Paths`], [`ShortList`] | Those for paths that stay in registers, where a move is one shuffle |
//! | [`LongList`] | Those for up to 32,767 paths in memory, where only the lanes that move are touched |
//! | `soft` | The probabilities of the paths, and what they tell of a result |
//! | [`ListMachine`] | What gives a batch of frames to a [`Search`], and takes each one's best path. `soft_batch` adds a [`Ledger`]. |

#![forbid(unsafe_code)]

// It comes first, so that the other modules see its macros.
#[macro_use]
mod strip;

mod batch;
mod best;
mod cost;
mod history;
mod long;
mod short;
mod soft;
mod soft_batch;
mod survivors;

pub use batch::{ListMachine, Search};
pub use best::offer;
pub use long::LongList;
pub use short::{Paths, ShortList, align_bits, align_tables};
pub use soft::{Finalists, Inquiry, Ledger, Odds, Role, SoftMachine, Tally, decay, ln_near_one, ln_ratio};
pub use strip::{Strip, below, every, permutation, select_in_part};
