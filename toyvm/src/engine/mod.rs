//! The machine: frames, choice points, instructions and garbage collection. It owns the state of the layers below, and
//! lends each what it needs.

mod calls;
mod choices;
mod collector;
mod constants;
mod deepening;
mod deferred;
mod dispatch;
mod fences;
mod footprint;
mod gauge;
mod goal;
mod interruptions;
mod labeling;
mod narrowing;
#[cfg_attr(not(all(target_arch = "x86_64", unix)), path = "no_native.rs")]
mod native;
mod places;
mod primitives;
mod roots;
mod settings;
mod splitting;
mod stack;
mod statistics;
mod tiers;

use std::sync::Arc;

use bytecode_spec::instruction::Pc;

use self::collector::Collector;
use self::constants::Constants;
use self::deepening::Deepening;
use self::footprint::Footprint;
use self::gauge::Gauge;
pub use self::goal::{Goal, Start};
pub use self::settings::Settings;
use self::splitting::DynamicCut;
pub use self::splitting::Scope;
use self::stack::{Frame, Stack};
pub use self::statistics::Statistics;
pub use self::tiers::{Executable, Translation};
use crate::builtins::{Bags, Fact, Tracing};
use crate::constraints::{Constraints, Solvers, View};
use crate::store::{Limits, RunError, Store, Value};
use crate::terms::{Terms, Walks};

/// The state that the interpreter keeps in the processor's registers.
#[derive(Clone, Copy)]
#[repr(C)]
struct Cursor {
    pc: Pc,
    frame: Frame,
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
    module: &'m Executable,
    goal: Arc<Goal>,
    settings: Settings,

    // The state of the layers below.
    store: Store,
    walks: Walks,
    solvers: Solvers,
    bags: Bags,
    tracing: Tracing,

    code: Pc,
    constants: Constants,
    stack: Stack,
    /// Which alternative an instruction that is resumed by backtracking should take; otherwise 0.
    alternative: u64,
    /// The number of calls until the next pause.
    fuel: i64,
    /// For native code, which has no register to spare for it.
    #[allow(dead_code)]
    walk_budget: i32,
    /// Working space for the arguments of a partial application.
    arguments: Vec<Value>,
    dynamic_cuts: Vec<DynamicCut>,
    deepening: Option<Deepening>,
    /// Where to go on; `None` to backtrack.
    resume: Option<Cursor>,
    event: Option<Event>,

    collector: Collector,
    footprint: Footprint,
    /// What other machines hold of the memory limit.
    memory_of_others: usize,
    statistics: Statistics,
    /// The count of choice points when this machine was split off, from which its serials go on.
    inherited_choices: u64,
    gauge: Gauge,
}

impl<'m> Machine<'m> {
    pub fn new(module: &'m Executable, goal: Arc<Goal>, settings: Settings) -> Self {
        // The heap and the stack keep room for the widest object and frame, which a module can claim without having.
        let fits = module.widest() * size_of::<Value>() <= settings.memory_limit;
        let widest = if fits { module.widest() } else { 0 };
        let limits = Limits { memory: settings.memory_limit, deadline: settings.deadline };
        let store = Store::new(widest, collector::nursery_words(&settings), limits);
        let solvers = Solvers::new(settings.cooperation, settings.refuses_unknowns, limits);
        let (stack, bottom) = Stack::new(widest);
        let mut machine = Self::assemble(module, goal, settings, store, solvers, stack);
        machine.tracing = Tracing::new(settings.traces);
        machine.deepening = settings.deepens.then(Deepening::default);
        if !fits {
            machine.keep_event(Event::Error(RunError::out_of_memory(settings.memory_limit)));
            return machine;
        }
        let entry = match machine.goal.start() {
            Start::Function(entry) => *entry,
            Start::Hook(hook, build_argument) => {
                bottom.set(0, build_argument(&mut machine.store, module));
                module.metadata().hooks[*hook as usize]
            }
        };
        machine.resume = Some(machine.start_function(bottom, entry));
        machine
    }

    /// A machine with these parts, which is about to backtrack.
    fn assemble(
        module: &'m Executable,
        goal: Arc<Goal>,
        settings: Settings,
        store: Store,
        solvers: Solvers,
        stack: Stack,
    ) -> Self {
        let mut machine = Self {
            module,
            goal,
            settings,
            inherited_choices: store.last_serial(),
            store,
            walks: Walks::new(settings.shows_totality),
            solvers,
            bags: Bags::default(),
            tracing: Tracing::default(),
            code: Pc(module.code().as_ptr()),
            constants: Constants::default(),
            stack,
            alternative: 0,
            fuel: 0,
            walk_budget: 0,
            arguments: Vec::new(),
            dynamic_cuts: Vec::new(),
            deepening: None,
            resume: None,
            event: None,
            collector: Collector::new(&settings),
            footprint: Footprint::default(),
            memory_of_others: 0,
            statistics: Statistics::default(),
            gauge: Gauge::default(),
        };
        machine.refuel();
        machine
    }

    #[inline(always)]
    fn terms(&mut self) -> Terms<'_, Solvers> {
        Terms::new(&mut self.store, &mut self.walks, &mut self.solvers, self.module)
    }

    #[inline(always)]
    fn constraints(&mut self) -> Constraints<'_> {
        Constraints::new(&mut self.store, &mut self.walks, &mut self.solvers, self.module)
    }

    /// For reading a result.
    pub fn view(&self) -> View<'_> {
        View::new(&self.store, &self.solvers, self.module)
    }

    pub fn goal(&self) -> &Arc<Goal> {
        &self.goal
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn run(&mut self) -> Event {
        if self.event.is_none() {
            self.store.make_room();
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

    /// Runs a machine that works alone until its next result; `None` if there are no more.
    pub fn next_result(&mut self) -> Option<Result<Value, RunError>> {
        loop {
            match self.run() {
                Event::Pause | Event::Join => {}
                Event::Answer(result) => return Some(Ok(result)),
                Event::Error(error) => return Some(Err(error)),
                Event::Exhausted => return None,
            }
        }
    }

    /// The facts behind a result in prefix order, each with its depth from 0.
    pub fn computation_tree(&mut self, result: Value) -> Result<Vec<(usize, Fact)>, RunError> {
        let view = View::new(&self.store, &self.solvers, self.module);
        self.tracing.computation_tree(view, self.goal.variables(), result).map_err(|stop| self.store.error_for(stop))
    }

    /// Starts again with a greater bound, if the last has left something out.
    fn deepen(&mut self) -> Option<()> {
        let (deepening, before) = (self.deepening?.next()?, self.statistics());
        *self = Self { deepening: Some(deepening), ..Self::new(self.module, self.goal.clone(), self.settings) };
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
        match self.event.take_if(|event| matches!(event, Event::Error(error) if error.is_limit())) {
            Some(Event::Error(error)) => Some(error),
            _ => None,
        }
    }

    fn code_offset(&self, pc: Pc) -> usize {
        (pc.0.addr() - self.code.0.addr()) / size_of::<u32>()
    }
}
