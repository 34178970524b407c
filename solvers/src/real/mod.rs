//! Linear constraints over the reals: an incremental simplex in exact arithmetic, after Dutertre and de Moura (CAV 2006).
//!
//! The solver keeps a point that satisfies every inequality *strictly*, by an infinitesimal. Where no such point exists,
//! the conflict either refutes the constraints or shows some inequalities to be equalities. So implied equalities cost
//! no search of their own, and a variable is reported as soon as the constraints leave it one value.

mod directions;
mod feasibility;
mod history;
mod integers;
mod linear;
mod optimum;
mod projection;
mod solver;
mod tableau;
mod value;

pub use dashu_ratio::RBig as Rational;

pub use self::linear::{Constraint, Linear, integer_scale};
pub use self::solver::{Mark, Solver};
use crate::Relation;

/// Variables are numbered in order of creation, and undoing removes the newest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

/// After any of these, the solver is of no use until it is undone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Failed,
    /// The cost can be made as small as one likes.
    Unbounded,
    /// The deadline has passed.
    Interrupted,
}

fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Failed) }
}
