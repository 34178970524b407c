//! Keeping the trail of a deep search short.
//!
//! Where each branch changes most of the variables, a mark at every node would take memory for the depth times the
//! model. So once the trail is long, most nodes give up their marks, and the more of them the older they are. The state
//! of such a node is found again by taking the same branches from the last one that has a mark.

use super::strategy::Branch;
use super::{Labeling, Node, Path};
use crate::fd::{Solver, Stop};

/// A search may always have this many entries on the trails, and some more for each variable and cell.
pub const FREE_ENTRIES: usize = 1 << 18;
const FREE_ENTRIES_PER_RECORD: usize = 8;
/// The distance between two marks may be this many times the distance from the newer of them to the newest.
const SPREAD: usize = 8;
/// A node that comes after more detours than this keeps its mark, so that no more have to be logged.
pub const MOST_DETOURS: u32 = 64;

/// A second branch, which leaves no node behind, and the bound on the cost that came with it.
#[derive(Clone, Copy)]
pub struct Detour {
    pub branch: Branch,
    pub demand: Option<Branch>,
}

impl Labeling {
    /// A search of a few variables is never deep, and so need not log its detours.
    #[inline]
    pub(super) fn may_be_deep(&self) -> bool {
        self.vars.end - self.vars.start > 32
    }
}

impl Solver {
    /// Leaves a node for a branch that is to be tried from the present state.
    #[inline(always)]
    pub(super) fn push_node(&mut self, labeling: &Labeling, untried: Branch, path: Path) {
        let floor_below = self.store.floor();
        let mark = self.mark_for_node();
        let detours = self.searches.detours.len() as u32;
        let node = Node { owner: labeling.id, mark, has_mark: true, floor_below, detours, untried, path };
        self.searches.nodes.push(node);
        if labeling.may_be_deep() && self.store.floor().height() > self.searches.thin_above {
            self.thin_marks();
        }
    }

    #[cold]
    fn thin_marks(&mut self) {
        let nodes = &mut self.searches.nodes[self.searches.pinned as usize..];
        let marked: Vec<usize> = (0..nodes.len()).filter(|&position| nodes[position].has_mark).collect();
        let newest = nodes.len() - 1;
        let bottom = nodes[marked[0]].mark.pruning.store.floor().height();
        let free = FREE_ENTRIES + FREE_ENTRIES_PER_RECORD * self.store.record_count();
        if self.store.floor().height() <= bottom + free {
            self.searches.thin_above = bottom + free;
            return;
        }
        let mut kept = newest;
        for pair in marked[..marked.len() - 1].windows(2).rev() {
            let (older, position) = (pair[0], pair[1]);
            // The path of a node leads into its own second branch.
            let is_logged = nodes[position].path.detours - 1 <= MOST_DETOURS;
            if is_logged && kept - older <= SPREAD * (newest - kept) {
                nodes[position].has_mark = false;
            } else {
                kept = position;
            }
        }
        let mut kept: Vec<&mut Node> = nodes.iter_mut().filter(|node| node.has_mark).collect();
        self.store.keep_only(&mut Vec::from_iter(kept.iter_mut().map(|node| &mut node.mark.pruning.store)));
        for place in 1..kept.len() {
            kept[place].floor_below = kept[place - 1].mark.pruning.store.floor();
        }
        let height = self.store.floor().height();
        self.searches.thin_above = height + free.max(height - bottom);
    }

    /// Gives the node at `position` a mark again, and drops those after it. If the way to it now fails, because
    /// propagation has found more than it did the first time, this drops the nodes from there on.
    #[cold]
    pub(super) fn retrace(&mut self, labeling: &Labeling, position: usize) -> Result<(), Stop> {
        let nodes = &self.searches.nodes[..=position];
        let start = nodes.iter().rposition(|node| node.has_mark).expect("the oldest node of a search keeps its mark");
        let nodes = nodes[start..].to_vec();
        let detours = self.searches.detours[nodes[0].detours as usize..].to_vec();
        self.undo(nodes[0].mark);
        self.store.lower_floor(nodes[0].floor_below);
        self.push_node(labeling, nodes[0].untried, nodes[0].path);
        let mut detours = detours.into_iter();
        for pair in nodes.windows(2) {
            pair[0].untried.opposite().take(&mut self.store)?;
            self.propagate()?;
            for detour in detours.by_ref().take((pair[1].detours - pair[0].detours) as usize) {
                self.searches.detours.push(detour);
                detour.take(self)?;
                self.propagate()?;
            }
            self.push_node(labeling, pair[1].untried, Path { first_open: labeling.vars.start, ..pair[1].path });
        }
        Ok(())
    }
}

impl Detour {
    #[inline(always)]
    pub fn take(self, solver: &mut Solver) -> Result<(), Stop> {
        self.branch.take(&mut solver.store)?;
        self.demand.map_or(Ok(()), |demand| demand.take(&mut solver.store))
    }
}
