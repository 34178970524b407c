//! Domain consistency for dictionary order. Only the first pair that may differ can be pruned.

use super::progress::{at_most, at_rest, total_span};
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::exact::globals::{checked, known};
use crate::fd::peaks::Peaks;
use crate::fd::store::{Events, Inbox, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, INF, SUP, Stop, Var};

type Pair = (Var, Var);

/// In a shorter list, walking over the ties is cheaper than keeping track of them.
const TRACKING_LENGTH: usize = 64;

/// The ways in which a pair can be tied.
#[derive(Clone, Copy)]
enum Tie {
    /// Both are fixed, to one value.
    Settled,
    /// With the values that favour the order most, and least.
    AtBest,
    AtWorst,
}

const TIES: [Tie; 3] = [Tie::Settled, Tie::AtBest, Tie::AtWorst];

impl Tie {
    /// How far the right of the pair is above the left, or for `Settled` any number that is 0 just for a tie.
    fn margin(self, store: &Store, (x, y): Pair) -> i64 {
        let (left, right) = (store.bounds(x), store.bounds(y));
        match self {
            Tie::Settled => (left.0 != left.1 || left != right).into(),
            Tie::AtBest => right.1 - left.0,
            Tie::AtWorst => right.0 - left.1,
        }
    }
}

/// For each way of being tied, a 1 for the pairs that were not at the start of the last run.
#[derive(Clone, Copy)]
struct Tracked {
    inbox: Inbox,
    untied: [Peaks; 3],
}

#[derive(Clone)]
pub struct Lexicographic {
    /// No pair has the same variable on both sides.
    pairs: Vec<Pair>,
    strict: bool,
    tracked: Option<Tracked>,
}

/// The pairs, and what is known of their ties if that is up to date.
#[derive(Clone, Copy)]
struct View<'a> {
    constraint: &'a Lexicographic,
    tracked: Option<Tracked>,
}

impl Lexicographic {
    /// For values beyond the range.
    pub fn exactly(store: &Store, left: &[Var], right: &[Var], strict: bool) -> Result<Outcome, Stop> {
        checked(|| {
            let (left, right) = (known(store, left)?, known(store, right)?);
            Some(left < right || (!strict && left == right))
        })
    }

    pub fn new(store: &mut Store, left: Vec<Var>, right: Vec<Var>, strict: bool) -> Lexicographic {
        let pairs: Vec<Pair> = left.into_iter().zip(right).filter(|(x, y)| x != y).collect();
        let tracked = (pairs.len() >= TRACKING_LENGTH).then(|| Tracked {
            inbox: store.subscribe(pairs.iter().flat_map(|&(x, y)| [x, y])),
            untied: TIES.map(|tie| {
                let flags: Vec<i64> = pairs.iter().map(|&pair| (tie.margin(store, pair) != 0).into()).collect();
                Peaks::new(store, &flags)
            }),
        });
        Lexicographic { pairs, strict, tracked }
    }

    fn untracked(&self) -> View<'_> {
        View { constraint: self, tracked: None }
    }

    fn updated(&self, store: &mut Store) -> View<'_> {
        while let Some(tracked) = self.tracked
            && let Some(position) = tracked.inbox.take(store)
        {
            for (tie, untied) in TIES.into_iter().zip(tracked.untied) {
                untied.set(store, position / 2, (tie.margin(store, self.pairs[position / 2]) != 0).into());
            }
        }
        View { constraint: self, tracked: self.tracked }
    }
}

impl View<'_> {
    #[inline]
    fn first_untied(self, store: &Store, start: usize, tie: Tie) -> Option<usize> {
        let pairs = &self.constraint.pairs;
        match self.tracked {
            Some(tracked) => tracked.untied[tie as usize].next_above(store, start, 0),
            None => (start..pairs.len()).find(|&position| tie.margin(store, pairs[position]) != 0),
        }
    }

    /// Whether the pairs from `start` on are in order, at best or at worst.
    #[inline]
    fn in_order(self, store: &Store, start: usize, tie: Tie) -> bool {
        match self.first_untied(store, start, tie) {
            Some(position) => tie.margin(store, self.constraint.pairs[position]) > 0,
            None => !self.constraint.strict,
        }
    }

    /// The position of the deciding pair, and by how much it must differ: by one if the later cannot break a tie.
    #[inline]
    fn decider(self, store: &Store) -> Option<(usize, i64)> {
        let position = self.first_untied(store, 0, Tie::Settled)?;
        Some((position, (!self.in_order(store, position + 1, Tie::AtBest)).into()))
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
        let view = self.updated(store);
        let Some((position, gap)) = view.decider(store) else {
            return require(!self.strict).map(|()| Outcome::Entailed);
        };
        let (x, y) = self.pairs[position];
        let before = total_span(store, [x, y]);
        if !store.open_ends(y).1 {
            store.narrow(x, INF, store.bounds(y).1 - gap)?;
        }
        if !store.open_ends(x).0 {
            store.narrow(y, store.bounds(x).0 + gap, SUP)?;
        }
        Ok(if total_span(store, [x, y]) != before {
            Outcome::Again
        } else if view.in_order(store, position, Tie::AtWorst) {
            Outcome::Entailed
        } else {
            at_rest(store, x)
        })
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let settled = self.untracked().first_untied(store, 0, Tie::Settled).unwrap_or(self.pairs.len());
        let (left, right) = self.pairs[settled..].iter().copied().unzip();
        Some(Constraint::Lexicographic { left, right, strict: self.strict })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let Some((position, gap)) = self.untracked().decider(store) else { return Vec::new() };
        let (x, y) = self.pairs[position];
        vec![at_most([(1, x), (-1, y)], (-gap).into())]
    }
}
