//! Strict equality as a constraint.

use bytecode_spec::Hook;

use super::quick::{by_age, unify_at_once};
use super::scan::NO_VARIABLE;
use super::{Pairs, Repeats};
use crate::store::{Marks, Note, Step, Stop, Value, tag};
use crate::terms::{Outcome, Solvers, Terms};

impl<S: Solvers> Terms<'_, S> {
    /// Does the part of an equality that needs no evaluation, and leaves the rest open. Gives `false` for two different
    /// numbers.
    #[inline(always)]
    pub fn unify(&mut self, left: Value, right: Value) -> Step<bool> {
        self.walks.start();
        if left.is_number() && right.is_number() {
            return Ok(self.are_equal_numbers(left, right));
        }
        let (mut pairs, mut repeats, mut visited) = (Pairs::default(), Repeats::default(), 0);
        self.unify_pair(left, right, &mut pairs)?;
        while let Some((left, right)) = self.next_pair(&mut pairs) {
            self.count_parts(&mut visited, 1)?;
            match unify_at_once(self.store, left, right) {
                Some(holds) => Stop::unless(holds)?,
                None => {
                    let (left, right) = (self.look(left), self.look(right));
                    if !(left.is_compound() && right.is_compound() && repeats.is_repeat((left, right))) {
                        self.unify_pair(left, right, &mut pairs)?;
                    }
                }
            }
        }
        Ok(true)
    }

    /// Notes that both sides of an equality are required to be total.
    #[cold]
    pub(super) fn note_totality(&mut self, left: Value, right: Value) {
        let effects = self.store.effects();
        for side in [left, right].into_iter().filter(|side| !side.is_inline()) {
            self.store.add_to_note(Note::Total, side);
        }
        self.store.reset_effects(effects);
    }

    /// Imposes the equality of two values that are numbers or variables.
    pub fn equate(&mut self, left: Value, right: Value) -> Step {
        Stop::unless(self.unify(self.store.resolve(left), self.store.resolve(right))?)
    }

    #[inline(never)]
    pub fn impose_equality(&mut self, left: Value, right: Value) -> Step<Outcome> {
        self.unify(left, right).map(|truth| self.finish_unifying(truth))
    }

    /// Hands what [`Self::unify`] left open to a hook.
    pub fn finish_unifying(&mut self, truth: bool) -> Outcome {
        let Some(pairs @ [left, right, rest]) = self.open_pairs() else { return Outcome::boolean(truth) };
        match self.store.take_woken() {
            Some(woken) => Outcome::call(Hook::WakeThenUnify, [woken, left, right, rest]),
            None => Outcome::call(Hook::UnifyAll, pairs),
        }
    }

    #[inline(always)]
    fn unify_pair(&mut self, left: Value, right: Value, pairs: &mut Pairs) -> Step {
        match (left.is_cell(), right.is_cell()) {
            (false, false) if left != right => Stop::unless(self.decompose(left, right, pairs)),
            (false, false) if left.is_inline() => Ok(()),
            (false, false) => self.open_suspensions(left),
            _ if self.store.is_suspended(left) || self.store.is_suspended(right) => {
                self.walks.leave_open(left, right);
                Ok(())
            }
            (true, true) => self.unify_variables(left, right),
            (true, false) => self.bind_to_term(left, right),
            (false, true) => self.bind_to_term(right, left),
        }
    }

    /// A term equals itself once it is evaluated.
    #[inline(never)]
    fn open_suspensions(&mut self, term: Value) -> Step {
        self.pair_suspensions(term)?;
        self.post_scanned_sums()
    }

    /// Leaves each suspension in a term open, paired with itself.
    pub(super) fn pair_suspensions(&mut self, term: Value) -> Step {
        self.occurs(NO_VARIABLE, term, Marks::NONE)?;
        self.walks.suspensions.dedup();
        self.walks.open.extend(self.walks.suspensions.iter().flat_map(|&suspension| [suspension; 2]));
        Ok(())
    }

    /// A sum that becomes part of a term may be seen from then on, so it needs a domain.
    pub(super) fn post_scanned_sums(&mut self) -> Step {
        std::mem::take(&mut self.walks.sums).into_iter().try_for_each(|sum| self.settle(sum))
    }

    /// Takes up a pair again after posting sums, which may have bound either side.
    #[cold]
    fn unify_settled(&mut self, left: Value, right: Value) -> Step {
        let (left, right) = (self.store.resolve(left), self.store.resolve(right));
        if !left.is_cell() && !right.is_cell() {
            return Stop::unless(self.are_equal_numbers(left, right));
        }
        self.unify_pair(left, right, &mut Pairs::default())
    }

    #[inline(never)]
    fn unify_variables(&mut self, left: Value, right: Value) -> Step {
        if self.store.is_unposted_sum(left) || self.store.is_unposted_sum(right) {
            if S::equate_sum(self, left, right)? {
                return Ok(());
            }
            self.settle(left)?;
            self.settle(right)?;
            return self.unify_settled(left, right);
        }
        if left == right {
            return Ok(());
        }
        // The variable that stays is the one that a solver knows, or else the one with attributes. But in an inner search
        // it is the older, so that a collected value still refers to the variable from outside.
        let weight = |variable| {
            (self.store.attributes(variable).is_in_solver(), self.store.first(variable).tag() == tag::ATTRIBUTES)
        };
        let (younger, older) = by_age(left, right);
        if weight(younger) > weight(older) && !self.store.is_in_inner_search() {
            self.bind(older, younger)
        } else {
            self.bind(younger, older)
        }
    }

    #[inline(never)]
    fn bind_to_term(&mut self, variable: Value, term: Value) -> Step {
        let marks = self.store.marks(variable);
        if !term.is_compound() || self.is_plainly_apart(variable, term, marks) {
            return self.bind(variable, term);
        }
        Stop::unless(!self.occurs(variable, term, marks)?)?;
        if !self.walks.sums.is_empty() {
            self.post_scanned_sums()?;
            return self.unify_settled(variable, term);
        }
        let value = if self.walks.suspensions.is_empty() { term } else { self.skeleton(term, marks)? };
        self.bind(variable, value)
    }
}
