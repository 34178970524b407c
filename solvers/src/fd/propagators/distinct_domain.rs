//! Domain consistency for `Distinct`, by Régin's method.
//!
//! Given one matching of variables to values, a variable can have another's value exactly if a chain of such exchanges
//! comes back to it or ends at a free value. A variable with as many values as there are variables can always choose
//! last, so it stays out of the graph, and huge domains cost nothing.

use super::graph::{Components, Graph};
use super::matching::Matching;
use super::progress::in_conflict;
use super::unsettled::Unsettled;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Consistency, Constraint, INF, SUP, Stop, Var};

/// Numbers for the values of some variables: offsets if they are dense, or else places in a sorted list.
#[derive(Clone, Default)]
struct Numbering {
    least: i64,
    sparse: Vec<i64>,
}

impl Numbering {
    /// Returns how many numbers there are.
    fn cover(&mut self, store: &Store, vars: &[Var]) -> usize {
        let (least, greatest) =
            vars.iter().map(|&var| store.bounds(var)).fold((SUP, INF), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        let span = greatest.abs_diff(least) + 1;
        self.least = least;
        self.sparse.clear();
        if span <= 16 * vars.iter().map(|&var| store.size(var)).sum::<u64>() {
            return span as usize;
        }
        self.sparse.extend(vars.iter().flat_map(|&var| store.values(var)));
        self.sparse.sort_unstable();
        self.sparse.dedup();
        self.sparse.len()
    }

    fn number(&self, value: i64) -> u32 {
        if self.sparse.is_empty() {
            (value - self.least) as u32
        } else {
            self.sparse.partition_point(|&other| other < value) as u32
        }
    }

    fn value(&self, number: u32) -> i64 {
        if self.sparse.is_empty() { self.least + i64::from(number) } else { self.sparse[number as usize] }
    }
}

#[derive(Clone)]
pub struct DistinctDomain {
    vars: Unsettled,
    /// The value that each variable was last matched to, sorted by variable. Backtracking cannot spoil a hint.
    hints: Vec<(Var, i64)>,
    /// The open variables that are in the graph, and those that are not.
    tight: Vec<Var>,
    loose: Vec<Var>,
    numbering: Numbering,
    /// From variables to their values.
    options: Graph,
    matching: Matching,
    /// From variables to the owners of their values. One more node owns the free values, and leads everywhere.
    exchanges: Graph,
    components: Components,
}

impl DistinctDomain {
    pub fn new(store: &mut Store, vars: Vec<Var>) -> Result<DistinctDomain, Stop> {
        let mut hints: Vec<_> = vars.iter().map(|&var| (var, store.bounds(var).0)).collect();
        hints.sort_unstable();
        Ok(DistinctDomain {
            vars: Unsettled::new(store, vars)?,
            hints,
            tight: Vec::new(),
            loose: Vec::new(),
            numbering: Numbering::default(),
            options: Graph::default(),
            matching: Matching::default(),
            exchanges: Graph::default(),
            components: Components::default(),
        })
    }

    fn hint(&mut self, var: Var) -> &mut i64 {
        let place = self.hints.partition_point(|hint| hint.0 < var);
        &mut self.hints[place].1
    }

    /// Keeps what is left of the last matching, and completes it.
    fn repair_matching(&mut self, store: &mut Store) -> Result<(), Stop> {
        self.matching.reset(self.tight.len(), self.numbering.cover(store, &self.tight));
        self.options.clear();
        let nodes = 0..self.tight.len() as u32;
        for node in nodes.clone() {
            let var = self.tight[node as usize];
            self.options.add_node(store.values(var).map(|value| self.numbering.number(value)));
            store.spend(self.options.targets(node).len())?;
            let hint = *self.hint(var);
            if store.contains(var, hint) && self.matching.owner(self.numbering.number(hint)).is_none() {
                self.matching.pair(node, self.numbering.number(hint));
            }
        }
        for node in nodes {
            if self.matching.mate(node).is_none() {
                store.spend(self.tight.len())?;
                require(self.matching.augment(&self.options, node))?;
            }
        }
        Ok(())
    }

    fn prune(&mut self, store: &mut Store) -> Result<(), Stop> {
        let free = self.tight.len() as u32;
        self.exchanges.clear();
        for node in 0..free {
            self.exchanges
                .add_node(self.options.targets(node).iter().map(|&value| self.matching.owner(value).unwrap_or(free)));
        }
        self.exchanges.add_node(0..free);
        let components = self.components.find(&self.exchanges);
        if components.iter().all(|&component| component == components[0]) {
            return Ok(());
        }
        for (node, &var) in (0..).zip(&self.tight) {
            store.spend(self.options.targets(node).len() + self.loose.len())?;
            let component = components[node as usize];
            for (&number, &owner) in self.options.targets(node).iter().zip(self.exchanges.targets(node)) {
                let value = self.numbering.value(number);
                if components[owner as usize] != component {
                    store.remove(var, value)?;
                } else if owner == node && component != components[free as usize] {
                    self.loose.iter().try_for_each(|&other| store.remove(other, value))?;
                }
            }
        }
        Ok(())
    }

    fn remember_matching(&mut self) {
        for node in 0..self.tight.len() {
            if let Some(number) = self.matching.mate(node as u32) {
                *self.hint(self.tight[node]) = self.numbering.value(number);
            }
        }
    }
}

impl Propagate for DistinctDomain {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.all().iter().for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.vars.all().len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let open = self.vars.settle(store)?;
        if open.len() <= 1 {
            return Ok(Outcome::Entailed);
        }
        self.tight.clear();
        self.loose.clear();
        for &var in open {
            if store.size(var) < open.len() as u64 { self.tight.push(var) } else { self.loose.push(var) }
        }
        // It takes two open variables to use up their values.
        if self.tight.len() >= 2 {
            self.repair_matching(store)?;
            self.remember_matching();
            self.prune(store)?;
        }
        Ok(Outcome::Stable)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let mut vars = in_conflict(store, self.vars.all())?;
        vars.retain(|&var| !store.is_fixed(var));
        Some(Constraint::Distinct { vars, consistency: Consistency::Domain })
    }
}
