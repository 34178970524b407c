//! Marks, and going back to them.

use super::Store;
use super::compaction::keep_first_copies;
use super::holes::HolesMark;
use super::large::LargeMark;
use crate::fd::Var;

/// The heights of the trails at the newest mark.
#[derive(Clone, Copy, Debug, Default)]
pub struct Floor {
    pub(super) trail: u32,
    pub(super) cell_trail: u32,
    pub(super) holes: HolesMark,
}

#[derive(Clone, Copy, Debug)]
pub struct StoreMark {
    floor: Floor,
    vars: u32,
    cells: u32,
    fixed: u32,
    large: LargeMark,
}

impl Floor {
    /// How many entries lie below it, on all the trails together.
    #[inline]
    pub fn height(&self) -> usize {
        self.trail as usize + self.cell_trail as usize + self.holes.cleared as usize + self.holes.gaps.edits as usize
    }
}

impl StoreMark {
    pub fn floor(&self) -> Floor {
        self.floor
    }
}

/// Lets `compact` shorten one trail, whose height in a floor is `height`.
fn compact_one(marks: &mut [&mut StoreMark], height: fn(&mut Floor) -> &mut u32, compact: impl FnOnce(&mut [u32])) {
    let mut heights: Vec<u32> = marks.iter_mut().map(|mark| *height(&mut mark.floor)).collect();
    compact(&mut heights);
    for (mark, lowered) in marks.iter_mut().zip(heights) {
        *height(&mut mark.floor) = lowered;
    }
}

impl Store {
    #[inline]
    pub fn floor(&self) -> Floor {
        self.floor
    }

    /// Goes back to an earlier floor, once every mark above it has been undone for the last time.
    #[inline]
    pub fn lower_floor(&mut self, floor: Floor) {
        self.floor = floor;
    }

    #[inline]
    pub fn mark(&mut self) -> StoreMark {
        let (cells, cell_trail) = self.cells.heights();
        self.floor = Floor { trail: self.trail.len() as u32, cell_trail, holes: self.holes.mark() };
        StoreMark {
            floor: self.floor,
            vars: self.domains.len() as u32,
            cells,
            fixed: self.fixed.len() as u32,
            large: self.large.mark(),
        }
    }

    #[inline]
    pub fn undo(&mut self, mark: &StoreMark) {
        let height = self.trail.len().min(mark.floor.trail as usize);
        for &(var, saved) in self.trail[height..].iter().rev() {
            self.domains[var.index()] = saved;
        }
        self.trail.truncate(height);
        self.domains.truncate(mark.vars as usize);
        self.fixed.truncate(mark.fixed as usize);
        self.changed.clear();
        self.cells.undo(mark.cells, mark.floor.cell_trail);
        self.subscriptions.undo(mark.cells);
        self.holes.undo(&mark.floor.holes);
        self.large.undo(&mark.large);
        self.floor = mark.floor;
    }

    /// Gives up every mark that is newer than the first of `marks` and not among them, and frees what only those needed.
    /// The last must be the newest, and nothing may have changed since it was taken.
    pub fn keep_only(&mut self, marks: &mut [&mut StoreMark]) {
        compact_one(
            marks,
            |floor| &mut floor.trail,
            |heights| keep_first_copies(&mut self.trail, &mut self.domains, Var::index, heights),
        );
        compact_one(marks, |floor| &mut floor.cell_trail, |heights| self.cells.compact(heights));
        compact_one(marks, |floor| &mut floor.holes.cleared, |heights| self.holes.compact_bit_sets(heights));
        compact_one(marks, |floor| &mut floor.holes.gaps.edits, |heights| self.holes.compact_gaps(heights));
        self.floor = marks[marks.len() - 1].floor;
    }
}
