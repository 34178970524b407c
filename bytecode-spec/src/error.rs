use std::path::{Path, PathBuf};

use crate::FORMAT_VERSION;

/// What is wrong with a file.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("{0}")]
    Unreadable(String),
    #[error("it is not a TOY bytecode file")]
    Foreign,
    #[error("it is truncated: {found} bytes, where at least {expected} are needed")]
    Truncated { found: usize, expected: usize },
    #[error("it has format version {0}, which is newer than this program's {FORMAT_VERSION}; upgrade to run it")]
    Newer(u32),
    #[error("it is damaged: its checksum does not match its contents")]
    Checksum,
    #[error("its {part} is invalid: {reason}")]
    Invalid { part: &'static str, reason: String },
    #[error("its code is invalid at word {offset}: {reason}")]
    Code { offset: usize, reason: &'static str },
    #[error("it needs {0}, which is neither beside it nor in a `-L` folder")]
    Missing(String),
    #[error("it was built against another {library}: {difference}; rebuild it")]
    Misfit { library: String, difference: String },
    #[error("it is a module with parameters, so it can be used by another module, but not run")]
    Parameters,
    #[error("it uses itself")]
    Cycle,
    #[error("{0}")]
    Limit(String),
}

impl Fault {
    pub(crate) fn invalid(part: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { part, reason: reason.into() }
    }

    pub fn of(self, path: &Path) -> LoadError {
        LoadError { path: path.to_owned(), fault: self }
    }
}

/// Why a program cannot be loaded.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot load {}: {fault}", path.display())]
pub struct LoadError {
    pub path: PathBuf,
    pub fault: Fault,
}
