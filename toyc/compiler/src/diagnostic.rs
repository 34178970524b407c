//! Compile errors, as data and as text.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use toy_text::Lookalike;

use crate::source::{Source, Span};

/// More errors than this are counted, not shown.
const MOST_SHOWN: usize = 30;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    title: String,
    span: Span,
    label: String,
    related: Option<Box<(Span, String)>>,
    hint: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, title: impl Into<String>) -> Self {
        Self { title: title.into(), span, label: String::new(), related: None, hint: None }
    }

    /// For text that is no token. It may have been pasted from a typeset page, and look right.
    pub fn of_bad_token(span: Span, text: &str, reason: &str) -> Self {
        let first = text.chars().next().unwrap_or_default();
        if let Some(pasted) = Lookalike::of(first) {
            return Self::new(span, format!("this is {pasted}"));
        }
        let is_open = matches!(first, '"' | '\'') && (text.len() == 1 || !text.ends_with(first));
        let pasted = Lookalike::closing(text, first).filter(|_| is_open);
        Self::new(span, reason).hint(pasted.map(|pasted| format!("it holds {pasted}")))
    }

    /// Words to put under the marked place.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// A second place that explains the first.
    pub fn related(self, span: Span, label: impl Into<String>) -> Self {
        Self { related: Some(Box::new((span, label.into()))), ..self }
    }

    pub fn hint(self, hint: impl Into<Option<String>>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    fn render(&self, sources: &[Source]) -> String {
        let snippet = |span: Span| {
            let source = &sources[span.file as usize];
            Snippet::source(&source.text).path(source.path.to_string_lossy())
        };
        let range = |span: Span| span.start as usize..span.end as usize;
        let label = (!self.label.is_empty()).then_some(&self.label);
        let mut snippets =
            vec![snippet(self.span).annotation(AnnotationKind::Primary.span(range(self.span)).label(label))];
        if let Some((span, label)) = self.related.as_deref() {
            let shared = if span.file == self.span.file { snippets.pop() } else { None };
            let annotation = AnnotationKind::Context.span(range(*span)).label(label);
            snippets.push(shared.unwrap_or_else(|| snippet(*span)).annotation(annotation));
        }
        let hints = self.hint.iter().map(|hint| Level::HELP.message(hint));
        Renderer::plain().render(&[Level::ERROR.primary_title(&self.title).elements(snippets).elements(hints)])
    }
}

/// The errors found so far. Passes go on after an error, so that one run reports several.
#[derive(Debug, Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Whether further errors are only counted, so that their wording is not worth any work.
    pub fn is_full(&self) -> bool {
        self.count() >= MOST_SHOWN
    }

    /// Suggests the candidate that `name` is most likely a slip for.
    pub fn near_name<'a>(&self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
        // Comparing every unknown name with every known one would take quadratic time.
        if self.is_full() || name.len() > 100 {
            return None;
        }
        let (name_lowered, reach) = (name.to_lowercase(), name.chars().count() / 3);
        let near = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= reach + 1);
        let distances =
            near.map(|candidate| (strsim::osa_distance(&name_lowered, &candidate.to_lowercase()), candidate));
        let (_, nearest) = distances.filter(|&(distance, candidate)| distance <= reach && candidate != name).min()?;
        Some(format!("did you mean `{nearest}`?"))
    }

    pub fn stop_on_errors(&mut self, sources: &[Source]) -> Result<(), CompileError> {
        if self.0.is_empty() {
            return Ok(());
        }
        let hidden = self.0.len().saturating_sub(MOST_SHOWN);
        self.0.truncate(MOST_SHOWN);
        self.0.sort_by_key(|diagnostic| diagnostic.span);
        let mut messages: Vec<_> = self.0.iter().map(|diagnostic| diagnostic.render(sources)).collect();
        if hidden > 0 {
            messages.push(format!("error: {hidden} more errors are not shown"));
        }
        Err(CompileError { text: messages.join("\n\n"), is_limit: false })
    }
}

/// Why a program was not compiled, with the source lines at fault.
#[derive(Debug)]
pub struct CompileError {
    text: String,
    is_limit: bool,
}

impl CompileError {
    pub(crate) fn too_large() -> Self {
        Self::plain("the module would be larger than the limit of 4 GiB")
    }

    pub(crate) fn plain(message: impl fmt::Display) -> Self {
        Self { text: format!("error: {message}"), is_limit: false }
    }

    pub(crate) fn out_of_memory(cause: impl fmt::Display) -> Self {
        Self {
            is_limit: true,
            ..Self::plain(format_args!("there is not enough memory to compile this program: {cause}"))
        }
    }

    /// Whether the program may be sound, and the system has refused the memory to compile it.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }
}

impl fmt::Display for CompileError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl std::error::Error for CompileError {}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
