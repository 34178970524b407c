//! What a machine is to run. The machines of one search share it.

use bytecode_spec::{Hook, Module};

use crate::builtins::Host;
use crate::store::{Store, Value};

pub struct Goal {
    start: Start,
    variables: Vec<String>,
    host: Host,
    is_action: bool,
}

/// Builds a value on a new heap.
type Builder = dyn Fn(&mut Store, &Module) -> Value + Send + Sync;

pub enum Start {
    /// The entry of a function without arguments.
    Function(u32),
    /// A hook, and how its one argument is made.
    Hook(Hook, Box<Builder>),
}

impl Goal {
    pub fn new(start: Start, variables: Vec<String>, host: Host, is_action: bool) -> Self {
        Self { start, variables, host, is_action }
    }

    pub(super) fn start(&self) -> &Start {
        &self.start
    }

    /// The names of the variables whose values each result lists.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub fn host(&self) -> &Host {
        &self.host
    }

    /// Whether it has effects, which must happen once and in order.
    pub fn is_action(&self) -> bool {
        self.is_action
    }
}
