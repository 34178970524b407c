//! What a global constraint may require of its operands.

use std::collections::HashSet;
use std::fmt;

/// Why some operands make no constraint. It displays as the rest of a sentence that starts with the constraint's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    Lengths(usize, usize),
    Repeated(i64),
}

impl fmt::Display for Mistake {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Lengths(first, other) => {
                write!(formatter, "needs lists of equal length, but is given {first} and {other} elements")
            }
            Self::Repeated(value) => write!(formatter, "is given the value {value} twice"),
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
