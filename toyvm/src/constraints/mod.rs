//! Constraints over finite domains and reals: what joins the variables of the store to those of the solvers.
//!
//! [`Solvers`] is the state. [`Constraints`] borrows it with the store in order to post, and [`View`] in order to read.

mod attached;
mod binding;
mod cooperation;
mod finite;
mod reals;
mod residue;
mod truth;
mod view;

use std::mem::offset_of;

use bytecode_spec::{Module, Subject};
use solvers::{Deadline, fd, real};

use self::attached::Attached;
pub use self::cooperation::Cooperation;
pub use self::finite::{Find, within_range};
use self::finite::{Learning, Memo};
pub use self::reals::Stated;
pub use self::residue::Residue;
pub use self::view::{InSolvers, View};
use crate::store::{Limits, Step, Stop, Store, Value, is_time_to_look};
use crate::terms::{Invocation, Outcome, Terms, Walks};

/// The two solvers, each following the store's backtracking.
pub struct Solvers {
    finite: Attached<fd::Solver>,
    real: Attached<real::Solver>,
    memo: Memo,
    /// The labelings that learn, oldest first.
    learnings: Vec<Learning>,
    cooperation: Cooperation,
    /// Arithmetic on an unbound variable is an error.
    refuses_unknowns: bool,
    /// How many operands the solvers have been given since the last look at the limits.
    operands_handed: usize,
}

/// A store, and what is needed to post constraints in it.
pub struct Constraints<'a> {
    store: &'a mut Store,
    walks: &'a mut Walks,
    solvers: &'a mut Solvers,
    module: &'a Module,
}

impl Solvers {
    /// For native code: where each solver keeps the number of choice points under which it was last changed.
    pub const MARKED_DEPTHS: [usize; 2] = [
        offset_of!(Self, finite) + Attached::<fd::Solver>::MARKED_DEPTH,
        offset_of!(Self, real) + Attached::<real::Solver>::MARKED_DEPTH,
    ];

    pub fn new(cooperation: Cooperation, refuses_unknowns: bool, limits: Limits) -> Self {
        let deadline = Deadline { most_bytes: Some(limits.memory), ..limits.deadline };
        let (mut finite, mut real) = (fd::Solver::default(), real::Solver::default());
        finite.set_deadline(deadline);
        real.set_deadline(deadline);
        Self {
            finite: Attached::new(finite),
            real: Attached::new(real),
            memo: Memo::default(),
            learnings: Vec::new(),
            cooperation,
            refuses_unknowns,
            operands_handed: 0,
        }
    }

    /// A copy without what was done while there were at least `depth` choice points.
    pub fn copy_before(&self, depth: usize) -> Self {
        let mut copy = Self {
            finite: self.finite.clone(),
            real: self.real.clone(),
            memo: self.memo.inherited(),
            learnings: Vec::new(),
            ..*self
        };
        copy.undo_to(depth);
        copy.finite.solver.forget_statistics();
        copy
    }

    /// Undoes what was done while there were at least `depth` choice points.
    #[inline(always)]
    pub fn undo_to(&mut self, depth: usize) {
        self.finite.undo_to(depth);
        self.real.undo_to(depth);
    }

    /// The choice points beyond `depth` have been cut.
    #[inline]
    pub fn cut_to(&mut self, depth: usize) {
        self.finite.cut_to(depth);
        self.real.cut_to(depth);
    }

    pub fn finite(&self) -> &fd::Solver {
        &self.finite.solver
    }

    pub fn real(&self) -> &real::Solver {
        &self.real.solver
    }

    /// The nodes of labeling, whether the solver has made them or the library.
    pub fn search_nodes(&self) -> u64 {
        self.finite().statistics().nodes + self.memo.library_nodes
    }

    /// Has each labeling keep track of how much of it is left.
    pub fn measure_searches(&mut self) {
        self.finite.solver.measure_searches();
    }

    /// Hands the oldest open branch of a labeling to a copy.
    pub fn give_branch(&mut self, search: fd::Search, copy: &mut Self) {
        self.finite.solver.give_branch(search, &mut copy.finite.solver);
    }

    /// The logic variables that the solvers know; if `only_new`, those that have not been through a collection.
    pub fn roots(&mut self, only_new: bool) -> impl Iterator<Item = &mut Value> {
        self.finite.roots(only_new).iter_mut().chain(self.real.roots(only_new))
    }

    /// A collection has ended.
    pub fn promote(&mut self) {
        self.finite.promote();
        self.real.promote();
    }

    pub fn bytes(&self) -> usize {
        let learnt: usize = self.learnings.iter().map(Learning::bytes).sum();
        learnt + self.finite().memory_bytes() + self.real().memory_bytes() + self.finite.bytes() + self.real.bytes()
    }
}

impl<'a> Constraints<'a> {
    #[inline(always)]
    pub fn new(store: &'a mut Store, walks: &'a mut Walks, solvers: &'a mut Solvers, module: &'a Module) -> Self {
        Self { store, walks, solvers, module }
    }

    #[inline(always)]
    pub fn store(&mut self) -> &mut Store {
        self.store
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View::new(self.store, self.solvers, self.module)
    }

    #[inline(always)]
    fn terms(&mut self) -> Terms<'_, Solvers> {
        Terms::new(self.store, self.walks, self.solvers, self.module)
    }

    /// Runs a primitive on behalf of another, which must have made sure that it is about terms or numbers.
    fn run(&mut self, call: &Invocation, operands: &[Value]) -> Step<Outcome> {
        match call.primitive.subject() {
            Subject::Terms => self.terms().run(call, operands),
            Subject::FiniteDomains => self.run_finite(call, operands),
            Subject::Arithmetic if operands.iter().any(|operand| operand.is_cell()) => {
                self.operate_on_unknown(call, operands)
            }
            Subject::Arithmetic => self.store.calculate_primitive(call.primitive, operands).map(Outcome::Value),
            other => unreachable!("no primitive is run on behalf of one about {other:?}"),
        }
    }

    /// Tells whether a step succeeds, and takes back all that it did if not.
    pub fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Step) -> Step<bool> {
        let depth = self.store.choices().len();
        // The engine never backtracks to this choice point, so it does not matter what it saves.
        self.store.push_choice(self.store.newest_choice().saved());
        match step(self) {
            Ok(()) => {
                self.store.cut(depth);
                self.solvers.cut_to(depth);
                Ok(true)
            }
            Err(Stop::Fail) => {
                self.solvers.undo_to(depth + 1);
                self.store.backtrack();
                Ok(false)
            }
            Err(stop) => Err(stop),
        }
    }

    /// Counts the operands that are handed to a solver. Each of many constraints can copy one long list.
    #[inline]
    fn count_operands(&mut self, more: usize) -> Step {
        if is_time_to_look(&mut self.solvers.operands_handed, more) {
            return self.store.check_limits(self.walks.bytes() + self.solvers.bytes());
        }
        Ok(())
    }
}
