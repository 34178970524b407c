//! Errors as the passes find and collect them. Each becomes a [`Diagnostic`] once its spans are looked up in the
//! sources.

use std::sync::Arc;

use toy_text::Lookalike;

use crate::diagnostic::{CompileError, Diagnostic, Place};
use crate::source::{Source, Span};

/// More errors than this are counted, not shown.
const MOST_SHOWN: usize = 30;

/// An error at a span of one of the unit's sources.
#[derive(Clone, Debug)]
pub struct Complaint {
    title: String,
    span: Span,
    label: Option<String>,
    /// Boxed, because a complaint is part of many `Result`s, and few have a second place.
    related: Option<Box<(Span, String)>>,
    hint: Option<String>,
}

impl Complaint {
    pub fn new(span: Span, title: impl Into<String>) -> Self {
        Self { title: title.into(), span, label: None, related: None, hint: None }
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
        Self { label: Some(label.into()), ..self }
    }

    /// A second place that explains the first.
    pub fn related(self, span: Span, label: impl Into<String>) -> Self {
        Self { related: Some(Box::new((span, label.into()))), ..self }
    }

    pub fn hint(self, hint: impl Into<Option<String>>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    fn to_diagnostic(&self, sources: &[Arc<Source>]) -> Diagnostic {
        let place = |span: Span, label| {
            Place::new(Arc::clone(&sources[span.file as usize]), span.start as usize..span.end as usize, label)
        };
        let mut places = vec![place(self.span, self.label.clone())];
        if let Some((span, label)) = self.related.as_deref() {
            places.push(place(*span, Some(label.clone())));
        }
        Diagnostic { message: self.title.clone(), hint: self.hint.clone(), places }
    }
}

/// The errors found so far. Passes go on after an error, so that one run reports several.
#[derive(Debug, Default)]
pub struct Complaints(Vec<Complaint>);

impl Complaints {
    pub fn push(&mut self, complaint: Complaint) {
        self.0.push(complaint);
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
        let name_lowered = name.to_lowercase();
        let reach = name.chars().count() / 3;
        let near = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= reach + 1);
        let distances =
            near.map(|candidate| (strsim::osa_distance(&name_lowered, &candidate.to_lowercase()), candidate));
        let (_, nearest) = distances.filter(|&(distance, candidate)| distance <= reach && candidate != name).min()?;
        Some(format!("did you mean `{nearest}`?"))
    }

    /// Fails with the errors so far, if there are any. `sources` are those that their spans name.
    pub fn stop_on_errors(&mut self, sources: &[Arc<Source>]) -> Result<(), CompileError> {
        if self.0.is_empty() {
            return Ok(());
        }
        let left_out = self.0.len().saturating_sub(MOST_SHOWN);
        self.0.truncate(MOST_SHOWN);
        self.0.sort_by_key(|complaint| complaint.span);
        let diagnostics = self.0.iter().map(|complaint| complaint.to_diagnostic(sources)).collect();
        Err(CompileError::new(diagnostics, left_out))
    }
}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
