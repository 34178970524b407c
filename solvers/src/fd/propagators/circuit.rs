//! One tour through all nodes, given as the successor of each.
//!
//! Successors differ; a path of fixed successors may not close early; a node that only one other can reach follows
//! that one; and every node must be able to reach every other. Nodes count from 0 here, and from 1 in domains.

use super::progress::again_if;
use super::range_graph::RangeGraph;
use super::unsettled::Unsettled;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var};

/// The number of arcs into a node, and the sum of their sources.
#[derive(Clone, Copy, Default)]
struct Arrivals {
    count: i64,
    sources: i64,
}

#[derive(Clone)]
pub struct Circuit {
    successors: Vec<Var>,
    distinct: Unsettled,
    /// Whether a node is a fixed successor.
    is_entered: Vec<bool>,
    arcs: RangeGraph,
    /// For each node, how much its arrivals exceed those of the one before.
    changes: Vec<Arrivals>,
}

/// The paths of fixed successors, a node alone included.
#[derive(Default)]
struct Paths {
    count: u64,
    nodes: usize,
    /// How many values their last nodes have together.
    arcs: u64,
}

impl Paths {
    /// Whether so few arcs between them are missing that any two are joined directly or through a third.
    fn are_dense(&self) -> bool {
        self.arcs + self.count / 2 >= self.count * self.count.saturating_sub(1) + 2
    }
}

impl Circuit {
    pub fn new(store: &mut Store, successors: Vec<Var>) -> Result<Circuit, Stop> {
        let length = successors.len();
        for (position, &var) in (1..).zip(&successors) {
            store.narrow(var, 1, length as i64)?;
            if length > 1 {
                store.remove(var, position)?;
            }
        }
        Ok(Circuit {
            distinct: Unsettled::new(store, successors.clone())?,
            successors,
            is_entered: vec![false; length],
            arcs: RangeGraph::default(),
            changes: vec![Arrivals::default(); length + 1],
        })
    }

    /// Keeps each path from closing early. `None` if that has fixed a successor.
    fn forbid_subtours(&mut self, store: &mut Store) -> Result<Option<Paths>, Stop> {
        self.is_entered.fill(false);
        for next in self.successors.iter().filter_map(|&var| store.value(var)) {
            self.is_entered[next as usize - 1] = true;
        }
        let mut paths = Paths::default();
        let mut has_fixed = false;
        for head in (0..self.successors.len()).filter(|&node| !self.is_entered[node]) {
            let (mut last, mut length) = (self.successors[head], 1);
            while let Some(next) = store.value(last) {
                (last, length) = (self.successors[next as usize - 1], length + 1);
            }
            if length < self.successors.len() {
                store.remove(last, head as i64 + 1)?;
            }
            has_fixed |= store.is_fixed(last);
            paths = Paths { count: paths.count + 1, nodes: paths.nodes + length, arcs: paths.arcs + store.size(last) };
        }
        Ok((!has_fixed).then_some(paths))
    }

    fn read_arcs(&mut self, store: &mut Store) -> Result<(), Stop> {
        self.arcs.clear();
        self.changes.fill(Arrivals::default());
        for (source, &var) in (0..).zip(&self.successors) {
            self.arcs.add_node(store.ranges(var).map(|(lo, hi)| (lo as u32 - 1, hi as u32)));
            store.spend(self.arcs.targets(source).len())?;
            for &(first, end) in self.arcs.targets(source) {
                for (node, sign) in [(first, 1), (end, -1)] {
                    let change = &mut self.changes[node as usize];
                    change.count += sign;
                    change.sources += sign * i64::from(source);
                }
            }
        }
        Ok(())
    }

    fn follow_sole_arrivals(&self, store: &mut Store) -> Result<(), Stop> {
        let mut arrivals = Arrivals::default();
        for (position, change) in (1..).zip(&self.changes) {
            arrivals.count += change.count;
            arrivals.sources += change.sources;
            if arrivals.count == 1 {
                store.assign(self.successors[arrivals.sources as usize], position)?;
            }
        }
        Ok(())
    }
}

impl Propagate for Circuit {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.successors.iter().for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.successors.len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        self.distinct.settle(store)?;
        let Some(paths) = self.forbid_subtours(store)? else { return Ok(Outcome::Again) };
        if self.successors.is_empty() || paths.nodes == self.successors.len() && paths.are_dense() {
            return Ok(Outcome::Stable);
        }
        self.read_arcs(store)?;
        require(self.arcs.is_strongly_connected())?;
        let before = store.prunings();
        self.follow_sole_arrivals(store)?;
        Ok(again_if(store.prunings() != before))
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Circuit(self.successors.clone()))
    }
}
