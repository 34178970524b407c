//! The TOY virtual machine. It runs verified modules, and never sees source text.
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod answers;
#[doc(hidden)]
pub mod cli;
mod collector;
mod cooperation;
mod finite_domains;
mod machine;
mod memory;
mod number;
mod parallel;
mod primitives;
mod reals;
mod solving;
mod terms;
mod value;
