//! Watches on the question "is this variable equal to this value?".
//!
//! When the answer becomes known, one of two counters goes up and the owner is woken; until then the owner hears
//! nothing. Models tend to ask about one value after another, so such watches are kept as the bits of a word, and one
//! comparison with the domain finds those that a change has answered.

use super::Var;
use super::propagators::PropagatorId;
use super::queue::Queue;
use super::store::{Cell, Store, set_bits};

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
        let possible = store.contains(var, self.value);
        let known = !possible || store.is_fixed(var);
        if known {
            self.count(store, possible);
        }
        known
    }

    #[inline(always)]
    fn count(&self, store: &mut Store, is_equal: bool) {
        let counter = if is_equal { self.equal } else { self.different };
        store.set(counter, store.get(counter) + 1);
    }
}

/// For each bit `i` of `open`, tally number `first_tally + i` waits for an answer about `first_value + i`.
#[derive(Clone, Copy)]
struct Series {
    first_value: i64,
    first_tally: u32,
    open: Cell,
}

#[derive(Clone, Default)]
pub struct Tallies {
    tallies: Vec<(Tally, PropagatorId)>,
    /// Indexed by variable, and only as long as needed.
    lists: Vec<Vec<Series>>,
    /// The variable of each series, oldest first.
    log: Vec<Var>,
}

#[derive(Clone, Copy, Debug)]
pub struct TalliesMark {
    tallies: u32,
    log: u32,
}

impl Tallies {
    #[inline]
    pub fn watch(&mut self, store: &mut Store, var: Var, tally: Tally, owner: PropagatorId) {
        if self.tallies.last() != Some(&(tally, owner)) {
            self.tallies.push((tally, owner));
        }
        if self.lists.len() <= var.index() {
            self.lists.resize_with(var.index() + 1, Vec::new);
        }
        let (list, number) = (&mut self.lists[var.index()], self.tallies.len() as u32 - 1);
        if let Some(series) = list.last()
            && let bit @ 0..64 = i64::from(number - series.first_tally)
            && series.first_value + bit == tally.value
            && store.get(series.open) >> bit & 1 == 0
        {
            store.set(series.open, store.get(series.open) | 1 << bit);
        } else {
            list.push(Series { first_value: tally.value, first_tally: number, open: store.new_cell(1) });
            self.log.push(var);
        }
    }

    fn series(&self, var: Var) -> &[Series] {
        self.lists.get(var.index()).map_or(&[], Vec::as_slice)
    }

    #[inline]
    fn member(&self, series: &Series, bit: i64) -> &(Tally, PropagatorId) {
        &self.tallies[series.first_tally as usize + bit as usize]
    }

    /// The propagators that still wait for an answer about `var`.
    pub fn owners(&self, store: &Store, var: Var) -> impl Iterator<Item = PropagatorId> {
        let owners = move |series| move |bit| self.member(series, bit).1;
        self.series(var).iter().flat_map(move |series| set_bits(store.get(series.open) as u64).map(owners(series)))
    }

    #[inline]
    pub fn update(&self, var: Var, store: &mut Store, queue: &mut Queue) {
        for series in self.series(var) {
            let open = store.get(series.open) as u64;
            if open == 0 {
                continue;
            }
            let possible = store.members_from(var, series.first_value);
            let answered = if store.is_fixed(var) { open } else { open & !possible };
            if answered != 0 {
                store.set(series.open, (open ^ answered) as i64);
            }
            for bit in set_bits(answered) {
                let (tally, owner) = self.member(series, bit);
                tally.count(store, possible >> bit & 1 != 0);
                queue.schedule(*owner);
            }
        }
    }

    #[inline]
    pub fn mark(&self) -> TalliesMark {
        TalliesMark { tallies: self.tallies.len() as u32, log: self.log.len() as u32 }
    }

    pub fn undo(&mut self, mark: &TalliesMark) {
        while self.log.len() > mark.log as usize
            && let Some(var) = self.log.pop()
        {
            self.lists[var.index()].pop();
        }
        self.tallies.truncate(mark.tallies as usize);
    }

    pub fn memory_bytes(&self) -> usize {
        let series = self.log.len() * (size_of::<Var>() + size_of::<Series>());
        size_of_val(&*self.tallies) + size_of_val(&*self.lists) + series
    }
}
