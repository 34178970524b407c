//! The options of a search, and the decisions that follow from them.

use crate::fd::store::{Domain, Store};
use crate::fd::{INF, SUP, Solver, Stop, Var};
use std::cmp::Reverse;

/// How to search. The variable is chosen afresh after each branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strategy {
    pub order: VarOrder,
    pub branching: Branching,
    /// Whether the greater values come first.
    pub descending: bool,
    /// With an objective, the only solution is the first optimum in the order of the search.
    pub objective: Option<Objective>,
}

impl From<VarOrder> for Strategy {
    fn from(order: VarOrder) -> Strategy {
        Strategy { order, ..Strategy::default() }
    }
}

/// Which open variable to branch on. Ties go to the leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum VarOrder {
    #[default]
    Leftmost,
    /// The one with the fewest values.
    FirstFail,
    /// Among those with the fewest values, the one of the highest [degree](Solver::degree).
    MostConstrained,
    SmallestMin,
    LargestMax,
    /// The one with the fewest values for its [weighted degree](Solver::weighted_degree).
    WeightedDegree,
}

/// How to divide the domain of the chosen variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Branching {
    /// Into its first value and the rest.
    #[default]
    Step,
    /// Into single values.
    Enumerate,
    /// Into the values up to the mean of its bounds, and those above.
    Bisect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    Minimize(Var),
    Maximize(Var),
}

/// One side of a cut through a domain. Every kind of branching is such a cut, since values are taken from an end.
#[derive(Clone, Copy)]
pub struct Branch {
    pub var: Var,
    /// The greatest value of the lower side.
    cut: i64,
    upper: bool,
}

impl Branch {
    #[inline]
    pub fn at_most(var: Var, cut: i64) -> Branch {
        Branch { var, cut, upper: false }
    }

    #[inline]
    pub fn opposite(self) -> Branch {
        Branch { upper: !self.upper, ..self }
    }

    #[inline]
    pub fn take(self, store: &mut Store) -> Result<(), Stop> {
        let (lo, hi) = if self.upper { (self.cut + 1, SUP) } else { (INF, self.cut) };
        store.narrow(self.var, lo, hi)
    }
}

impl Strategy {
    #[inline]
    pub(super) fn first_branch(&self, var: Var, domain: &Domain, halves: bool) -> Branch {
        let cut = match if halves { Branching::Bisect } else { self.branching } {
            Branching::Bisect => (domain.min + domain.max) >> 1,
            _ if self.descending => domain.max - 1,
            _ => domain.min,
        };
        Branch { var, cut, upper: self.descending }
    }
}

impl Solver {
    /// The variable that a search of `vars` would branch on, if any is open.
    pub fn branching_var(&self, order: VarOrder, vars: &[Var]) -> Option<Var> {
        let first = vars.iter().position(|&var| self.value(var).is_none())?;
        let chosen = self.choose(order, self.classes.root(vars[first]), &vars[first + 1..]);
        vars.iter().copied().find(|&var| self.classes.root(var) == chosen)
    }

    /// The variable to branch on, given the first open one and those after it.
    #[inline]
    pub(super) fn choose(&self, order: VarOrder, leftmost: Var, others: &[Var]) -> Var {
        let store = &self.store;
        let others = others.iter().map(|&var| self.classes.root(var));
        let open = std::iter::once(leftmost).chain(others.clone().filter(|&var| !store.is_fixed(var)));
        let chosen = match order {
            VarOrder::Leftmost => return leftmost,
            VarOrder::FirstFail => return smallest_domain(store, leftmost, others),
            VarOrder::MostConstrained => {
                let least = store.size(smallest_domain(store, leftmost, others));
                open.filter(|&var| store.size(var) == least).min_by_key(|&var| Reverse(self.degree(var)))
            }
            VarOrder::SmallestMin => open.min_by_key(|&var| store.domain(var).min),
            VarOrder::LargestMax => open.min_by_key(|&var| Reverse(store.domain(var).max)),
            VarOrder::WeightedDegree => open
                .map(|var| (var, u128::from(store.size(var)), u128::from(self.weighted_degree(var))))
                .min_by(|(_, size, weight), (_, rival_size, rival_weight)| {
                    (size * rival_weight).cmp(&(rival_size * weight))
                })
                .map(|(var, ..)| var),
        };
        chosen.unwrap_or(leftmost)
    }
}

#[inline]
fn smallest_domain(store: &Store, first: Var, others: impl Iterator<Item = Var>) -> Var {
    let (mut best, mut best_size) = (first, store.size(first));
    // No open variable has fewer than two values.
    for var in others {
        if best_size == 2 {
            break;
        }
        let size = store.size(var);
        if (2..best_size).contains(&size) {
            (best, best_size) = (var, size);
        }
    }
    best
}
