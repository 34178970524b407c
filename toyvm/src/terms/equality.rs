//! Strict equality as a constraint.

use bytecode_spec::Hook;

use crate::machine::{Machine, Step, Stop};
use crate::primitives::Outcome;
use crate::value::{Value, tag};

/// Stands for no variable in a scan.
const NO_VARIABLE: Value = Value::NIL;

impl Machine<'_> {
    /// Decides an equality of head normal forms if that takes no more than one plain binding.
    #[inline(always)]
    pub fn unify_at_once(&mut self, left: Value, right: Value) -> Option<bool> {
        let is_plain = |value: Value| value.is_cell() && self.heap.first(value) == Value::UNBOUND;
        let (variable, value) = match (left.is_inline(), right.is_inline()) {
            (true, true) => return Some(left == right),
            (false, true) if is_plain(left) => (left, right),
            (true, false) if is_plain(right) => (right, left),
            (false, false) if left == right && is_plain(left) => return Some(true),
            (false, false) if is_plain(left) && is_plain(right) => by_age(left, right),
            _ => return None,
        };
        self.effects += 1;
        self.heap.set_cell(variable, value);
        Some(true)
    }

    #[inline(always)]
    pub fn unify(&mut self, left: Value, right: Value) -> Step<Outcome> {
        if left.is_number() && right.is_number() {
            return Ok(Outcome::boolean(self.are_equal_numbers(left, right)));
        }
        self.scratch.start();
        self.unify_pair(left, right)?;
        while let Some((left, right)) = self.scratch.pairs.pop() {
            let (left, right) = (self.look(left), self.look(right));
            match self.unify_at_once(left, right) {
                Some(holds) => Stop::unless(holds)?,
                None => self.unify_pair(left, right)?,
            }
        }
        let Some(pairs @ [left, right, rest]) = self.open_pairs() else { return Ok(Outcome::boolean(true)) };
        Ok(match self.take_woken() {
            Some(woken) => Outcome::call(Hook::WakeThenUnify, [woken, left, right, rest]),
            None => Outcome::call(Hook::UnifyAll, pairs),
        })
    }

    #[inline(always)]
    fn unify_pair(&mut self, left: Value, right: Value) -> Step {
        match (left.is_cell(), right.is_cell()) {
            (false, false) if left != right => Stop::unless(self.decompose(left, right)),
            (false, false) => self.open_suspensions(left),
            _ if self.heap.is_suspended(left) || self.heap.is_suspended(right) => {
                self.scratch.open.extend([left, right]);
                Ok(())
            }
            (true, true) => self.unify_variables(left, right),
            (true, false) => self.bind_to_term(left, right),
            (false, true) => self.bind_to_term(right, left),
        }
    }

    /// A term equals itself once it is evaluated.
    fn open_suspensions(&mut self, term: Value) -> Step {
        self.occurs(NO_VARIABLE, term);
        self.scratch.open.extend(self.scratch.suspensions.iter().flat_map(|&suspension| [suspension; 2]));
        self.post_scanned_sums()
    }

    /// A sum that becomes part of a term may be seen from then on, so it needs a domain.
    pub(super) fn post_scanned_sums(&mut self) -> Step {
        std::mem::take(&mut self.scratch.sums).into_iter().try_for_each(|sum| self.settle(sum).map(drop))
    }

    #[inline(never)]
    fn unify_variables(&mut self, left: Value, right: Value) -> Step {
        if left == right {
            return Ok(());
        }
        if self.is_unposted_sum(left) || self.is_unposted_sum(right) {
            self.scratch.pairs.push((left, right));
            return self.settle(left).and_then(|_| self.settle(right)).map(drop);
        }
        // The one that the solver knows, or else one with attributes, takes the other's in.
        let weight =
            |variable| (self.attributes(variable).solver != Value::NIL, self.heap.first(variable) != Value::UNBOUND);
        let (younger, older) = by_age(left, right);
        if weight(younger) > weight(older) { self.bind(older, younger) } else { self.bind(younger, older) }
    }

    #[inline(never)]
    fn bind_to_term(&mut self, variable: Value, term: Value) -> Step {
        if !matches!(term.tag(), tag::LIST | tag::STRUCTURE) {
            return self.bind(variable, term);
        }
        Stop::unless(!self.occurs(variable, term))?;
        if !self.scratch.sums.is_empty() {
            self.scratch.pairs.push((variable, term));
            return self.post_scanned_sums();
        }
        let value = if self.scratch.suspensions.is_empty() { term } else { self.skeleton(term) };
        self.bind(variable, value)
    }

    /// A copy of `term` with a new variable for each suspension; those pairs are left open. A variable's value never holds
    /// a suspension, so no evaluation can lead back to itself.
    fn skeleton(&mut self, term: Value) -> Value {
        let root = self.heap.new_variable();
        // Each of these is the address of a word that is still the original's.
        let slots = &mut self.scratch.values;
        self.heap.words[root.address()] = term;
        slots.push(root);
        while let Some(slot) = slots.pop().map(Value::address) {
            let original = self.heap.resolve(self.heap.words[slot]);
            self.heap.words[slot] = match original.tag() {
                tag::LIST | tag::STRUCTURE => {
                    let (copy, count) = (self.heap.duplicate(original), self.heap.arguments(original).len());
                    slots.extend(
                        (self.heap.top - count..self.heap.top).rev().map(|address| Value::pointer(tag::CELL, address)),
                    );
                    copy
                }
                _ if self.heap.is_suspended(original) => {
                    let variable = self.heap.new_variable();
                    self.scratch.open.extend([variable, original]);
                    variable
                }
                _ => original,
            };
        }
        self.heap.first(root)
    }
}

/// The younger and the older of two variables. Binding in that direction is seldom trailed.
#[inline(always)]
fn by_age(a: Value, b: Value) -> (Value, Value) {
    if a.0 > b.0 { (a, b) } else { (b, a) }
}
