//! The machine's state, and the way in and out of it.

mod calls;
mod choices;
mod deepening;
mod dispatch;
mod fences;
mod footprint;
mod gauge;
mod narrowing;
#[cfg_attr(not(all(target_arch = "x86_64", unix)), path = "no_native.rs")]
mod native;
mod settings;
mod splitting;
mod statistics;
mod stop;
mod tiers;
mod vigilance;

use std::sync::Arc;

use bytecode_spec::instruction::Pc;
use solvers::{Deadline, fd, real};

pub use self::choices::Choice;
use self::deepening::Deepening;
use self::footprint::Footprint;
use self::gauge::Gauge;
pub use self::settings::{LEAST_MEMORY, MOST_MEMORY, Settings, memory_with_overhead};
pub use self::splitting::Scope;
pub use self::statistics::Statistics;
pub use self::stop::{RunError, Step, Stop};
pub use self::tiers::{Executable, Translation};
use crate::collector::Collector;
use crate::finite_domains::Memo;
use crate::memory::{Frame, Heap, Pile, Stack};
use crate::primitives::Bags;
use crate::question::{Question, Start};
use crate::solving::Attached;
use crate::terms::Scratch;
use crate::tracing::Tracing;
use crate::value::Value;

/// The state that the interpreter keeps in the processor's registers.
#[derive(Clone, Copy)]
#[repr(C)]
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
    /// This machine's part of an inner search that has been split is done. It may run again once it has the others' finds.
    Join,
    Exhausted,
    Error(RunError),
}

pub struct Machine<'m> {
    pub module: &'m Executable,
    pub question: Arc<Question>,
    code: Pc,
    pub heap: Heap,
    pub stack: Stack,
    /// Oldest first. The first stands for the end of the search, and is never removed.
    pub choices: Pile<Choice>,
    /// Which alternative an instruction that is resumed by backtracking should take; otherwise 0.
    retry: u64,
    /// Counts choices, bindings and constraints. A guard that finds it unchanged knows that its tests were deterministic.
    pub effects: u64,
    /// Counts the disequalities of shared terms that have succeeded, and the splits, after which one may have elsewhere.
    pub separations: i64,
    /// For the guards of dynamic cut, the position and serial of the choice point, and the effects before it.
    dynamic_cuts: Vec<(usize, u64, u64)>,
    fuel: i64,
    /// For native code, which has no register to spare for it.
    #[allow(dead_code)]
    walk_budget: i32,
    /// The records of delayed constraints that are due.
    pub woken: Vec<Value>,
    /// A cell that holds each [`crate::terms::Note`].
    pub notes: Value,
    pub scratch: Scratch,
    pub bags: Bags,
    pub finite_domains: Attached<fd::Solver>,
    pub memo: Memo,
    pub reals: Attached<real::Solver>,
    pub tracing: Tracing,
    pub collector: Collector,
    pub settings: Settings,
    pub statistics: Statistics,
    /// The count of choice points when this machine was split off, from which its serials go on.
    inherited_choices: u64,
    /// What other machines hold of the memory limit.
    pub memory_of_others: usize,
    footprint: Footprint,
    gauge: Gauge,
    deepening: Option<Deepening>,
    /// Where to go on; `None` to backtrack.
    resume: Option<Cursor>,
    event: Option<Event>,
}

impl<'m> Machine<'m> {
    pub fn new(module: &'m Executable, question: Arc<Question>, settings: Settings) -> Self {
        // The heap and the stack keep room for the widest object and frame, which a module can claim without having.
        let fits = module.widest() * size_of::<Value>() <= settings.memory_limit;
        let widest = if fits { module.widest() } else { 0 };
        let (collector, (stack, bottom)) = (Collector::new(&settings), Stack::new(widest));
        let mut machine = Self {
            module,
            question: question.clone(),
            code: Pc(module.code().as_ptr()),
            heap: Heap::new(widest, collector.nursery),
            stack,
            choices: vec![Choice::BOTTOM].into(),
            retry: 0,
            effects: 0,
            separations: 0,
            dynamic_cuts: Vec::new(),
            fuel: 0,
            walk_budget: 0,
            woken: Vec::new(),
            notes: Value::NIL,
            scratch: Scratch::default(),
            bags: Bags::default(),
            finite_domains: Attached::new(fd::Solver::default()),
            memo: Memo::default(),
            reals: Attached::new(real::Solver::default()),
            tracing: Tracing::default(),
            collector,
            settings,
            statistics: Statistics::default(),
            inherited_choices: 0,
            memory_of_others: 0,
            footprint: Footprint::default(),
            gauge: Gauge::default(),
            deepening: settings.deepens.then(Deepening::default),
            resume: None,
            event: None,
        };
        machine.notes = machine.heap.new_variable();
        let deadline = Deadline { most_bytes: Some(settings.memory_limit), ..settings.deadline };
        machine.finite_domains.solver.set_deadline(deadline);
        machine.reals.solver.set_deadline(deadline);
        machine.refuel();
        if !fits {
            machine.keep_event(Event::Error(RunError::out_of_memory(settings.memory_limit)));
            return machine;
        }
        let entry = match &question.start {
            Start::Query(entry) => *entry,
            Start::Call(call) => {
                bottom.set(0, machine.build_call(call));
                module.metadata().hooks[call.hook as usize]
            }
        };
        machine.resume = Some(machine.start_function(bottom, entry));
        machine
    }

    pub fn run(&mut self) -> Event {
        if self.event.is_none() {
            self.heap.make_room();
            let start = self.resume.take().unwrap_or_else(|| self.fail());
            self.execute(start);
        }
        match self.event.take().unwrap_or(Event::Exhausted) {
            Event::Answer(_) if self.bags.is_open() => Event::Error(RunError::new("the module leaves a bag open")),
            Event::Answer(_) if self.is_old_answer() => Event::Pause,
            Event::Exhausted => self.deepen().map_or(Event::Exhausted, |()| Event::Pause),
            event => event,
        }
    }

    /// Starts again with a greater bound, if the last has left something out.
    fn deepen(&mut self) -> Option<()> {
        let (deepening, before) = (self.deepening?.next()?, self.statistics());
        *self = Self { deepening: Some(deepening), ..Self::new(self.module, self.question.clone(), self.settings) };
        self.statistics.add_change(&Statistics::default(), &before);
        Some(())
    }

    /// Has the next run give `event` again.
    pub fn keep_event(&mut self, event: Event) {
        self.event = Some(event);
    }

    pub fn has_kept_event(&self) -> bool {
        self.event.is_some()
    }

    /// The kept event, if it says that time or memory has run out.
    pub fn take_limit_error(&mut self) -> Option<RunError> {
        match self.event.take_if(|event| matches!(event, Event::Error(error) if error.is_limit)) {
            Some(Event::Error(error)) => Some(error),
            _ => None,
        }
    }

    pub fn pause_every(&mut self, calls: u32) {
        self.settings.calls_per_pause = calls;
        self.refuel();
    }

    /// Brings the next pause nearer, for work that is no calls.
    pub fn spend(&mut self, calls: u64) {
        let calls = calls.min(self.fuel.max(0) as u64);
        self.fuel -= calls as i64;
        self.statistics.reductions -= calls;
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

    /// Lets the caller of [`Self::run`] breathe, unless a limit is passed. The next run goes on at `resume`, or backtracks.
    fn pause(&mut self, at: Cursor, resume: Option<Cursor>) -> Cursor {
        self.footprint.trim(&mut self.heap, &mut self.stack, &mut self.choices, self.settings.memory_limit);
        if let Err(stop) = self.check_limits_within_step() {
            return self.stop(at, stop);
        }
        self.resume = resume;
        self.halt(Event::Pause)
    }

    /// Deals with everything that is rare, at the start of a function.
    #[cold]
    fn poll(&mut self, mut at: Cursor) -> Cursor {
        if self.stack.must_grow() {
            at.frame = self.stack.grow(at.frame);
        }
        // When the stack grows depends on the machine's history, and when it pauses must not.
        if self.fuel > 0 {
            return self.watch_memory(at).map_or_else(|stop| self.stop(at, stop), |()| at);
        }
        self.refuel();
        if !self.count_call() {
            return self.pause(at, None);
        }
        match if self.settings.gc_stress { self.collect(at) } else { self.watch_memory(at) } {
            Ok(()) if self.deepening.is_some() && !self.statistics.reductions.is_multiple_of(1 << 10) => at,
            Ok(()) => self.pause(at, Some(at)),
            Err(stop) => self.stop(at, stop),
        }
    }

    /// Reductions are counted in advance, as fuel.
    fn refuel(&mut self) {
        let fuel =
            if self.settings.gc_stress || self.settings.deepens { 1 } else { self.settings.calls_per_pause.into() };
        self.statistics.reductions = self.statistics.reductions.saturating_add_signed(fuel - self.fuel);
        self.fuel = fuel;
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
        self.statistics.peak_bytes = self.statistics.peak_bytes.max(bytes + self.memory_of_others);
        bytes
    }
}
