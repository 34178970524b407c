//! The heap, and the trail that undoes changes to it.

use std::ops::{Index, Range};

use crate::store::{Choice, Store, Value, tag};

#[derive(Clone, Copy)]
pub(super) struct TrailEntry {
    pub address: usize,
    pub before: Value,
}

impl Index<usize> for Store {
    type Output = Value;

    #[inline(always)]
    fn index(&self, address: usize) -> &Value {
        &self.words[address]
    }
}

impl Index<Range<usize>> for Store {
    type Output = [Value];

    #[inline(always)]
    fn index(&self, addresses: Range<usize>) -> &[Value] {
        &self.words[addresses]
    }
}

impl Store {
    /// The address of the next object.
    #[inline(always)]
    pub fn top(&self) -> usize {
        self.top
    }

    /// Ends a collection: all that is there is old now, and `nursery` words may follow before the next.
    pub fn promote(&mut self, nursery: usize) {
        self.survivors_top = self.top;
        self.young = self.top;
        self.trail_scanned = self.trail.len();
        self.limit = self.top + nursery;
        self.words.grow_to(self.limit + self.slack);
    }

    pub fn make_room(&mut self) {
        if self.words.capacity() < self.limit + self.slack {
            self.words.grow_to(self.limit + self.slack);
        }
    }

    /// The cells that were unbound variables when a choice point was made, in ascending order.
    pub fn variables_before(&self, choice: Choice) -> Vec<Value> {
        let Choice { heap_top: top, trail_length, .. } = choice;
        let is_variable = |word: Value| word.is_unbound() || word.tag() == tag::ATTRIBUTES;
        let bound = self.trail[trail_length..].iter().filter(|entry| entry.address < top && is_variable(entry.before));
        let mut addresses: Vec<usize> = bound.map(|entry| entry.address).collect();
        let mut address = 0;
        while address < top {
            let word = self.words[address];
            if is_variable(word) {
                addresses.push(address);
            }
            address += if word.as_raw().is_some() { 1 + word.count() } else { 1 };
        }
        addresses.sort_unstable();
        addresses.dedup();
        addresses.into_iter().map(|address| Value::pointer(tag::CELL, address)).collect()
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.top > self.limit
    }

    #[inline(always)]
    pub(super) fn protect(&mut self, choice_top: usize) {
        self.choice_top = choice_top;
        self.young = choice_top.max(self.survivors_top);
    }

    #[inline(always)]
    pub(super) fn undo(&mut self, top: usize, trail_length: usize) {
        for &TrailEntry { address, before } in self.trail.get(trail_length..).unwrap_or_default().iter().rev() {
            self.words[address] = before;
        }
        self.trail.truncate(trail_length);
        self.top = top;
        self.survivors_top = self.survivors_top.min(top);
        self.trail_scanned = self.trail_scanned.min(trail_length);
    }

    /// The first word of what `pointer` points to.
    #[inline(always)]
    pub fn first(&self, pointer: Value) -> Value {
        self.words[pointer.address()]
    }

    #[inline(always)]
    pub fn set_cell(&mut self, cell: Value, content: Value) {
        let address = cell.address();
        let before = std::mem::replace(&mut self.words[address], content);
        if address < self.young {
            self.trail.push(TrailEntry { address, before });
        }
    }

    /// Writes a word without trailing, so it must belong to an object that nothing else has seen yet.
    #[inline(always)]
    pub fn overwrite(&mut self, address: usize, word: Value) {
        self.words[address] = word;
    }

    /// Has a suspension that is being evaluated let go of its arguments, unless backtracking may revive it.
    #[inline(always)]
    pub fn start_running(&mut self, suspension: Value) {
        if suspension.address() >= self.choice_top {
            self.words[suspension.address()] = Value::RUNNING;
        }
    }

    /// Follows cells. What is then still a cell is an unbound variable or a suspension.
    #[inline(always)]
    pub fn resolve(&self, mut value: Value) -> Value {
        while value.is_cell() && self.first(value).is_value() {
            value = self.first(value);
        }
        value
    }

    /// The resolved value, and whether it is a variable without attributes.
    #[inline(always)]
    pub fn resolve_plain(&self, mut value: Value) -> (Value, bool) {
        while value.is_cell() {
            let content = self.first(value);
            if !content.is_value() {
                return (value, content.is_unbound());
            }
            value = content;
        }
        (value, false)
    }

    /// For a resolved value.
    #[inline(always)]
    pub fn is_suspended(&self, value: Value) -> bool {
        value.is_cell() && !self.is_variable(value)
    }

    /// For a resolved value.
    #[inline(always)]
    pub fn is_variable(&self, value: Value) -> bool {
        value.is_cell() && (self.first(value).is_unbound() || self.first(value).tag() == tag::ATTRIBUTES)
    }

    /// What a logic variable now is, if that is still an unbound variable.
    pub fn unbound(&self, cell: Option<Value>) -> Option<Value> {
        cell.map(|cell| self.resolve(cell)).filter(|cell| cell.is_cell())
    }

    /// The bytes in use of the heap, the trail and the choice points.
    pub fn sizes(&self) -> [usize; 3] {
        [self.top * size_of::<Value>(), size_of_val(&*self.trail), size_of_val(&*self.choices)]
    }

    /// Gives the system the memory that those no longer use.
    pub fn release_spare(&mut self) {
        self.words.release_from(self.top);
        self.trail.release_spare();
        self.choices.release_spare();
    }
}
