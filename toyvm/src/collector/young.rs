//! Copies what survives of the young data, by Cheney's method.

use super::Visit;
use crate::machine::{Cursor, Machine};
use crate::memory::{Frame, Heap, for_each_of_few};
use crate::value::Value;

struct Copier<'a> {
    heap: &'a mut Heap,
    /// These will lie from `heap.young` on, and pointers to them say so already.
    copies: &'a mut Vec<Value>,
}

impl Copier<'_> {
    #[inline(always)]
    fn evacuate(&mut self, mut value: Value) -> Value {
        while value.is_pointer() && value.address() >= self.heap.young {
            let (address, first) = (value.address(), self.heap.first(value));
            if let Some(new) = first.as_forward() {
                return Value::pointer(value.tag(), new);
            }
            // No choice point can take back what a young cell has become, so the cell itself is not needed.
            if value.is_cell() && first.is_value() {
                value = first;
                continue;
            }
            let new = self.heap.young + self.copies.len();
            let words = &self.heap.words[address..address + value.object_size(first)];
            for_each_of_few(words, |_, word| self.copies.push(word));
            self.heap.words[address] = Value::forward(new);
            return Value::pointer(value.tag(), new);
        }
        value
    }

    /// The cells on the trail from `start` on are the old ones that have changed.
    fn follow_trail(&mut self, start: usize) {
        let mut changed = self.heap.trail.edit(|trail| trail.split_off(start));
        changed.retain(|entry| entry.address < self.heap.young);
        // A cell may be there twice, so none is written until all are read.
        let contents: Vec<Value> = changed.iter().map(|entry| self.evacuate(self.heap.words[entry.address])).collect();
        for (mut entry, content) in changed.into_iter().zip(contents) {
            self.heap.words[entry.address] = content;
            if entry.address < self.heap.choice_top {
                entry.before = self.evacuate(entry.before);
                self.heap.trail.push(entry);
            }
        }
    }

    fn finish(&mut self) {
        let mut scanned = 0;
        while let Some(&word) = self.copies.get(scanned) {
            self.copies[scanned] = self.evacuate(word);
            scanned += if word.as_raw().is_some() { 1 + word.count() } else { 1 };
        }
        self.heap.top = self.heap.young + self.copies.len();
        for (address, word) in (self.heap.young..).zip(self.copies.drain(..)) {
            self.heap.words[address] = word;
        }
    }
}

impl Machine<'_> {
    /// What only choice points can reach is older than the newest of them, so they are not looked at.
    pub(super) fn collect_young(&mut self, at: Cursor) {
        let mut roots = Vec::new();
        let visit = |frame: Frame, _, _| Visit { is_last: frame.note_callers_scanned(), known: None };
        self.stack_roots(at.frame, at.pc, visit, &mut roots);
        let unscanned = self.heap.trail_scanned.max(self.newest_choice().trail_length);
        let mut copier = Copier { heap: &mut self.heap, copies: &mut self.collector.copies };
        for index in roots {
            self.stack.words[index] = copier.evacuate(self.stack.words[index]);
        }
        for root in super::other_roots!(self, true) {
            *root = copier.evacuate(*root);
        }
        copier.follow_trail(unscanned);
        copier.finish();
    }
}
