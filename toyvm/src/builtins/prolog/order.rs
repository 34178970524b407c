//! The standard order of terms: variables, numbers, atoms, and then compound terms by arity, name and arguments.

use std::cmp::Ordering;

use bytecode_spec::prolog::kind;

use super::{Prolog, misuse};
use crate::store::{Step, Value, tag};
use crate::terms::Repeats;

impl Prolog<'_> {
    pub(super) fn standard_order(&self, left: Value, right: Value) -> Ordering {
        let (mut next, mut later) = (Some((left, right)), Vec::new());
        let mut repeats = Repeats::default();
        while let Some((left, right)) = next.take().or_else(|| later.pop()) {
            let (left, right) = (self.store.resolve(left), self.store.resolve(right));
            if left == right || repeats.is_repeat((left, right)) {
                continue;
            }
            match self.order_of_heads(left, right) {
                Ordering::Equal if self.kind_of(left) == kind::COMPOUND => {
                    let (lefts, rights) = (self.store.arguments(left), self.store.arguments(right));
                    later.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
                }
                Ordering::Equal => {}
                decided => return decided,
            }
        }
        Ordering::Equal
    }

    fn order_of_heads(&self, left: Value, right: Value) -> Ordering {
        let (left_kind, right_kind) = (self.kind_of(left), self.kind_of(right));
        let number = |term| self.store.number(self.bare_number(term)?);
        if let (Some(left), Some(right)) = (number(left), number(right)) {
            // A float comes before the integer that it equals.
            return left.compare(&right).then(right_kind.cmp(&left_kind));
        }
        let head = |term: Value| match term.tag() {
            tag::CELL => (term.address(), None),
            _ => (self.store.arguments(term).len(), self.atom_name(term)),
        };
        left_kind.cmp(&right_kind).then_with(|| head(left).cmp(&head(right)))
    }

    /// Sorts terms by their first arguments, stably. With `unique`, only the first of equal keys stays.
    pub(super) fn sort_pairs(&mut self, list: Value, unique: bool) -> Step<Value> {
        let keyed = |pair: Value| Some((*self.store.arguments(pair).first()?, pair));
        let mut pairs: Vec<_> =
            self.store.elements(list).0.into_iter().map(keyed).collect::<Option<_>>().ok_or_else(misuse)?;
        pairs.sort_by(|a, b| self.standard_order(a.0, b.0));
        if unique {
            pairs.dedup_by(|a, b| self.standard_order(a.0, b.0).is_eq());
        }
        Ok(self.store.list(pairs.into_iter().map(|(_, pair)| pair)))
    }
}
