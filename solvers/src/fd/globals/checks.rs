//! What a global constraint may require of its operands.

use std::collections::{HashMap, HashSet};
use std::fmt;

/// Why some operands make no constraint. It displays as the rest of a sentence that starts with the constraint's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    Lengths(usize, usize),
    Repeated(i64),
    /// A state, and a value for which it has two transitions.
    Ambiguous(i64, i64),
}

impl fmt::Display for Mistake {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Lengths(first, other) => {
                write!(formatter, "needs lists of equal length, but is given {first} and {other} elements")
            }
            Self::Repeated(value) => write!(formatter, "is given the value {value} twice"),
            Self::Ambiguous(state, value) => {
                write!(formatter, "is given two transitions from the state {state} for the value {value}")
            }
        }
    }
}

pub fn equal_lengths(lengths: &[usize]) -> Result<(), Mistake> {
    match lengths.iter().find(|&&length| length != lengths[0]) {
        Some(&other) => Err(Mistake::Lengths(lengths[0], other)),
        None => Ok(()),
    }
}

pub fn rows_fit(columns: usize, rows: &[Vec<i64>]) -> Result<(), Mistake> {
    rows.iter().try_for_each(|row| equal_lengths(&[columns, row.len()]))
}

pub fn distinct_values(values: &[i64]) -> Result<(), Mistake> {
    let mut seen = HashSet::new();
    match values.iter().find(|&value| !seen.insert(value)) {
        Some(&repeated) => Err(Mistake::Repeated(repeated)),
        None => Ok(()),
    }
}

pub fn deterministic(transitions: &[Vec<i64>]) -> Result<(), Mistake> {
    let mut targets = HashMap::new();
    match transitions.iter().find(|row| *targets.entry((row[0], row[1])).or_insert(row[2]) != row[2]) {
        Some(row) => Err(Mistake::Ambiguous(row[0], row[1])),
        None => Ok(()),
    }
}
