//! Which fact to ask about next.

use std::ops::Range;

use super::tree::{Tree, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    TopDown,
    DivideAndQuery,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Move {
    Ask(usize),
    /// The node is invalid, or the goal if there is none, and all under it is valid but for the `undecided`.
    Conclude {
        faulty: Option<usize>,
        undecided: Vec<usize>,
    },
}

/// The nodes under `range` that are not under a valid one, in prefix order.
fn suspects(tree: &Tree, states: &[Option<Verdict>], range: Range<usize>) -> Vec<usize> {
    let (mut node, mut suspects) = (range.start, Vec::new());
    while node < range.end {
        let is_cleared = matches!(states[node], Some(Verdict::Valid | Verdict::Trusted));
        if !is_cleared {
            suspects.push(node);
        }
        node = if is_cleared { tree.ends[node] } else { node + 1 };
    }
    suspects
}

pub fn next_move(tree: &Tree, strategy: Strategy) -> Move {
    let (states, mut faulty) = (tree.states(), None);
    let mut suspects = &suspects(tree, &states, 0..tree.nodes.len())[..];
    // There is a faulty rule under every invalid node, so the search narrows to the first.
    while let Some(index) = suspects.iter().position(|&node| states[node] == Some(Verdict::Invalid)) {
        let (node, later) = (suspects[index], &suspects[index + 1..]);
        (faulty, suspects) = (Some(node), &later[..later.partition_point(|&other| other < tree.ends[node])]);
    }
    let open: Vec<_> = suspects.iter().copied().filter(|&node| states[node].is_none()).collect();
    let imbalance = |&(index, &node): &(usize, &usize)| {
        let inside = open.partition_point(|&other| other < tree.ends[node]) - index;
        (2 * inside).abs_diff(open.len() + 1)
    };
    let asked = match strategy {
        Strategy::TopDown => open.first(),
        Strategy::DivideAndQuery => open.iter().enumerate().min_by_key(imbalance).map(|(_, node)| node),
    };
    asked.map_or_else(|| Move::Conclude { faulty, undecided: suspects.to_vec() }, |&node| Move::Ask(node))
}
