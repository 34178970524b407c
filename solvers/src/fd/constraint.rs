//! The vocabulary in which a problem is stated.

pub use super::globals::Constraint;
use super::globals::any_global;
pub use crate::Relation;

/// The *range* is the integers of at most this magnitude. Only those can be told apart by a domain.
pub const LARGEST: i64 = (1 << 60) - 1;
/// The top of any domain. Its values above [`LARGEST`] together stand for all greater integers, so an upper bound among
/// them means "unbounded". There are many, so that a propagator that takes some for what they are leaves others.
pub const SUP: i64 = LARGEST + (1 << 56);
/// The bottom of any domain.
pub const INF: i64 = -SUP;

/// A variable of one [`Solver`](super::Solver). Indices are dense and follow the order of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn from_index(index: usize) -> Var {
        Var(index as u32)
    }
}

/// Why an operation did not finish. The solver is then inconsistent until the next `undo`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The constraints have no solution.
    Failed,
    /// A value would have millions of digits.
    Overflow,
    /// A variable that is not intermediate has no value left within the range.
    OutOfRange,
    /// The deadline has passed.
    Interrupted,
}

/// Succeeds if `condition` holds, and fails otherwise.
#[inline]
pub(super) fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Failed) }
}

/// How hard a [`Constraint::Distinct`] works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consistency {
    /// The value of a fixed variable leaves the other domains.
    Value,
    /// Besides, each bound is part of a solution if holes are ignored.
    Bounds,
    /// Each value is part of a solution.
    Domain,
}

/// Defines `Constraint`. The table of global constraints adds their variants.
macro_rules! define_constraint {
    ($($globals:tt)*) => {
        /// Variables may be repeated, unbounded or already fixed in any constraint. Parallel lists must be equally long.
        ///
        /// Ranges are inclusive, disjoint and in ascending order. Positions in a list count from 1.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Constraint {
            /// The sum of `coefficient * variable` over `terms` stands in `relation` to `constant`.
            Linear { terms: Vec<(i128, Var)>, relation: crate::Relation, constant: i128 },
            /// `Linear`, or with a truth `ReifiedLinear`, in numbers of any size.
            LargeLinear {
                terms: Vec<(dashu_int::IBig, Var)>,
                relation: crate::Relation,
                constant: dashu_int::IBig,
                truth: Option<Var>,
            },
            /// `base ^ exponent = power`. Only 1 and -1 have negative powers, and `0 ^ 0` is 1.
            Power { base: Var, exponent: Var, power: Var },
            /// `left * right = product`.
            Product { left: Var, right: Var, product: Var },
            /// Exactly `count` of `vars` equal `value`.
            Count { value: i64, vars: Vec<Var>, count: Var },
            /// `dividend / divisor = quotient`, rounded towards zero. The divisor is not zero.
            Quotient { dividend: Var, divisor: Var, quotient: Var },
            /// What that division leaves, which has the sign of the dividend.
            Remainder { dividend: Var, divisor: Var, remainder: Var },
            /// `|value| = result`.
            Absolute { value: Var, result: Var },
            /// `|left - right + offset|` equals `distance`, or differs from it. No variable is an unbounded intermediate.
            Distance { left: Var, right: Var, offset: i32, is_equal: bool, distance: Var },
            /// `truth` is 1 if the constraint holds, and 0 if not. It serves for any that has no such form of its own.
            Reified { constraint: Box<Constraint>, truth: Var },
            /// `result` is the least of `vars`.
            Minimum { vars: Vec<Var>, result: Var },
            /// `result` is the greatest of `vars`.
            Maximum { vars: Vec<Var>, result: Var },
            /// `truth` is 1 if the `Linear` constraint holds, and 0 if not.
            ReifiedLinear { terms: Vec<(i128, Var)>, relation: crate::Relation, constant: i128, truth: Var },
            /// `truth` is 1 if `var` lies in one of the ranges, and 0 if not.
            ReifiedMember { var: Var, ranges: Vec<(i64, i64)>, truth: Var },
            $($globals)*
        }
    };
}
pub(super) use define_constraint;

impl Constraint {
    /// Every occurrence of a variable, in order.
    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.map_vars(|var| {
            vars.push(var);
            var
        });
        vars
    }

    /// The same constraint on other variables.
    pub fn map_vars(&self, rename: impl FnMut(Var) -> Var) -> Constraint {
        let mut renamed = self.clone();
        renamed.rename(rename);
        renamed
    }

    pub(super) fn rename(&mut self, mut rename: impl FnMut(Var) -> Var) {
        let mut replace = |var: &mut Var| *var = rename(*var);
        let mut innermost = self;
        while let Constraint::Reified { constraint, truth } = innermost {
            replace(truth);
            innermost = constraint;
        }
        match innermost {
            Constraint::Reified { .. } => {}
            Constraint::Linear { terms, .. } => terms.iter_mut().map(|(_, var)| var).for_each(replace),
            Constraint::ReifiedLinear { terms, truth, .. } => {
                terms.iter_mut().map(|(_, var)| var).chain([truth]).for_each(replace);
            }
            Constraint::LargeLinear { terms, truth, .. } => {
                terms.iter_mut().map(|(_, var)| var).chain(truth).for_each(replace);
            }
            Constraint::Absolute { value: x, result: y } | Constraint::ReifiedMember { var: x, truth: y, .. } => {
                [x, y].into_iter().for_each(replace)
            }
            Constraint::Product { left: x, right: y, product: z }
            | Constraint::Distance { left: x, right: y, distance: z, .. }
            | Constraint::Power { base: x, exponent: y, power: z }
            | Constraint::Quotient { dividend: x, divisor: y, quotient: z }
            | Constraint::Remainder { dividend: x, divisor: y, remainder: z } => {
                [x, y, z].into_iter().for_each(replace)
            }
            Constraint::Count { vars, count: last, .. }
            | Constraint::Minimum { vars, result: last }
            | Constraint::Maximum { vars, result: last } => vars.iter_mut().chain([last]).for_each(replace),
            any_global!() => innermost.for_each_var_of_global(replace),
        }
    }

    /// `left - right` in `relation` to `constant`.
    pub(super) fn difference(left: Var, right: Var, relation: Relation, constant: i64) -> Constraint {
        Constraint::Linear { terms: vec![(1, left), (-1, right)], relation, constant: constant.into() }
    }
}
