//! The interface for Rust programs.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use solvers::Deadline;

use crate::builtins::{Format, Host};
use crate::engine::{Executable, Machine, Settings};
use crate::front::answer::{Rendered, render};
use crate::front::loader::Loaded;
use crate::front::question::{Arguments, Question, Reply};
use crate::front::{Error, ErrorKind};
use crate::process::default_memory_limit;
use crate::store::{LEAST_MEMORY, MOST_MEMORY, RunError, Value};

/// A module with its libraries, linked and verified. It holds no file open, and calls do not change it, so threads can
/// share one.
pub struct Program {
    module: Executable,
}

/// What one call may use. By default it has no time limit, has 4 GiB or less if the system allows the process less, and
/// runs in the sandbox.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub(crate) settings: Settings,
    pub(crate) timeout: Option<Duration>,
}

/// The values of a call, in the order of the search. Each is looked for when it is asked for, and an error is the last.
pub struct Answers<'p> {
    machine: Option<Box<Machine<'p>>>,
    question: Question,
}

/// One value of a call. It displays in TOY syntax, as `toyvm run --call` prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    text: String,
    json: String,
}

impl Program {
    /// Loads a `.tbc` file. The libraries that it uses must be beside it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, Vec::<PathBuf>::new())
    }

    /// Like [`Self::load`], but looks for libraries in `folders` too, as `-L` does.
    pub fn load_with(path: impl AsRef<Path>, folders: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self, Error> {
        let folders: Vec<_> = folders.into_iter().map(|folder| folder.as_ref().to_owned()).collect();
        Self::link(&Loaded::open(path.as_ref(), &folders)?)
    }

    pub(crate) fn link(loaded: &Loaded) -> Result<Self, Error> {
        loaded.link_everything().map(|module| Self { module })
    }

    /// Applies an exported function to arguments, each of which displays as JSON: a string that holds JSON does, and so
    /// does a `serde_json::Value`. They are checked against the function's type. If the result is an action, it is
    /// performed, and has one answer.
    pub fn call(&self, function: &str, arguments: impl IntoIterator<Item: fmt::Display>) -> Result<Answers<'_>, Error> {
        self.call_with(function, arguments, Limits::default())
    }

    /// Like [`Self::call`], within other limits.
    pub fn call_with(
        &self,
        function: &str,
        arguments: impl IntoIterator<Item: fmt::Display>,
        limits: Limits,
    ) -> Result<Answers<'_>, Error> {
        let arguments: Vec<_> = arguments.into_iter().map(|argument| argument.to_string()).collect();
        self.start(function, &arguments, limits, Host::default())
    }

    pub(crate) fn start(
        &self,
        function: &str,
        arguments: &[impl AsRef<str>],
        Limits { settings, timeout }: Limits,
        host: Host,
    ) -> Result<Answers<'_>, Error> {
        let time = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let deadline = Deadline { time, ..settings.deadline };
        let arguments = Arguments::parse(arguments, settings.memory_limit)?;
        let question = Question::call(self.module.metadata(), function, arguments, host)?;
        // Searching again would repeat an action's effects.
        let deepens = settings.deepens && question.reply != Reply::Action;
        let machine = Machine::new(&self.module, question.goal.clone(), Settings { deadline, deepens, ..settings });
        Ok(Answers { machine: Some(Box::new(machine)), question })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Program").finish_non_exhaustive()
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { settings: Settings { sandbox: true, ..Settings::within(default_memory_limit()) }, timeout: None }
    }
}

impl Limits {
    /// Ends the call with an error when this much time has passed since it was made.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Ends the call with an error if its live data needs more bytes than this.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { settings: Settings { memory_limit: bytes.clamp(LEAST_MEMORY, MOST_MEMORY), ..self.settings }, ..self }
    }

    /// Whether the program is denied files, windows and commands.
    pub fn sandbox(self, sandbox: bool) -> Self {
        Self { settings: Settings { sandbox, ..self.settings }, ..self }
    }
}

impl Answers<'_> {
    /// What `view` makes of the next result.
    fn next_as<T>(&mut self, view: impl Fn(&Machine, Value) -> Result<T, RunError>) -> Option<Result<T, Error>> {
        let machine = self.machine.as_mut()?;
        let next = machine.next_result().map(|result| view(machine, result?));
        if !matches!(next, Some(Ok(_))) || self.question.reply == Reply::Action {
            self.machine = None;
        }
        match self.question.goal.host().flush_at_last(false) {
            Some(message) if next.is_none() => Some(Err(Error::new(ErrorKind::RunTime, message))),
            _ => next.map(|next| next.map_err(Error::run)),
        }
    }

    pub(crate) fn take_output(&self) -> String {
        self.question.goal.host().take_output()
    }

    pub(crate) fn next_in_json(&mut self) -> Option<Result<Rendered, Error>> {
        let reply = self.question.reply;
        self.next_as(|machine, result| render(machine, reply, result, Format::Json))
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let reply = self.question.reply;
        self.next_as(|machine, result| {
            let line = |format| render(machine, reply, result, format).map(|answer| answer.into_line(format));
            Ok(Answer { text: line(Format::Text)?, json: line(Format::Json)? })
        })
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}

impl Answer {
    /// The answer as `toyvm run --call --format json` prints it: the value, or an object with `value`, `bindings` and
    /// `constraints` if an argument has variables or constraints remain.
    pub fn json(&self) -> &str {
        &self.json
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
