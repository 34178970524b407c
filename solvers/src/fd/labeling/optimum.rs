//! Branch and bound: the best solution so far, which outlives backtracking, and the bound that it sets.

use super::{Labeling, Objective};
use crate::fd::store::Floor;
use crate::fd::{INF, Mark, SUP, Solver, Stop, Var};

/// Where an optimisation began, and the best that it has found.
#[derive(Clone)]
pub struct Optimisation {
    root: Mark,
    floor_below: Floor,
    best: Option<Incumbent>,
}

#[derive(Clone)]
struct Incumbent {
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
        self.searches.optimisations[labeling.position] = Some(Optimisation { root, floor_below, best: None });
    }

    /// Keeps the present solution, which is better than any before it.
    pub(super) fn record_incumbent(&mut self, labeling: &Labeling, cost: i64, choices: u64) {
        let values = self.searches.vars[labeling.vars.clone()].iter().map(|&var| self.min(var)).collect();
        if let Some(optimisation) = &mut self.searches.optimisations[labeling.position] {
            optimisation.best = Some(Incumbent { cost, values, choices });
        }
    }

    /// Backtracking takes the bound off the cost, so each branch that it leads to has to put it back.
    #[inline]
    pub(super) fn demand_improvement(&mut self, labeling: &Labeling) -> Result<(), Stop> {
        if let Some(objective) = labeling.strategy.objective
            && let Some(Optimisation { best: Some(best), .. }) = &self.searches.optimisations[labeling.position]
        {
            let (lo, hi) = objective.better_than(best.cost);
            self.store.narrow(self.classes.root(objective.cost()), lo, hi)?;
        }
        Ok(())
    }

    /// Returns to the best solution once the search is exhausted. Fails if there was none.
    pub(super) fn restore_optimum(&mut self, labeling: &Labeling, objective: Objective) -> Result<(), Stop> {
        let Some(Optimisation { root, floor_below, best: Some(best) }) =
            self.searches.optimisations[labeling.position].take()
        else {
            return Err(Stop::Failed);
        };
        self.undo(root);
        self.store.lower_floor(floor_below);
        self.store.set(labeling.choices, best.choices as i64);
        self.store.assign(self.classes.root(objective.cost()), best.cost)?;
        for (&var, value) in self.searches.vars[labeling.vars.clone()].iter().zip(best.values) {
            self.store.assign(self.classes.root(var), value)?;
        }
        self.propagate()
    }
}
