//! The TOY compiler. It takes sources and gives a module or diagnostics, and does no input or output of its own.
//!
//! A [`Request`] starts a compilation. A [`CompileError`] holds [`Diagnostic`]s as data, and `Display` renders them.
//!
//! | pass | gives |
//! | --- | --- |
//! | `build` | the files and other units that belong to each unit |
//! | `unit` | one unit, taken through the passes from `syntax` to `prolog` |
//! | `syntax` | declarations as written |
//! | `modules` | the names that arrive from other units, and those that leave |
//! | `names` | symbols, and rules with their names resolved |
//! | `types` | signatures |
//! | `lower` | definitional trees in the core language, `ir` |
//! | `prolog` | the same for Prolog models |
//! | `reach` | the functions that the unit needs |
//! | `optimize` | the same with less work in them |
//! | `emit` | bytecode |
//!
//! The top-level modules are layers: no two use each other, directly or through a third, and none uses this file.
//!
//! This crate is internal to the toolchain; its Rust interface may change.

mod build;
mod complaint;
mod describe;
mod diagnostic;
mod emit;
mod graph;
mod ir;
mod library;
mod limits;
mod lower;
mod modules;
mod names;
mod optimize;
mod options;
mod program;
mod prolog;
mod reach;
mod request;
mod source;
mod syntax;
mod types;
mod unit;

pub use self::diagnostic::{CompileError, Diagnostic, Place};
pub use self::library::{Library, build_library};
pub use self::limits::MAX_SOURCE_BYTES;
pub use self::options::{Query, Switches};
pub use self::request::Request;
pub use self::source::{Includes, Position, Source};
