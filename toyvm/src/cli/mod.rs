//! What `toyvm` and `toy` have in common: their run options, their output and their exit statuses.

mod image;
mod inspect;
mod options;
mod run;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub use self::image::Image;
pub use self::inspect::inspect;
pub use self::options::RunOptions;
pub use self::run::run;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    NoAnswer = 1,
    /// Bad arguments, a compile error, or a module that cannot be loaded.
    Refused = 2,
    RunTimeError = 3,
    LimitReached = 4,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

impl Status {
    /// Prints a message on standard error, which may be closed, and gives this status.
    pub fn after(self, message: impl Display) -> Self {
        let _ = writeln!(io::stderr(), "{message}");
        self
    }

    /// A reader that has gone away wants no more, which is no error.
    fn after_write_error(error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::Success,
            _ => Self::RunTimeError.after(format_args!("error: cannot write to standard output: {error}")),
        }
    }
}
