//! The ways in which a step can end other than in success.

use std::fmt;

use bytecode_spec::metadata::Line;

use super::{Cursor, Event, Machine};

#[derive(Debug)]
pub enum Stop {
    Fail,
    /// Boxed twice to keep every result small.
    Error(Box<Box<str>>),
    OutOfMemory,
    /// The deadline has stopped the work, which it also does when memory is short.
    OutOfTime,
}

pub type Step<T = ()> = Result<T, Stop>;

impl Stop {
    #[cold]
    pub fn error(message: impl Into<Box<str>>) -> Self {
        Self::Error(Box::new(message.into()))
    }

    /// Fails unless `condition` holds.
    #[inline(always)]
    pub fn unless(condition: bool) -> Step {
        if condition { Ok(()) } else { Err(Self::Fail) }
    }
}

/// What ends a run before its search does.
#[derive(Debug)]
pub struct RunError {
    pub is_limit: bool,
    message: String,
    /// Where it happened, and then the nearest place in the program if that was in the library.
    places: Vec<String>,
}

impl RunError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { is_limit: false, message: message.into(), places: Vec::new() }
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self { is_limit: true, ..Self::new(message) }
    }

    pub fn out_of_time() -> Self {
        Self::limit("the time limit was reached")
    }

    pub fn out_of_memory(limit: usize) -> Self {
        let size =
            if limit.is_multiple_of(1 << 20) { format!("{} MiB", limit >> 20) } else { format!("{limit} bytes") };
        Self::limit(format!("the memory limit of {size} was reached; `--max-memory` sets it"))
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)?;
        self.places
            .iter()
            .zip(["in", "reached from"])
            .try_for_each(|(place, how)| write!(formatter, "\n  {how} {place}"))
    }
}

impl Machine<'_> {
    /// Backtracks, or ends the run.
    #[inline(always)]
    pub(super) fn stop(&mut self, at: Cursor, stop: Stop) -> Cursor {
        if let Stop::Fail = stop { self.fail() } else { self.abort(at, stop) }
    }

    pub fn error_for(&self, stop: Stop) -> RunError {
        match stop {
            Stop::Error(message) => RunError::new(*message),
            Stop::OutOfTime | Stop::Fail if self.settings.deadline.is_out_of_time() => RunError::out_of_time(),
            _ => RunError::out_of_memory(self.settings.memory_limit),
        }
    }

    #[cold]
    fn abort(&mut self, at: Cursor, stop: Stop) -> Cursor {
        let (error, places) = (self.error_for(stop), self.places(at));
        self.choices.truncate(1);
        self.halt(Event::Error(RunError { places, ..error }))
    }

    fn places(&self, at: Cursor) -> Vec<String> {
        let metadata = self.module.metadata();
        // A call returns to the instruction after it, whereas one that forces a suspension is repeated.
        let callers = at
            .frame
            .chain()
            .map(|frame| self.code_offset(frame.return_to()) - usize::from(!frame.destination().0.is_cell()));
        let mut lines =
            [self.code_offset(at.pc)].into_iter().chain(callers).filter_map(|offset| metadata.line_at(offset));
        let in_library = |line: &Line| metadata.files[line.file as usize].is_library;
        let first = lines.next();
        let in_program = first.filter(|line| in_library(line)).and_then(|_| lines.find(|line| !in_library(line)));
        first.into_iter().chain(in_program).map(|line| self.describe(line)).collect()
    }

    fn describe(&self, line: &Line) -> String {
        let metadata = self.module.metadata();
        let file = &metadata.files[line.file as usize];
        match line.function.map(|function| &metadata.symbols[function as usize].name) {
            Some(name) if file.is_library => format!("`{name}`, of the standard library"),
            Some(name) if line.line == 0 => format!("`{name}`"),
            None if line.line == 0 => "the query".to_owned(),
            Some(name) => format!("`{name}`, at {}:{}", file.name, line.line),
            None => format!("{}:{}", file.name, line.line),
        }
    }
}
