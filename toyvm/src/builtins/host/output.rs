//! A stream that the program writes to.

use std::io::{self, IsTerminal, Write};

use super::cannot;
use crate::store::{Step, Stop};

const BUFFER_BYTES: usize = 1 << 15;

pub struct Output {
    /// Without one, the text waits to be taken.
    sink: Option<Box<dyn Write + Send>>,
    name: String,
    waiting: String,
    flushes_lines: bool,
    is_in_line: bool,
}

impl Output {
    pub fn new(sink: Option<Box<dyn Write + Send>>, name: String) -> Self {
        Self { sink, name, waiting: String::new(), flushes_lines: false, is_in_line: false }
    }

    pub fn standard(is_error: bool, is_detached: bool) -> Self {
        let mut output = match is_error {
            true => Self::new(Some(Box::new(io::stderr())), "standard error".to_owned()),
            false => Self::new((!is_detached).then(|| Box::new(io::stdout()) as _), "standard output".to_owned()),
        };
        output.flushes_lines = is_error || io::stdout().is_terminal();
        output
    }

    pub fn write(&mut self, c: char, most_bytes: usize) -> Step {
        self.waiting.push(c);
        self.is_in_line = c != '\n';
        match self.waiting.len() {
            length if length > most_bytes => Err(Stop::OutOfMemory),
            length if length >= BUFFER_BYTES || (self.flushes_lines && c == '\n') => self.flush(),
            _ => Ok(()),
        }
    }

    pub fn end_line(&mut self) {
        if std::mem::take(&mut self.is_in_line) && self.sink.is_some() {
            self.waiting.push('\n');
        }
    }

    pub fn flush(&mut self) -> Step {
        let Some(sink) = self.sink.as_mut().filter(|_| !self.waiting.is_empty()) else { return Ok(()) };
        let written = sink.write_all(self.waiting.as_bytes()).and_then(|()| sink.flush());
        self.waiting.clear();
        written.map_err(|error| cannot("write to", &self.name, &error))
    }

    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.waiting)
    }
}

/// A caller that stops asking for answers has no use for an error, but its files should still be whole.
impl Drop for Output {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}
