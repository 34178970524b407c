//! Long terms that a scan need not enter again. Without this, a loop that binds variables to ever longer lists, or to
//! each tail of one, would take quadratic time.
//!
//! A remembered term holds no suspension and no unposted sum. Each of its variables is marked [`Marks::REMEMBERED`], or has
//! attributes, and passes that on when it is bound. So any other variable cannot occur in it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::store::{Choice, Marks, Store, Value, tag};

/// A scan of this many parts is long.
pub const LONG_SCAN: usize = 64;
/// Remembering costs about as much as this many scans, and is done once long scans have cost that.
const SCANS_PER_SURVEY: usize = 4;
/// A term is remembered if it has this many parts outside the remembered terms within it.
const WORTH_REMEMBERING: usize = 24;

#[derive(Clone, Copy)]
pub struct Facts {
    pub is_ground: bool,
    /// It holds no fraction, and none of its variables takes one.
    pub is_whole: bool,
    /// The position and the serial of the newest choice point that was made before the term was complete.
    level: usize,
    serial: u64,
}

#[derive(Default)]
pub struct Remembered {
    facts: FxHashMap<usize, Facts>,
    /// A bit for each address that may have facts, which is quicker to test.
    filter: Vec<u64>,
    /// The addresses that have been added since the last collection.
    recent: Vec<usize>,
    has_variables: bool,
    /// The parts that long scans have visited, less what remembering has cost.
    credit: usize,
}

impl Remembered {
    /// Whether any variable needs the mark.
    pub fn has_variables(&self) -> bool {
        self.has_variables
    }

    #[inline(always)]
    fn get(&self, term: Value, choices: &[Choice]) -> Option<Facts> {
        let bits = self.filter.get(term.address() / 64)?;
        if bits >> (term.address() % 64) & 1 == 0 { None } else { self.get_unfiltered(term, choices) }
    }

    #[inline(never)]
    fn get_unfiltered(&self, term: Value, choices: &[Choice]) -> Option<Facts> {
        let facts = *self.facts.get(&term.address())?;
        choices.get(facts.level).is_some_and(|choice| choice.serial == facts.serial).then_some(facts)
    }

    fn insert(&mut self, address: usize, facts: Facts) {
        if self.filter.len() <= address / 64 {
            self.filter.resize(address / 64 + 1, 0);
        }
        self.filter[address / 64] |= 1 << (address % 64);
        self.has_variables |= !facts.is_ground;
        self.facts.insert(address, facts);
        self.recent.push(address);
        // Backtracking can have the same addresses added again and again without any collection.
        if self.recent.len() > 2 * self.facts.len() {
            self.recent.sort_unstable();
            self.recent.dedup();
        }
    }

    /// A collection has moved the terms from this address on.
    pub fn forget_from(&mut self, moved: usize) {
        for address in self.recent.drain(..).filter(|&address| address >= moved) {
            self.facts.remove(&address);
            self.filter[address / 64] &= !(1 << (address % 64));
        }
    }
}

impl Store {
    /// What is remembered of a compound term, if anything still holds.
    #[inline(always)]
    pub fn remembered(&self, term: Value) -> Option<Facts> {
        self.remembered.get(term, &self.choices)
    }

    /// Takes note that a scan of `term` has visited many parts, and remembers it if that has become worth while.
    #[inline(never)]
    pub fn note_long_scan(&mut self, term: Value, parts: usize, marks: Marks) {
        self.remembered.credit += parts;
        if let Some(rest) = self.remembered.credit.checked_sub(SCANS_PER_SURVEY * parts) {
            self.remembered.credit = rest;
            let changes = Changes::newest(self, parts);
            let wants_whole = marks.contains(Marks::WHOLE);
            Survey { store: self, changes, wants_whole, unfinished: FxHashMap::default() }.run(term);
        }
    }
}

/// Under which choice point each cell was last changed, as far as the end of the trail tells.
struct Changes {
    levels: FxHashMap<usize, usize>,
    /// No other cell was changed under a newer one than this.
    older_level: usize,
}

impl Changes {
    fn newest(store: &Store, most: usize) -> Self {
        let choices = store.choices();
        let level = |position: usize| choices.partition_point(|choice| choice.trail_length <= position) - 1;
        let first_undone = choices.get(1).map_or(store.trail.len(), |choice| choice.trail_length);
        let start = store.trail.len().saturating_sub(most).max(first_undone);
        let levels = (start..store.trail.len()).map(|position| (store.trail[position].address, level(position)));
        Self { levels: levels.collect(), older_level: start.checked_sub(1).map_or(0, level) }
    }

    fn level_of(&self, cell: Value) -> usize {
        self.levels.get(&cell.address()).copied().unwrap_or(self.older_level)
    }
}

/// What a survey has found in a term, or in those of its arguments that it has been through.
#[derive(Clone, Copy)]
struct Summary {
    parts: usize,
    newest_address: usize,
    level: usize,
    is_ground: bool,
    is_whole: bool,
    is_finished: bool,
}

impl Summary {
    const CONSTANT: Self =
        Self { parts: 1, newest_address: 0, level: 0, is_ground: true, is_whole: true, is_finished: true };

    fn include(&mut self, other: Self) {
        self.parts += other.parts;
        self.newest_address = self.newest_address.max(other.newest_address);
        self.level = self.level.max(other.level);
        self.is_ground &= other.is_ground;
        self.is_whole &= other.is_whole;
        self.is_finished &= other.is_finished;
    }
}

/// A term whose arguments are being surveyed.
struct Entered {
    term: Value,
    arguments: Range<usize>,
    summary: Summary,
}

/// A walk that sums up each part of a term from its arguments, and remembers some.
struct Survey<'a> {
    store: &'a mut Store,
    changes: Changes,
    /// A term that was not whole may have become so.
    wants_whole: bool,
    /// Long parts that cannot be remembered. They may be shared too.
    unfinished: FxHashMap<Value, Summary>,
}

impl Survey<'_> {
    fn run(mut self, term: Value) {
        let mut entered = vec![self.enter(self.store.resolve(term))];
        while let Some(innermost) = entered.last_mut() {
            if let Some(address) = innermost.arguments.next() {
                let argument = self.follow(self.store.words[address], &mut innermost.summary);
                match self.summary_at_once(argument) {
                    Some(summary) => innermost.summary.include(summary),
                    None => entered.push(self.enter(argument)),
                }
                continue;
            }
            let summary = self.leave(innermost.term, innermost.summary);
            entered.pop();
            if let Some(outer) = entered.last_mut() {
                outer.summary.include(summary);
            }
        }
    }

    fn enter(&self, term: Value) -> Entered {
        let summary = Summary { newest_address: term.address(), ..Summary::CONSTANT };
        Entered { term, arguments: self.store.argument_addresses(term), summary }
    }

    /// Resolves a value. The term that holds it stays as it is only as long as the cells on the way do.
    fn follow(&self, mut value: Value, holder: &mut Summary) -> Value {
        while value.is_cell() {
            holder.level = holder.level.max(self.changes.level_of(value));
            if !self.store.first(value).is_value() {
                break;
            }
            value = self.store.first(value);
        }
        value
    }

    /// `None` for a term that has to be entered.
    fn summary_at_once(&mut self, part: Value) -> Option<Summary> {
        match part.tag() {
            tag::LIST | tag::STRUCTURE => match self.store.remembered(part) {
                Some(Facts { is_ground, is_whole, level, .. }) if is_whole || !self.wants_whole => {
                    Some(Summary { level, is_ground, is_whole, ..Summary::CONSTANT })
                }
                _ => self.unfinished.get(&part).copied(),
            },
            tag::CELL => Some(self.summary_of_cell(part)),
            tag::BOXED => Some(Summary { is_whole: self.wants_whole, ..Summary::CONSTANT }),
            _ => Some(Summary::CONSTANT),
        }
    }

    fn summary_of_cell(&mut self, cell: Value) -> Summary {
        let content = self.store.first(cell);
        if content.is_unbound() {
            // This is not trailed: the mark must outlast the present branch, and one too many only costs time.
            self.store.words[cell.address()] = content.marked(Marks::REMEMBERED);
        }
        let attributes = self.store.attributes(cell);
        let is_finished = self.store.is_variable(cell) && !attributes.is_sum();
        Summary { is_ground: false, is_whole: attributes.finite != Value::NIL, is_finished, ..Summary::CONSTANT }
    }

    fn leave(&mut self, term: Value, mut summary: Summary) -> Summary {
        if summary.parts < WORTH_REMEMBERING {
            return summary;
        }
        summary.parts = 1;
        if !summary.is_finished {
            self.unfinished.insert(term, summary);
            return summary;
        }
        let made_under = self.store.choices.partition_point(|choice| choice.heap_top <= summary.newest_address) - 1;
        let level = summary.level.max(made_under);
        let Summary { is_ground, is_whole, .. } = summary;
        let serial = self.store.choices[level].serial;
        self.store.remembered.insert(term.address(), Facts { is_ground, is_whole, level, serial });
        summary
    }
}
