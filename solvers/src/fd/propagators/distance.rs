//! `|left - right + offset|` equals, or differs from, `distance`. Once one variable is fixed, the others get holes.

use super::progress::{at_most, at_rest, total_size};
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::sets::{Range, normalize};
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, INF, LARGEST, Relation, SUP, Stop, Var};

/// Stands for an unbounded end in a sum of three bounds.
const ENDLESS: i128 = 1 << 100;

type Wide = (i128, i128);

#[derive(Clone)]
pub struct Distance {
    left: Var,
    right: Var,
    offset: i32,
    is_equal: bool,
    distance: Var,
    pieces: [Vec<Wide>; 2],
    image: Vec<Range>,
}

/// The ranges of `var` if `partner` is fixed. Otherwise there would be too many pairs, and it gives their hull.
fn read_pieces(store: &Store, var: Var, partner: Var, pieces: &mut Vec<Wide>) {
    let widened = |(lo, hi): Range| {
        let (no_min, no_max) = store.open_ends(var);
        (
            if no_min && lo < -LARGEST { -ENDLESS } else { lo.into() },
            if no_max && hi > LARGEST { ENDLESS } else { hi.into() },
        )
    };
    pieces.clear();
    if store.is_fixed(partner) {
        pieces.extend(store.ranges(var).map(widened));
    } else {
        pieces.push(widened(store.bounds(var)));
    }
}

/// The values of a domain that stand for those of a range.
fn covering((lo, hi): Wide, is_literal: bool) -> Range {
    let margin = i128::from(if is_literal { SUP } else { LARGEST }) + 1;
    let (lo, hi) = (lo.clamp(-margin, margin) as i64, hi.clamp(-margin, margin) as i64);
    let margin = margin as i64;
    (if lo == -margin { INF } else { lo }, if hi == margin { SUP } else { hi })
}

impl Distance {
    pub fn new(left: Var, right: Var, offset: i32, is_equal: bool, distance: Var) -> Distance {
        Distance { left, right, offset, is_equal, distance, pieces: Default::default(), image: Vec::new() }
    }

    fn vars(&self) -> [Var; 3] {
        [self.left, self.right, self.distance]
    }

    /// Keeps the values of `target` that `combine` gives for some ranges of the other two.
    fn keep_image<const N: usize>(
        &mut self,
        store: &mut Store,
        [target, a, b]: [Var; 3],
        combine: impl Fn(Wide, Wide) -> [Wide; N],
    ) -> Result<(), Stop> {
        let [first, second] = &mut self.pieces;
        read_pieces(store, a, b, first);
        read_pieces(store, b, a, second);
        let ranges = first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).flat_map(|(a, b)| combine(a, b));
        self.image.clear();
        self.image.extend(ranges.map(|range| covering(range, store.literal_ends)));
        normalize(&mut self.image);
        store.keep_ranges(target, &self.image)
    }

    fn run_equal(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let ([left, right, distance], offset) = (self.vars(), i128::from(self.offset));
        let before = total_size(store, self.vars());
        self.keep_image(store, [distance, left, right], |x, y| {
            let (lo, hi) = (x.0 - y.1 + offset, x.1 - y.0 + offset);
            [(lo.max(-hi).max(0), hi.max(-lo))]
        })?;
        for (target, other, shift) in [(left, right, -offset), (right, left, offset)] {
            self.keep_image(store, [target, other, distance], |centre, radius| {
                let (lo, hi) = (centre.0 + shift, centre.1 + shift);
                [(lo - radius.1, hi - radius.0), (lo + radius.0, hi + radius.1)]
            })?;
        }
        if total_size(store, self.vars()) != before {
            return Ok(Outcome::Again);
        }
        let mut open = self.vars().into_iter().filter(|&var| !store.is_fixed(var));
        Ok(match (open.next(), open.next()) {
            (last, None) if last.is_none_or(|var| !store.is_unbounded(var)) => Outcome::Entailed,
            _ => at_rest(store, distance),
        })
    }

    fn run_different(&self, store: &mut Store) -> Result<Outcome, Stop> {
        let offset = i64::from(self.offset);
        let (var, doomed) = match self.vars().map(|var| store.value(var)) {
            [_, _, Some(..0)] => return Ok(Outcome::Entailed),
            [Some(x), Some(y), Some(d)] => return require((x - y + offset).abs() != d).map(|()| Outcome::Entailed),
            [Some(x), Some(y), None] => (self.distance, [(x - y + offset).abs(); 2]),
            [None, Some(y), Some(d)] => (self.left, [y - offset - d, y - offset + d]),
            [Some(x), None, Some(d)] => (self.right, [x + offset - d, x + offset + d]),
            _ => return Ok(Outcome::Stable),
        };
        doomed.into_iter().try_for_each(|value| store.remove(var, value)).map(|()| Outcome::Entailed)
    }
}

impl Propagate for Distance {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        let trigger = if self.is_equal { Trigger::Change(Events::DOMAIN) } else { Trigger::Fixed };
        self.vars().into_iter().for_each(|var| watch(var, trigger));
    }

    fn arity(&self) -> usize {
        3
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if self.is_equal { self.run_equal(store) } else { self.run_different(store) }
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        let Distance { left, right, offset, is_equal, distance, .. } = *self;
        Some(Constraint::Distance { left, right, offset, is_equal, distance })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        if !self.is_equal {
            return Vec::new();
        }
        let offset = i128::from(self.offset);
        let below = |sign: i128| at_most([(sign, self.left), (-sign, self.right), (-1, self.distance)], -sign * offset);
        // The difference has this sign if the distance cannot be reached with the other.
        let has_sign = |sign: i128| below(-sign).mirrored().truth(store) == Some(false);
        let attained = [1, -1].into_iter().filter(|&sign| has_sign(sign)).map(|sign| below(sign).mirrored());
        [1, -1].map(below).into_iter().chain(attained).collect()
    }
}

impl Constraint {
    /// The two disequalities that keep `left - right + offset` from a known distance.
    pub(in crate::fd) fn apart(left: Var, right: Var, offset: i32, distance: i64) -> impl Iterator<Item = Constraint> {
        let differences = [distance, -distance].into_iter().take((1 + distance).clamp(0, 2) as usize);
        differences
            .map(move |difference| Constraint::difference(left, right, Relation::Ne, difference - i64::from(offset)))
    }
}
