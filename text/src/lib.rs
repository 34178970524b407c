//! Text as people save and paste it. Whatever the compiler, the machine or the prompt reads as text is decoded here.
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod decode;
mod lookalike;
mod stream;

pub use decode::{NotText, decode, decode_argument, decode_line};
pub use lookalike::Lookalike;
pub use stream::{Transcoded, Transcoder};
