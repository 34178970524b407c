//! Domain consistency for a list of allowed rows, by the compact-table method.
//!
//! A bit set says which rows are still alive, and a value stays as long as it appears in one of them. The rows of a
//! value are stored without their empty words, so memory is linear in the table however many values it has.

use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::sets::{Range, append, normalize};
use crate::fd::store::{Cell, Events, Store};
use crate::fd::{Constraint, Stop, Var};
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
pub struct Table {
    vars: Vec<Var>,
    rows: Arc<[Vec<i64>]>,
    /// One for each different variable.
    columns: Vec<Column>,
    alive: Vec<Cell>,
    mask: Vec<u64>,
    scratch: Vec<Range>,
}

/// For each different variable, the first place where it occurs.
fn first_places(vars: &[Var]) -> BTreeMap<Var, usize> {
    vars.iter().enumerate().rev().map(|(place, &var)| (var, place)).collect()
}

/// The rows that the variables can still spell.
fn possible_rows<'a>(store: &Store, vars: &[Var], rows: &'a [Vec<i64>]) -> Vec<&'a Vec<i64>> {
    let places = first_places(vars);
    let firsts: Vec<usize> = vars.iter().map(|var| places[var]).collect();
    let fits = |row: &[i64], place: usize| store.contains(vars[place], row[place]) && row[place] == row[firsts[place]];
    rows.iter().filter(|row| (0..vars.len()).all(|place| fits(row, place))).collect()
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

impl Table {
    pub fn new(store: &mut Store, vars: Vec<Var>, rows: Arc<[Vec<i64>]>) -> Result<Table, Stop> {
        let possible = possible_rows(store, &vars, &rows);
        require(!possible.is_empty())?;
        let column = |(var, place): (Var, usize)| Column::new(store, var, possible.iter().map(|row| row[place]));
        let columns = first_places(&vars).into_iter().map(column).collect::<Result<_, _>>()?;
        // No value appears in the spare bits of the last word, so they may as well be set.
        let alive: Vec<_> = possible.chunks(64).map(|_| store.new_cell(!0)).collect();
        Ok(Table { vars, rows, columns, mask: vec![0; alive.len()], alive, scratch: Vec::new() })
    }
}

impl Propagate for Table {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.columns.iter().for_each(|column| watch(column.var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.columns.len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let (mut changes, mut last_changed) = (0, None);
        for column in &mut self.columns {
            if store.size(column.var) != store.get(column.size) as u64 {
                column.kill_rows(store, &self.alive, &mut self.mask);
                (changes, last_changed) = (changes + 1, Some(column.var));
            }
        }
        let mut open = 0;
        for column in &mut self.columns {
            // Only a change to another column can take away the rows of a value.
            if changes > usize::from(last_changed == Some(column.var)) {
                column.remove_unsupported(store, &self.alive, &mut self.scratch)?;
            }
            open += usize::from(!store.is_fixed(column.var));
        }
        Ok(if open <= 1 { Outcome::Entailed } else { Outcome::Stable })
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let mut rows = possible_rows(store, &self.vars, &self.rows);
        rows.sort_unstable();
        rows.dedup();
        let combinations = self.columns.iter().map(|column| store.size(column.var)).fold(1, u64::saturating_mul);
        let forbids_some = (rows.len() as u64) < combinations;
        forbids_some.then(|| Constraint::Table { vars: self.vars.clone(), rows: rows.into_iter().cloned().collect() })
    }
}
