//! A row of numbers that finds its large ones quickly, and is restored on backtracking.

use super::store::{Cell, Store};

/// A binary tree in cells. The root is node 1, the numbers are the leaves, and a node holds the greater of its children.
#[derive(Clone, Copy)]
pub struct Peaks {
    nodes: Cell,
    /// A power of two.
    leaves: u32,
}

impl Peaks {
    pub fn new(store: &mut Store, numbers: &[i64]) -> Peaks {
        let leaves = numbers.len().next_power_of_two();
        let mut nodes = vec![i64::MIN; 2 * leaves];
        nodes[leaves..][..numbers.len()].copy_from_slice(numbers);
        for node in (1..leaves).rev() {
            nodes[node] = nodes[2 * node].max(nodes[2 * node + 1]);
        }
        Peaks { nodes: store.new_cells(nodes), leaves: leaves as u32 }
    }

    #[inline]
    fn leaves(self) -> usize {
        self.leaves as usize
    }

    #[inline]
    fn node(self, store: &Store, node: usize) -> i64 {
        store.get(self.nodes.offset(node))
    }

    #[inline]
    pub fn greatest(self, store: &Store) -> i64 {
        self.node(store, 1)
    }

    #[inline]
    pub fn get(self, store: &Store, position: usize) -> i64 {
        self.node(store, self.leaves() + position)
    }

    #[inline]
    pub fn set(self, store: &mut Store, position: usize, mut number: i64) {
        let mut node = self.leaves() + position;
        while node > 0 && self.node(store, node) != number {
            store.set(self.nodes.offset(node), number);
            number = number.max(self.node(store, node ^ 1));
            node /= 2;
        }
    }

    /// The first position from `start` on whose number exceeds `threshold`.
    #[inline]
    pub fn next_above(self, store: &Store, start: usize, threshold: i64) -> Option<usize> {
        if start >= self.leaves() || self.greatest(store) <= threshold {
            return None;
        }
        let mut node = self.leaves() + start;
        while self.node(store, node) <= threshold {
            // Goes to the largest subtree that begins where this one ends.
            node = (node + 1) >> (node + 1).trailing_zeros();
            if node == 1 {
                return None;
            }
        }
        while node < self.leaves() {
            node = 2 * node + usize::from(self.node(store, 2 * node) <= threshold);
        }
        Some(node - self.leaves())
    }
}
