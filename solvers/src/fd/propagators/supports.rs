//! Domain consistency for many rows of values, by counting the live rows that support each value.
//!
//! A run works from what has gone or from what is left, whichever is less. So neither taking one value nor losing one
//! costs time for the whole table.

use super::sparse_set::SparseSet;
use crate::fd::constraint::require;
use crate::fd::sets::{Range, append};
use crate::fd::store::{Cell, Store};
use crate::fd::{Stop, Var};

/// A value is known by its *rank* among those of its column.
#[derive(Clone)]
struct Column {
    var: Var,
    values: Vec<i64>,
    rank_in_row: Vec<u32>,
    /// The rows in order of their values, and where those of each rank start.
    sorted_rows: Vec<u32>,
    starts: Vec<u32>,
    /// The domain as it was after the last run. Its ranks lie from `first` to before `end`.
    live: SparseSet,
    first: Cell,
    end: Cell,
    /// For each live rank, the number of its live rows.
    counts: Cell,
}

#[derive(Clone)]
pub struct Supports {
    columns: Vec<Column>,
    rows: SparseSet,
    /// Scratch space for columns and ranks, rows or ranks, and ranges.
    lost: Vec<(usize, u32)>,
    kept: Vec<u32>,
    ranks: Vec<u32>,
    ranges: Vec<Range>,
}

impl Column {
    fn new(store: &mut Store, var: Var, entries: &[i64]) -> Result<Column, Stop> {
        store.spend(entries.len())?;
        let mut sorted_rows: Vec<u32> = (0..entries.len() as u32).collect();
        sorted_rows.sort_by_key(|&row| entries[row as usize]);
        let (mut values, mut starts, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
        let mut rank_in_row = vec![0; entries.len()];
        for (place, &row) in (0..).zip(&sorted_rows) {
            let value = entries[row as usize];
            if values.last() != Some(&value) {
                values.push(value);
                starts.push(place);
                append(&mut ranges, (value, value));
            }
            rank_in_row[row as usize] = values.len() as u32 - 1;
        }
        starts.push(entries.len() as u32);
        store.keep_ranges(var, &ranges)?;
        Ok(Column {
            var,
            live: SparseSet::full(store, values.len()),
            first: store.new_cell(0),
            end: store.new_cell(values.len() as i64),
            counts: store.new_cells(starts.windows(2).map(|pair| i64::from(pair[1] - pair[0]))),
            values,
            rank_in_row,
            sorted_rows,
            starts,
        })
    }

    fn ranks_within(&self, (lo, hi): Range) -> std::ops::Range<usize> {
        self.values.partition_point(|&value| value < lo)..self.values.partition_point(|&value| value <= hi)
    }

    /// Where the rows of some ranks are in `sorted_rows`.
    fn places(&self, ranks: std::ops::Range<usize>) -> std::ops::Range<usize> {
        self.starts[ranks.start] as usize..self.starts[ranks.end] as usize
    }

    fn check(&mut self, store: &mut Store, rank: u32, lose: &mut impl FnMut(u32)) {
        if self.live.contains(store, rank) && !store.contains(self.var, self.values[rank as usize]) {
            self.live.remove(store, rank);
            lose(rank);
        }
    }

    /// Finds the values that have gone, now that `size` are left. It looks first where they are likely to be.
    fn find_lost(&mut self, store: &mut Store, size: usize, mut lose: impl FnMut(u32)) {
        let within = self.ranks_within(store.bounds(self.var));
        let mut suspects = vec![store.get(self.first) as usize..within.start, within.end..store.get(self.end) as usize];
        let missed = self.live.len(store) - size;
        let holes = store.recent_holes(self.var).iter().map(|&hole| self.ranks_within(hole));
        // A wide hole is most likely an old one.
        suspects.extend(holes.filter(|ranks| ranks.len() <= 64 * missed));
        store.set(self.first, within.start as i64);
        store.set(self.end, within.end as i64);
        for ranks in suspects {
            if self.live.len(store) > size && ranks.len() <= self.live.len(store) {
                ranks.for_each(|rank| self.check(store, rank as u32, &mut lose));
            }
        }
        let mut place = self.live.len(store);
        while self.live.len(store) > size {
            place -= 1;
            self.check(store, self.live.members(store)[place], &mut lose);
        }
    }
}

impl Supports {
    /// Each of the different variables comes with its value in each row. The domains allow all the rows.
    pub fn new(store: &mut Store, columns: &[(Var, Vec<i64>)]) -> Result<Supports, Stop> {
        Ok(Supports {
            rows: SparseSet::full(store, columns[0].1.len()),
            columns: columns
                .iter()
                .map(|(var, entries)| Column::new(store, *var, entries))
                .collect::<Result<_, _>>()?,
            lost: Vec::new(),
            kept: Vec::new(),
            ranks: Vec::new(),
            ranges: Vec::new(),
        })
    }

    pub fn run(&mut self, store: &mut Store) -> Result<(), Stop> {
        self.lost.clear();
        for (number, column) in self.columns.iter_mut().enumerate() {
            let (size, live) = (store.size(column.var) as usize, column.live.len(store));
            if 2 * size < live {
                return self.recount(store);
            }
            if size < live {
                column.find_lost(store, size, |rank| self.lost.push((number, rank)));
            }
        }
        let places =
            |columns: &[Column], (number, rank): (usize, u32)| columns[number].places(rank as usize..rank as usize + 1);
        let doomed: usize = self.lost.iter().map(|&lost| places(&self.columns, lost).len()).sum();
        store.spend(doomed)?;
        if doomed > self.rows.len(store) {
            return self.recount(store);
        }
        while let Some(lost) = self.lost.pop() {
            for place in places(&self.columns, lost) {
                self.kill(store, self.columns[lost.0].sorted_rows[place])?;
            }
        }
        Ok(())
    }

    /// Kills the rows that have `value` in the first column, unless `allowed` accepts what they have in the second.
    pub fn filter(&mut self, store: &mut Store, value: i64, allowed: impl Fn(&Store, i64) -> bool) -> Result<(), Stop> {
        for place in self.columns[0].places(self.columns[0].ranks_within((value, value))) {
            let (row, second) = (self.columns[0].sorted_rows[place], &self.columns[1]);
            if !allowed(store, second.values[second.rank_in_row[row as usize] as usize]) {
                self.kill(store, row)?;
            }
        }
        Ok(())
    }

    fn kill(&mut self, store: &mut Store, row: u32) -> Result<(), Stop> {
        if !self.rows.contains(store, row) {
            return Ok(());
        }
        self.rows.remove(store, row);
        for column in &mut self.columns {
            let rank = column.rank_in_row[row as usize];
            if column.live.contains(store, rank) {
                let count = column.counts.offset(rank as usize);
                store.add_to(count, -1);
                if store.get(count) == 0 {
                    column.live.remove(store, rank);
                    store.remove(column.var, column.values[rank as usize])?;
                }
            }
        }
        Ok(())
    }

    /// Puts in `kept` a few rows among which are all that the domains allow.
    fn gather_candidates(&mut self, store: &Store) {
        let live = self.rows.members(store);
        let share_left =
            |column: &&Column| store.size(column.var) as usize * column.rank_in_row.len() / column.values.len();
        self.kept.clear();
        let Some(column) = self.columns.iter().min_by_key(share_left) else { return };
        for range in store.ranges(column.var) {
            let rows = &column.sorted_rows[column.places(column.ranks_within(range))];
            if self.kept.len() + rows.len() > live.len() {
                return live.clone_into(&mut self.kept);
            }
            self.kept.extend_from_slice(rows);
        }
    }

    /// Starts afresh from the rows that are left.
    fn recount(&mut self, store: &mut Store) -> Result<(), Stop> {
        self.gather_candidates(store);
        store.spend(self.kept.len() * self.columns.len())?;
        self.kept.retain(|&row| self.rows.contains(store, row));
        for column in &self.columns {
            self.kept
                .retain(|&row| store.contains(column.var, column.values[column.rank_in_row[row as usize] as usize]));
        }
        require(!self.kept.is_empty())?;
        self.rows.keep_only(store, self.kept.iter().copied());
        for column in &mut self.columns {
            let ranks = self.kept.iter().map(|&row| column.rank_in_row[row as usize]);
            column.live.keep_only(store, ranks.clone());
            column.live.members(store).clone_into(&mut self.ranks);
            self.ranks.iter().for_each(|&rank| store.set(column.counts.offset(rank as usize), 0));
            ranks.for_each(|rank| store.add_to(column.counts.offset(rank as usize), 1));
            self.ranks.sort_unstable();
            store.set(column.first, self.ranks[0].into());
            store.set(column.end, i64::from(self.ranks[self.ranks.len() - 1]) + 1);
            if (self.ranks.len() as u64) < store.size(column.var) {
                self.ranges.clear();
                let values = self.ranks.iter().map(|&rank| column.values[rank as usize]);
                values.for_each(|value| append(&mut self.ranges, (value, value)));
                store.keep_ranges(column.var, &self.ranges)?;
            }
        }
        Ok(())
    }
}
