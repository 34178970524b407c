//! How constrained a variable is, and how much trouble its constraints have given.

use super::propagators::PropagatorId;
use super::{Solver, Var};

impl Solver {
    /// The number of constraints on `var` that are not known to be entailed. A fixed variable has none.
    pub fn degree(&self, var: Var) -> u64 {
        self.weigh_constraints(self.classes.root(var), |_| 1)
    }

    /// Like [`degree`](Solver::degree), but a constraint counts once more for each time that it has failed, on any
    /// branch. The failures of binary disequalities are kept by variable, and count even after their entailment.
    pub fn weighted_degree(&self, var: Var) -> u64 {
        let root = self.classes.root(var);
        self.weigh_constraints(root, |id| 1 + self.queue.failures(id)) + self.watches.of(root).failed_exclusions
    }

    fn weigh_constraints(&self, root: Var, weight: impl Fn(PropagatorId) -> u64) -> u64 {
        if self.store.is_fixed(root) {
            return 0;
        }
        let mut active: Vec<_> = self.watchers(root).filter(|&id| !self.queue.is_retired(id)).collect();
        active.sort_unstable();
        active.dedup();
        active.into_iter().map(weight).sum::<u64>() + self.disequalities(root, |_| true).count() as u64
    }
}
