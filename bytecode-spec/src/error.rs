use crate::FORMAT_VERSION;

/// Why a file cannot be used as a module.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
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
}

impl LoadError {
    pub(crate) fn invalid(part: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { part, reason: reason.into() }
    }
}
