//! The ways in from outside: the interface for Rust programs, and what the command lines share.

mod answer;
mod api;
pub mod cli;
mod error;
mod loader;
mod question;

pub use self::api::{Answer, Answers, Limits, Program};
pub use self::error::{Error, ErrorKind};
