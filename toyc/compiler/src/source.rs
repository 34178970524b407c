//! Source texts and places in them.

use std::path::{Path, PathBuf};

/// The text of a file, or of a query.
#[derive(Clone, Debug)]
pub struct Source {
    /// How messages name the file.
    pub path: PathBuf,
    /// Its lines end in LF.
    pub text: String,
}

impl Source {
    pub(crate) fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// Where included files come from.
pub trait Includes: Sync {
    /// Looks for `name`, or else its `.tbc`, on behalf of the file `from`; `None` leaves it to the standard library.
    fn find(&self, name: &str, from: &Path) -> Option<PathBuf>;
    /// Refuses a file of more than `MAX_SOURCE_BYTES`.
    fn read(&self, path: &Path) -> Result<Source, String>;
}

/// A range of bytes in one of a compilation's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: u32, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end), ..self }
    }
}

/// A point in a text, as people count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// From 1.
    pub line: usize,
    /// From 1, in Unicode scalar values. A tab counts as one.
    pub column: usize,
}

impl Position {
    /// Reads all the text before the offset. For many offsets, [`Lines`] is faster.
    pub(crate) fn of(offset: usize, text: &str) -> Self {
        let mut position = Self { line: 1, column: 1 };
        for (_, character) in text.char_indices().take_while(|&(start, _)| start < offset) {
            if character == '\n' {
                position = Self { line: position.line + 1, column: 1 };
            } else {
                position.column += 1;
            }
        }
        position
    }
}

/// Finds the line of an offset.
pub struct Lines(Vec<u32>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset as u32).collect())
    }

    pub fn number(&self, offset: u32) -> u32 {
        self.0.partition_point(|&line_end| line_end < offset) as u32 + 1
    }
}
