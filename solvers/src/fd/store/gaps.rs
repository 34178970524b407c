//! The gaps of all the domains that are too wide for a bit set, and the trail that restores them.

use super::compaction::merge_within_segments;
use super::gap_set::{Gap, GapSet};

#[derive(Clone, Default)]
pub struct GapLists {
    /// Those from `in_use` on are empty, and kept so that search does not allocate.
    lists: Vec<GapSet>,
    in_use: u32,
    /// Ranges of members that were removed from a list. They can be put back in any order.
    edits: Vec<(u32, Gap)>,
    gap_count: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct GapsMark {
    in_use: u32,
    pub edits: u32,
}

impl GapLists {
    pub fn new_list(&mut self) -> u32 {
        if self.lists.len() == self.in_use as usize {
            self.lists.push(GapSet::new());
        }
        self.in_use += 1;
        self.in_use - 1
    }

    #[inline]
    pub fn list(&self, list: u32) -> &GapSet {
        &self.lists[list as usize]
    }

    pub fn insert(&mut self, list: u32, gap: Gap, floor: &GapsMark) {
        let gaps = &mut self.lists[list as usize];
        self.gap_count -= gaps.count();
        gaps.insert(gap, |removed| {
            if list < floor.in_use {
                self.edits.push((list, removed));
            }
        });
        self.gap_count += gaps.count();
    }

    #[inline]
    pub fn mark(&self) -> GapsMark {
        GapsMark { in_use: self.in_use, edits: self.edits.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: &GapsMark) {
        if self.in_use > 0 {
            self.undo_edits(mark);
        }
    }

    fn undo_edits(&mut self, mark: &GapsMark) {
        while self.edits.len() > mark.edits as usize
            && let Some((list, removed)) = self.edits.pop()
        {
            let gaps = &mut self.lists[list as usize];
            self.gap_count -= gaps.count();
            gaps.restore(removed);
            self.gap_count += gaps.count();
        }
        while self.in_use > mark.in_use {
            self.in_use -= 1;
            let gaps = &mut self.lists[self.in_use as usize];
            self.gap_count -= gaps.count();
            gaps.clear();
        }
    }

    /// Joins the removals that touch, between any two of the `heights`.
    pub fn compact(&mut self, heights: &mut [u32]) {
        merge_within_segments(&mut self.edits, heights, |(list, earlier), (next_list, next)| {
            let touches = *list == next_list && (earlier.1 + 1 == next.0 || next.1 + 1 == earlier.0);
            if touches {
                *earlier = (earlier.0.min(next.0), earlier.1.max(next.1));
            }
            touches
        });
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.lists) + size_of_val(&*self.edits) + self.gap_count * size_of::<Gap>()
    }
}
