//! Relations and membership, each of which has a negation of its own kind.

use crate::constraints::truth::{TRUE_THEN_FALSE, chosen_truth};
use bytecode_spec::Primitive;
use dashu_int::IBig;
use solvers::fd::{Constraint, INF, Relation, SUP, complement, normalize};

use super::large::opened;
use crate::constraints::Constraints;
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

impl Constraints<'_> {
    fn decide_known(&self, left: Value, relation: Relation, right: Value) -> Option<bool> {
        Some(relation.holds(self.store.number(left)?.compare(&self.store.number(right)?)))
    }

    pub(super) fn relate(&mut self, call: &Invocation, left: Value, relation: Relation, right: Value) -> Step<Outcome> {
        if let Some(truth) = self.decide_known(left, relation, right) {
            return Ok(Outcome::boolean(truth));
        }
        let Some(truth) = chosen_truth(call) else { return Ok(TRUE_THEN_FALSE) };
        let relation = if truth { relation } else { relation.negated() };
        if self.solvers.memo.has_made.distance && self.relate_distance(left, relation, right)? {
            return Ok(Outcome::boolean(truth));
        }
        let linear = self.difference(left, right)?;
        let are_variables = self.solver_variable(left).is_some() && self.solver_variable(right).is_some();
        if relation == Relation::Eq && are_variables {
            self.terms().impose_equality(left, right)?;
        } else {
            self.post_linear(linear, relation)?;
        }
        Ok(Outcome::boolean(truth))
    }

    pub(super) fn reify(&mut self, left: Value, relation: Relation, right: Value) -> Step<Value> {
        if let Some(truth) = self.decide_known(left, relation, right) {
            return Ok(Value::int(truth.into()));
        }
        let (terms, constant) = self.difference(left, right)?.into_sides();
        self.define(|truth| Constraint::ReifiedLinear { terms, relation, constant, truth })
    }

    /// Counts straight into `times`. Equating a new count with it afterwards would post the constraint twice.
    pub(super) fn exactly(&mut self, call: &Invocation, value: Value, list: Value, times: Value) -> Step<Outcome> {
        let Some(truth) = chosen_truth(call) else { return Ok(TRUE_THEN_FALSE) };
        let (value, vars) = (self.known_integer("count", "value to count", value)?, self.solver_list("count", list)?);
        if !times.is_cell() && self.domain_value(times).is_none() {
            return Stop::unless(!truth).map(|()| Outcome::boolean(false));
        }
        let times = self.solver_operand("count", times)?;
        let count = if truth { times } else { self.new_unknown().1 };
        self.post(Constraint::Count { value, vars, count })?;
        if !truth {
            self.post(Constraint::Linear {
                terms: vec![(1, count), (-1, times)],
                relation: Relation::Ne,
                constant: 0,
            })?;
        }
        Ok(Outcome::boolean(truth))
    }

    pub(super) fn domain(&mut self, call: &Invocation, list: Value, low: Value, high: Value) -> Step<Outcome> {
        let Some(truth) = chosen_truth(call) else { return Ok(TRUE_THEN_FALSE) };
        let (low, high) =
            (self.known_integer("domain", "lower bound", low)?, self.known_integer("domain", "upper bound", high)?);
        let (low, high) = opened((low, high));
        let vars = self.solver_list("domain", list)?;
        let ranges = Vec::from_iter((low <= high).then_some((low, high)));
        self.tell(|solver| {
            if truth {
                return solver.restrict_lazily(&vars, low, high);
            }
            let terms: Vec<_> = vars.iter().map(|_| (1, solver.new_intermediate())).collect();
            for (var, &(_, truth)) in vars.into_iter().zip(&terms) {
                solver.post(Constraint::ReifiedMember { var, ranges: ranges.clone(), truth })?;
            }
            solver.post(Constraint::Linear { constant: terms.len() as i128, terms, relation: Relation::Lt })
        })?;
        if truth && self.solvers.cooperation.projects {
            self.store.elements(list).0.into_iter().try_for_each(|element| self.project_bounds(element, low, high))?;
        }
        Ok(Outcome::boolean(truth))
    }

    /// `set` is a list of values for `belongs`, and otherwise of ranges.
    pub(super) fn member(&mut self, call: &Invocation, value: Value, set: Value) -> Step<Outcome> {
        let truth = if value.is_cell() { chosen_truth(call) } else { Some(true) };
        let Some(truth) = truth else { return Ok(TRUE_THEN_FALSE) };
        let lists_values = call.primitive == Primitive::FdBelongs;
        let mut ranges = match lists_values {
            true => self.known_integers("belongs", set)?.into_iter().map(|value| (value, value)).collect(),
            false => self.ranges(set)?,
        };
        if lists_values {
            self.count_operands(ranges.len())?;
            normalize(&mut ranges);
        }
        if !value.is_cell() {
            let is_inside = |value| ranges.iter().any(|&(low, high)| (low..=high).contains(&value));
            let beyond = || self.store.integer(value).map(|large| if large < IBig::ZERO { INF } else { SUP });
            return Ok(Outcome::boolean(self.domain_value(value).or_else(beyond).is_some_and(is_inside)));
        }
        let (var, ranges) = (self.solver_operand("belongs", value)?, if truth { ranges } else { complement(&ranges) });
        self.tell(|solver| solver.restrict_to(var, &ranges))?;
        if lists_values && self.solvers.cooperation.projects {
            self.project_bounds(value, ranges[0].0, ranges[ranges.len() - 1].1)?;
        }
        Ok(Outcome::boolean(truth))
    }

    /// A list of pairs as a set.
    pub(super) fn ranges(&mut self, list: Value) -> Step<Vec<(i64, i64)>> {
        let mut ranges = Vec::new();
        for pair in self.known_list("belongs", list)? {
            let &[low, high] = self.store.arguments(pair) else {
                return Err(Stop::error("a set of integers must be known"));
            };
            let mut bound = |value| self.known_integer("belongs", "member of a set", value);
            ranges.push((bound(low)?, bound(high)?));
        }
        self.count_operands(ranges.len())?;
        normalize(&mut ranges);
        Ok(ranges.into_iter().map(opened).collect())
    }
}
