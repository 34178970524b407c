//! When to collect garbage, and from which roots.

use rustc_hash::FxHashMap;

use super::choices::Resumption;
use super::roots::{RootFinder, Visit};
use super::stack::{Destination, Frame, Stack};
use super::{Cursor, Machine, Settings};
use crate::store::{Bitmap, Step, Stop, Value};

const NURSERY_WORDS: usize = 1 << 17;
const LEAST_GROWTH_BYTES: usize = 4 << 20;

pub struct Collector {
    /// A full collection is due when this many bytes are in use.
    full_at: usize,
    /// The bytes that the last full collection left, and that the last young one copied.
    live: usize,
    copied: usize,
    /// The top of the stack at the last collection.
    stack_top: usize,
    roots: RootFinder,
}

/// How much may be allocated between two collections.
pub fn nursery_words(settings: &Settings) -> usize {
    if settings.gc_stress { 0 } else { NURSERY_WORDS.min(settings.memory_limit / size_of::<Value>() / 8) }
}

impl Collector {
    pub fn new(settings: &Settings) -> Self {
        let full_at = LEAST_GROWTH_BYTES.min(settings.memory_limit);
        Self { full_at, live: usize::MAX / 4, copied: 0, stack_top: 0, roots: RootFinder::default() }
    }
}

impl Machine<'_> {
    /// Collects at a safe point.
    pub(super) fn collect(&mut self, at: Cursor) -> Step {
        debug_assert!(!self.store.has_woken(), "woken records are no roots");
        self.bags.check_roots(self.store.choices())?;
        // Arithmetic on huge numbers takes long between calls, but soon fills the nursery.
        self.store.check_time()?;
        self.bytes_in_use();
        // A young collection takes every old cell for live. An old cell of a lazy list then keeps all that has been read
        // after it, so when little is really live, a full collection is cheaper.
        if 2 * self.collector.live < self.collector.copied || self.has_too_many_new_frames() {
            self.collector.full_at = 0;
            return self.watch_memory(at);
        }
        self.collector.copied = self.collect_young(at);
        self.statistics.minor_collections += 1;
        self.end_collection();
        if self.settings.gc_stress && self.statistics.minor_collections.is_multiple_of(self.stress_period()) {
            self.collector.full_at = 0;
        }
        self.watch_memory(at)
    }

    /// A young collection lists all their roots at once, which can take more memory than the frames do.
    fn has_too_many_new_frames(&mut self) -> bool {
        let words = self.stack.top_offset().saturating_sub(self.collector.stack_top);
        words * size_of::<Value>() > LEAST_GROWTH_BYTES.max(self.settings.memory_limit / 16)
    }

    /// Under stress every other collection is a full one, until the heap is so large that this would never end.
    fn stress_period(&mut self) -> u64 {
        2 + (self.bytes_in_use() as u64 >> 13)
    }

    /// Makes a full collection if one is due, and stops the run if that leaves too little room.
    pub(super) fn watch_memory(&mut self, at: Cursor) -> Step {
        if self.bytes_in_use() < self.collector.full_at {
            return Ok(());
        }
        self.bags.check_roots(self.store.choices())?;
        self.collect_everything(at);
        self.statistics.full_collections += 1;
        self.end_collection();
        let (live, limit) = (self.bytes_in_use(), self.settings.memory_limit.saturating_sub(self.memory_of_others));
        self.collector.live = live;
        self.collector.full_at = limit.min(live + (2 * live).max(LEAST_GROWTH_BYTES));
        // Any closer to the limit, the run would do little but collect.
        if live > limit - limit / 16 { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    pub fn note_memory_of_others(&mut self, bytes: usize) {
        self.memory_of_others = bytes;
        self.collector.full_at = self.collector.full_at.min(self.settings.memory_limit.saturating_sub(bytes));
    }

    fn end_collection(&mut self) {
        self.collector.stack_top = self.stack.top_offset();
        self.store.promote(nursery_words(&self.settings));
        self.solvers.promote();
    }

    /// Gives the bytes that have survived.
    fn collect_young(&mut self, at: Cursor) -> usize {
        let mut slots = Vec::new();
        let visit = |frame: Frame, _, _| Visit { is_last: frame.note_callers_scanned(), known: None };
        self.collector.roots.find(self.module, &mut self.stack, at, visit, &mut slots, |_, _| {});
        let mut registers: Vec<Value> = slots.iter().map(|&index| *self.stack.slot(index)).collect();
        let filling = self.bags.count_filling(self.store.choices());
        let mut others: Vec<&mut Value> = self.solvers.roots(true).chain(self.bags.roots(filling)).collect();
        let copied = self.store.collect_young(&mut registers, &mut others);
        for (index, value) in slots.into_iter().zip(registers) {
            *self.stack.slot(index) = value;
        }
        copied
    }

    fn collect_everything(&mut self, at: Cursor) {
        self.release_arguments(at);
        let levels = self.store.choices().len();
        let mut collection = self.store.start_full_collection();
        for root in self.solvers.roots(false).chain(self.bags.roots(0)) {
            *root = collection.trace(*root);
        }

        let mut frames_seen = Bitmap::new(self.stack.top_offset());
        let mut revisited = FxHashMap::default();
        let mut visit = |_, index, offset| match frames_seen.insert(index) {
            true => Visit { is_last: false, known: None },
            false => Visit { is_last: true, known: revisited.insert(index, offset) },
        };
        let mut traced_slots = Bitmap::new(self.stack.top_offset());
        let mut slots = Vec::new();
        let mut continuation = Some(at);
        for level in (0..levels).rev() {
            let mut trace_slots = |stack: &mut Stack, slots: &mut Vec<usize>| {
                for index in slots.drain(..).filter(|&index| traced_slots.insert(index)) {
                    *stack.slot(index) = collection.trace(*stack.slot(index));
                }
            };
            if let Some(at) = continuation {
                self.collector.roots.find(self.module, &mut self.stack, at, &mut visit, &mut slots, &mut trace_slots);
            }
            trace_slots(&mut self.stack, &mut slots);
            let older = Resumption::of(&collection.step_back(level));
            continuation = (!older.is_given()).then(|| Cursor { pc: older.pc, frame: self.stack.frame(older.frame) });
        }

        collection.finish(|moved| {
            traced_slots.iter().for_each(|index| *self.stack.slot(index) = moved(*self.stack.slot(index)));
            for root in self.solvers.roots(false).chain(self.bags.roots(0)) {
                *root = moved(*root);
            }
        });
    }

    /// A running suspension that is older than a choice point still holds its arguments. Handing them to the trail shows
    /// that only backtracking needs them.
    fn release_arguments(&mut self, at: Cursor) {
        for Destination(cell) in at.frame.chain().map(|frame| frame.destination()) {
            if cell.is_cell() && self.store.first(cell).is_suspension() {
                self.store.set_cell(cell, Value::RUNNING);
            }
        }
    }
}
