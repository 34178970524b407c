//! The constraints that the domains alone do not express.

use super::propagators::PropagatorId;
use super::sum::can_meet;
use super::{Constraint, Relation, Solver, Var};

/// The most values that are tried to see whether a constraint on one open variable still says anything.
const TRIAL_LIMIT: u64 = 1024;

impl Solver {
    /// The constraints that are not yet entailed. Together with the domains, they are equivalent to all that was posted.
    ///
    /// Linear ones use only `Eq`, `Ne` and `Le`, and only open variables. The others may have fixed variables among
    /// their open ones. No first argument of `unify` is mentioned.
    pub fn residue(&self) -> Vec<Constraint> {
        let names = self.classes.names(self.var_count());
        let mut residue = Vec::new();
        for (index, propagator) in self.propagators.iter().enumerate() {
            if !self.queue.is_retired(PropagatorId::from_index(index)) {
                residue.extend(propagator.get().residue(&self.store).filter(|left| !self.domains_imply(left)));
            }
        }
        for var in (0..self.var_count()).map(Var::from_index) {
            let root = self.classes.root(var);
            if self.store.is_fixed(root) {
                continue;
            }
            if root == var {
                residue.extend(self.disequalities(var, |other| other > var));
            } else if names[var.index()] == var && names[root.index()] != var {
                residue.push(Constraint::difference(var, root, Relation::Eq, 0));
            }
        }
        for var in self.store.large_vars().filter(|&var| self.classes.root(var) == var && self.is_intermediate(var)) {
            residue.extend(self.large_bounds(var));
        }
        residue.iter_mut().for_each(|constraint| constraint.rename(|var| names[var.index()]));
        residue
    }

    /// Whether a propagated constraint has no open variable, or just one, all of whose few values satisfy it.
    fn domains_imply(&self, constraint: &Constraint) -> bool {
        let mut open = constraint.vars().into_iter().filter(|&var| !self.store.is_fixed(var));
        if self.store.has_large() && open.clone().all(|var| self.store.known(var).is_some()) {
            return true;
        }
        let Some(last) = open.next() else { return true };
        if open.any(|var| var != last) || self.store.size(last) > TRIAL_LIMIT {
            return false;
        }
        let mut trial = Solver::default();
        let stand_in = trial.new_var();
        let copy = constraint.map_vars(|var| self.store.value(var).map_or(stand_in, |value| trial.constant(value)));
        if trial.restrict_to(stand_in, &self.ranges(last)).and_then(|()| trial.post(copy)).is_err() {
            return false;
        }
        let untried = trial.mark();
        self.store.values(last).all(|value| {
            trial.undo(untried);
            trial.restrict(stand_in, value, value).is_ok()
        })
    }

    /// The exclusions between the root `var` and the `wanted` variables that can still be violated.
    pub(super) fn disequalities(&self, var: Var, wanted: impl Fn(Var) -> bool) -> impl Iterator<Item = Constraint> {
        let exclusions = self.watches.of(var).exclusions.iter();
        // An exclusion on a variable that is no longer a root has been posted again on the root.
        let current =
            exclusions.filter(move |entry| wanted(entry.other) && self.classes.root(entry.other) == entry.other);
        current.flat_map(move |entry| {
            let open = entry.offsets().filter(move |&offset| can_meet(&self.store, entry.other, var, offset));
            open.map(move |offset| entry.constraint(var, offset))
        })
    }
}
