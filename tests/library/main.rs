//! Tests of the library through its public API.

mod audit;
mod channels;
mod codes;
mod common;
mod definition;
mod design;
mod files;
mod idle;
mod lists;
mod long;
mod long_lists;
mod nr;
mod outputs;
mod parity;
mod pitfalls;
mod plain_list;
mod precision;
mod range;
mod reference;
mod refusals;
mod runs;
mod samples;
mod simulation;
mod single;
mod vectors;
