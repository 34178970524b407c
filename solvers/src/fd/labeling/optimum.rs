//! Branch and bound: the best solution so far, which outlives backtracking, and the bound that it sets.
//!
//! At first each solution only has to be better than the last. After many, the search asks for ever greater gains. If it
//! then ends without a solution, it may have passed over better ones, and so makes another pass for the costs that are
//! left, which are at most half as many. Costs that are maximised count negated throughout.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::strategy::Branch;
use super::{Labeling, NOT_BEGUN, Objective, Path, Progress, STEPS_BEFORE_HALVING, Strategy, VarOrder};
use crate::fd::store::Floor;
use crate::fd::{LARGEST, Mark, Solver, Stop, Var};

/// How many solutions a pass finds before it asks for greater gains.
const PATIENCE: u32 = 64;
/// Where the order of variables depends on their domains, halving one may lead to another of several optima. So the
/// search for the first optimum does that only once this many values in a row have failed.
const STEPS_BEFORE_LEAVING_ORDER: u32 = 1 << 20;

/// Where an optimisation began, and the best that it has found.
#[derive(Clone)]
pub struct Optimisation {
    root: Mark,
    floor_below: Floor,
    best: Option<Incumbent>,
    /// The greatest cost that this pass still looks for. It only falls.
    demand: i64,
    /// No solution costs less.
    lower_limit: i64,
    solutions_in_pass: u32,
    /// What all clones have reached, while this pass is shared with some.
    shared: Option<Arc<Standing>>,
    was_shared: bool,
    is_part_done: bool,
    /// The least cost that it knows of by itself, or `i64::MAX`.
    least: i64,
}

struct Standing {
    least: AtomicI64,
    demand: AtomicI64,
}

#[derive(Clone)]
struct Incumbent {
    /// One for each variable of the search.
    values: Vec<i64>,
    choices: u64,
}

impl Optimisation {
    /// `i64::MAX` before the first solution.
    pub fn least(&self) -> i64 {
        self.shared.as_ref().map_or(self.least, |shared| shared.least.load(Relaxed))
    }

    #[inline]
    fn demand(&self) -> i64 {
        self.shared.as_ref().map_or(self.demand, |shared| shared.demand.load(Relaxed))
    }

    /// From now on, its clones hear of each other's solutions.
    pub fn share(&mut self) {
        let standing = || Arc::new(Standing { least: self.least.into(), demand: self.demand.into() });
        self.shared.get_or_insert_with(standing);
        self.was_shared = true;
    }

    fn record(&mut self, cost: i64, incumbent: Incumbent) {
        self.solutions_in_pass += 1;
        let wanted = 1 << self.solutions_in_pass.saturating_sub(PATIENCE).min(62);
        let gain = ((cost - self.lower_limit) / 2).clamp(1, wanted);
        self.least = cost;
        self.demand = cost - gain;
        self.best = Some(incumbent);
        if let Some(shared) = &self.shared {
            shared.least.fetch_min(self.least, Relaxed);
            shared.demand.fetch_min(self.demand, Relaxed);
        }
    }

    /// Ends a pass. Returns whether there are costs that it has passed over, and prepares for them if so.
    fn needs_another_pass(&mut self) -> bool {
        let demand = self.demand();
        self.least = self.least();
        self.shared = None;
        if self.least == i64::MAX || demand == self.least - 1 {
            return false;
        }
        self.lower_limit = demand + 1;
        self.demand = self.least - 1;
        self.solutions_in_pass = 0;
        self.is_part_done = false;
        true
    }
}

impl Objective {
    pub(super) fn cost(self) -> Var {
        let (Objective::Minimize(cost) | Objective::Maximize(cost)) = self;
        cost
    }

    pub(super) fn sign(self) -> i64 {
        if matches!(self, Objective::Minimize(_)) { 1 } else { -1 }
    }
}

impl Solver {
    pub(super) fn begin_optimisation(&mut self, labeling: &Labeling, objective: Objective) {
        let lower_limit = match objective {
            Objective::Minimize(cost) => self.min(cost),
            Objective::Maximize(cost) => -self.max(cost),
        };
        let floor_below = self.store.floor();
        self.searches.optimisations[labeling.position] = Some(Optimisation {
            root: self.mark(),
            floor_below,
            best: None,
            demand: i64::MAX,
            lower_limit: lower_limit.max(-LARGEST),
            solutions_in_pass: 0,
            shared: None,
            was_shared: false,
            is_part_done: false,
            least: i64::MAX,
        });
    }

    /// Keeps the present solution, which is better than any before it.
    pub(super) fn record_incumbent(&mut self, labeling: &Labeling, cost: i64, choices: u64) {
        let values = self.searches.vars[labeling.vars.clone()].iter().map(|&var| self.min(var)).collect();
        if let Some(optimisation) = &mut self.searches.optimisations[labeling.position] {
            let sign = labeling.strategy.objective.map_or(1, Objective::sign);
            optimisation.record(sign * cost, Incumbent { values, choices });
        }
    }

    /// The bound on the cost. Backtracking takes it off, so each branch that it leads to has to put it back.
    #[inline]
    pub(super) fn demand(&self, labeling: &Labeling) -> Option<Branch> {
        let objective = labeling.strategy.objective?;
        let demand = self.searches.optimisations[labeling.position].as_ref()?.demand();
        (demand < i64::MAX).then(|| match objective {
            Objective::Minimize(cost) => Branch::at_most(self.classes.root(cost), demand),
            Objective::Maximize(cost) => Branch::at_most(self.classes.root(cost), -demand - 1).opposite(),
        })
    }

    /// Goes on once a pass is exhausted: to the next, or to the first optimum. Fails if there was no solution.
    pub(super) fn end_pass(&mut self, labeling: &Labeling, objective: Objective) -> Result<Progress, Stop> {
        let optimisation = self.searches.optimisations[labeling.position].as_mut().ok_or(Stop::Failed)?;
        if optimisation.shared.is_some() && !optimisation.is_part_done {
            optimisation.is_part_done = true;
            return Ok(Progress::PartDone);
        }
        if optimisation.needs_another_pass() {
            let root = optimisation.root;
            self.undo(root);
            self.searches.labelings[labeling.position].base = self.searches.nodes.len();
            let pruned = self.demand(labeling).map_or(Ok(()), |demand| demand.take(&mut self.store));
            if self.survives(pruned)? {
                self.suspend(labeling, Path::at_root(labeling));
                return Ok(Progress::Paused);
            }
        }
        self.go_to_optimum(labeling, objective)
    }

    /// Where bounds affect the order of variables, or others have helped, the best solution so far depends on the order
    /// in which bounds came. The first with the optimal cost does not, so a second search looks for that.
    fn go_to_optimum(&mut self, labeling: &Labeling, objective: Objective) -> Result<Progress, Stop> {
        let optimisation = self.searches.optimisations[labeling.position].take();
        let optimisation = optimisation.filter(|optimisation| optimisation.least < i64::MAX).ok_or(Stop::Failed)?;
        self.undo(optimisation.root);
        self.store.lower_floor(optimisation.floor_below);
        self.store.assign(self.classes.root(objective.cost()), objective.sign() * optimisation.least)?;
        let keeps_order = matches!(labeling.strategy.order, VarOrder::Leftmost | VarOrder::WeightedDegree);
        let Some(best) = optimisation.best.filter(|_| keeps_order && !optimisation.was_shared) else {
            let (strategy, base) = (Strategy { objective: None, ..labeling.strategy }, self.searches.nodes.len());
            let halves_after = if keeps_order { STEPS_BEFORE_HALVING } else { STEPS_BEFORE_LEAVING_ORDER };
            self.searches.labelings[labeling.position] =
                Labeling { strategy, wants_one: true, halves_after, base, ..labeling.clone() };
            self.store.set(labeling.resume_at, NOT_BEGUN);
            return self.propagate().map(|()| Progress::Paused);
        };
        self.store.set(labeling.choices, best.choices as i64);
        for (&var, value) in self.searches.vars[labeling.vars.clone()].iter().zip(best.values) {
            self.store.assign(self.classes.root(var), value)?;
        }
        self.propagate().map(|()| Progress::LastSolution)
    }
}
