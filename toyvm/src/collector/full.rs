//! Marks everything that is live, and slides it down.

use std::ops::Range;

use bytecode_spec::key::MAX_ARGUMENTS;
use rustc_hash::FxHashMap;

use super::Visit;
use super::bitmap::Bitmap;
use super::selections::Selections;
use crate::machine::{Cursor, Machine};
use crate::memory::{Destination, Heap, TrailEntry};
use crate::value::{Value, tag};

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
    fn shortest(&self, heap: &Heap, mut value: Value) -> Value {
        while value.is_cell() && heap.first(value).is_value() && !self.trailed.contains(value.address()) {
            value = heap.first(value);
        }
        value
    }

    /// Marks the object that `value` points to, and gives the shortest way to it.
    #[inline(always)]
    fn mark(&mut self, heap: &mut Heap, value: Value) -> Value {
        let value = self.shortest(heap, value);
        if !value.is_pointer() {
            return value;
        }
        let first = heap.first(value);
        let words = value.address()..value.address() + value.object_size(first);
        let is_selection = value.is_cell() && first.is_selection();
        match (self.live.contains(value.address()), is_selection) {
            (false, false) => self.keep(words, first.as_raw().is_none()),
            (false, true) => self.keep_selection(heap, value),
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
    fn keep_selection(&mut self, heap: &mut Heap, cell: Value) {
        let tuple = self.shortest(heap, heap.after_header(cell)[0]);
        let component = heap.selected_address(cell, tuple);
        self.keep(cell.address()..cell.address() + cell.object_size(heap.first(cell)), component.is_none());
        let Some(component) = component else { return };
        heap.words[cell.address() + 1] = tuple;
        self.selections.add(cell);
        if !self.live.contains(tuple.address()) {
            self.keep(tuple.address()..heap.argument_addresses(tuple).end, false);
            self.selections.add_tuple(tuple);
        }
        if self.selections.select(tuple, component) {
            self.unvisited.push(component..component + 1);
        }
    }

    #[inline(always)]
    fn keep(&mut self, words: Range<usize>, are_values: bool) {
        words.clone().for_each(|address| _ = self.live.insert(address));
        if are_values {
            self.unvisited.push(words);
        }
    }

    /// Marks all that `root` leads to.
    fn trace(&mut self, heap: &mut Heap, root: Value) -> Value {
        let root = self.mark(heap, root);
        while let Some(words) = self.unvisited.pop() {
            // Last argument first, so that it is visited last and a long list keeps this stack short.
            for address in words.rev() {
                let word = heap.words[address];
                heap.words[address] = self.mark(heap, word);
            }
        }
        root
    }

    /// Undoes now the changes to cells that nothing newer can see, and marks what undoing the others will bring back.
    fn sift(&mut self, heap: &mut Heap, entries: &mut Vec<TrailEntry>) {
        for entry in entries.iter().rev().filter(|entry| !self.live.contains(entry.address)) {
            heap.words[entry.address] = entry.before;
        }
        entries.retain(|entry| self.live.contains(entry.address));
        for TrailEntry { address, before } in entries {
            if before.is_suspension() {
                self.keep(*address + 1..*address + 1 + before.count(), true);
            }
            *before = self.trace(heap, *before);
        }
    }
}

impl Machine<'_> {
    pub(super) fn collect_everything(&mut self, at: Cursor) {
        self.release_arguments(at);
        let mut segments = self.split_trail();
        let mut marker = Marker {
            live: Bitmap::new(self.heap.top),
            trailed: Bitmap::new(self.heap.top),
            unvisited: Unvisited::default(),
            selections: Selections::new(&self.heap),
        };
        segments.iter().flat_map(|(_, entries)| entries).for_each(|entry| _ = marker.trailed.insert(entry.address));
        for root in super::other_roots!(self, false) {
            *root = marker.trace(&mut self.heap, *root);
        }

        // From the present back through the choice points, so that each sees only the changes made before it.
        let (mut frames_seen, mut slots) = (Bitmap::new(self.stack.top_offset()), Bitmap::new(self.stack.top_offset()));
        let (mut roots, mut later_segments) = (Vec::new(), segments.iter_mut().rev().peekable());
        let (mut continuation, mut revisited) = (Some(at), FxHashMap::default());
        let mut visit = |_, index, offset| match frames_seen.insert(index) {
            true => Visit { is_last: false, known: None },
            false => Visit { is_last: true, known: revisited.insert(index, offset) },
        };
        for level in (0..self.choices.len()).rev() {
            let mut trace_roots = |machine: &mut Self, roots: &mut Vec<usize>| {
                for index in roots.drain(..).filter(|&index| slots.insert(index)) {
                    machine.stack.words[index] = marker.trace(&mut machine.heap, machine.stack.words[index]);
                }
            };
            if let Some(Cursor { pc, frame }) = continuation {
                self.stack_roots(frame, pc, &mut visit, &mut roots, &mut trace_roots);
            }
            trace_roots(self, &mut roots);
            if let Some((_, entries)) = later_segments.next_if(|(own, _)| *own == level) {
                marker.sift(&mut self.heap, entries);
            }
            let choice = self.choices[level];
            continuation =
                (!choice.is_given()).then(|| Cursor { pc: choice.pc, frame: self.stack.frame(choice.frame) });
        }
        marker.selections.finish(&mut self.heap, &mut marker.live);
        self.slide(&marker.live, &slots, segments);
    }

    /// A running suspension that is older than a choice point still holds its arguments. Handing them to the trail shows
    /// that only backtracking needs them.
    fn release_arguments(&mut self, at: Cursor) {
        for Destination(cell) in at.frame.chain().map(|frame| frame.destination()) {
            if cell.is_cell() && self.heap.first(cell).is_suspension() {
                self.heap.set_cell(cell, Value::RUNNING);
            }
        }
    }

    /// Empties the trail into the entries that each choice point will undo, leaving out those that none needs.
    fn split_trail(&mut self) -> Vec<(usize, Vec<TrailEntry>)> {
        let mut segments = Vec::new();
        for (level, choice) in self.choices.iter().enumerate().rev() {
            let needed = self.heap.trail[choice.trail_length..].iter().filter(|entry| entry.address < choice.heap_top);
            // There can be millions of these with one entry each, so none gets room to spare.
            let mut entries = Vec::with_capacity(needed.clone().count());
            entries.extend(needed);
            if !entries.is_empty() {
                segments.push((level, entries));
            }
            self.heap.trail.truncate(choice.trail_length);
        }
        segments.reverse();
        segments
    }

    fn slide(&mut self, live: &Bitmap, slots: &Bitmap, segments: Vec<(usize, Vec<TrailEntry>)>) {
        let new_address = live.ranks();
        let moved = |value: Value| {
            if value.is_pointer() { Value::pointer(value.tag(), new_address(value.address())) } else { value }
        };
        slots.iter().for_each(|index| self.stack.words[index] = moved(self.stack.words[index]));
        super::other_roots!(self, false).for_each(|root| *root = moved(*root));

        let mut segments = segments.into_iter().peekable();
        for (level, choice) in self.choices.iter_mut().enumerate() {
            (choice.heap_top, choice.trail_length) = (new_address(choice.heap_top), self.heap.trail.len());
            let entries = segments.next_if(|(own, _)| *own == level).into_iter().flat_map(|(_, entries)| entries);
            for entry in entries {
                self.heap.trail.push(TrailEntry { address: new_address(entry.address), before: moved(entry.before) });
            }
        }

        let (mut top, mut raw_left) = (0, 0);
        live.iter().for_each(|address| {
            let word = self.heap.words[address];
            (self.heap.words[top], raw_left) = match raw_left {
                0 => (moved(word), if word.as_raw().is_some() { word.count() } else { 0 }),
                _ => (word, raw_left - 1),
            };
            top += 1;
        });
        (self.heap.top, self.heap.choice_top) = (top, self.newest_choice().heap_top);
    }
}
