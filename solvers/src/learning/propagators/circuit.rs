//! All nodes lie on one cycle, but for those that are their own successors. Other constraints keep two nodes from having
//! the same successor.

use crate::learning::core::{Int, Lit, Priority, Propagation, Propagator, Trail, View};

#[derive(Clone)]
pub struct Circuit {
    /// Nodes count from 0.
    successors: Vec<Int>,
    /// For each node, the literals for its possible successors, in ascending order.
    arcs: Vec<Vec<(usize, Lit)>>,
    /// Working space: the fixed successor of each node, and the node at which its path starts.
    next: Vec<Option<usize>>,
    path_of: Vec<Option<usize>>,
    is_entered: Vec<bool>,
    because: Vec<Lit>,
}

impl Circuit {
    pub fn new(successors: Vec<Int>, arcs: Vec<Vec<(usize, Lit)>>) -> Circuit {
        Circuit { successors, arcs, next: Vec::new(), path_of: Vec::new(), is_entered: Vec::new(), because: Vec::new() }
    }

    fn arc(&self, from: usize, to: usize) -> Lit {
        let arcs = &self.arcs[from];
        arcs.binary_search_by_key(&to, |&(own, _)| own).map_or(Lit::FALSE, |position| arcs[position].1)
    }

    /// Follows the fixed arcs from a node, makes them the reason, and gives the last node.
    fn follow(&mut self, start: usize) -> usize {
        self.because.clear();
        let mut node = start;
        self.path_of[node] = Some(start);
        while let Some(next) = self.next[node] {
            self.because.push(self.arc(node, next));
            if self.path_of[next].is_some() {
                break;
            }
            self.path_of[next] = Some(start);
            node = next;
        }
        node
    }

    fn others(&self, start: usize) -> impl Iterator<Item = usize> {
        (0..self.arcs.len()).filter(move |&node| self.path_of[node] != Some(start))
    }
}

impl Propagator for Circuit {
    fn watched(&self) -> Vec<View> {
        let arcs = self.arcs.iter().flatten().map(|&(_, lit)| lit.view());
        arcs.chain((0..self.arcs.len()).map(|node| (!self.arc(node, node)).view())).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        let count = self.arcs.len();
        trail.work += 8 * count as u64;
        self.next.clear();
        self.path_of.clear();
        self.path_of.resize(count, None);
        self.is_entered.clear();
        self.is_entered.resize(count, false);
        for node in 0..count {
            let next = trail.value(self.successors[node]).map(|next| next as usize).filter(|&next| next != node);
            self.next.push(next);
            if let Some(next) = next {
                self.is_entered[next] = true;
            }
        }
        // A path must not be closed while a node outside it has to be visited.
        for start in 0..count {
            if self.is_entered[start] || self.next[start].is_none() {
                continue;
            }
            let end = self.follow(start);
            let closing = self.arc(end, start);
            if trail.is_false(closing) {
                continue;
            }
            let needed = self.others(start).map(|node| !self.arc(node, node)).find(|&visited| trail.is_true(visited));
            if let Some(visited) = needed {
                self.because.push(visited);
                trail.imply(!closing, &self.because)?;
            }
        }
        // What is left of the fixed arcs are cycles, and nothing outside a cycle is visited.
        for start in 0..count {
            if self.path_of[start].is_none() && self.next[start].is_some() {
                self.follow(start);
                for node in self.others(start) {
                    trail.imply(self.arc(node, node), &self.because)?;
                }
            }
        }
        Ok(())
    }
}
