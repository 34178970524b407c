//! The positions that are not their own successors form one tour. Another propagator keeps the successors different.

use super::{Outcome, Propagate, Trigger};
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var};

#[derive(Clone)]
pub struct Subcircuit {
    successors: Vec<Var>,
}

impl Subcircuit {
    pub fn new(store: &mut Store, successors: Vec<Var>) -> Result<Subcircuit, Stop> {
        for &var in &successors {
            store.narrow(var, 1, successors.len() as i64)?;
        }
        Ok(Subcircuit { successors })
    }

    /// Positions count from 0 here.
    fn next(&self, store: &Store, position: usize) -> Option<usize> {
        store.value(self.successors[position]).map(|next| next as usize - 1).filter(|&next| next != position)
    }

    fn is_visited(&self, store: &Store, position: usize) -> bool {
        !store.contains(self.successors[position], position as i64 + 1)
    }

    /// The positions that fixed successors lead through from `start`, as far as they have not been seen.
    fn path_from(&self, store: &Store, start: usize, is_seen: &mut [bool]) -> Vec<usize> {
        let positions = std::iter::successors(Some(start), |&position| self.next(store, position));
        positions.take_while(|&position| !std::mem::replace(&mut is_seen[position], true)).collect()
    }
}

impl Propagate for Subcircuit {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        for &var in &self.successors {
            watch(var, Trigger::Change(Events::DOMAIN));
        }
    }

    fn arity(&self) -> usize {
        self.successors.len()
    }

    fn cost(&self) -> Cost {
        Cost::of_scan(4 * self.arity())
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let (count, prunings) = (self.successors.len(), store.prunings());
        let mut is_entered = vec![false; count];
        for next in (0..count).filter_map(|position| self.next(store, position)) {
            if std::mem::replace(&mut is_entered[next], true) {
                return Err(Stop::Failed);
            }
        }
        let visited = (0..count).filter(|&position| self.is_visited(store, position)).count();
        let mut is_seen = vec![false; count];
        let starts = (0..count).filter(|&position| !is_entered[position] && self.next(store, position).is_some());
        let paths: Vec<Vec<usize>> = starts.map(|start| self.path_from(store, start, &mut is_seen)).collect();
        if let Some(start) = (0..count).find(|&position| is_entered[position] && !is_seen[position]) {
            let mut is_on_tour = vec![false; count];
            self.path_from(store, start, &mut is_on_tour);
            for (own, &var) in (1..).zip(&self.successors).filter(|&(own, _)| !is_on_tour[own as usize - 1]) {
                store.narrow(var, own, own)?;
            }
            return Ok(Outcome::Entailed);
        }
        // A path must not be closed while a position outside it has to be visited.
        for path in paths {
            if path.iter().filter(|&&position| self.is_visited(store, position)).count() < visited {
                store.remove(self.successors[path[path.len() - 1]], path[0] as i64 + 1)?;
            }
        }
        Ok(if store.prunings() == prunings { Outcome::Stable } else { Outcome::Again })
    }

    fn residue(&self, _: &Store) -> Option<Constraint> {
        Some(Constraint::Subcircuit(self.successors.clone()))
    }
}
