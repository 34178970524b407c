//! A quick look at whether a later clause could match, so that no choice point is left for one that cannot.

use crate::store::{Store, Value, tag};

/// After this many pairs of parts, two terms are taken to match.
const MOST_PAIRS: usize = 64;
const MOST_BINDINGS: usize = 8;
const MOST_PATTERNS: usize = 64;

/// The list of patterns from the first one on that may match `term`.
pub fn first_possible(store: &Store, term: Value, mut patterns: Value) -> Value {
    for _ in 0..MOST_PATTERNS {
        let (tag::LIST, &[pattern, rest]) = (patterns.tag(), store.arguments(patterns)) else { break };
        if Trial::new(store).may_unify(term, pattern) {
            break;
        }
        patterns = store.resolve(rest);
    }
    patterns
}

/// A unification that changes nothing, and may say yes wrongly but never no.
struct Trial<'a> {
    store: &'a Store,
    bindings: [(Value, Value); MOST_BINDINGS],
    bound: usize,
    pairs_left: usize,
}

impl<'a> Trial<'a> {
    fn new(store: &'a Store) -> Self {
        Self { store, bindings: [(Value::NIL, Value::NIL); MOST_BINDINGS], bound: 0, pairs_left: MOST_PAIRS }
    }

    fn resolve(&self, value: Value) -> Value {
        let mut value = self.store.resolve(value);
        // A variable is bound only to what was unbound then, so one pass in order follows every chain.
        for &(variable, content) in &self.bindings[..self.bound] {
            if value == variable {
                value = content;
            }
        }
        value
    }

    /// The depth of this recursion is at most [`MOST_PAIRS`].
    fn may_unify(&mut self, term: Value, pattern: Value) -> bool {
        if self.pairs_left == 0 {
            return true;
        }
        self.pairs_left -= 1;
        let store = self.store;
        let (term, pattern) = (self.resolve(term), self.resolve(pattern));
        if term == pattern {
            return true;
        }
        if pattern.is_cell() || term.is_cell() {
            let binding = if pattern.is_cell() { (pattern, term) } else { (term, pattern) };
            if let Some(free) = self.bindings.get_mut(self.bound) {
                *free = binding;
                self.bound += 1;
            }
            return true;
        }
        if term.tag() == tag::BOXED || pattern.tag() == tag::BOXED {
            return self.store.number(term) == self.store.number(pattern);
        }
        let mut pairs = store.arguments(term).iter().zip(store.arguments(pattern)).take(MOST_PAIRS);
        store.key(term) == store.key(pattern) && pairs.all(|(&term, &pattern)| self.may_unify(term, pattern))
    }
}
