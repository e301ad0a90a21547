//! Paths in several registers, its *parts*, which stay in memory.
//!
//! A shuffle of all parts would cost each path as many operations as there are parts. But few paths move at
//! a fork, and those that have moved for long share a few ancestors. So a move is noted as *transfers* of
//! single paths. `align` joins those since something was stored into a `route`, and sends that along it.

mod align;
mod list;
mod route;

pub use list::LongList;
