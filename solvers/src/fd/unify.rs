//! Making two variables one.
//!
//! The constraints of one variable are withdrawn and posted again on the other. Posting already knows what to do with
//! a variable that occurs twice, so no propagator has to care about aliases.

use super::propagators::PropagatorId;
use super::{Constraint, Solver, Stop, Var};

impl Solver {
    /// Makes the variables equal. From now on `take_fixed` and `residue` speak only of `second`.
    pub fn unify(&mut self, first: Var, second: Var) -> Result<(), Stop> {
        self.classes.bequeath(first, second);
        let mut displaced = Vec::new();
        self.merge(self.classes.root(first), self.classes.root(second), &mut displaced)?;
        self.post_all(displaced)
    }

    /// Joins the classes of two roots, and adds to `agenda` the constraints that have to be posted again.
    pub(super) fn merge(&mut self, a: Var, b: Var, agenda: &mut Vec<Constraint>) -> Result<(), Stop> {
        // Residues are only complete at a fixpoint.
        self.propagate()?;
        match (self.store.value(a), self.store.value(b)) {
            _ if a == b => return Ok(()),
            (Some(value), _) => return self.store.assign(b, value),
            (_, Some(value)) => return self.store.assign(a, value),
            (None, None) => {}
        }
        let (absorbed, root) = if self.is_lighter(a, b) { (a, b) } else { (b, a) };
        agenda.extend(self.disequalities(absorbed, |_| true));
        let watchers: Vec<_> = self.watchers(absorbed).collect();
        for id in watchers {
            if !self.queue.is_retired(id) {
                self.queue.retire(id);
                agenda.extend(self.propagators[id.index()].get().residue(&self.store));
            }
        }
        self.classes.join(absorbed, root);
        self.store.intersect(root, absorbed)
    }

    pub(super) fn watchers(&self, var: Var) -> impl Iterator<Item = PropagatorId> {
        self.watches.of(var).propagators().chain(self.tallies.owners(&self.store, var))
    }

    /// Whether moving `a` is less work than moving `b`. Takes time in proportion to the lighter of the two.
    fn is_lighter(&self, a: Var, b: Var) -> bool {
        let loads = |var: Var| {
            let own = self.classes.size(var) + self.watches.of(var).exclusions.len();
            std::iter::once(own).chain(self.watchers(var).map(|id| self.propagators[id.index()].get().arity()))
        };
        let (mut rest, mut totals) = ([loads(a), loads(b)], [0, 0]);
        loop {
            let behind = usize::from(totals[1] < totals[0]);
            match rest[behind].next() {
                Some(load) => totals[behind] += load,
                None => return behind == 0,
            }
        }
    }
}
