//! Choosing among many variables, by a tournament in which only those that have changed play again.

use super::VarOrder;
use crate::fd::store::{Cell, Inbox, Store};
use crate::fd::{Solver, Var};

/// In a shorter list, looking at every variable is cheap enough. Degrees take longer to look at.
const FEWEST_VARS: usize = 1024;
const FEWEST_VARS_BY_DEGREE: usize = 256;
/// The key of a fixed variable.
const OUT: i64 = i64::MAX;
/// Degrees only fall along a branch, so a weight may be left too high until its variable would win by it.
const UNKNOWN_WEIGHT: i64 = i64::MAX;
/// Failures raise weighted degrees, so those are weighed anew, but only after this many choices without one.
const CALM_CHOICES: u32 = 8;

#[derive(Clone, Copy)]
pub struct Ranking {
    order: VarOrder,
    inbox: Inbox,
    /// For each position, a number that is least for the best variable, and a degree.
    keys: Cell,
    weights: Cell,
    /// A binary tree whose root is node 1. A node holds the best position below it.
    winners: Cell,
    /// A power of two, and the node of position 0.
    leaves: usize,
    /// How often any search had backtracked when the weights were reset.
    weighed_at: Cell,
    /// How many unifications and watches there were at the start. It knows nothing of later ones.
    classes: u32,
    watches: (u32, usize),
}

/// What has happened since the last choice of a variable, on any branch.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    backtracks: i64,
    calm_choices: u32,
    prunings: u64,
}

impl Pace {
    #[inline]
    pub fn note_backtrack(&mut self) {
        self.backtracks += 1;
        self.calm_choices = 0;
    }
}

fn key(store: &Store, order: VarOrder, var: Var) -> i64 {
    match order {
        _ if store.is_fixed(var) => OUT,
        VarOrder::SmallestMin => store.domain(var).min,
        VarOrder::LargestMax => -store.domain(var).max,
        _ => store.size(var) as i64,
    }
}

fn uses_degrees(order: VarOrder) -> bool {
    matches!(order, VarOrder::MostConstrained | VarOrder::WeightedDegree)
}

impl Ranking {
    fn winner(&self, store: &Store, node: usize) -> usize {
        if node >= self.leaves { node - self.leaves } else { store.get(self.winners.offset(node)) as usize }
    }

    /// The better of the winners of the two children of `node`.
    fn play(&self, store: &Store, node: usize) -> usize {
        let [left, right] = [2 * node, 2 * node + 1].map(|child| self.winner(store, child));
        let [left_key, right_key] = [left, right].map(|position| store.get(self.keys.offset(position)));
        let weight = |position| i128::from(store.get(self.weights.offset(position)));
        let right_wins = match self.order {
            _ if left_key == OUT || right_key == OUT => right_key < left_key,
            VarOrder::WeightedDegree => i128::from(right_key) * weight(left) < i128::from(left_key) * weight(right),
            VarOrder::MostConstrained if left_key == right_key => weight(right) > weight(left),
            _ => right_key < left_key,
        };
        if right_wins { right } else { left }
    }

    fn replay_from(&self, store: &mut Store, position: usize) {
        let mut node = (self.leaves + position) / 2;
        while node > 0 {
            let winner = self.play(store, node);
            if winner != self.winner(store, node) {
                store.set(self.winners.offset(node), winner as i64);
            } else if winner != position {
                return;
            }
            node /= 2;
        }
    }

    fn replay_all(&self, store: &mut Store) {
        for node in (1..self.leaves).rev() {
            store.set(self.winners.offset(node), self.play(store, node) as i64);
        }
    }
}

impl Solver {
    /// A ranking of `vars`, if there are enough of them for it to pay.
    pub(super) fn rank(&mut self, order: VarOrder, vars: &[Var]) -> Option<Ranking> {
        let fewest = if uses_degrees(order) { FEWEST_VARS_BY_DEGREE } else { FEWEST_VARS };
        if order == VarOrder::Leftmost || vars.len() < fewest {
            return None;
        }
        let roots: Vec<Var> = vars.iter().map(|&var| self.classes.root(var)).collect();
        let leaves = vars.len().next_power_of_two();
        let mut keys: Vec<i64> = roots.iter().map(|&var| key(&self.store, order, var)).collect();
        keys.resize(leaves, OUT);
        let ranking = Ranking {
            order,
            inbox: self.store.subscribe(roots),
            keys: self.store.new_cells(keys),
            weights: self.store.new_cells(std::iter::repeat_n(UNKNOWN_WEIGHT, vars.len())),
            winners: self.store.new_cells(std::iter::repeat_n(0, leaves)),
            leaves,
            weighed_at: self.store.new_cell(self.searches.pace.backtracks),
            classes: self.classes.mark(),
            watches: (self.watches.mark(), self.propagators.len()),
        };
        ranking.replay_all(&mut self.store);
        Some(ranking)
    }

    /// The position of the best of `count` variables that are listed from `start` on, of which some are open. `None` if
    /// the ranking is out of date, or looking at them all is quicker just now.
    pub(super) fn best_ranked(&mut self, ranking: &Ranking, start: usize, count: usize) -> Option<usize> {
        if !self.can_use(ranking, count) {
            return None;
        }
        let root = |solver: &Solver, position: usize| solver.classes.root(solver.searches.vars[start + position]);
        while let Some(position) = ranking.inbox.take(&mut self.store) {
            let key = key(&self.store, ranking.order, root(self, position));
            if key != self.store.get(ranking.keys.offset(position)) {
                self.store.set(ranking.keys.offset(position), key);
                ranking.replay_from(&mut self.store, position);
            }
        }
        loop {
            let best = ranking.winner(&self.store, 1);
            let weight = match ranking.order {
                VarOrder::MostConstrained => self.degree(root(self, best)) as i64,
                VarOrder::WeightedDegree => self.weighted_degree(root(self, best)) as i64,
                _ => return Some(best),
            };
            if weight == self.store.get(ranking.weights.offset(best)) {
                return Some(best);
            }
            self.store.set(ranking.weights.offset(best), weight);
            ranking.replay_from(&mut self.store, best);
        }
    }

    fn can_use(&mut self, ranking: &Ranking, count: usize) -> bool {
        let pace = &mut self.searches.pace;
        let prunings = self.store.prunings() - std::mem::replace(&mut pace.prunings, self.store.prunings());
        pace.calm_choices = pace.calm_choices.saturating_add(1);
        if self.classes.mark() != ranking.classes {
            return false;
        }
        if !uses_degrees(ranking.order) {
            return prunings < count as u64 / 8;
        }
        if (self.watches.mark(), self.propagators.len()) != ranking.watches {
            return false;
        }
        if ranking.order == VarOrder::WeightedDegree && self.store.get(ranking.weighed_at) != pace.backtracks {
            if pace.calm_choices < CALM_CHOICES {
                return false;
            }
            self.store.set(ranking.weighed_at, pace.backtracks);
            (0..count).for_each(|position| self.store.set(ranking.weights.offset(position), UNKNOWN_WEIGHT));
            ranking.replay_all(&mut self.store);
        }
        true
    }
}
