//! Marks everything that is live, and slides it down.

use std::ops::Range;

use bytecode_spec::key::MAX_ARGUMENTS;

use super::bitmap::Bitmap;
use super::selections::Selections;
use crate::store::TrailEntry;
use crate::store::remembered::Remembered;
use crate::store::{Choice, Store, Value, tag};

struct Marker {
    /// Every word of every live object.
    live: Bitmap,
    /// The cells that backtracking may change.
    trailed: Bitmap,
    unvisited: Unvisited,
    selections: Selections,
}

/// Ranges of words, each packed into one. A term that is deep in its first argument puts a range here for each level.
#[derive(Default)]
struct Unvisited(Vec<u64>);

impl Unvisited {
    /// Enough for the longest object. The other bits reach 4 TiB.
    const LENGTH_BITS: u32 = (MAX_ARGUMENTS + 1).ilog2() + 1;

    #[inline(always)]
    fn push(&mut self, words: Range<usize>) {
        self.0.push((words.start as u64) << Self::LENGTH_BITS | (words.end - words.start) as u64);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Range<usize>> {
        let packed = self.0.pop()?;
        let (start, length) = (packed >> Self::LENGTH_BITS, packed & ((1 << Self::LENGTH_BITS) - 1));
        Some(start as usize..(start + length) as usize)
    }
}

impl Marker {
    /// Skips the cells whose values no backtracking can take back.
    #[inline(always)]
    fn shortest(&self, store: &Store, mut value: Value) -> Value {
        while value.is_cell() && store.first(value).is_value() && !self.trailed.contains(value.address()) {
            value = store.first(value);
        }
        value
    }

    /// Marks the object that `value` points to, and gives the shortest way to it.
    #[inline(always)]
    fn mark(&mut self, store: &mut Store, value: Value) -> Value {
        let value = self.shortest(store, value);
        if !value.is_pointer() {
            return value;
        }
        let first = store.first(value);
        let words = value.address()..value.address() + value.object_size(first);
        let is_selection = value.is_cell() && first.is_selection();
        match (self.live.contains(value.address()), is_selection) {
            (false, false) => self.keep(words, first.as_raw().is_none()),
            (false, true) => self.keep_selection(store, value),
            (true, true) => self.selections.share(value),
            (true, false) if value.tag() == tag::STRUCTURE && self.selections.need_whole(value) => {
                self.unvisited.push(words)
            }
            (true, false) => {}
        }
        value
    }

    /// Marks a selection, and of its tuple only the component that it takes.
    #[inline(never)]
    fn keep_selection(&mut self, store: &mut Store, cell: Value) {
        let tuple = self.shortest(store, store.after_header(cell)[0]);
        let component = store.selected_address(cell, tuple);
        self.keep(cell.address()..cell.address() + cell.object_size(store.first(cell)), component.is_none());
        let Some(component) = component else { return };
        store.words[cell.address() + 1] = tuple;
        self.selections.add(cell);
        if !self.live.contains(tuple.address()) {
            self.keep(tuple.address()..store.argument_addresses(tuple).end, false);
            self.selections.add_tuple(tuple);
        }
        if self.selections.select(tuple, component) {
            self.unvisited.push(component..component + 1);
        }
    }

    #[inline(always)]
    fn keep(&mut self, words: Range<usize>, are_values: bool) {
        for address in words.clone() {
            self.live.insert(address);
        }
        if are_values {
            self.unvisited.push(words);
        }
    }

    /// Marks all that `root` leads to.
    fn trace(&mut self, store: &mut Store, root: Value) -> Value {
        let root = self.mark(store, root);
        while let Some(words) = self.unvisited.pop() {
            // Last argument first, so that it is visited last and a long list keeps this stack short.
            for address in words.rev() {
                let word = store.words[address];
                store.words[address] = self.mark(store, word);
            }
        }
        root
    }

    /// Undoes now the changes to cells that nothing newer can see, and marks what undoing the others will bring back.
    fn sift(&mut self, store: &mut Store, entries: &mut Vec<TrailEntry>) {
        for entry in entries.iter().rev().filter(|entry| !self.live.contains(entry.address)) {
            store.words[entry.address] = entry.before;
        }
        entries.retain(|entry| self.live.contains(entry.address));
        for TrailEntry { address, before } in entries {
            if before.is_suspension() {
                self.keep(*address + 1..*address + 1 + before.count(), true);
            }
            *before = self.trace(store, *before);
        }
    }
}

/// The entries of the trail that backtracking to one choice point will undo.
struct Segment {
    /// The position of the choice point.
    level: usize,
    entries: Vec<TrailEntry>,
}

/// A full collection that is under way. The caller traces the roots from the present back through the choice points, so
/// that each sees only the changes made before it.
pub struct FullCollection<'a> {
    store: &'a mut Store,
    marker: Marker,
    /// Oldest first.
    segments: Vec<Segment>,
    /// How many of those have yet to be sifted.
    unsifted: usize,
}

impl FullCollection<'_> {
    /// Keeps all that `root` leads to, and gives a shorter way to it.
    pub fn trace(&mut self, root: Value) -> Value {
        self.marker.trace(self.store, root)
    }

    /// Steps back to the choice point at `level`, once all newer roots have been traced, and gives it.
    pub fn step_back(&mut self, level: usize) -> Choice {
        if let Some(segment) = self.segments[..self.unsifted].last_mut().filter(|segment| segment.level == level) {
            self.marker.sift(self.store, &mut segment.entries);
            self.unsifted -= 1;
        }
        self.store.choices[level]
    }

    /// Slides the live objects together. `move_roots` is given a function from each old value to its new one.
    pub fn finish(self, move_roots: impl FnOnce(&dyn Fn(Value) -> Value)) {
        let Marker { mut live, selections, .. } = self.marker;
        selections.finish(self.store, &mut live);
        let new_address = live.ranks();
        move_roots(&|value| moved(value, &new_address));
        self.store.slide(&live, self.segments, &new_address);
    }
}

#[inline(always)]
fn moved(value: Value, new_address: impl Fn(usize) -> usize) -> Value {
    if value.is_pointer() { Value::pointer(value.tag(), new_address(value.address())) } else { value }
}

impl Store {
    pub fn start_full_collection(&mut self) -> FullCollection<'_> {
        self.remembered = Remembered::default();
        let segments = self.split_trail();
        let mut marker = Marker {
            live: Bitmap::new(self.top),
            trailed: Bitmap::new(self.top),
            unvisited: Unvisited::default(),
            selections: Selections::new(self),
        };
        for entry in segments.iter().flat_map(|segment| &segment.entries) {
            marker.trailed.insert(entry.address);
        }
        self.notes = marker.trace(self, self.notes);
        FullCollection { store: self, marker, unsifted: segments.len(), segments }
    }

    /// Empties the trail into the entries that each choice point will undo, leaving out those that none needs.
    fn split_trail(&mut self) -> Vec<Segment> {
        let mut segments = Vec::new();
        for (level, choice) in self.choices.iter().enumerate().rev() {
            let needed = self.trail[choice.trail_length..].iter().filter(|entry| entry.address < choice.heap_top);
            // There can be millions of these with one entry each, so none gets room to spare.
            let mut entries = Vec::with_capacity(needed.clone().count());
            entries.extend(needed);
            if !entries.is_empty() {
                segments.push(Segment { level, entries });
            }
            self.trail.truncate(choice.trail_length);
        }
        segments.reverse();
        segments
    }

    fn slide(&mut self, live: &Bitmap, segments: Vec<Segment>, new_address: &impl Fn(usize) -> usize) {
        let moved = |value| moved(value, new_address);
        self.notes = moved(self.notes);

        let mut segments = segments.into_iter().peekable();
        for (level, choice) in self.choices.iter_mut().enumerate() {
            choice.heap_top = new_address(choice.heap_top);
            choice.trail_length = self.trail.len();
            let Some(segment) = segments.next_if(|segment| segment.level == level) else { continue };
            for entry in segment.entries {
                self.trail.push(TrailEntry { address: new_address(entry.address), before: moved(entry.before) });
            }
        }

        // The words of a number are no values, and must not be taken for pointers.
        let (mut top, mut digits_left) = (0, 0);
        live.iter().for_each(|address| {
            let word = self.words[address];
            if digits_left > 0 {
                self.words[top] = word;
                digits_left -= 1;
            } else {
                self.words[top] = moved(word);
                digits_left = if word.as_raw().is_some() { word.count() } else { 0 };
            }
            top += 1;
        });
        self.top = top;
        self.choice_top = self.newest_choice().heap_top;
    }
}
