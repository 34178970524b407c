//! `root * root = square`: the bounds of the square are squares of values of the root.

use super::progress::at_most;
use super::{Outcome, Propagate, Trigger};
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, LARGEST, SUP, Stop, Var, exact};

/// The two variables are different.
#[derive(Clone)]
pub struct Square {
    pub root: Var,
    pub square: Var,
}

/// The root, rounded down, of a number in `0..=SUP`. The hardware's is at most one off, and much faster than `isqrt`.
#[inline]
fn floor_sqrt(number: i64) -> i64 {
    let guess = (number as f64).sqrt() as i64;
    guess - i64::from(guess * guess > number) + i64::from((guess + 1) * (guess + 1) <= number)
}

impl Square {
    /// The least and the greatest absolute value of the root.
    #[inline]
    fn magnitudes(&self, store: &Store) -> (i64, i64) {
        match store.bounds(self.root) {
            (min @ 0.., max) => (min, max),
            (min, max) => (self.nearest_to_zero(store), max.max(-min)),
        }
    }

    #[inline(never)]
    fn nearest_to_zero(&self, store: &Store) -> i64 {
        store.ranges(self.root).map(|(lo, hi)| lo.max(-hi).max(0)).fold(SUP, i64::min)
    }

    /// The least and the greatest square that the root can give.
    #[inline]
    fn squares(&self, store: &Store) -> (i64, i64) {
        let (nearest, farthest) = self.magnitudes(store);
        (nearest.saturating_mul(nearest), farthest.saturating_mul(farthest))
    }
}

impl Propagate for Square {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        watch(self.root, Trigger::Change(Events::DOMAIN));
        watch(self.square, Trigger::Change(Events::BOUNDS));
    }

    fn arity(&self) -> usize {
        2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let (min, max) = store.bounds(self.square);
        if max > LARGEST && !store.literal_ends {
            return exact::power(store, self.root, None, self.square);
        }
        let (least, greatest) = self.squares(store);
        if max < greatest && max >= 0 {
            let farthest = floor_sqrt(max);
            store.narrow(self.root, -farthest, farthest)?;
        }
        if min > least {
            let too_small = floor_sqrt(min - 1);
            store.remove_range(self.root, -too_small, too_small)?;
        }
        let (least, greatest) = self.squares(store);
        store.narrow(self.square, least, greatest)?;
        Ok(match store.bounds(self.square) {
            bounds if bounds == (least, greatest) && least == greatest => Outcome::Entailed,
            bounds if bounds == (least, greatest) => Outcome::Stable,
            // A bound fell into a hole.
            _ => Outcome::Again,
        })
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Product { left: self.root, right: self.root, product: self.square })
    }

    /// The square lies above the tangents at the root's bounds, and below the chord between them.
    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let (min, max) = store.bounds(self.root);
        let (min, max) = (i128::from(min), i128::from(max));
        let tangent = |at: i128| at_most([(2 * at, self.root), (-1, self.square)], at * at);
        let chord = at_most([(1, self.square), (-min - max, self.root)], -min * max);
        [tangent(min), tangent(max)].into_iter().chain((!store.is_unbounded(self.root)).then_some(chord)).collect()
    }
}
