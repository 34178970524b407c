//! Domain consistency for dictionary order. Only the first pair that may differ can be pruned.

use super::progress::{at_most, at_rest, total_span};
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, INF, SUP, Stop, Var};

type Pair = (Var, Var);

#[derive(Clone)]
pub struct Lexicographic {
    /// No pair has the same variable on both sides.
    pairs: Vec<Pair>,
    strict: bool,
}

impl Lexicographic {
    pub fn new(left: Vec<Var>, right: Vec<Var>, strict: bool) -> Lexicographic {
        Lexicographic { pairs: left.into_iter().zip(right).filter(|(x, y)| x != y).collect(), strict }
    }

    /// The pairs from the first that is not known to be equal.
    fn undecided(&self, store: &Store) -> &[Pair] {
        let is_tied = |&&(x, y): &&Pair| store.is_fixed(x) && store.bounds(x) == store.bounds(y);
        &self.pairs[self.pairs.iter().take_while(is_tied).count()..]
    }

    /// Whether the pairs are in order when they take the values that `pick` gives.
    fn in_order(&self, pairs: &[Pair], pick: impl Fn(Pair) -> (i64, i64)) -> bool {
        pairs.iter().copied().map(pick).find(|(x, y)| x != y).map_or(!self.strict, |(x, y)| x < y)
    }

    /// The deciding pair, and by how much it must differ: by one if the pairs after it cannot break a tie.
    fn decider(&self, store: &Store) -> Option<(Pair, i64)> {
        let (&pair, rest) = self.undecided(store).split_first()?;
        Some((pair, (!self.in_order(rest, |(x, y)| (store.bounds(x).0, store.bounds(y).1))).into()))
    }
}

impl Propagate for Lexicographic {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.pairs.iter().flat_map(|&(x, y)| [x, y]).for_each(|var| watch(var, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        2 * self.pairs.len()
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let Some(((x, y), gap)) = self.decider(store) else {
            return require(!self.strict).map(|()| Outcome::Entailed);
        };
        let before = total_span(store, [x, y]);
        if !store.open_ends(y).1 {
            store.narrow(x, INF, store.bounds(y).1 - gap)?;
        }
        if !store.open_ends(x).0 {
            store.narrow(y, store.bounds(x).0 + gap, SUP)?;
        }
        Ok(if total_span(store, [x, y]) != before {
            Outcome::Again
        } else if self.in_order(self.undecided(store), |(x, y)| (store.bounds(x).1, store.bounds(y).0)) {
            Outcome::Entailed
        } else {
            at_rest(store, x)
        })
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let (left, right) = self.undecided(store).iter().copied().unzip();
        Some(Constraint::Lexicographic { left, right, strict: self.strict })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        Vec::from_iter(self.decider(store).map(|((x, y), gap)| at_most([(1, x), (-1, y)], (-gap).into())))
    }
}
