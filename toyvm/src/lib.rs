//! Runs compiled TOY programs: load a [`Program`], [call](Program::call) one of its functions, and iterate over the
//! [`Answers`].
//!
//! ```no_run
//! # fn main() -> Result<(), toyvm::Error> {
//! let program = toyvm::Program::load("queens.tbc")?;
//! for answer in program.call("queens", ["8"])?.take(3) {
//!     println!("{}", answer?.json());
//! }
//! # Ok(()) }
//! ```
//!
//! What is documented here is stable.

// Some items serve only native code.
#![cfg_attr(not(all(target_arch = "x86_64", unix)), allow(dead_code, unused_imports))]

// The layers, lowest first. Each uses only those before it.
mod store;

mod terms;

mod constraints;

mod builtins;

mod engine;

mod process;

mod search;

mod front;

#[doc(hidden)]
pub use self::front::cli;
pub use self::front::{Answer, Answers, Error, ErrorKind, Limits, Program};
