//! What `toyvm` and `toy` have in common: their run options, their output and their exit statuses.

mod call;
mod inspect;
mod options;
mod run;
mod serve;
mod session;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub use self::call::protect_negative_numbers;
pub use self::inspect::inspect;
pub use self::options::{MemoryOption, RunOptions};
pub use self::run::run;
pub use self::serve::{ServeOptions, serve};
pub use self::session::{Linked, Preferences, Search};
pub use super::answer::Rendered;
pub use super::loader::Loaded;
pub use crate::builtins::{Fact, read_standard_line};
use crate::front::{Error, ErrorKind};
use crate::process::LIMIT_STATUS;
pub use crate::process::{Allocator, Watchdog, signals};

/// Of a request, or of a file that holds an argument.
const MOST_JSON_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    NoAnswer = 1,
    /// Bad arguments, a compile error, or a module that cannot be loaded.
    Refused = 2,
    RunTimeError = 3,
    LimitReached = LIMIT_STATUS as isize,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// Reports the error.
impl From<Error> for Status {
    fn from(error: Error) -> Self {
        Self::of(error.kind()).after(format_args!("error: {error}"))
    }
}

impl Status {
    fn of(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Load | ErrorKind::Request => Self::Refused,
            ErrorKind::RunTime => Self::RunTimeError,
            ErrorKind::Limit => Self::LimitReached,
        }
    }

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
