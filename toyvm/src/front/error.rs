use std::fmt;

use bytecode_spec::LoadError;

use crate::store::RunError;

/// Why a program was not loaded, or a call did not go on. It displays as a message for people.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A module is missing, damaged, or does not fit the others.
    Load,
    /// There is no such function, or an argument is not of its type.
    Request,
    /// The program met an error, such as a division by zero.
    RunTime,
    /// The limit on time or memory was reached.
    Limit,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn request(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Request, message)
    }

    pub(crate) fn load(error: LoadError) -> Self {
        Self::new(ErrorKind::Load, error)
    }

    pub(crate) fn run(error: RunError) -> Self {
        Self::new(if error.is_limit() { ErrorKind::Limit } else { ErrorKind::RunTime }, error)
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
