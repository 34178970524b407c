//! The solver's state, its plain queries, and how it is saved and restored.

use super::backlog::Backlog;
use super::classes::Classes;
use super::labeling::{Searches, SearchesMark};
use super::propagators::{Propagator, PropagatorId};
use super::queue::{Queue, QueueMark};
use super::store::{Store, StoreMark};
use super::tallies::{Tallies, TalliesMark};
use super::watches::Watches;
use super::{INF, LARGEST, SUP, Stop, Var};
use crate::Deadline;

/// Variables and the constraints on them. Every method that changes them propagates to a fixpoint.
#[derive(Clone, Default)]
pub struct Solver {
    pub(super) store: Store,
    pub(super) propagators: Vec<Propagator>,
    pub(super) queue: Queue,
    pub(super) watches: Watches,
    pub(super) tallies: Tallies,
    pub(super) classes: Classes,
    pub(super) searches: Searches,
    pub(super) backlog: Backlog,
    /// How much of the log of fixed variables has been passed on to the watches.
    pub(super) announced: usize,
    pub(super) reported: Reported,
    /// The propagators that were held back during the present propagation.
    pub(super) held_back: Vec<PropagatorId>,
    /// How much of their allowance probes have used.
    pub(super) probe_steps: u64,
    pub(super) deadline: Deadline,
    pub(super) statistics: Statistics,
}

/// How far `take_fixed` has got.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reported {
    /// A position in the log of fixed variables.
    position: u32,
    /// The next member of that variable's class, if some have been reported already.
    member: Option<Var>,
}

/// A state to return to, any number of times.
///
/// A mark lapses when the solver goes back to an older state, by `undo` or by a search that backtracks past it.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub(super) pruning: PruningMark,
    pub(super) model: ModelMark,
    reported: Reported,
    nodes: u32,
}

/// The part of a mark that propagation can change.
#[derive(Clone, Copy, Debug)]
pub(super) struct PruningMark {
    pub(super) store: StoreMark,
    queue: QueueMark,
    probe_steps: u64,
}

/// The part of a mark that only the caller can change.
#[derive(Clone, Copy, Debug)]
pub(super) struct ModelMark {
    propagators: u32,
    watches: u32,
    tallies: TalliesMark,
    classes: u32,
    searches: SearchesMark,
    backlog: u32,
}

/// Totals since the solver was created; `undo` does not take them back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// Branches taken by labeling.
    pub nodes: u64,
    /// Branches that failed.
    pub failures: u64,
    /// Runs of propagators, and fixed variables whose values were passed on.
    pub propagations: u64,
    /// Times that a domain shrank.
    pub prunings: u64,
    /// Times that a propagator found its constraint entailed.
    pub entailments: u64,
    /// Constraints posted.
    pub constraints: u64,
}

impl Solver {
    /// A variable with the domain `INF..=SUP`.
    pub fn new_var(&mut self) -> Var {
        self.add_var(INF, SUP)
    }

    /// A variable that is fixed from the start, and so is never reported by `take_fixed`.
    ///
    /// # Panics
    /// If `value` is outside the range.
    pub fn constant(&mut self, value: i64) -> Var {
        assert!((-LARGEST..=LARGEST).contains(&value), "{value} is outside the range of finite domains");
        self.add_var(value, value)
    }

    fn add_var(&mut self, min: i64, max: i64) -> Var {
        let var = self.store.new_var(min, max);
        self.watches.add_var(var);
        var
    }

    pub fn var_count(&self) -> usize {
        self.store.var_count()
    }

    pub fn min(&self, var: Var) -> i64 {
        self.store.domain(self.classes.root(var)).min
    }

    pub fn max(&self, var: Var) -> i64 {
        self.store.domain(self.classes.root(var)).max
    }

    pub fn value(&self, var: Var) -> Option<i64> {
        self.store.value(self.classes.root(var))
    }

    pub fn contains(&self, var: Var, value: i64) -> bool {
        self.store.contains(self.classes.root(var), value)
    }

    /// The domain as maximal inclusive ranges, in ascending order.
    pub fn ranges(&self, var: Var) -> Vec<(i64, i64)> {
        self.store.ranges(self.classes.root(var)).collect()
    }

    /// Removes the values outside `lo..=hi`.
    pub fn restrict(&mut self, var: Var, lo: i64, hi: i64) -> Result<(), Stop> {
        self.restrict_all(&[var], lo, hi)
    }

    /// The same for several variables, with one propagation for them all.
    #[inline]
    pub fn restrict_all(&mut self, vars: &[Var], lo: i64, hi: i64) -> Result<(), Stop> {
        let mut meets_waves = false;
        for &var in vars {
            let (root, prunings) = (self.classes.root(var), self.store.prunings());
            self.store.narrow(root, lo, hi)?;
            meets_waves |= self.backlog.holds_waves() && self.store.prunings() != prunings && self.has_listeners(root);
        }
        if meets_waves || self.store.has_news(self.announced) { self.propagate() } else { Ok(()) }
    }

    pub fn remove(&mut self, var: Var, value: i64) -> Result<(), Stop> {
        self.store.remove(self.classes.root(var), value)?;
        self.propagate()
    }

    /// A variable that has become fixed and has not been reported yet, with its value.
    ///
    /// Reports are undone like everything else, and each solution of a search reports again all that the search has
    /// fixed. The first argument of a `unify` is never reported after it.
    #[inline]
    pub fn take_fixed(&mut self) -> Option<(Var, i64)> {
        loop {
            let Reported { position, member } = self.reported;
            let &root = self.store.fixed().get(position as usize)?;
            if self.classes.is_untouched(root) {
                self.reported.position += 1;
                return Some((root, self.store.domain(root).min));
            }
            let is_root = self.classes.root(root) == root;
            let member = member.unwrap_or(root);
            let next = Some(self.classes.next(member)).filter(|&next| is_root && next != root);
            self.reported = Reported { position: position + u32::from(next.is_none()), member: next };
            if is_root && self.classes.heir(member).is_none() {
                return Some((member, self.store.domain(root).min));
            }
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        self.release_before_branching();
        self.searches.pin();
        self.mark_for_node()
    }

    /// A mark that only a search holds, and so may give up.
    #[inline]
    pub(super) fn mark_for_node(&mut self) -> Mark {
        let model = ModelMark {
            propagators: self.propagators.len() as u32,
            watches: self.watches.mark(),
            tallies: self.tallies.mark(),
            classes: self.classes.mark(),
            searches: self.searches.mark(),
            backlog: self.backlog.mark(),
        };
        Mark { pruning: self.mark_pruning(), model, reported: self.reported, nodes: self.searches.depth() }
    }

    /// Restores domains, variables, constraints, searches and reports to what they were at `mark`.
    pub fn undo(&mut self, mark: Mark) {
        self.undo_pruning(&mark.pruning);
        self.undo_model(&mark.model);
        self.searches.cut_to(mark.nodes);
        self.reported = mark.reported;
    }

    #[inline]
    pub(super) fn mark_pruning(&mut self) -> PruningMark {
        PruningMark { store: self.store.mark(), queue: self.queue.mark(), probe_steps: self.probe_steps }
    }

    #[inline(always)]
    pub(super) fn undo_pruning(&mut self, mark: &PruningMark) {
        self.store.undo(&mark.store);
        self.queue.undo(&mark.queue);
        self.announced = self.store.fixed().len();
        self.held_back.clear();
        self.probe_steps = mark.probe_steps;
    }

    pub(super) fn undo_model(&mut self, mark: &ModelMark) {
        self.propagators.truncate(mark.propagators as usize);
        self.watches.undo(mark.watches);
        self.tallies.undo(&mark.tallies);
        self.classes.undo(mark.classes);
        self.searches.undo(&mark.searches);
        self.backlog.undo(mark.backlog);
    }

    /// Once the deadline has passed, propagation soon stops with [`Stop::Interrupted`].
    pub fn set_deadline(&mut self, deadline: Deadline) {
        self.deadline = deadline;
        self.store.set_deadline(deadline);
    }

    pub fn forget_statistics(&mut self) {
        self.statistics = Statistics::default();
    }

    pub fn statistics(&self) -> Statistics {
        Statistics { prunings: self.store.prunings(), ..self.statistics }
    }

    /// An estimate of the memory in use, in constant time.
    pub fn memory_bytes(&self) -> usize {
        // What propagators keep on the heap is about as much per variable as the watches allow for.
        size_of_val(&*self.propagators)
            + self.store.memory_bytes()
            + self.watches.memory_bytes()
            + self.tallies.memory_bytes()
            + self.classes.memory_bytes()
            + self.searches.memory_bytes()
            + self.backlog.memory_bytes()
    }
}
