//! What is to be solved.

use crate::fd::{Constraint, Objective, Var};

#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// For each variable, ranges in ascending order. No value is greater than [`super::WIDEST`] in magnitude.
    pub domains: Vec<Vec<(i64, i64)>>,
    pub constraints: Vec<Constraint>,
    /// Solutions that agree on these count as one. The other variables get values too.
    pub decisions: Vec<Var>,
    pub objective: Option<Objective>,
    /// How the author of the model would search, if that is known.
    pub phases: Vec<Phase>,
}

impl Problem {
    pub fn new_var(&mut self, ranges: Vec<(i64, i64)>) -> Var {
        self.domains.push(ranges);
        Var::from_index(self.domains.len() - 1)
    }
}

/// Some variables, and how to give them values.
#[derive(Clone, Debug)]
pub struct Phase<V = Var> {
    pub vars: Vec<V>,
    pub variable: VariableChoice,
    pub value: ValueChoice,
}

/// Ties go to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableChoice {
    First,
    FewestValues,
    MostValues,
    SmallestMin,
    LargestMax,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueChoice {
    Min,
    Max,
    LowerHalf,
    UpperHalf,
    /// The value nearest to the mean of the bounds.
    Middle,
    Random,
    /// Any but the least, or any but the greatest.
    NotMin,
    NotMax,
}
