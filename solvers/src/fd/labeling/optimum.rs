//! Branch and bound: the best solution so far, which outlives backtracking, and the bound that it sets.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::{Labeling, NOT_BEGUN, Objective, Progress, Strategy, VarOrder};
use crate::fd::store::Floor;
use crate::fd::{INF, Mark, SUP, Solver, Stop, Var};

/// Where an optimisation began, and the best that it has found.
#[derive(Clone)]
pub struct Optimisation {
    root: Mark,
    floor_below: Floor,
    best: Option<Incumbent>,
    /// The least of all clones' costs, once it is shared with some. Costs that are maximised count negated.
    pub shared: Option<Arc<AtomicI64>>,
    is_part_done: bool,
}

impl Optimisation {
    /// `i64::MAX` before the first solution.
    #[inline]
    pub fn least(&self) -> i64 {
        let own = || self.best.as_ref().map_or(i64::MAX, |best| best.cost);
        self.shared.as_ref().map_or_else(own, |shared| shared.load(Relaxed))
    }
}

#[derive(Clone)]
struct Incumbent {
    /// Negated if it is maximised.
    cost: i64,
    /// One for each variable of the search.
    values: Vec<i64>,
    choices: u64,
}

impl Objective {
    pub(super) fn cost(self) -> Var {
        let (Objective::Minimize(cost) | Objective::Maximize(cost)) = self;
        cost
    }

    pub(super) fn sign(self) -> i64 {
        if matches!(self, Objective::Minimize(_)) { 1 } else { -1 }
    }

    fn better_than(self, cost: i64) -> (i64, i64) {
        match self {
            Objective::Minimize(_) => (INF, cost - 1),
            Objective::Maximize(_) => (cost + 1, SUP),
        }
    }
}

impl Solver {
    pub(super) fn begin_optimisation(&mut self, labeling: &Labeling) {
        let (floor_below, root) = (self.store.floor(), self.mark());
        self.searches.optimisations[labeling.position] =
            Some(Optimisation { root, floor_below, best: None, shared: None, is_part_done: false });
    }

    /// Keeps the present solution, which is better than any before it.
    pub(super) fn record_incumbent(&mut self, labeling: &Labeling, cost: i64, choices: u64) {
        let values = self.searches.vars[labeling.vars.clone()].iter().map(|&var| self.min(var)).collect();
        if let Some(optimisation) = &mut self.searches.optimisations[labeling.position] {
            let cost = cost * labeling.strategy.objective.map_or(1, Objective::sign);
            optimisation.shared.iter().for_each(|shared| _ = shared.fetch_min(cost, Relaxed));
            optimisation.best = Some(Incumbent { cost, values, choices });
        }
    }

    /// Backtracking takes the bound off the cost, so each branch that it leads to has to put it back.
    #[inline]
    pub(super) fn demand_improvement(&mut self, labeling: &Labeling) -> Result<(), Stop> {
        if let Some(objective) = labeling.strategy.objective
            && let Some(least) = self.searches.optimisations[labeling.position].as_ref().map(Optimisation::least)
            && least < i64::MAX
        {
            let (lo, hi) = objective.better_than(objective.sign() * least);
            self.store.narrow(self.classes.root(objective.cost()), lo, hi)?;
        }
        Ok(())
    }

    /// Goes to the first optimum once the search is exhausted. Fails if there was no solution.
    ///
    /// Where bounds affect the order of variables, or others have helped, the best solution so far depends on the order
    /// in which bounds came. The first with the optimal cost does not, so a second search looks for that.
    pub(super) fn end_optimisation(&mut self, labeling: &Labeling, objective: Objective) -> Result<Progress, Stop> {
        let slot = &mut self.searches.optimisations[labeling.position];
        if let Some(Optimisation { shared: Some(_), is_part_done: is_part_done @ false, .. }) = slot {
            *is_part_done = true;
            return Ok(Progress::PartDone);
        }
        let optimisation = slot.take().filter(|optimisation| optimisation.least() < i64::MAX).ok_or(Stop::Failed)?;
        self.undo(optimisation.root);
        self.store.lower_floor(optimisation.floor_below);
        self.store.assign(self.classes.root(objective.cost()), objective.sign() * optimisation.least())?;
        let keeps_order = matches!(labeling.strategy.order, VarOrder::Leftmost | VarOrder::WeightedDegree);
        let Some(best) = optimisation.best.filter(|_| keeps_order && optimisation.shared.is_none()) else {
            let (strategy, base) = (Strategy { objective: None, ..labeling.strategy }, self.searches.nodes.len());
            self.searches.labelings[labeling.position] =
                Labeling { strategy, wants_one: true, base, ..labeling.clone() };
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
