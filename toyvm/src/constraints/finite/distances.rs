//! The absolute value of a difference.
//!
//! Like a sum it is only remembered at first, so that a relation can post it as one constraint, which makes holes in both
//! operands.

use solvers::fd::{Constraint, Relation, Var};

use super::Linear;
use super::sums::Recipe;
use crate::constraints::Constraints;
use crate::store::{Step, Value};

/// Between wider domains, a distance that is used for anything but a relation prunes only bounds.
const NARROW: i64 = 1 << 16;

/// `|left - right + offset|`, where each side is an integer or a variable of the solver.
#[derive(Clone, Copy)]
pub struct Distance {
    pub left: Value,
    pub right: Value,
    pub offset: i32,
}

impl Constraints<'_> {
    /// For a resolved value.
    pub fn absolute(&mut self, value: Value) -> Step<Value> {
        if let Some(Recipe::Sum) = self.recipe(value) {
            let linear = self.difference(value, Value::int(0))?;
            if let Some(distance) = self.distance_later(&linear) {
                return Ok(distance);
            }
        }
        let value = self.solver_operand("fd_abs", value)?;
        self.define(|result| Constraint::Absolute { value, result })
    }

    /// The absolute value of an expression, if that is a distance.
    pub fn distance_later(&mut self, linear: &Linear) -> Option<Value> {
        let side =
            |var: Var| self.store.unbound(self.solvers.finite.cell(var.index())).filter(|_| self.stays_in_range(var));
        let (left, right) = match linear.terms[..] {
            // A projection would have nothing to post.
            _ if self.solvers.cooperation.projects => return None,
            [(1, x), (-1, y)] | [(-1, y), (1, x)] => (side(x)?, side(y)?),
            [(1, x)] => (side(x)?, Value::int(0)),
            [(-1, y)] => (Value::int(0), side(y)?),
            _ => return None,
        };
        self.solvers.memo.has_made.distance = true;
        Some(self.new_distance(Distance { left, right, offset: linear.constant.try_into().ok()? }))
    }

    fn stays_in_range(&self, var: Var) -> bool {
        let solver = &self.solvers.finite.solver;
        !solver.is_unbounded(var) || !solver.is_intermediate(var)
    }

    fn sides(&mut self, distance: Distance) -> Step<(Var, Var)> {
        let left = self.solver_operand("fd_abs", self.store.resolve(distance.left))?;
        Ok((left, self.solver_operand("fd_abs", self.store.resolve(distance.right))?))
    }

    /// Makes `result` the distance, in a way that suits any domains.
    pub(super) fn define_distance(&mut self, distance: Distance, result: Var) -> Step {
        let ((left, right), offset) = (self.sides(distance)?, distance.offset);
        let solver = &self.solvers.finite.solver;
        if [left, right].into_iter().all(|var| solver.min(var) > -NARROW && solver.max(var) < NARROW) {
            return self.post(Constraint::Distance { left, right, offset, is_equal: true, distance: result });
        }
        let value = self.new_unknown().1;
        let terms = vec![(1, left), (-1, right), (-1, value)];
        self.post(Constraint::Linear { terms, relation: Relation::Eq, constant: -i128::from(offset) })?;
        self.post(Constraint::Absolute { value, result })
    }

    /// Posts an equation or a disequality of which one side is a distance; tells whether it did.
    #[inline(never)]
    pub(super) fn relate_distance(&mut self, left: Value, relation: Relation, right: Value) -> Step<bool> {
        match (self.recipe(left), self.recipe(right)) {
            (Some(Recipe::Distance(distance)), _) => self.compare_distance(distance, relation, right),
            (_, Some(Recipe::Distance(distance))) => self.compare_distance(distance, relation, left),
            _ => Ok(false),
        }
    }

    pub(super) fn compare_distance(&mut self, distance: Distance, relation: Relation, other: Value) -> Step<bool> {
        if !matches!(relation, Relation::Eq | Relation::Ne) {
            return Ok(false);
        }
        let other = self.solver_operand("fd_abs", other)?;
        if !self.stays_in_range(other) {
            return Ok(false);
        }
        let ((left, right), is_equal) = (self.sides(distance)?, relation == Relation::Eq);
        self.post(Constraint::Distance { left, right, offset: distance.offset, is_equal, distance: other })?;
        Ok(true)
    }
}
