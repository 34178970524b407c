//! The compact-table method.
//!
//! A bit set says which rows are still alive, and a value stays as long as it appears in one of them. The rows of a
//! value are stored without their empty words, so memory is linear in the table however many values it has.

use crate::fd::sets::{Range, append, normalize};
use crate::fd::store::{Cell, Store};
use crate::fd::{Stop, Var};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Some of the 64 rows of one word.
#[derive(Clone, Copy)]
struct Rows {
    word: usize,
    bits: u64,
}

#[derive(Clone)]
struct Entry {
    value: i64,
    rows: Arc<[Rows]>,
    /// Where a live row was last found.
    witness: Rows,
}

#[derive(Clone)]
struct Column {
    var: Var,
    /// The first `size` entries are the domain as it was after the last run.
    entries: Vec<Entry>,
    size: Cell,
}

#[derive(Clone)]
pub struct Compact {
    columns: Vec<Column>,
    alive: Vec<Cell>,
    mask: Vec<u64>,
    scratch: Vec<Range>,
}

fn keep_rows(store: &mut Store, word: Cell, bits: u64) {
    let alive = store.get(word);
    if alive & !bits as i64 != 0 {
        store.set(word, alive & bits as i64);
    }
}

impl Column {
    fn new(store: &mut Store, var: Var, values: impl Iterator<Item = i64>) -> Result<Column, Stop> {
        let mut rows_by_value = BTreeMap::<i64, Vec<Rows>>::new();
        for (row, value) in values.enumerate() {
            let (rows, word, bits) = (rows_by_value.entry(value).or_default(), row / 64, 1 << (row % 64));
            match rows.last_mut() {
                Some(last) if last.word == word => last.bits |= bits,
                _ => rows.push(Rows { word, bits }),
            }
        }
        let mut ranges = Vec::new();
        rows_by_value.keys().for_each(|&value| append(&mut ranges, (value, value)));
        store.keep_ranges(var, &ranges)?;
        let size = store.new_cell(rows_by_value.len() as i64);
        let entries =
            rows_by_value.into_iter().map(|(value, rows)| Entry { value, witness: rows[0], rows: rows.into() });
        Ok(Column { var, entries: entries.collect(), size })
    }

    /// Moves the entries that are not `wanted` behind the others. Returns how many were in use before, and are now.
    fn sift(&mut self, store: &mut Store, mut wanted: impl FnMut(&Store, &mut Entry) -> bool) -> (usize, usize) {
        let before = store.get(self.size) as usize;
        let mut size = before;
        for position in (0..before).rev() {
            if !wanted(store, &mut self.entries[position]) {
                size -= 1;
                self.entries.swap(position, size);
            }
        }
        if size != before {
            store.set(self.size, size as i64);
        }
        (before, size)
    }

    /// Kills the rows of the values that have gone, working from those or from the rest, whichever are fewer.
    fn kill_rows(&mut self, store: &mut Store, alive: &[Cell], mask: &mut [u64]) {
        let var = self.var;
        let (before, size) = self.sift(store, |store, entry| store.contains(var, entry.value));
        let (kept, lost) = self.entries[..before].split_at(size);
        if lost.len() <= kept.len() {
            lost.iter().flat_map(|entry| &*entry.rows).for_each(|rows| keep_rows(store, alive[rows.word], !rows.bits));
        } else {
            mask.fill(0);
            kept.iter().flat_map(|entry| &*entry.rows).for_each(|rows| mask[rows.word] |= rows.bits);
            alive.iter().zip(mask).for_each(|(&word, bits)| keep_rows(store, word, *bits));
        }
    }

    fn remove_unsupported(&mut self, store: &mut Store, alive: &[Cell], scratch: &mut Vec<Range>) -> Result<(), Stop> {
        let (before, size) = self.sift(store, |store, entry| {
            let any_alive = |rows: &Rows| store.get(alive[rows.word]) as u64 & rows.bits != 0;
            any_alive(&entry.witness)
                || entry.rows.iter().copied().find(any_alive).map(|rows| entry.witness = rows).is_some()
        });
        let (kept, lost) = self.entries[..before].split_at(size);
        if lost.len() <= kept.len() {
            return lost.iter().try_for_each(|entry| store.remove(self.var, entry.value));
        }
        scratch.clear();
        scratch.extend(kept.iter().map(|entry| (entry.value, entry.value)));
        normalize(scratch);
        store.keep_ranges(self.var, scratch)
    }
}

impl Compact {
    /// Each of the different variables comes with its value in each row. The domains allow all the rows.
    pub fn new(store: &mut Store, columns: &[(Var, Vec<i64>)], row_count: usize) -> Result<Compact, Stop> {
        let column = |(var, entries): &(Var, Vec<i64>)| Column::new(store, *var, entries.iter().copied());
        let columns = columns.iter().map(column).collect::<Result<_, _>>()?;
        // No value appears in the spare bits of the last word, so they may as well be set.
        let alive: Vec<_> = (0..row_count.div_ceil(64)).map(|_| store.new_cell(!0)).collect();
        Ok(Compact { columns, mask: vec![0; alive.len()], alive, scratch: Vec::new() })
    }

    pub fn run(&mut self, store: &mut Store) -> Result<(), Stop> {
        let (mut changes, mut last_changed) = (0, None);
        for column in &mut self.columns {
            if store.size(column.var) != store.get(column.size) as u64 {
                column.kill_rows(store, &self.alive, &mut self.mask);
                (changes, last_changed) = (changes + 1, Some(column.var));
            }
        }
        for column in &mut self.columns {
            // Only a change to another column can take away the rows of a value.
            if changes > usize::from(last_changed == Some(column.var)) {
                column.remove_unsupported(store, &self.alive, &mut self.scratch)?;
            }
        }
        Ok(())
    }
}
