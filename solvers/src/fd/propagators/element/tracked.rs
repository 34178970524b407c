//! Short cuts for `Element` on a long list, which spare most runs a pass over it.
//!
//! If the variables have few values each, the pairs of a position and a value are rows of a table. If they have many,
//! then usually a few variables *cover* all that the value can be, and it loses nothing for as long as they do.

use crate::fd::propagators::supports::Supports;
use crate::fd::sets::{Range, complement, overlapping};
use crate::fd::store::{Cell, Inbox, Store};
use crate::fd::sum::can_meet;
use crate::fd::{Stop, Var};

pub const FEWEST_POSITIONS: usize = 128;
/// How many values the variables may have on average, for a table to be made at posting. Later on it has to be made
/// again on each branch, and so only once they are fixed.
const VALUES_AT_POSTING: u64 = 16;
/// The same, if there is no small cover.
const VALUES_WITHOUT_COVER: u64 = 256;
const LARGEST_COVER: usize = 16;

#[derive(Clone)]
pub struct Tracked {
    inbox: Inbox,
    /// The size of the value's domain when all positions were last checked against it, or 0 before that.
    checked_size: Cell,
    /// The positions that covered the value last time. Backtracking cannot spoil a hint.
    cover: Vec<i64>,
    /// The table, and whether it was made on the present branch.
    pairs: Option<Supports>,
    has_pairs: Cell,
}

/// Takes the domain of `var` out of `uncovered`. Returns whether that has changed it.
fn subtract(store: &Store, uncovered: &mut Vec<Range>, var: Var) -> bool {
    if store.ranges(var).all(|range| overlapping(uncovered, range).is_empty()) {
        return false;
    }
    let outside = complement(&Vec::from_iter(store.ranges(var)));
    let clip =
        |&(lo, hi): &Range| overlapping(&outside, (lo, hi)).iter().map(move |part| (part.0.max(lo), part.1.min(hi)));
    *uncovered = uncovered.iter().flat_map(clip).collect();
    true
}

impl Tracked {
    /// Neither the index nor the value may be in the list, nor be the other.
    pub fn new(store: &mut Store, vars: &[Var]) -> Tracked {
        Tracked {
            inbox: store.subscribe(vars.iter().copied()),
            checked_size: store.new_cell(0),
            cover: Vec::new(),
            pairs: None,
            has_pairs: store.new_cell(0),
        }
    }

    /// Returns whether this has done all that a full pass would.
    pub fn run(&mut self, store: &mut Store, index: Var, vars: &[Var], value: Var) -> Result<bool, Stop> {
        if let Some(pairs) = self.pairs.as_mut().filter(|_| store.get(self.has_pairs) != 0) {
            pairs.run(store)?;
            while let Some(place) = self.inbox.take(store) {
                pairs.filter(store, place as i64 + 1, |store, entry| store.contains(vars[place], entry))?;
            }
            return Ok(true);
        }
        if store.get(self.checked_size) != store.size(value) as i64 {
            return Ok(false);
        }
        while let Some(place) = self.inbox.take(store) {
            if !can_meet(store, vars[place], value, 0) {
                store.remove(index, place as i64 + 1)?;
            }
        }
        Ok(self.find_cover(store, index, vars, value))
    }

    /// Tries the last cover first, and then the positions after it, as on a ring.
    fn find_cover(&mut self, store: &Store, index: Var, vars: &[Var], value: Var) -> bool {
        let mut uncovered: Vec<Range> = store.ranges(value).collect();
        let last = std::mem::take(&mut self.cover);
        let start = last.last().copied().unwrap_or(0);
        let later = store.ranges_from(index, start).flat_map(|(lo, hi)| lo..=hi);
        let ring = later.chain(store.values(index).take_while(|&position| position < start));
        for position in last.iter().copied().filter(|&position| store.contains(index, position)).chain(ring) {
            if subtract(store, &mut uncovered, vars[position as usize - 1]) {
                self.cover.push(position);
                if uncovered.is_empty() {
                    return true;
                }
                if self.cover.len() == LARGEST_COVER {
                    break;
                }
            }
        }
        false
    }

    /// Follows a full pass.
    pub fn note_pass(&mut self, store: &mut Store, index: Var, vars: &[Var], value: Var) -> Result<(), Stop> {
        while self.inbox.take(store).is_some() {}
        let is_posting = store.get(self.checked_size) == 0;
        store.set(self.checked_size, store.size(value) as i64);
        let var_at = |position: i64| vars[position as usize - 1];
        self.cover = Vec::from_iter(store.values(index).max_by_key(|&position| store.size(var_at(position))));
        let average = match is_posting {
            true if self.find_cover(store, index, vars, value) => VALUES_AT_POSTING,
            true => VALUES_WITHOUT_COVER,
            false => 1,
        };
        let total = store.values(index).map(|position| store.size(var_at(position))).fold(0, u64::saturating_add);
        if store.size(index) < FEWEST_POSITIONS as u64 || total > average * store.size(index) {
            return Ok(());
        }
        let mut columns = [(index, Vec::new()), (value, Vec::new())];
        store.spend(total as usize)?;
        for position in store.values(index) {
            for entry in store.values(var_at(position)).filter(|&entry| store.contains(value, entry)) {
                columns[0].1.push(position);
                columns[1].1.push(entry);
            }
        }
        self.pairs = Some(Supports::new(store, &columns)?);
        store.set(self.has_pairs, 1);
        Ok(())
    }
}
