//! Compile errors as a caller gets them: data, which `Display` renders for people.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Position, Source};

/// Why a program was not compiled.
///
/// Compilation stops at the first unit that has errors, which may be a module that the program uses.
#[derive(Clone, Debug)]
pub struct CompileError {
    diagnostics: Vec<Diagnostic>,
    left_out: usize,
    is_limit: bool,
}

/// One error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong, without a leading `error:`.
    pub message: String,
    /// What might mend it.
    pub hint: Option<String>,
    /// The place at fault, and then any that explain it. An error such as an unreadable program has none.
    pub places: Vec<Place>,
}

/// A part of a source that a [`Diagnostic`] points to.
#[derive(Clone)]
#[non_exhaustive]
pub struct Place {
    /// The file's path, and its text as it was compiled. A query has the path `<goal>` or `<expression>`.
    pub source: Arc<Source>,
    /// Bytes of that text, which differs from a stored file that has CRLF or another encoding than UTF-8. The range
    /// is empty where something is missing.
    pub range: Range<usize>,
    /// The line and the column of `range.start`.
    pub start: Position,
    /// The line and the column of `range.end`, which is just after the place.
    pub end: Position,
    /// Words to show beside the place.
    pub label: Option<String>,
}

impl CompileError {
    /// At least one, ordered by file and then by their places in it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// How many more errors were found. After the first 30, they are only counted.
    pub fn left_out(&self) -> usize {
        self.left_out
    }

    /// Whether the program may be sound, and the system has refused the memory to compile it.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }

    pub(crate) fn new(diagnostics: Vec<Diagnostic>, left_out: usize) -> Self {
        Self { diagnostics, left_out, is_limit: false }
    }

    /// A single error without a place.
    pub(crate) fn plain(message: impl fmt::Display) -> Self {
        Self::new(vec![Diagnostic { message: message.to_string(), hint: None, places: Vec::new() }], 0)
    }

    pub(crate) fn too_large() -> Self {
        Self::plain("the module would be larger than the limit of 4 GiB")
    }

    pub(crate) fn out_of_memory(cause: impl fmt::Display) -> Self {
        let error = Self::plain(format_args!("there is not enough memory to compile this program: {cause}"));
        Self { is_limit: true, ..error }
    }
}

impl Place {
    pub(crate) fn new(source: Arc<Source>, range: Range<usize>, label: Option<String>) -> Self {
        let start = Position::of(range.start, &source.text);
        let end = Position::of(range.end, &source.text);
        Self { source, range, start, end, label }
    }
}

impl std::error::Error for CompileError {}

/// Each diagnostic, with an empty line between them and no line end after the last.
impl fmt::Display for CompileError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut messages: Vec<_> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        if self.left_out > 0 {
            messages.push(format!("error: {} more errors are not shown", self.left_out));
        }
        formatter.write_str(&messages.join("\n\n"))
    }
}

/// The message, the source lines with the places marked, and the hint.
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.places.is_empty() {
            return write!(formatter, "error: {}", self.message);
        }
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        let mut kind = AnnotationKind::Primary;
        // Places in one file share an excerpt.
        for places in self.places.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
            let source = &places[0].source;
            let mut excerpt = Snippet::source(&source.text).path(source.path.to_string_lossy());
            for place in places {
                excerpt = excerpt.annotation(kind.span(place.range.clone()).label(place.label.as_ref()));
                kind = AnnotationKind::Context;
            }
            group = group.element(excerpt);
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.message(hint));
        }
        formatter.write_str(&Renderer::plain().render(&[group]))
    }
}

/// Leaves out the text of the source, which may be very long.
impl fmt::Debug for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Place")
            .field("path", &self.source.path)
            .field("range", &self.range)
            .field("start", &self.start)
            .field("end", &self.end)
            .field("label", &self.label)
            .finish()
    }
}
