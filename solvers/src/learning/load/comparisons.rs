//! Linear relations: each is some inequalities, and for small domains also clauses about single values.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Loader, Loading, Sum};
use crate::Relation;
use crate::fd::{Constraint, Var};
use crate::learning::core::{Int, Lit, View};

/// The most values of one variable for which a relation between two is stated value by value.
const MOST_VALUES: i64 = 200;
/// The same, if it has a condition: as many in this range as keep all such relations within a budget.
const VALUES_IF_CONDITIONAL: RangeInclusive<usize> = 8..=50;
const BUDGET_OF_VALUES: usize = 200_000;
/// The most pairs of values for which the index into a matrix is.
const MOST_PAIRS: i64 = 20_000;

/// The value that `weight * x` must have for `rest + weight * x` to be 0.
fn solved(weight: i64, rest: i64) -> Option<i64> {
    (rest % weight == 0).then(|| -rest / weight)
}

pub fn most_values_if_conditional(constraints: &[Constraint]) -> i64 {
    let is_counted = |constraint: &&Constraint| matches!(constraint, Constraint::ReifiedLinear { relation: Relation::Eq | Relation::Ne, terms, .. } if terms.len() == 2);
    let each = BUDGET_OF_VALUES / (1 + constraints.iter().filter(is_counted).count());
    each.clamp(*VALUES_IF_CONDITIONAL.start(), *VALUES_IF_CONDITIONAL.end()) as i64
}

impl Loader {
    /// Makes `truth` say whether a relation holds. `false` if the numbers are too large.
    pub(super) fn linear(
        &mut self,
        terms: &[(i128, Var)],
        relation: Relation,
        constant: i128,
        truth: Lit,
    ) -> Loading<bool> {
        let parts = terms.iter().map(|&(weight, var)| (weight, self.int(var)));
        let Some(sum) = constant.checked_neg().and_then(|constant| self.checked_sum(parts, constant)) else {
            return Ok(false);
        };
        let (sum, truth) = match relation {
            Relation::Eq => return self.define_zero(sum, truth).map(|()| true),
            Relation::Ne => return self.define_zero(sum, !truth).map(|()| true),
            Relation::Le => (sum, truth),
            Relation::Lt => (sum.plus(1), truth),
            Relation::Gt => (sum, !truth),
            Relation::Ge => (sum.plus(1), !truth),
        };
        self.not_positive(sum.negated().plus(1), !truth)?;
        self.not_positive(sum, truth)?;
        Ok(true)
    }

    /// Makes `truth` say whether a sum is 0.
    pub(super) fn define_zero(&mut self, sum: Sum, truth: Lit) -> Loading {
        if let [(weight, view)] = sum.terms[..] {
            return match solved(weight, sum.constant) {
                Some(value) => self.define_equality(view.into(), value, truth),
                None => self.require(!truth),
            };
        }
        self.not_zero(&sum, !truth)?;
        self.zero(sum, truth)
    }

    /// If `condition` holds, so does `first = second`.
    pub(super) fn same(&mut self, first: Int, second: Int, condition: Lit) -> Loading {
        self.zero(self.sum([(1, first), (-1, second)])?, condition)
    }

    /// If `condition` holds, the sum is 0.
    pub(super) fn zero(&mut self, sum: Sum, condition: Lit) -> Loading {
        let is_certain = self.engine.trail.is_true(condition);
        if self.engine.trail.is_false(condition) {
            return Ok(());
        }
        self.not_positive(sum.negated(), condition)?;
        self.not_positive(sum.clone(), condition)?;
        if let ([first, second], true) = (&sum.terms[..], is_certain) {
            self.pass_holes(*first, *second, sum.constant)?;
            self.pass_holes(*second, *first, sum.constant)?;
        }
        if sum.terms.len() <= 2 || (sum.terms.len() == 3 && is_certain) {
            self.equations.push((sum, condition));
        }
        Ok(())
    }

    /// Keeps one term of an equation to the values that the other allows, if those are few.
    fn pass_holes(&mut self, (weight, from): (i64, View), (other_weight, to): (i64, View), constant: i64) -> Loading {
        if self.size(from.into()) > MOST_VALUES {
            return Ok(());
        }
        let images =
            self.values(from.into()).into_iter().filter_map(|value| solved(other_weight, weight * value + constant));
        self.restrict_to_values(to.into(), images)
    }

    /// The literal that a term makes a sum 0, given the rest of it.
    fn completes(&mut self, (weight, view): (i64, View), rest: i64) -> Loading<Lit> {
        solved(weight, rest).map_or(Ok(Lit::FALSE), |value| self.equals(view.into(), value))
    }

    fn most_values(&self, condition: Lit) -> i64 {
        if self.engine.trail.is_true(condition) { MOST_VALUES } else { self.most_values_if_conditional }
    }

    /// If `condition` holds, the sum is not 0.
    pub(super) fn not_zero(&mut self, sum: &Sum, condition: Lit) -> Loading {
        let (min, max) = self.bounds_of(&sum.terms);
        let (min, max) = (min + sum.constant, max + sum.constant);
        if self.engine.trail.is_false(condition) || min > 0 || max < 0 {
            return Ok(());
        }
        match sum.terms[..] {
            _ if min == 0 => self.not_positive(sum.negated().plus(1), condition),
            _ if max == 0 => self.not_positive(sum.clone().plus(1), condition),
            [only] => {
                let equals = self.completes(only, sum.constant)?;
                self.clause([!condition, !equals])
            }
            [first, second] | [second, first] if self.size(first.1.into()) <= self.most_values(condition) => {
                for value in self.values(first.1.into()) {
                    let other = self.completes(second, first.0 * value + sum.constant)?;
                    if other != Lit::FALSE {
                        let own = self.equals(first.1.into(), value)?;
                        self.clause([!condition, !own, !other])?;
                    }
                }
                Ok(())
            }
            _ => {
                let is_below = self.new_lit()?;
                let is_above = if self.engine.trail.is_true(condition) { !is_below } else { self.new_lit()? };
                if is_above != !is_below {
                    self.clause([!condition, is_below, is_above])?;
                    self.clause([condition, !is_below])?;
                    self.clause([condition, !is_above])?;
                }
                self.not_positive(sum.clone().plus(1), is_below)?;
                self.not_positive(sum.negated().plus(1), is_above)
            }
        }
    }

    /// Lets equations pass on the loss of single values, where other constraints deal with those.
    pub(super) fn add_equations_by_value(&mut self) -> Loading {
        self.indices.sort_unstable();
        for (Sum { terms, constant }, condition) in std::mem::take(&mut self.equations) {
            let has_lits = |&(_, view): &(i64, View)| self.has_value_lits(view.into());
            let is_small = |&(_, view): &(i64, View)| self.size(view.into()) <= self.most_values(condition);
            let is_index = |(_, view): (i64, View)| self.indices.binary_search(&view.variable()).is_ok();
            match terms[..] {
                [only] if has_lits(&only) => {
                    let equals = self.completes(only, constant)?;
                    self.clause([!condition, equals])?;
                }
                [first, second] if terms.iter().all(has_lits) && terms.iter().all(is_small) => {
                    for (own, other) in [(first, second), (second, first)] {
                        for (value, lit) in self.value_lits(own.1.into())? {
                            let image = self.completes(other, own.0 * value + constant)?;
                            self.clause([!condition, !lit, image])?;
                        }
                    }
                }
                [index, row, column] | [row, index, column] | [row, column, index] if is_index(index) => {
                    self.index_by_value(index, [row, column], constant)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// An index that is calculated from a row and a column.
    fn index_by_value(&mut self, index: (i64, View), [row, column]: [(i64, View); 2], constant: i64) -> Loading {
        if self.size(row.1.into()).saturating_mul(self.size(column.1.into())) > MOST_PAIRS {
            return Ok(());
        }
        let (rows, columns) = (self.value_lits(row.1.into())?, self.value_lits(column.1.into())?);
        let mut cells = BTreeMap::<i64, Vec<[Lit; 2]>>::new();
        for &(i, in_row) in &rows {
            for &(j, in_column) in &columns {
                let rest = row.0 * i + column.0 * j + constant;
                let chosen = self.completes(index, rest)?;
                self.clause([!in_row, !in_column, chosen])?;
                if let Some(value) = solved(index.0, rest) {
                    cells.entry(value).or_default().push([in_row, in_column]);
                }
            }
        }
        self.restrict_to_values(index.1.into(), cells.keys().copied())?;
        for (value, places) in cells {
            if let [[in_row, in_column]] = places[..] {
                let chosen = self.equals(index.1.into(), value)?;
                self.clause([!chosen, in_row])?;
                self.clause([!chosen, in_column])?;
            }
        }
        Ok(())
    }
}
