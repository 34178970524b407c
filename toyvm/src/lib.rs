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

mod answers;
mod api;
#[doc(hidden)]
pub mod cli;
mod collector;
mod cooperation;
mod error;
mod finite_domains;
mod host;
mod loader;
mod machine;
mod memory;
mod number;
mod parallel;
mod primitives;
mod process;
mod prolog;
mod question;
mod reals;
mod solving;
mod terms;
mod tracing;
mod value;

pub use self::api::{Answer, Answers, Limits, Program};
pub use self::error::{Error, ErrorKind};
