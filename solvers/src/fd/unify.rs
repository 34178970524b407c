//! Making two variables one.
//!
//! The constraints of one variable are withdrawn and posted again on the other. Posting already knows what to do with
//! a variable that occurs twice, so no propagator has to care about aliases.
//!
//! Two long lists that are made equal pair by pair would have their constraints posted again for each pair. So such a
//! pair becomes *twins*, which only share their domains, and all the twins are merged at once later. That prunes the same
//! as long as no constraint is on both.

use super::backlog::Twins;
use super::propagators::{PropagatorId, Subset};
use super::{Constraint, Solver, Stop, Var};

/// Posting a constraint again is put off if it has more variables than this.
const LONGEST_MOVED: usize = 128;

impl Solver {
    /// Makes the variables equal. From now on `take_fixed` and `residue` speak only of `second`.
    pub fn unify(&mut self, first: Var, second: Var) -> Result<(), Stop> {
        self.classes.bequeath(first, second);
        if [first, second].into_iter().any(|var| self.is_twin(self.classes.root(var))) {
            self.merge_twins()?;
        }
        let (a, b) = (self.classes.root(first), self.classes.root(second));
        if self.can_be_twins(a, b) {
            self.backlog.edit().twins.end += 1;
            self.backlog
                .twins
                .push(Twins { vars: [a, b], first_link: PropagatorId::from_index(self.propagators.len()) });
            self.add(Subset::new(a, b));
            self.add(Subset::new(b, a));
            return self.propagate();
        }
        let mut displaced = Vec::new();
        self.merge(a, b, &mut displaced)?;
        self.post_all(displaced)
    }

    fn is_twin(&self, root: Var) -> bool {
        let twins = self.backlog.pending_twins();
        let Some(oldest) = twins.first() else { return false };
        let mut newer =
            self.watches.of(root).listeners().take_while(|id| id.index() / 64 >= oldest.first_link.index() / 64);
        !self.store.is_fixed(root) && newer.any(|id| twins.binary_search_by_key(&id, |twins| twins.first_link).is_ok())
    }

    fn can_be_twins(&self, a: Var, b: Var) -> bool {
        let active = |var| self.watchers(var).filter(|&id| !self.queue.is_retired(id));
        let is_long = |id: PropagatorId| self.propagators[id.index()].get().arity() > LONGEST_MOVED;
        // Only a few are looked at, so that a variable with many constraints can be unified often.
        let has_few = |var| self.watchers(var).nth(LONGEST_MOVED).is_none();
        let is_candidate = |var| !self.store.is_fixed(var) && !self.store.may_be_large(var) && has_few(var);
        self.store.var_count() > LONGEST_MOVED
            && [a, b].into_iter().all(|var| is_candidate(var) && active(var).any(is_long))
            && active(a).all(|id| active(b).all(|other| other != id))
            && self.disequalities(a, |other| other == b).next().is_none()
    }

    /// Makes one variable of each pair of twins, and propagates.
    #[cold]
    pub(super) fn merge_twins(&mut self) -> Result<(), Stop> {
        self.propagate()?;
        let pending = self.backlog.pending_twins().to_vec();
        let twins = &mut self.backlog.edit().twins;
        twins.start = twins.end;
        let mut displaced = Vec::new();
        for Twins { vars: [a, b], first_link } in pending {
            for id in [first_link, PropagatorId::from_index(first_link.index() + 1)] {
                if !self.queue.is_retired(id) {
                    self.queue.retire(id);
                }
            }
            self.merge(self.classes.root(a), self.classes.root(b), &mut displaced)?;
            self.propagate()?;
        }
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
