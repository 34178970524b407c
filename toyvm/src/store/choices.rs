//! Choice points, as far as the store is concerned: the states that it can go back to.

use crate::store::Store;

/// Words that the engine leaves in a choice point, to know how to go on from there. They mean nothing here.
pub type Saved = [usize; 4];

#[derive(Clone, Copy)]
pub struct Choice {
    pub(super) saved: Saved,
    pub(super) heap_top: usize,
    pub(super) trail_length: usize,
    pub(super) serial: u64,
}

impl Choice {
    pub(super) const BOTTOM: Self = Self { saved: [0; 4], heap_top: 0, trail_length: 0, serial: 0 };

    #[inline(always)]
    pub fn saved(&self) -> Saved {
        self.saved
    }

    /// The objects from this address on are newer.
    pub fn heap_top(&self) -> usize {
        self.heap_top
    }

    /// No two choice points of a run have the same.
    pub fn serial(&self) -> u64 {
        self.serial
    }
}

impl Store {
    /// Oldest first. The first stands for the end of the search, and is never removed.
    #[inline(always)]
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    #[inline(always)]
    pub fn newest_choice(&self) -> &Choice {
        self.choices.last().unwrap_or(&Choice::BOTTOM)
    }

    /// Whether the choice point that had this position and serial is still there.
    #[inline(always)]
    pub fn has_choice(&self, position: usize, serial: u64) -> bool {
        self.choices.get(position).is_some_and(|choice| choice.serial == serial)
    }

    /// Serials count from 1, so this is also the number of choice points that have been made.
    pub fn last_serial(&self) -> u64 {
        self.last_serial
    }

    #[inline(always)]
    pub fn push_choice(&mut self, saved: Saved) {
        self.effects += 1;
        self.last_serial += 1;
        let heap_top = self.top;
        self.choices.push(Choice { saved, heap_top, trail_length: self.trail.len(), serial: self.last_serial });
        self.protect(heap_top);
    }

    pub fn replace_saved(&mut self, position: usize, saved: Saved) {
        self.choices[position].saved = saved;
    }

    /// Keeps only the oldest `count` choice points, which must be at least one.
    #[inline(always)]
    pub fn cut(&mut self, count: usize) {
        self.choices.truncate(count);
        self.protect(self.newest_choice().heap_top);
    }

    /// Goes back to the state of the newest choice point, and removes it. Gives what was saved in it, and in the one that
    /// is the newest now. `None` at the end of the search.
    #[inline(always)]
    pub fn backtrack(&mut self) -> Option<(Saved, Saved)> {
        let &[.., older, choice] = &self.choices[..] else { return None };
        self.choices.truncate(self.choices.len() - 1);
        self.woken.clear();
        self.undo(choice.heap_top, choice.trail_length);
        self.protect(older.heap_top);
        Some((choice.saved, older.saved))
    }

    /// Makes room for one more choice point and one more entry on the trail.
    pub fn reserve(&mut self) {
        self.trail.reserve_one();
        self.choices.reserve_one();
    }
}
