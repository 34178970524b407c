//! The `.tbc` format, the only place where the compiler and the virtual machine meet.
//!
//! `docs/bytecode.md` is the specification. This crate is internal to the toolchain: the format is stable, its Rust
//! interface is not.

#[cfg(target_endian = "big")]
compile_error!("modules run in place, so the host must be little-endian");

pub mod codec;
mod constant;
mod disassemble;
mod error;
mod file;
pub mod instruction;
pub mod key;
mod liveness;
pub mod metadata;
pub mod operand;
mod primitive;
mod verify;

pub use constant::Constant;
pub use disassemble::disassemble;
pub use error::LoadError;
pub use file::{FORMAT_VERSION, Module, write_module};
pub use liveness::live_registers;
pub use primitive::{Hook, Post, Primitive};
