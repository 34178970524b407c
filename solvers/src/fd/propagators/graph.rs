//! A directed graph that is rebuilt in place for each run of a propagator, and its strongly connected components.

const UNKNOWN: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Graph {
    targets: Vec<u32>,
    /// Where the targets of each node end.
    ends: Vec<usize>,
}

impl Graph {
    pub fn clear(&mut self) {
        self.targets.clear();
        self.ends.clear();
    }

    /// Nodes are numbered in the order in which they are added.
    pub fn add_node(&mut self, targets: impl Iterator<Item = u32>) {
        targets.for_each(|target| self.targets.push(target));
        self.ends.push(self.targets.len());
    }

    pub fn targets(&self, node: u32) -> &[u32] {
        let start = node.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.targets[start..self.ends[node as usize]]
    }
}

/// A node on the path of the depth-first search.
#[derive(Clone, Copy)]
struct Visit {
    node: u32,
    targets_seen: usize,
    /// The lowest place on the stack that can be reached from it.
    lowest: u32,
}

/// Tarjan's algorithm, with its working space.
#[derive(Clone, Default)]
pub struct Components {
    /// For each node, a representative of its component.
    leaders: Vec<u32>,
    /// For each visited node, the place it took on the stack.
    places: Vec<u32>,
    stack: Vec<u32>,
    path: Vec<Visit>,
}

impl Components {
    /// For each node, a number that it shares with exactly the nodes of its component.
    pub fn find(&mut self, graph: &Graph) -> &[u32] {
        for list in [&mut self.leaders, &mut self.places] {
            list.clear();
            list.resize(graph.ends.len(), UNKNOWN);
        }
        for root in 0..graph.ends.len() {
            if self.places[root] == UNKNOWN {
                self.enter(root as u32);
                while let Some(visit) = self.path.pop() {
                    self.resume(graph, visit);
                }
            }
        }
        &self.leaders
    }

    fn enter(&mut self, node: u32) {
        let place = self.stack.len() as u32;
        self.places[node as usize] = place;
        self.stack.push(node);
        self.path.push(Visit { node, targets_seen: 0, lowest: place });
    }

    fn resume(&mut self, graph: &Graph, mut visit: Visit) {
        for &target in &graph.targets(visit.node)[visit.targets_seen..] {
            visit.targets_seen += 1;
            if self.places[target as usize] == UNKNOWN {
                self.path.push(visit);
                return self.enter(target);
            }
            if self.leaders[target as usize] == UNKNOWN {
                visit.lowest = visit.lowest.min(self.places[target as usize]);
            }
        }
        if visit.lowest == self.places[visit.node as usize] {
            self.stack.drain(visit.lowest as usize..).for_each(|member| self.leaders[member as usize] = visit.node);
        } else if let Some(parent) = self.path.last_mut() {
            parent.lowest = parent.lowest.min(visit.lowest);
        }
    }
}
