//! The lines of a reply, and how a worker marks them for the server.

use crate::builtins::quoted;
use crate::front::Error;
use crate::front::cli::Status;

/// The byte before each line from a worker. The last line is empty if the request was.
#[derive(Clone, Copy)]
pub enum Kind {
    Answer,
    Output,
    Last,
    /// The last line, from a worker that should be replaced.
    Farewell,
}

impl Kind {
    pub fn mark(self) -> u8 {
        b'0' + self as u8
    }

    pub fn from_mark(mark: u8) -> Option<Self> {
        [Self::Answer, Self::Output, Self::Last, Self::Farewell].into_iter().find(|kind| kind.mark() == mark)
    }
}

/// A line in parts, since its members may be too long to copy.
pub fn parts<'a>(id: &'a str, members: &'a str) -> [&'a str; 5] {
    ["{\"id\":", id, ",", members, "}\n"]
}

pub fn line(id: &str, members: &str) -> String {
    parts(id, members).concat()
}

/// The members of the last reply to a request, which has the status that `toyvm run` would end with.
pub fn conclusion(answers: u64, outcome: Result<(), Error>) -> String {
    let (status, error) = match outcome {
        Ok(()) => (if answers > 0 { Status::Success } else { Status::NoAnswer }, String::new()),
        Err(error) => (Status::of(error.kind()), format!(",\"error\":{}", quoted(&error.to_string()))),
    };
    format!("\"done\":true,\"answers\":{answers},\"status\":{}{error}", status as u8)
}
