//! A query that is run an answer at a time, for the prompt.

use std::sync::atomic::AtomicBool;

use solvers::Deadline;

use crate::builtins::{Fact, Format, Host};
use crate::constraints::Cooperation;
use crate::engine::{Executable, Machine, Settings, Statistics};
use crate::front::answer::{Rendered, render};
use crate::front::loader::Loaded;
use crate::front::question::{Question, Reply};
use crate::front::{Error, ErrorKind};
use crate::process::Watchdog;
use crate::store::Value;

/// What the prompt's commands set.
#[derive(Clone, Copy, Debug, Default)]
pub struct Preferences {
    pub cooperation: Cooperation,
    pub shows_totality: bool,
    pub refuses_unknowns: bool,
    /// The query has been compiled to record a computation tree.
    pub traces: bool,
}

pub struct Linked(Executable);

pub struct Search<'m> {
    machine: Machine<'m>,
    reply: Reply,
    last: Value,
}

impl Linked {
    pub fn new(loaded: &Loaded) -> Result<Self, Error> {
        loaded.link_query().map(Self)
    }

    /// The search ends with an error soon after `interrupt` is raised.
    pub fn search(
        &self,
        preferences: Preferences,
        interrupt: &'static AtomicBool,
        watchdog: &'static Watchdog,
    ) -> Result<Search<'_>, Error> {
        let Preferences { cooperation, shows_totality, refuses_unknowns, traces } = preferences;
        let deadline = Deadline { flag: Some(interrupt), shortage: Some(watchdog.shortage()), ..Deadline::default() };
        let usual = Settings::within(watchdog.memory_limit());
        let settings = Settings { cooperation, shows_totality, refuses_unknowns, traces, deadline, ..usual };
        let question =
            Question::query(&self.0, Host::default()).ok_or_else(|| Error::request("there is nothing to run"))?;
        Ok(Search { machine: Machine::new(&self.0, question.goal, settings), reply: question.reply, last: Value::NIL })
    }
}

impl Search<'_> {
    pub fn next_answer(&mut self) -> Result<Option<Rendered>, Error> {
        let answer = self.machine.next_result().map(|result| {
            self.last = result?;
            render(&self.machine, self.reply, self.last, Format::Text)
        });
        let answer = answer.transpose();
        match self.machine.goal().host().flush_at_last(true) {
            Some(message) if answer.is_ok() => Err(Error::new(ErrorKind::RunTime, message)),
            _ => answer.map_err(Error::run),
        }
    }

    /// For the answer that has just been given.
    pub fn computation_tree(&mut self) -> Result<Vec<(usize, Fact)>, Error> {
        self.machine.computation_tree(self.last).map_err(Error::run)
    }

    pub fn statistics(&mut self) -> Statistics {
        self.machine.statistics()
    }
}
