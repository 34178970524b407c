//! Clauses, each with two watched literals.

use super::watches::{Watch, Watches};
use super::{Lit, Propagation, Reason, Trail, View};

/// In a watch: the clause is just the watched literal and the blocker.
const BINARY: u32 = u32::MAX;
/// A clause whose literals are from at most this many levels is never forgotten.
const CORE_GLUE: u8 = 2;
/// Up to this many, it survives one more reduction after its last use.
const GOOD_GLUE: u8 = 6;

/// The word before the literals of a clause.
#[derive(Clone, Copy)]
struct Header {
    length: u32,
    /// The fewest levels that its literals have been seen to span; 0 for a clause that must stay.
    glue: u8,
    /// How many reductions it is sure to survive.
    grace: u8,
    /// Where the last search for a literal to watch has ended, or as near to that as fits.
    searched: u16,
}

impl Header {
    #[inline(always)]
    fn read(word: Lit) -> Header {
        Header {
            length: word.0 as u32,
            glue: (word.0 >> 32) as u8,
            grace: (word.0 >> 40) as u8,
            searched: (word.0 >> 48) as u16,
        }
    }

    fn word(self) -> Lit {
        Lit(i64::from(self.length)
            | i64::from(self.glue) << 32
            | i64::from(self.grace) << 40
            | i64::from(self.searched) << 48)
    }
}

#[derive(Clone, Default)]
pub struct Clauses {
    /// Each clause is a header and then its literals, of which the first two are watched.
    words: Vec<Lit>,
    /// For each view.
    watches: Vec<Watches>,
    watch_count: usize,
    /// The clauses from here on were added during the search.
    first_learnt: Option<usize>,
    learnt_count: usize,
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.extend([Watches::default(), Watches::default()]);
    }

    fn watch(&mut self, lit: Lit, blocker: Lit, clause: u32) {
        self.watches[(!lit).view().index()].push(Watch { threshold: (!lit).bound(), blocker, clause });
    }

    /// Adds a clause of at least two literals, all of different views. With a `glue` of 0 it is never forgotten.
    pub fn add(&mut self, lits: &[Lit], glue: u8) -> Reason {
        self.watch_count += 2;
        if let (&[first, second], 0) = (lits, glue) {
            self.watch(first, second, BINARY);
            self.watch(second, first, BINARY);
            return Reason::Implied(!second);
        }
        let position = self.words.len() as u32;
        if glue > 0 {
            self.first_learnt.get_or_insert(self.words.len());
            self.learnt_count += 1;
        }
        self.words.push(Header { length: lits.len() as u32, glue, grace: 1, searched: 2 }.word());
        self.words.extend_from_slice(lits);
        self.watch(lits[0], lits[1], position);
        self.watch(lits[1], lits[0], position);
        Reason::Clause(position)
    }

    pub fn lits(&self, clause: u32) -> &[Lit] {
        let start = clause as usize + 1;
        &self.words[start..start + Header::read(self.words[start - 1]).length as usize]
    }

    /// Notes that a clause has taken part in a conflict.
    pub fn note_use(&mut self, clause: u32) {
        let header = Header::read(self.words[clause as usize]);
        self.words[clause as usize] = Header { grace: 1 + u8::from(header.glue <= GOOD_GLUE), ..header }.word();
    }

    /// Visits the clauses with a watched literal that has become false as a view's bound rose from `old` to `new`.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, view: View, old: i64, new: i64) -> Propagation {
        let own = &self.watches[view.index()];
        for list in own.list_for(old + 1)..own.list_for(new) + 1 {
            if !self.watches[view.index()].list(list).is_empty() {
                self.visit(trail, view, list, [old, new])?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(&mut self, trail: &mut Trail, view: View, list: usize, [old, new]: [i64; 2]) -> Propagation {
        let mut watches = std::mem::take(self.watches[view.index()].list(list));
        trail.work += watches.len() as u64;
        let mut outcome = Ok(());
        let mut position = 0;
        while let Some(watch) = watches.get_mut(position) {
            position += 1;
            if watch.threshold <= old || watch.threshold > new || trail.is_true(watch.blocker) {
                continue;
            }
            let falsifier = view.at_least(watch.threshold);
            let reason = if watch.clause == BINARY {
                Reason::Implied(falsifier)
            } else if self.move_watch(trail, watch, !falsifier) {
                position -= 1;
                watches.swap_remove(position);
                continue;
            } else {
                Reason::Clause(watch.clause)
            };
            outcome = trail.set(watch.blocker, reason);
            if outcome.is_err() {
                break;
            }
        }
        *self.watches[view.index()].list(list) = watches;
        outcome
    }

    /// Watches another literal in the place of a false one, if that is needed and possible. If not, the blocker becomes
    /// the one literal that can still be true.
    #[inline(always)]
    fn move_watch(&mut self, trail: &mut Trail, watch: &mut Watch, false_lit: Lit) -> bool {
        let start = watch.clause as usize + 1;
        let header = Header::read(self.words[start - 1]);
        let lits = &mut self.words[start..start + header.length as usize];
        if lits[0] == false_lit {
            lits.swap(0, 1);
        }
        watch.blocker = lits[0];
        if trail.is_true(lits[0]) {
            return false;
        }
        // Going round from the last place keeps a long clause from being read from its start each time.
        let is_open = |&position: &usize| !trail.is_false(lits[position]);
        let searched = usize::from(header.searched);
        let found = (searched..lits.len()).find(is_open).or_else(|| (2..searched).find(is_open));
        trail.work += 8;
        let Some(position) = found else {
            trail.work += lits.len() as u64;
            return false;
        };
        lits.swap(1, position);
        let replacement = lits[1];
        self.words[start - 1] = Header { searched: position.try_into().unwrap_or(u16::MAX), ..header }.word();
        self.watch(replacement, watch.blocker, watch.clause);
        true
    }

    /// For the variables that are no Booleans.
    pub fn rearrange_watches(&mut self, trail: &Trail) {
        for variable in 0..trail.variable_count() {
            let view = View::of(variable);
            if trail.max(view.into()) - trail.lower(view) > 1 {
                self.watches[view.index()].rearrange();
                self.watches[(-view).index()].rearrange();
            }
        }
    }

    pub fn learnt_count(&self) -> usize {
        self.learnt_count
    }

    /// The position and the header of each clause that was added during the search.
    fn added(&self) -> impl Iterator<Item = (usize, Header)> {
        let at = |position: usize| Some((position, Header::read(*self.words.get(position)?)));
        std::iter::successors(self.first_learnt.and_then(at), move |(position, header)| {
            at(position + 1 + header.length as usize)
        })
    }

    /// Forgets the worse half of the learnt clauses that have not been of use lately. The trail must be at its root.
    pub fn reduce(&mut self, trail: &Trail) {
        let badness = |header: Header| (header.grace == 0, header.glue, header.length);
        let forgettable = self.added().map(|(_, header)| header).filter(|header| header.glue > CORE_GLUE);
        let mut ranks: Vec<_> = forgettable.map(badness).collect();
        if ranks.is_empty() {
            return;
        }
        let middle = ranks.len() / 2;
        let limit = *ranks.select_nth_unstable(middle).1;
        self.retain(|header, lits| {
            (header.glue <= CORE_GLUE || badness(header) < limit) && !lits.iter().any(|&lit| trail.is_true(lit))
        });
    }

    /// The trail must be at its root.
    pub fn forget_learnt(&mut self) {
        self.retain(|_, _| false);
    }

    /// Clauses that must stay are kept whatever `is_kept` says.
    fn retain(&mut self, is_kept: impl Fn(Header, &[Lit]) -> bool) {
        let Some(first) = self.first_learnt else { return };
        let added: Vec<_> = self.added().collect();
        let watched = added.iter().flat_map(|&(position, _)| &self.words[position + 1..position + 3]);
        let mut lists: Vec<usize> = watched.map(|&lit| (!lit).view().index()).collect();
        lists.sort_unstable();
        lists.dedup();
        for list in lists {
            self.watches[list].retain(|watch| watch.clause == BINARY || (watch.clause as usize) < first);
        }
        self.watch_count -= 2 * added.len();
        self.learnt_count = 0;
        let mut end = first;
        for (position, header) in added {
            let size = 1 + header.length as usize;
            if header.glue > 0 && !is_kept(header, &self.words[position + 1..position + size]) {
                continue;
            }
            self.words.copy_within(position..position + size, end);
            self.words[end] = Header { grace: header.grace.saturating_sub(1), ..header }.word();
            self.watch(self.words[end + 1], self.words[end + 2], end as u32);
            self.watch(self.words[end + 2], self.words[end + 1], end as u32);
            self.watch_count += 2;
            self.learnt_count += usize::from(header.glue > 0);
            end += size;
        }
        self.words.truncate(end);
    }

    pub fn learnt_bytes(&self) -> usize {
        self.first_learnt.map_or(0, |first| size_of_val(&self.words[first..]))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.watches) + self.watch_count * size_of::<Watch>()
    }
}
