//! Strict equality as a constraint.

use std::iter;

use bytecode_spec::{Hook, Primitive};

use super::scan::NO_VARIABLE;
use super::{Note, Pairs, Repeats};
use crate::machine::{Machine, Step, Stop};
use crate::primitives::Outcome;
use crate::value::{Marks, Value, tag};

pub enum Flat {
    Decided(bool),
    /// Only the last arguments are left, and one of them is suspended.
    Open([Value; 2]),
    Undecided,
}

impl Machine<'_> {
    /// Decides an equality if that takes no more than one plain binding.
    #[inline(always)]
    pub fn unify_at_once(&mut self, left: Value, right: Value) -> Option<bool> {
        let (variable, value) = match (self.heap.resolve_plain(left), self.heap.resolve_plain(right)) {
            ((left, true), (right, true)) if left == right => return Some(true),
            ((left, true), (right, true)) => {
                let (younger, older) = by_age(left, right);
                self.heap.mark(older, self.heap.first(younger).marks());
                (younger, older)
            }
            ((variable, true), (value, false)) | ((value, false), (variable, true)) => {
                (variable, Some(value).filter(|value| value.is_inline())?)
            }
            ((left, false), (right, false)) => return (left.is_inline() && right.is_inline()).then_some(left == right),
        };
        self.effects += 1;
        self.heap.set_cell(variable, value);
        Some(true)
    }

    /// Whether two structures have different constructors, or different constants of which one is written in place.
    #[inline(always)]
    pub fn clash_plainly(&self, left: Value, right: Value) -> bool {
        let differ = |(&a, &b): (&Value, &Value)| {
            let (constant, other) = if a.is_inline() { (a, b) } else { (b, a) };
            constant.is_inline()
                && Some(self.heap.resolve(other)).is_some_and(|other| other.is_inline() && other != constant)
        };
        self.heap.first(left) != self.heap.first(right)
            || self.heap.after_header(left).iter().zip(self.heap.after_header(right)).any(differ)
    }

    /// [`Self::unify_at_once`] for each argument of two structures. What it binds before it gives up does no harm.
    #[inline(always)]
    pub fn unify_flat(&mut self, left: Value, right: Value) -> Flat {
        let header = self.heap.first(left);
        if header != self.heap.first(right) {
            return Flat::Decided(false);
        }
        for offset in 1..header.count() + 1 {
            let (a, b) = (self.heap.words[left.address() + offset], self.heap.words[right.address() + offset]);
            match self.unify_at_once(a, b) {
                Some(true) => {}
                Some(false) => return Flat::Decided(false),
                None if offset == header.count() => return self.last_pair(self.heap.resolve(a), self.heap.resolve(b)),
                None => return Flat::Undecided,
            }
        }
        Flat::Decided(true)
    }

    #[inline(always)]
    fn last_pair(&self, left: Value, right: Value) -> Flat {
        let is_open = self.is_suspended_call(left) || self.is_suspended_call(right);
        if is_open { Flat::Open([left, right]) } else { Flat::Undecided }
    }

    /// For a resolved value. Suspended arithmetic is no call, since a walk may compute it.
    #[inline(always)]
    fn is_suspended_call(&self, value: Value) -> bool {
        value.is_cell() && self.heap.first(value).is_suspension() && !self.heap.first(value).is_arithmetic()
    }

    /// Does the part of an equality that needs no evaluation, and leaves the rest open. Gives `false` for two different
    /// numbers.
    #[inline(always)]
    pub fn unify(&mut self, left: Value, right: Value) -> Step<bool> {
        self.scratch.start();
        if left.is_number() && right.is_number() {
            return Ok(self.are_equal_numbers(left, right));
        }
        let (mut pairs, mut repeats, mut visited) = (Pairs::default(), Repeats::default(), 0);
        self.unify_pair(left, right, &mut pairs)?;
        while let Some((left, right)) = self.next_pair(&mut pairs) {
            self.count_parts(&mut visited, 1)?;
            match self.unify_at_once(left, right) {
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

    /// An equality that may yet turn out false requires nothing, unless both sides are the same.
    #[cold]
    pub fn note_totality(&mut self, primitive: Primitive, sides: &[Value]) {
        let (effects, is_required) = (self.effects, primitive == Primitive::Unify || sides[0] == sides[1]);
        for &side in sides.iter().filter(|side| is_required && !side.is_inline()) {
            self.add_to_note(Note::Total, side);
        }
        self.effects = effects;
    }

    /// Imposes the equality of two values that are numbers or variables.
    pub fn equate(&mut self, left: Value, right: Value) -> Step {
        Stop::unless(self.unify(self.heap.resolve(left), self.heap.resolve(right))?)
    }

    #[inline(never)]
    pub fn impose_equality(&mut self, left: Value, right: Value) -> Step<Outcome> {
        self.unify(left, right).map(|truth| self.finish_unifying(truth))
    }

    /// Hands what [`Self::unify`] left open to a hook.
    pub fn finish_unifying(&mut self, truth: bool) -> Outcome {
        let Some(pairs @ [left, right, rest]) = self.open_pairs() else { return Outcome::boolean(truth) };
        match self.take_woken() {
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
            _ if self.heap.is_suspended(left) || self.heap.is_suspended(right) => {
                self.scratch.leave_open(left, right);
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
        self.scratch.suspensions.dedup();
        self.scratch.open.extend(self.scratch.suspensions.iter().flat_map(|&suspension| [suspension; 2]));
        Ok(())
    }

    /// A sum that becomes part of a term may be seen from then on, so it needs a domain.
    pub(super) fn post_scanned_sums(&mut self) -> Step {
        std::mem::take(&mut self.scratch.sums).into_iter().try_for_each(|sum| self.settle(sum).map(drop))
    }

    /// Takes up a pair again after posting sums, which may have bound either side.
    #[cold]
    fn unify_settled(&mut self, left: Value, right: Value) -> Step {
        let (left, right) = (self.heap.resolve(left), self.heap.resolve(right));
        if !left.is_cell() && !right.is_cell() {
            return Stop::unless(self.are_equal_numbers(left, right));
        }
        self.unify_pair(left, right, &mut Pairs::default())
    }

    #[inline(never)]
    fn unify_variables(&mut self, left: Value, right: Value) -> Step {
        if self.is_unposted_sum(left) || self.is_unposted_sum(right) {
            if self.equate_real_sum(left, right)? {
                return Ok(());
            }
            self.settle(left)?;
            self.settle(right)?;
            return self.unify_settled(left, right);
        }
        if left == right {
            return Ok(());
        }
        // The one that a solver knows, or else one with attributes, takes the other's in. But a value that is being
        // collected must go on naming a variable from outside.
        let weight =
            |variable| (self.attributes(variable).is_in_solver(), self.heap.first(variable).tag() == tag::ATTRIBUTES);
        let (younger, older) = by_age(left, right);
        if weight(younger) > weight(older) && !self.bags.is_open() {
            self.bind(older, younger)
        } else {
            self.bind(younger, older)
        }
    }

    #[inline(never)]
    fn bind_to_term(&mut self, variable: Value, term: Value) -> Step {
        let marks = self.marks(variable);
        if !term.is_compound() || self.is_plainly_apart(variable, term, marks) {
            return self.bind(variable, term);
        }
        Stop::unless(!self.occurs(variable, term, marks)?)?;
        if !self.scratch.sums.is_empty() {
            self.post_scanned_sums()?;
            return self.unify_settled(variable, term);
        }
        let value = if self.scratch.suspensions.is_empty() { term } else { self.skeleton(term, marks)? };
        self.bind(variable, value)
    }

    /// Binds a plain variable to the skeleton of what a lazy list is made of: a suspended tail, and a head that is suspended
    /// or a constant. Gives the pairs of the heads and of the tails. No collection may be wanted.
    #[inline(always)]
    pub fn bind_to_lazy_cell(&mut self, left: Value, right: Value) -> Option<[Value; 4]> {
        let (variable, cell) = if left.is_cell() { (left, right) } else { (right, left) };
        if cell.tag() != tag::LIST || !variable.is_cell() || !self.heap.first(variable).is_unbound() {
            return None;
        }
        let [head, tail] = [0, 1].map(|position| self.heap.resolve(self.heap.words[cell.address() + position]));
        if !self.is_suspended_call(tail) || !(head.is_inline() || self.is_suspended_call(head)) {
            return None;
        }
        let content = self.heap.first(variable);
        let mut stand_in = || self.heap.bump(tag::CELL, content, iter::empty());
        let (first, rest) = (if head.is_inline() { head } else { stand_in() }, stand_in());
        let skeleton = self.heap.bump(tag::LIST, first, iter::once(rest));
        self.effects += 1;
        self.heap.set_cell(variable, skeleton);
        Some([first, head, rest, tail])
    }
}

/// The younger and the older of two variables. Binding in that direction is seldom trailed.
#[inline(always)]
fn by_age(a: Value, b: Value) -> (Value, Value) {
    if a.0 > b.0 { (a, b) } else { (b, a) }
}
