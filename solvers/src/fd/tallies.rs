//! Watches on the question "is this variable equal to this value?".
//!
//! When the answer becomes known, one of two counters goes up and the owner is woken; until then the owner hears
//! nothing. Answered watches move to the front of their list, so a change to a variable looks only at the open ones.

use super::Var;
use super::propagators::PropagatorId;
use super::queue::Queue;
use super::store::{Cell, Store};

/// How many of the watched variables are known to equal `value`, and how many to differ from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    #[inline(always)]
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

#[derive(Clone, Default)]
struct List {
    /// Indices into `Tallies::tallies`.
    watches: Vec<u32>,
    answered: u32,
    /// The height of the trail just after this list was last saved.
    saved_at: u32,
}

/// A list's length and number of answered watches at a mark.
#[derive(Clone, Copy)]
struct Saved {
    var: Var,
    length: u32,
    answered: u32,
}

impl List {
    #[inline]
    fn save(&mut self, var: Var, trail: &mut Vec<Saved>, floor: u32) {
        if self.saved_at <= floor {
            trail.push(Saved { var, length: self.watches.len() as u32, answered: self.answered });
            self.saved_at = trail.len() as u32;
        }
    }
}

#[derive(Clone, Default)]
pub struct Tallies {
    tallies: Vec<(Tally, PropagatorId)>,
    /// Indexed by variable, and only as long as needed.
    lists: Vec<List>,
    trail: Vec<Saved>,
    floor: u32,
    watch_count: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct TalliesMark {
    tallies: u32,
    trail: u32,
}

impl Tallies {
    pub fn watch(&mut self, var: Var, tally: Tally, owner: PropagatorId) {
        if self.tallies.last() != Some(&(tally, owner)) {
            self.tallies.push((tally, owner));
        }
        if self.lists.len() <= var.index() {
            self.lists.resize_with(var.index() + 1, List::default);
        }
        let list = &mut self.lists[var.index()];
        list.save(var, &mut self.trail, self.floor);
        list.watches.push(self.tallies.len() as u32 - 1);
        self.watch_count += 1;
    }

    /// The propagators that still wait for an answer about `var`.
    pub fn owners(&self, var: Var) -> impl Iterator<Item = PropagatorId> {
        let open = self.lists.get(var.index()).into_iter().flat_map(|list| &list.watches[list.answered as usize..]);
        open.map(|&watch| self.tallies[watch as usize].1)
    }

    pub fn update(&mut self, var: Var, store: &mut Store, queue: &mut Queue) {
        let Some(list) = self.lists.get_mut(var.index()) else { return };
        for position in list.answered as usize..list.watches.len() {
            let (tally, owner) = &self.tallies[list.watches[position] as usize];
            if tally.count_if_known(store, var) {
                queue.schedule(*owner);
                list.save(var, &mut self.trail, self.floor);
                list.watches.swap(position, list.answered as usize);
                list.answered += 1;
            }
        }
    }

    #[inline]
    pub fn mark(&mut self) -> TalliesMark {
        self.floor = self.trail.len() as u32;
        TalliesMark { tallies: self.tallies.len() as u32, trail: self.floor }
    }

    #[inline]
    pub fn undo(&mut self, mark: &TalliesMark) {
        while self.trail.len() > mark.trail as usize
            && let Some(saved) = self.trail.pop()
        {
            let list = &mut self.lists[saved.var.index()];
            (list.answered, list.saved_at) = (saved.answered, 0);
            // Newer watches may have been shuffled among older ones, so all of them go in one sweep.
            if list.watches.len() > saved.length as usize {
                self.watch_count -= list.watches.extract_if(.., |watch| *watch >= mark.tallies).count();
            }
        }
        self.tallies.truncate(mark.tallies as usize);
        self.floor = mark.trail;
    }

    pub fn memory_bytes(&self) -> usize {
        // A watch is an index here and a variable in its owner.
        let watches = self.watch_count * (size_of::<u32>() + size_of::<Var>());
        size_of_val(&*self.tallies) + size_of_val(&*self.lists) + size_of_val(&*self.trail) + watches
    }
}
