//! The machine's state, and the way in and out of it.

mod calls;
mod choices;
mod dispatch;
mod narrowing;
mod stop;

use std::time::Instant;

use bytecode_spec::Module;
use bytecode_spec::instruction::Pc;
use solvers::{fd, real};

pub use self::choices::Choice;
pub use self::stop::{RunError, Step, Stop};
use crate::collector::Collector;
use crate::cooperation::Cooperation;
use crate::finite_domains::Memo;
use crate::memory::{Frame, Heap, Stack};
use crate::primitives::Bags;
use crate::solving::Attached;
use crate::terms::Scratch;
use crate::value::Value;

/// How many calls are made between looks at the clock and the memory.
const CALLS_PER_POLL: i64 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub memory_limit: usize,
    pub deadline: Option<Instant>,
    pub cooperation: Cooperation,
    /// Collect at every safe point, to shake out faults.
    pub gc_stress: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub reductions: u64,
    pub choice_points: u64,
    pub failures: u64,
    pub search_nodes: u64,
    pub search_failures: u64,
    pub minor_collections: u64,
    pub full_collections: u64,
    pub peak_bytes: usize,
}

/// The state that the interpreter keeps in the processor's registers.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub pc: Pc,
    pub frame: Frame,
}

/// Why [`Machine::run`] came back.
pub enum Event {
    /// A result of the query. Running again looks for the next.
    Answer(Value),
    /// Nothing yet. This is the moment to flush output.
    Pause,
    Exhausted,
    Error(RunError),
}

pub struct Machine<'m> {
    pub module: &'m Module<'m>,
    code: Pc,
    pub heap: Heap,
    pub stack: Stack,
    /// Oldest first. The first stands for the end of the search, and is never removed.
    pub choices: Vec<Choice>,
    /// Which alternative an instruction that is resumed by backtracking should take; otherwise 0.
    retry: u64,
    /// Counts choices, bindings and constraints. A guard that finds it unchanged knows that its tests were deterministic.
    pub effects: u64,
    fuel: i64,
    /// The records of delayed constraints that are due.
    pub woken: Vec<Value>,
    /// A cell that holds each [`crate::terms::Note`].
    pub notes: Value,
    pub scratch: Scratch,
    pub bags: Bags,
    pub finite_domains: Attached<fd::Solver>,
    pub memo: Memo,
    pub reals: Attached<real::Solver>,
    pub collector: Collector,
    pub settings: Settings,
    pub statistics: Statistics,
    /// Where to go on; `None` to backtrack.
    resume: Option<Cursor>,
    event: Option<Event>,
}

impl<'m> Machine<'m> {
    /// A machine that is about to run the query of `module`, if it has one.
    pub fn new(module: &'m Module<'m>, settings: Settings) -> Option<Self> {
        let entry = module.metadata().query.as_ref()?.entry;
        let (collector, (stack, bottom)) = (Collector::new(&settings), Stack::new(module.widest()));
        let mut machine = Self {
            module,
            code: Pc(module.code().as_ptr()),
            heap: Heap::new(module.widest(), collector.nursery),
            stack,
            choices: vec![Choice::BOTTOM],
            retry: 0,
            effects: 0,
            fuel: 0,
            woken: Vec::new(),
            notes: Value::NIL,
            scratch: Scratch::default(),
            bags: Bags::default(),
            finite_domains: Attached::new(fd::Solver::default()),
            memo: Memo::default(),
            reals: Attached::new(real::Solver::default()),
            collector,
            settings,
            statistics: Statistics::default(),
            resume: None,
            event: None,
        };
        machine.notes = machine.heap.new_variable();
        machine.finite_domains.solver.set_deadline(settings.deadline);
        machine.reals.solver.set_deadline(settings.deadline);
        machine.refuel();
        machine.resume = Some(machine.start_function(bottom, entry));
        Some(machine)
    }

    pub fn run(&mut self) -> Event {
        let start = self.resume.take().unwrap_or_else(|| self.fail());
        self.interpret(start);
        self.event.take().unwrap_or(Event::Exhausted)
    }

    pub fn code_offset(&self, pc: Pc) -> usize {
        (pc.0.addr() - self.code.0.addr()) / size_of::<u32>()
    }

    /// Leaves the interpreter.
    fn halt(&mut self, event: Event) -> Cursor {
        /// No module runs a `function` instruction, so the interpreter takes one as the order to return.
        static HALT: [u32; 3] = [0; 3];
        self.event = Some(event);
        Cursor { pc: Pc(HALT.as_ptr()), frame: self.stack.spare() }
    }

    /// Lets the caller of [`Self::run`] breathe, unless time is up.
    fn pause(&mut self, at: Cursor) -> Cursor {
        if self.settings.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return self.stop(at, Stop::OutOfTime);
        }
        self.resume = Some(at);
        self.halt(Event::Pause)
    }

    /// Deals with everything that is rare, at the start of a function.
    #[cold]
    fn poll(&mut self, mut at: Cursor) -> Cursor {
        if self.stack.must_grow() {
            at.frame = self.stack.grow(at.frame);
        }
        self.statistics.reductions -= self.fuel.max(0) as u64;
        self.refuel();
        match if self.settings.gc_stress { self.collect(at) } else { self.watch_memory(at) } {
            Ok(()) => self.pause(at),
            Err(stop) => self.stop(at, stop),
        }
    }

    /// Reductions are counted in advance, as fuel.
    fn refuel(&mut self) {
        self.fuel = if self.settings.gc_stress { 1 } else { CALLS_PER_POLL };
        self.statistics.reductions += self.fuel as u64;
    }

    /// Collects garbage, and comes back to the same instruction.
    #[cold]
    fn collect_and_repeat(&mut self, at: Cursor) -> Cursor {
        match self.collect(at) {
            Ok(()) => at,
            Err(stop) => self.stop(at, stop),
        }
    }

    pub fn bytes_in_use(&mut self) -> usize {
        let stacks = self.stack.top_offset() * size_of::<Value>() + self.choices.len() * size_of::<Choice>();
        let solvers = self.finite_domains.solver.memory_bytes() + self.reals.solver.memory_bytes();
        let bytes =
            self.heap.bytes() + stacks + self.bags.bytes() + solvers + self.finite_domains.bytes() + self.reals.bytes();
        self.statistics.peak_bytes = self.statistics.peak_bytes.max(bytes);
        bytes
    }

    pub fn final_statistics(&mut self) -> Statistics {
        self.bytes_in_use();
        let search = self.finite_domains.solver.statistics();
        let reductions = self.statistics.reductions - self.fuel.max(0) as u64;
        Statistics {
            reductions,
            search_nodes: self.statistics.search_nodes + search.nodes,
            search_failures: search.failures,
            ..self.statistics
        }
    }
}
