//! The `.tbc` format, the only place where the compiler and the virtual machine meet.
//!
//! `docs/bytecode.md` is the specification. This crate is internal to the toolchain: the format is stable, its Rust
//! interface is not.

#[cfg(target_endian = "big")]
compile_error!("code is read where it lies, so the host must be little-endian");

mod bytes;
pub mod codec;
mod constant;
mod disassemble;
pub mod double;
mod error;
pub mod file;
mod hook;
pub mod instruction;
pub mod key;
pub mod link;
mod liveness;
pub mod metadata;
mod module;
pub mod numbers_held;
pub mod operand;
pub mod primitive;
pub mod prolog;
mod sections;
mod type_text;
pub mod types;
pub mod unifier;
pub mod unit;
mod verify;

pub use bytes::Bytes;
pub use constant::Constant;
pub use disassemble::disassemble;
pub use error::{Fault, LoadError};
pub use file::FORMAT_VERSION;
pub use hook::{Hook, Post};
pub use liveness::live_registers;
pub use module::Module;
pub use primitive::{Primitive, Subject};
pub use verify::Flaw;
