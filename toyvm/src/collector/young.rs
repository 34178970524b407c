//! Copies what survives of the young data, by Cheney's method.

use super::Visit;
use super::ages::{Moved, Survivors};
use crate::machine::{Cursor, Machine};
use crate::memory::{Frame, Heap, Words, for_each_below};
use crate::value::{Value, tag};

struct Copier<'a> {
    heap: &'a mut Heap,
    /// These will lie from `heap.young` on, and pointers to them say so already. There is room for all the young data.
    copies: &'a mut Words,
    copied: usize,
    variables: Vec<Moved>,
}

impl Copier<'_> {
    #[inline(always)]
    fn evacuate(&mut self, mut value: Value) -> Value {
        while value.is_pointer() && value.address() >= self.heap.young {
            let (address, first) = (value.address(), self.heap.first(value));
            if let Some(new) = first.as_forward() {
                return Value::pointer(value.tag(), new);
            }
            let rest = match value.tag() {
                // No choice point can take back what a young cell has become, so the cell itself is not needed.
                tag::CELL if first.is_value() => {
                    value = first;
                    continue;
                }
                tag::CELL if !first.is_suspension() => {
                    self.note_lone_cell(address, first);
                    0
                }
                tag::LIST => 1,
                _ => first.count(),
            };
            let start = self.copied;
            self.copied = start + 1 + rest;
            self.copies.write(start, first);
            for_each_below(rest, |offset| self.copies.write(start + 1 + offset, self.heap.words[address + 1 + offset]));
            let new = self.heap.young + start;
            self.heap.words[address] = Value::forward(new);
            return Value::pointer(value.tag(), new);
        }
        value
    }

    #[inline(never)]
    fn note_lone_cell(&mut self, address: usize, content: Value) {
        if content != Value::RUNNING {
            self.variables.push(Moved { from: address, to: self.copied });
        }
    }

    /// The cells on the trail from `start` on are the old ones that have changed. Gives each with its new content. A cell
    /// may be there twice, so none is written until all are read.
    fn follow_trail(&mut self, start: usize) -> Vec<(usize, Value)> {
        let mut changed = Vec::new();
        for mut entry in self.heap.trail.edit(|trail| trail.split_off(start)) {
            if entry.address < self.heap.young {
                changed.push((entry.address, self.evacuate(self.heap.words[entry.address])));
            }
            if entry.address < self.heap.choice_top {
                entry.before = self.evacuate(entry.before);
                self.heap.trail.push(entry);
            }
        }
        changed
    }

    fn scan_copies(&mut self) {
        let mut scanned = 0;
        while scanned < self.copied {
            let word = self.copies[scanned];
            match word.tag() {
                _ if word.is_inline() => {}
                tag::HEADER if word.as_raw().is_some() => scanned += word.count(),
                tag::HEADER => {}
                _ if word.address() < self.heap.young => {}
                _ => self.copies[scanned] = self.evacuate(word),
            }
            scanned += 1;
        }
    }

    fn move_copies_back(&mut self) {
        self.heap.top = self.heap.young + self.copied;
        self.heap.words.write_all(self.heap.young, &self.copies[0..self.copied]);
    }
}

impl Machine<'_> {
    /// What only choice points can reach is older than the newest of them, so they are not looked at.
    pub(super) fn collect_young(&mut self, at: Cursor) {
        let mut roots = Vec::new();
        let visit = |frame: Frame, _, _| Visit { is_last: frame.note_callers_scanned(), known: None };
        self.stack_roots(at.frame, at.pc, visit, &mut roots, |_, _| {});
        let unscanned = self.heap.trail_scanned.max(self.newest_choice().trail_length);
        let copies = &mut self.collector.copies;
        copies.grow_to(self.heap.top - self.heap.young);
        let mut copier = Copier { heap: &mut self.heap, copies, copied: 0, variables: Vec::new() };
        let mut registers: Vec<Value> = roots.iter().map(|&index| copier.evacuate(self.stack.words[index])).collect();
        for root in super::other_roots!(self, true) {
            *root = copier.evacuate(*root);
        }
        let mut changed = copier.follow_trail(unscanned);
        copier.scan_copies();
        if !copier.variables.is_sorted_by_key(|variable| variable.from) {
            let contents = changed.iter_mut().map(|(_, content)| content);
            let outside = registers.iter_mut().chain(contents).chain(super::other_roots!(self, true));
            let words = &mut copier.copies[0..copier.copied];
            Survivors { words, start: copier.heap.young }.restore_order(&mut copier.variables, outside);
        }
        copier.move_copies_back();
        for (index, value) in roots.into_iter().zip(registers) {
            self.stack.words[index] = value;
        }
        for (address, content) in changed {
            self.heap.words[address] = content;
        }
    }
}
