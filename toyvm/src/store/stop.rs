//! The ways in which a step can end other than in success.

use std::fmt;

#[derive(Debug)]
pub enum Stop {
    Fail,
    /// Boxed twice to keep every result small.
    Error(Box<Box<str>>),
    /// A limit that the program itself has set.
    Limit(Box<Box<str>>),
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

    #[cold]
    pub fn limit(message: &str) -> Self {
        Self::Limit(Box::new(message.into()))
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
    is_limit: bool,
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

    /// Whether time or memory has run out.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }

    pub fn at(self, places: Vec<String>) -> Self {
        Self { places, ..self }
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
        for (place, how) in self.places.iter().zip(["in", "reached from"]) {
            write!(formatter, "\n  {how} {place}")?;
        }
        Ok(())
    }
}
