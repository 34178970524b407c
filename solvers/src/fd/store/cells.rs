//! Integers that are restored on backtracking, for the incremental state of propagators and searches.

use super::compaction::{Stamped, keep_first_copies};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(u32);

impl Cell {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// The cell that was made `distance` after this one.
    #[inline]
    pub fn offset(self, distance: usize) -> Cell {
        Cell(self.0 + distance as u32)
    }
}

#[derive(Clone, Copy)]
struct Content {
    value: i64,
    /// The height of the trail just after this cell was last saved.
    saved_at: u32,
}

impl Stamped for Content {
    fn saved_at(&mut self) -> &mut u32 {
        &mut self.saved_at
    }
}

#[derive(Clone, Default)]
pub struct Cells {
    contents: Vec<Content>,
    trail: Vec<(Cell, Content)>,
}

impl Cells {
    pub fn add(&mut self, value: i64) -> Cell {
        self.contents.push(Content { value, saved_at: 0 });
        Cell(self.contents.len() as u32 - 1)
    }

    /// Returns the first.
    pub fn add_all(&mut self, values: impl IntoIterator<Item = i64>) -> Cell {
        let first = Cell(self.contents.len() as u32);
        self.contents.extend(values.into_iter().map(|value| Content { value, saved_at: 0 }));
        first
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.contents[cell.0 as usize].value
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64, floor: u32) {
        let content = &mut self.contents[cell.0 as usize];
        if content.saved_at <= floor {
            self.trail.push((cell, *content));
            content.saved_at = self.trail.len() as u32;
        }
        content.value = value;
    }

    /// The number of cells and the height of their trail.
    #[inline]
    pub fn heights(&self) -> (u32, u32) {
        (self.contents.len() as u32, self.trail.len() as u32)
    }

    #[inline]
    pub fn undo(&mut self, count: u32, trail_height: u32) {
        while self.trail.len() > trail_height as usize
            && let Some((cell, saved)) = self.trail.pop()
        {
            self.contents[cell.0 as usize] = saved;
        }
        self.contents.truncate(count as usize);
    }

    pub fn compact(&mut self, heights: &mut [u32]) {
        keep_first_copies(&mut self.trail, &mut self.contents, Cell::index, heights);
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.contents) + size_of_val(&*self.trail)
    }
}
