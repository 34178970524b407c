//! The same rules for many variables, with a census that is kept up to date from those that change.

use super::super::count::decide_the_rest;
use super::{Cardinality, Census};
use crate::fd::constraint::require;
use crate::fd::peaks::Peaks;
use crate::fd::store::{Cell, Inbox, Store, bit_range, set_bits};
use crate::fd::{Stop, Var};
use std::ops::Range;

const FEWEST_VARS: usize = 128;
/// A bit is kept for each counted value between a variable's bounds. If they average more than this, or more than a
/// good part of the list, a whole census costs less.
const MOST_VALUES_PER_VAR: usize = 4096;

/// Two cells that belong together: the certain and the possible, or the least and the greatest.
#[derive(Clone, Copy)]
struct Pair(Cell);

impl Pair {
    fn new(store: &mut Store, (low, high): (i64, i64)) -> Pair {
        Pair(store.new_cells([low, high]))
    }

    fn get(self, store: &Store) -> (i64, i64) {
        (store.get(self.0), store.get(self.0.offset(1)))
    }

    fn add(self, store: &mut Store, (low, high): (i64, i64)) {
        store.add_to(self.0, low);
        store.add_to(self.0.offset(1), high);
    }

    /// Changes a pair that is part of `total`.
    fn set(self, store: &mut Store, new: (i64, i64), total: Pair) {
        let old = self.get(store);
        [self, total].into_iter().for_each(|pair| pair.add(store, (new.0 - old.0, new.1 - old.1)));
    }
}

/// What is known of one variable. Counted values are taken by rank, 64 to a word.
#[derive(Clone)]
struct Member {
    words: Range<usize>,
    bits: Cell,
    /// Whether it must, and whether it can, have a counted value.
    counted: Pair,
}

#[derive(Clone)]
pub struct Tracked {
    /// The variables, and then the counts.
    inbox: Inbox,
    members: Vec<Member>,
    /// For each word, the variables that had a value in it.
    holders: Vec<Vec<Var>>,
    /// For each value, its census and the bounds of its count; and the totals of those.
    censuses: Vec<Pair>,
    count_bounds: Vec<Pair>,
    total_census: Pair,
    total_bounds: Pair,
    count_spans: Peaks,
    /// The ranks that have to be looked at.
    suspects: Vec<usize>,
    is_suspect: Vec<bool>,
    scratch: Vec<u64>,
}

impl Cardinality {
    fn ranks_between_bounds(&self, store: &Store, var: Var) -> Range<usize> {
        let (min, max) = store.bounds(var);
        self.rank(min)..self.rank(max + 1)
    }

    /// Writes the counted values of `var` into `bits`. Returns whether it must, and whether it can, have one.
    fn read_bits(&self, store: &Store, var: Var, words: &Range<usize>, bits: &mut Vec<u64>) -> (i64, i64) {
        bits.clear();
        bits.resize(words.len(), 0);
        let mut counted = 0;
        for (lo, hi) in store.ranges(var) {
            let (mut rank, end) = (self.rank(lo), self.rank(hi + 1));
            counted += (end - rank) as u64;
            while rank < end {
                let last = (end - 1).min(rank | 63);
                bits[rank / 64 - words.start] |= bit_range(rank as i64 % 64, last as i64 % 64);
                rank = last + 1;
            }
        }
        ((counted == store.size(var)).into(), (counted > 0).into())
    }
}

impl Tracked {
    pub fn new(store: &mut Store, constraint: &mut Cardinality) -> Result<Option<Tracked>, Stop> {
        let length = constraint.vars.len();
        let values =
            || constraint.vars.iter().map(|&var| constraint.ranks_between_bounds(store, var).len()).sum::<usize>();
        if length < FEWEST_VARS || values() > length * MOST_VALUES_PER_VAR.min(length / 4) {
            return Ok(None);
        }
        constraint.counters.iter().try_for_each(|counter| store.narrow(counter.count, 0, length as i64))?;
        let as_pair = |census: Census| (census.certain, census.possible);
        let total_census = as_pair(constraint.take_census(store));
        let counters = &constraint.counters;
        let mut holders = vec![Vec::new(); counters.len().div_ceil(64)];
        let (mut members, mut scratch) = (Vec::new(), Vec::new());
        for &var in &constraint.vars {
            let ranks = constraint.ranks_between_bounds(store, var);
            let words = ranks.start / 64..ranks.end.div_ceil(64);
            store.spend(1 + words.len())?;
            holders[words.clone()].iter_mut().for_each(|holders| holders.push(var));
            let counted = constraint.read_bits(store, var, &words, &mut scratch);
            let bits = store.new_cells(scratch.iter().map(|&word| word as i64));
            members.push(Member { words, bits, counted: Pair::new(store, counted) });
        }
        let bounds: Vec<_> = counters.iter().map(|counter| store.bounds(counter.count)).collect();
        Ok(Some(Tracked {
            inbox: store.subscribe(constraint.all_vars()),
            members,
            holders,
            censuses: counters.iter().map(|counter| Pair::new(store, as_pair(counter.census))).collect(),
            count_bounds: bounds.iter().map(|&bounds| Pair::new(store, bounds)).collect(),
            total_census: Pair::new(store, total_census),
            total_bounds: Pair::new(store, bounds.iter().fold((0, 0), |sums, (min, max)| (sums.0 + min, sums.1 + max))),
            count_spans: Peaks::new(store, &Vec::from_iter(bounds.iter().map(|(min, max)| max - min))),
            suspects: (0..counters.len()).collect(),
            is_suspect: vec![true; counters.len()],
            scratch,
        }))
    }

    fn suspect(&mut self, rank: usize) {
        if !std::mem::replace(&mut self.is_suspect[rank], true) {
            self.suspects.push(rank);
        }
    }

    fn read_var(&mut self, store: &mut Store, constraint: &Cardinality, position: usize) {
        let (var, Member { words, bits, counted }) = (constraint.vars[position], self.members[position].clone());
        let now = constraint.read_bits(store, var, &words, &mut self.scratch);
        counted.set(store, now, self.total_census);
        for (place, word) in words.enumerate() {
            let lost = store.get(bits.offset(place)) as u64 & !self.scratch[place];
            if lost != 0 {
                store.set(bits.offset(place), self.scratch[place] as i64);
            }
            for rank in set_bits(lost).map(|bit| 64 * word + bit as usize) {
                self.censuses[rank].add(store, (0, -1));
                self.suspect(rank);
            }
        }
        // A variable is not reported again once it has been read as fixed.
        if let Some(value) = store.value(var).filter(|_| now.0 == 1) {
            let rank = constraint.rank(value);
            self.censuses[rank].add(store, (1, 0));
            self.suspect(rank);
        }
    }

    fn read_count(&mut self, store: &mut Store, rank: usize, count: Var) {
        let (min, max) = store.bounds(count);
        self.count_bounds[rank].set(store, (min, max), self.total_bounds);
        self.count_spans.set(store, rank, max - min);
        self.suspect(rank);
    }

    /// Has to run again if it prunes.
    pub fn run(&mut self, store: &mut Store, constraint: &Cardinality) -> Result<(), Stop> {
        while let Some(position) = self.inbox.take(store) {
            match position.checked_sub(self.members.len()) {
                Some(rank) => self.read_count(store, rank, constraint.counters[rank].count),
                None => self.read_var(store, constraint, position),
            }
        }
        self.enforce_total(store, constraint)?;
        while let Some(rank) = self.suspects.pop() {
            self.is_suspect[rank] = false;
            let (counter, (certain, possible)) = (&constraint.counters[rank], self.censuses[rank].get(store));
            store.narrow(counter.count, certain, possible)?;
            let (min, max) = store.bounds(counter.count);
            if certain < possible && (min == possible || max == certain) {
                decide_the_rest(store, &self.holders[rank / 64], counter.value, min == possible)?;
            }
        }
        Ok(())
    }

    fn enforce_total(&self, store: &mut Store, constraint: &Cardinality) -> Result<(), Stop> {
        let (certain, possible) = self.total_census.get(store);
        let (least, greatest) = self.total_bounds.get(store);
        let (rise, fall) = (possible - least, greatest - certain);
        require(rise >= 0 && fall >= 0)?;
        let mut next = 0;
        while let Some(rank) = self.count_spans.next_above(store, next, rise.min(fall)) {
            next = rank + 1;
            let (min, max) = self.count_bounds[rank].get(store);
            store.narrow(constraint.counters[rank].count, max - fall, min + rise)?;
        }
        if certain < possible && (rise == 0 || fall == 0) {
            let allowed = if rise == 0 { &constraint.counted } else { &constraint.uncounted };
            for (&var, member) in constraint.vars.iter().zip(&self.members) {
                if member.counted.get(store) == (0, 1) {
                    store.spend(allowed.len())?;
                    store.keep_ranges(var, allowed)?;
                }
            }
        }
        Ok(())
    }
}
