//! What the end-to-end tests share.
//!
//! [`binaries`] builds the programs under test, and [`Folder`] runs them. The rest serves the differential test: [`generate`] makes random
//! programs in the small [`syntax`] of this crate, [`reference`](mod@reference) says which answers they must have, and
//! [`answer`] brings those and the answers of `toy` to one form. None of it uses the compiler or the VM.

pub mod answer;
pub mod binaries;
pub mod generate;
#[cfg(target_os = "linux")]
mod memory;
mod print;
pub mod reference;
mod running;
pub mod syntax;

pub use binaries::{MODES, binary, example};
#[cfg(target_os = "linux")]
pub use memory::measure;
pub use running::{Folder, Run, answers, evaluates, fails_with};
