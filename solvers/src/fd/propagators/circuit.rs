//! One tour through all nodes, given as the successor of each.
//!
//! Successors differ; a path of fixed successors may not close early; a node that only one other can reach follows
//! that one; and every node must be able to reach every other. Nodes count from 0 here, and from 1 in domains.

use super::graph::{Components, Graph};
use super::progress::{again_if, total_size};
use super::unsettled::Unsettled;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var};

/// The arcs into a node.
#[derive(Clone, Copy, Default)]
struct Arrivals {
    count: u32,
    last_source: u32,
}

#[derive(Clone)]
pub struct Circuit {
    successors: Vec<Var>,
    distinct: Unsettled,
    arcs: Graph,
    arrivals: Vec<Arrivals>,
    components: Components,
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
            arcs: Graph::default(),
            arrivals: vec![Arrivals::default(); length],
            components: Components::default(),
        })
    }

    fn read_arcs(&mut self, store: &Store) {
        self.arcs.clear();
        self.arrivals.fill(Arrivals::default());
        for (source, &var) in (0..).zip(&self.successors) {
            self.arcs.add_node(store.values(var).map(|value| value as u32 - 1));
            for &target in self.arcs.targets(source) {
                let arrivals = &mut self.arrivals[target as usize];
                *arrivals = Arrivals { count: arrivals.count + 1, last_source: source };
            }
        }
    }

    /// Follows the fixed successors from `head`, which is nobody's fixed successor, and keeps the path from closing.
    fn forbid_subtour(&self, store: &mut Store, head: u32) -> Result<(), Stop> {
        let (mut tail, mut length) = (head, 1);
        while let &[next] = self.arcs.targets(tail) {
            (tail, length) = (next, length + 1);
        }
        if length < self.successors.len() {
            store.remove(self.successors[tail as usize], i64::from(head) + 1)
        } else {
            Ok(())
        }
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
        self.read_arcs(store);
        require(self.components.find(&self.arcs).is_sorted_by(|a, b| a == b))?;
        let before = total_size(store, self.successors.iter().copied());
        for (node, arrivals) in (0..).zip(&self.arrivals) {
            if arrivals.count == 1 {
                store.assign(self.successors[arrivals.last_source as usize], i64::from(node) + 1)?;
            } else {
                self.forbid_subtour(store, node)?;
            }
        }
        Ok(again_if(total_size(store, self.successors.iter().copied()) != before))
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Circuit(self.successors.clone()))
    }
}
