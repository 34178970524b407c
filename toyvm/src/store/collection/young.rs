//! Copies what survives of the young data, by Cheney's method.

use super::ages::{Moved, Survivors};
use crate::store::words::for_each_below;
use crate::store::{Store, Value, Words, tag};

struct Copier<'a> {
    store: &'a mut Store,
    /// These will lie from `store.young` on, and pointers to them say so already. There is room for all the young data.
    copies: &'a mut Words,
    copied: usize,
    variables: Vec<Moved>,
}

impl Copier<'_> {
    #[inline(always)]
    fn evacuate(&mut self, mut value: Value) -> Value {
        while value.is_pointer() && value.address() >= self.store.young {
            let (address, first) = (value.address(), self.store.first(value));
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
            for_each_below(rest, |offset| {
                self.copies.write(start + 1 + offset, self.store.words[address + 1 + offset])
            });
            let new = self.store.young + start;
            self.store.words[address] = Value::forward(new);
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
        for mut entry in self.store.trail.edit(|trail| trail.split_off(start)) {
            if entry.address < self.store.young {
                changed.push((entry.address, self.evacuate(self.store.words[entry.address])));
            }
            if entry.address < self.store.choice_top {
                entry.before = self.evacuate(entry.before);
                self.store.trail.push(entry);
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
                _ if word.address() < self.store.young => {}
                _ => self.copies[scanned] = self.evacuate(word),
            }
            scanned += 1;
        }
    }

    fn move_copies_back(&mut self) {
        self.store.top = self.store.young + self.copied;
        self.store.words.write_all(self.store.young, &self.copies[0..self.copied]);
    }
}

impl Store {
    /// Keeps the young data that the roots lead to, and gives its size in bytes. What only choice points can reach is older
    /// than the newest of them, so it needs no roots.
    pub fn collect_young(&mut self, registers: &mut [Value], other_roots: &mut [&mut Value]) -> usize {
        let unscanned = self.trail_scanned.max(self.newest_choice().trail_length);
        let mut copies = std::mem::take(&mut self.survivors);
        copies.grow_to(self.top - self.young);
        let mut copier = Copier { store: self, copies: &mut copies, copied: 0, variables: Vec::new() };
        for register in registers.iter_mut() {
            *register = copier.evacuate(*register);
        }
        for root in other_roots.iter_mut() {
            **root = copier.evacuate(**root);
        }
        copier.store.notes = copier.evacuate(copier.store.notes);
        let mut changed = copier.follow_trail(unscanned);
        copier.scan_copies();
        if !copier.variables.is_sorted_by_key(|variable| variable.from) {
            let contents = changed.iter_mut().map(|(_, content)| content);
            let others = other_roots.iter_mut().map(|root| &mut **root).chain([&mut copier.store.notes]);
            let outside = registers.iter_mut().chain(contents).chain(others);
            let words = &mut copier.copies[0..copier.copied];
            Survivors { words, start: copier.store.young }.restore_order(&mut copier.variables, outside);
        }
        copier.move_copies_back();
        for (address, content) in changed {
            self.words[address] = content;
        }
        self.survivors = copies;
        self.remembered.forget_from(self.young);
        (self.top - self.young) * size_of::<Value>()
    }
}
