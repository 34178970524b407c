//! Domain consistency for a list of allowed rows.

mod compact;

use super::supports::Supports;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var};
use compact::Compact;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A compact table handles 64 rows at once, but each of its runs takes time for all the rows and all the values.
const MOST_COMPACT_ROWS: usize = 1 << 15;
const MOST_COMPACT_VALUES: usize = 256;

#[derive(Clone)]
enum Method {
    Compact(Compact),
    Counting(Supports),
}

#[derive(Clone)]
pub struct Table {
    vars: Vec<Var>,
    rows: Arc<[Vec<i64>]>,
    /// Each variable once.
    different: Vec<Var>,
    method: Method,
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

fn is_large(entries: &[i64]) -> bool {
    if entries.len() <= MOST_COMPACT_VALUES {
        return false;
    }
    let mut values = entries.to_vec();
    values.sort_unstable();
    values.dedup();
    entries.len() > MOST_COMPACT_ROWS || values.len() > MOST_COMPACT_VALUES
}

impl Table {
    pub fn new(store: &mut Store, vars: Vec<Var>, rows: Arc<[Vec<i64>]>) -> Result<Table, Stop> {
        let possible = possible_rows(store, &vars, &rows);
        require(!possible.is_empty())?;
        let column = |(var, place): (Var, usize)| (var, possible.iter().map(|row| row[place]).collect());
        let columns: Vec<(Var, Vec<i64>)> = first_places(&vars).into_iter().map(column).collect();
        let method = if columns.iter().any(|(_, entries)| is_large(entries)) {
            Method::Counting(Supports::new(store, &columns)?)
        } else {
            Method::Compact(Compact::new(store, &columns, possible.len())?)
        };
        Ok(Table { vars, rows, different: columns.iter().map(|&(var, _)| var).collect(), method })
    }
}

impl Propagate for Table {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.different.iter().for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.different.len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        match &mut self.method {
            Method::Compact(table) => table.run(store)?,
            Method::Counting(supports) => supports.run(store)?,
        }
        let second_open = self.different.iter().filter(|&&var| !store.is_fixed(var)).nth(1);
        Ok(if second_open.is_none() { Outcome::Entailed } else { Outcome::Stable })
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let mut rows = possible_rows(store, &self.vars, &self.rows);
        rows.sort_unstable();
        rows.dedup();
        let combinations = self.different.iter().map(|&var| store.size(var)).fold(1, u64::saturating_mul);
        let forbids_some = (rows.len() as u64) < combinations;
        forbids_some.then(|| Constraint::Table { vars: self.vars.clone(), rows: rows.into_iter().cloned().collect() })
    }
}
