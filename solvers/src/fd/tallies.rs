//! Watches on the question "is this variable equal to this value?".
//!
//! When the answer becomes known, one of two counters goes up and the owner is woken; until then the owner hears
//! nothing. Answered watches move to the front of their list, so a change to a variable looks only at the open ones.

use super::Var;
use super::propagators::PropagatorId;
use super::queue::Queue;
use super::store::{Cell, Store};

/// How many of the watched variables are known to equal `value`, and how many to differ from it.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    pub value: i64,
    pub equal: Cell,
    pub different: Cell,
}

impl Tally {
    pub fn new(store: &mut Store, value: i64) -> Tally {
        Tally { value, equal: store.new_cell(0), different: store.new_cell(0) }
    }

    /// Counts `var` if the answer for it is known, and returns whether it was.
    #[inline]
    pub fn count_if_known(&self, store: &mut Store, var: Var) -> bool {
        let counter = match store.contains(var, self.value) {
            false => self.different,
            true if store.is_fixed(var) => self.equal,
            true => return false,
        };
        store.set(counter, store.get(counter) + 1);
        true
    }
}

#[derive(Clone, Copy)]
struct Watch {
    tally: Tally,
    owner: PropagatorId,
    /// The height of the log when this watch was added.
    added_at: u32,
}

#[derive(Clone, Default)]
struct List {
    watches: Vec<Watch>,
    answered: u32,
}

/// A list's length and number of answered watches before a change.
#[derive(Clone, Copy)]
struct Saved {
    var: Var,
    length: u32,
    answered: u32,
}

#[derive(Clone, Default)]
pub struct Tallies {
    /// Indexed by variable, and only as long as needed.
    lists: Vec<List>,
    log: Vec<Saved>,
}

impl Tallies {
    pub fn watch(&mut self, var: Var, tally: Tally, owner: PropagatorId) {
        if self.lists.len() <= var.index() {
            self.lists.resize_with(var.index() + 1, List::default);
        }
        let list = &mut self.lists[var.index()];
        let added_at = self.log.len() as u32;
        self.log.push(Saved { var, length: list.watches.len() as u32, answered: list.answered });
        list.watches.push(Watch { tally, owner, added_at });
    }

    /// The propagators that still wait for an answer about `var`.
    pub fn owners(&self, var: Var) -> impl Iterator<Item = PropagatorId> {
        let list = self.lists.get(var.index());
        list.into_iter().flat_map(|list| &list.watches[list.answered as usize..]).map(|watch| watch.owner)
    }

    #[inline]
    pub fn update(&mut self, var: Var, store: &mut Store, queue: &mut Queue) {
        let Some(list) = self.lists.get_mut(var.index()) else { return };
        let before = list.answered;
        for position in before as usize..list.watches.len() {
            let watch = &list.watches[position];
            if watch.tally.count_if_known(store, var) {
                queue.schedule(watch.owner);
                list.watches.swap(position, list.answered as usize);
                list.answered += 1;
            }
        }
        if list.answered != before {
            self.log.push(Saved { var, length: list.watches.len() as u32, answered: before });
        }
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.log.len() as u32
    }

    #[inline]
    pub fn undo(&mut self, mark: u32) {
        while self.log.len() > mark as usize
            && let Some(saved) = self.log.pop()
        {
            let list = &mut self.lists[saved.var.index()];
            list.answered = saved.answered;
            // Newer watches may have been shuffled among older ones, so all of them go in one sweep.
            if list.watches.len() > saved.length as usize {
                list.watches.retain(|watch| watch.added_at < mark);
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.lists) + size_of_val(&*self.log) + self.log.len() * size_of::<Watch>()
    }
}
