//! Dependency order.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// Nodes that all depend on each other.
pub struct Group {
    /// In ascending order.
    pub members: Vec<usize>,
    pub is_recursive: bool,
}

/// Groups the nodes `0..uses.len()`, each group after those that it uses.
pub fn dependency_groups(uses: &[Vec<usize>]) -> Vec<Group> {
    let mut graph = DiGraph::<(), ()>::with_capacity(uses.len(), 0);
    for _ in uses {
        graph.add_node(());
    }
    for (user, used) in uses.iter().enumerate() {
        graph.extend_with_edges(used.iter().map(|&used| (user as u32, used as u32)));
    }
    let group = |nodes: Vec<NodeIndex>| {
        let mut members: Vec<usize> = nodes.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        Group { is_recursive: members.len() > 1 || uses[members[0]].contains(&members[0]), members }
    };
    kosaraju_scc(&graph).into_iter().map(group).collect()
}
