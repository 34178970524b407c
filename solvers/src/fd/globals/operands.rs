//! The kinds of operand that a global constraint can have.

use std::sync::Arc;

use super::Mistake;
use crate::fd::{Consistency, Var};

/// Where the operands of a constraint come from, in order.
pub trait OperandSource {
    type Error;

    fn var(&mut self) -> Result<Var, Self::Error>;
    fn vars(&mut self) -> Result<Vec<Var>, Self::Error>;
    fn integers(&mut self) -> Result<Vec<i64>, Self::Error>;
    fn rows(&mut self) -> Result<Vec<Vec<i64>>, Self::Error>;
    fn flag(&mut self) -> Result<bool, Self::Error>;
    fn consistency(&mut self) -> Result<Consistency, Self::Error>;

    /// The error for operands that have been read, but do not fit together.
    fn refuse(&self, mistake: Mistake) -> Self::Error;
}

/// An operand as an answer shows it.
#[derive(Clone, Copy, Debug)]
pub enum Shown<'a> {
    Var(Var),
    Vars(&'a [Var]),
    Integers(&'a [i64]),
    Rows(&'a [Vec<i64>]),
}

pub trait Operand: Sized {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error>;

    /// `None` for an option.
    fn shown(&self) -> Option<Shown<'_>>;

    fn vars(&self) -> &[Var] {
        &[]
    }

    fn vars_mut(&mut self) -> &mut [Var] {
        &mut []
    }
}

impl Operand for Var {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error> {
        source.var()
    }

    fn shown(&self) -> Option<Shown<'_>> {
        Some(Shown::Var(*self))
    }

    fn vars(&self) -> &[Var] {
        std::slice::from_ref(self)
    }

    fn vars_mut(&mut self) -> &mut [Var] {
        std::slice::from_mut(self)
    }
}

impl Operand for Vec<Var> {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error> {
        source.vars()
    }

    fn shown(&self) -> Option<Shown<'_>> {
        Some(Shown::Vars(self))
    }

    fn vars(&self) -> &[Var] {
        self
    }

    fn vars_mut(&mut self) -> &mut [Var] {
        self
    }
}

impl Operand for Vec<i64> {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error> {
        source.integers()
    }

    fn shown(&self) -> Option<Shown<'_>> {
        Some(Shown::Integers(self))
    }
}

impl Operand for Arc<[Vec<i64>]> {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error> {
        source.rows().map(Arc::from)
    }

    fn shown(&self) -> Option<Shown<'_>> {
        Some(Shown::Rows(self))
    }
}

impl Operand for bool {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error> {
        source.flag()
    }

    fn shown(&self) -> Option<Shown<'_>> {
        None
    }
}

impl Operand for Consistency {
    fn read<S: OperandSource>(source: &mut S) -> Result<Self, S::Error> {
        source.consistency()
    }

    fn shown(&self) -> Option<Shown<'_>> {
        None
    }
}
