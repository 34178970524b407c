//! Integers beyond the range of domains.
//!
//! The solver gives a part of an expression whatever value it has, and its variable is bound to that like any other. A
//! variable of the program's own must stay within the range.

use std::collections::BTreeMap;

use bytecode_spec::key::MAX_INTEGER_BITS;
use dashu_base::{Abs, BitTest};
use dashu_int::IBig;
use solvers::fd::{self, Constraint, INF, LARGEST, Relation, SUP, Var};

use super::Linear;
use crate::constraints::{Constraints, InSolvers};
use crate::store::{Step, Value};

/// A range that is narrower than this means its bounds as numbers, even if one is `inf` or `sup`.
const NARROW: i64 = 1 << 32;

/// A range as the program states it, for the solver: `inf` and `sup` stand for no bound.
pub fn opened((low, high): (i64, i64)) -> (i64, i64) {
    let is_wide = high - low > NARROW;
    (if is_wide && low == -LARGEST { INF } else { low }, if is_wide && high == LARGEST { SUP } else { high })
}

/// The parts of the solver's ranges that the program can state.
pub fn within_range(ranges: &[(i64, i64)]) -> Vec<(i64, i64)> {
    ranges.iter().map(|&(low, high)| (low.max(-LARGEST), high.min(LARGEST))).filter(|(low, high)| low <= high).collect()
}

pub fn compared_with(var: Var, relation: Relation, constant: IBig) -> Constraint {
    Constraint::LargeLinear { terms: vec![(IBig::ONE, var)], relation, constant, truth: None }
}

impl Constraints<'_> {
    /// Whether a resolved value is, or has a bound that is, beyond the range.
    pub(super) fn has_large_bound(&self, value: Value) -> bool {
        let (least, greatest) = match self.solver_variable(value) {
            Some(var) => self.solvers.finite.solver.exact_bounds(var),
            None => (self.store.integer(value), None),
        };
        [least, greatest].into_iter().flatten().any(|bound| bound.abs() > LARGEST.into())
    }

    /// A variable of the solver that has a value beyond the range.
    #[cold]
    pub(super) fn large_constant(&mut self, value: IBig) -> Step<Var> {
        let var = self.new_unknown().1;
        self.post(compared_with(var, Relation::Eq, value)).map(|()| var)
    }

    /// Binds the variables that have got such values.
    #[inline]
    pub fn bind_large(&mut self) -> Step {
        while let Some((vars, value)) = self.solvers.finite.solver.take_large()? {
            self.bind_all(vars, value)?;
        }
        Ok(())
    }

    #[cold]
    fn bind_all(&mut self, vars: Vec<Var>, value: IBig) -> Step {
        for var in vars {
            let Some(cell) = self.store.unbound(self.solvers.finite.cell(var.index())) else { continue };
            let (attributes, number) = (self.store.attributes(cell), self.store.new_number(value.clone().into()));
            self.store.set_cell(cell, number);
            self.store.wake(attributes.delayed);
            if let Some(real) = attributes.real_var() {
                self.fix_real(real, value.clone().into())?;
            }
        }
        Ok(())
    }

    /// What [`Self::flatten`] does when its numbers outgrow 128 bits: the whole sum becomes one variable.
    #[cold]
    pub(super) fn flatten_large(&mut self, mut parts: [(Value, Value); 2]) -> Step<Linear> {
        let (mut terms, mut constant, mut factor) = (Vec::new(), IBig::ZERO, IBig::ONE);
        let mut unopened = BTreeMap::<(i64, u64, u64), IBig>::new();
        loop {
            for (coefficient, value) in parts {
                let weight = self.whole_number(coefficient)? * &factor;
                if weight.bit_len() > MAX_INTEGER_BITS {
                    return Err(fd::Stop::Overflow.into());
                }
                self.count_operands(weight.bit_len() / 64)?;
                let value = self.store.resolve(value);
                let record = self.store.attributes(value).finite;
                match self.depth(record) {
                    0 if value.is_cell() => terms.push((weight, self.term_variable(value)?)),
                    0 => constant += weight * self.whole_number(value)?,
                    depth => *unopened.entry((depth, value.0, record.0)).or_default() += weight,
                }
            }
            let Some(((.., record), weight)) = unopened.pop_last() else { break };
            (parts, factor) = (self.summands(Value(record)), weight);
        }
        let total = self.new_unknown().1;
        terms.push((IBig::NEG_ONE, total));
        self.post(Constraint::LargeLinear { terms, relation: Relation::Eq, constant: -constant, truth: None })?;
        Ok(Linear { terms: vec![(1, total)], constant: 0 })
    }
}
