//! Keeps a suspension that selects a component of a tuple from holding on to the others (Wadler, "Fixing some space leaks
//! with a garbage collector", 1987).
//!
//! The suspension is not replaced by its component, since a comparison of terms could tell. Instead the components that
//! nothing selects are dropped, and a chain of selections that nothing else can see is cut down to its last link.

use super::bitmap::Bitmap;
use crate::store::{Store, Value};

pub struct Selections {
    /// The live ones, in the order in which they were reached.
    cells: Vec<Value>,
    /// The tuples that were first reached by a selection.
    tuples: Vec<Value>,
    /// The header of each tuple that only selections lead to, and the components that those select.
    selected: Bitmap,
    /// The selections that more than one word leads to, and the components that more than one selection takes.
    shared: Bitmap,
}

impl Selections {
    pub fn new(store: &Store) -> Self {
        Self { cells: Vec::new(), tuples: Vec::new(), selected: Bitmap::new(store.top), shared: Bitmap::new(store.top) }
    }

    pub fn add(&mut self, cell: Value) {
        self.cells.push(cell);
    }

    /// For a tuple that is not live yet.
    pub fn add_tuple(&mut self, tuple: Value) {
        self.tuples.push(tuple);
        self.selected.insert(tuple.address());
    }

    /// Notes that a live tuple's component at this address is needed, and tells whether that has yet to be visited.
    pub fn select(&mut self, tuple: Value, component: usize) -> bool {
        if !self.selected.contains(tuple.address()) {
            return false;
        }
        let is_new = self.selected.insert(component);
        if !is_new {
            self.shared.insert(component);
        }
        is_new
    }

    #[inline(always)]
    pub fn share(&mut self, selection: Value) {
        self.shared.insert(selection.address());
    }

    /// Notes that all of a live structure is needed, and tells whether only some of it was before.
    #[inline(always)]
    pub fn need_whole(&mut self, structure: Value) -> bool {
        self.selected.remove(structure.address())
    }

    /// Once all that is live has been marked.
    pub fn finish(mut self, store: &mut Store, live: &mut Bitmap) {
        for cell in std::mem::take(&mut self.cells) {
            if live.contains(cell.address()) {
                self.shorten_chain(store, live, cell);
            }
        }
        for tuple in self.tuples.iter().filter(|tuple| self.selected.contains(tuple.address())) {
            let components = store.argument_addresses(*tuple);
            for address in components.clone().filter(|&address| !self.selected.contains(address)) {
                store.words[address] = Value::NIL;
            }
            if !components.clone().any(|address| self.selected.contains(address)) {
                for address in tuple.address()..components.end {
                    live.remove(address);
                }
            }
        }
    }

    fn shorten_chain(&mut self, store: &mut Store, live: &mut Bitmap, cell: Value) {
        let size = cell.object_size(store.first(cell));
        loop {
            let tuple = store.after_header(cell)[0];
            let Some(component) = store.selected_address(cell, tuple) else { return };
            let next = store.words[component];
            let is_link = self.selected.contains(tuple.address())
                && !self.shared.contains(component)
                && next.is_cell()
                && store.first(next).is_selection()
                && !self.shared.contains(next.address())
                && next.object_size(store.first(next)) == size;
            if !is_link {
                return;
            }
            for offset in 0..size {
                store.words[cell.address() + offset] = store.words[next.address() + offset];
                live.remove(next.address() + offset);
            }
            self.selected.remove(component);
        }
    }
}
