//! The solver's state, posting, and undoing.

use std::collections::BTreeSet;
use std::sync::Arc;

use dashu_base::Signed;

use super::tableau::{Row, Tableau};
use super::value::{Bound, Side, Value};
use super::{Constraint, Linear, Rational, Relation, Stop, Var, integer_scale, require};
use crate::Deadline;

/// Fixed at 1. It stands in rows for their constants.
const ONE: Var = Var(0);

#[derive(Clone, Debug, Default)]
pub(super) struct Variable {
    pub value: Value,
    bounds: [Option<Bound>; 2],
    pub excluded: Vec<Rational>,
    pub is_fixed: bool,
    /// The expression that it was made equal to.
    pub definition: Option<Arc<Linear>>,
    /// The epoch in which `value` was last saved.
    saved: u64,
}

impl Variable {
    pub fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side as usize].as_ref()
    }

    /// The side whose bound the value is past.
    pub fn violation(&self) -> Option<Side> {
        [Side::Lower, Side::Upper]
            .into_iter()
            .find(|&side| self.bound(side).is_some_and(|bound| side.exceeds(&self.value, &bound.limit)))
    }

    /// Roughly how far the value is from a bound, in its real and its infinitesimal part.
    pub fn distance(&self, side: Side) -> (f64, f64) {
        let apart = |a: &Rational, b: &Rational| (a.to_f64_fast() - b.to_f64_fast()).abs();
        let limit = self.bound(side).map_or(&self.value, |bound| &bound.limit);
        (apart(&limit.real, &self.value.real), apart(&limit.delta, &self.value.delta))
    }

    pub fn can_move(&self, towards: Side) -> bool {
        self.bound(towards).is_none_or(|bound| towards.exceeds(&bound.limit, &self.value))
    }
}

#[derive(Clone, Debug)]
enum Change {
    Value(Value),
    Bound(Side, Option<Bound>),
    Excluded,
    Fixed,
}

/// A state to go back to. It lapses once the solver goes back past it.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    variables: usize,
    trail: usize,
    fixed: usize,
    reported: usize,
}

/// Undoing restores bounds and values, and removes variables. It leaves the basis as it is, which is a good start for
/// whatever comes next.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    pub(super) variables: Vec<Variable>,
    pub(super) tableau: Tableau,
    trail: Vec<(Var, Change)>,
    epoch: u64,
    /// Basic variables that may be past a bound.
    pub(super) suspects: BTreeSet<Var>,
    /// Fixed variables, in order; the consequences of those before `settled` have been drawn.
    pub(super) fixed: Vec<Var>,
    pub(super) settled: usize,
    reported: usize,
    pub(super) deadline: Deadline,
    pivots: u64,
}

impl Solver {
    pub fn set_deadline(&mut self, deadline: Deadline) {
        self.deadline = deadline;
    }

    pub fn var_count(&self) -> usize {
        self.variables.len()
    }

    /// A rough figure, which takes every number to be small.
    pub fn memory_bytes(&self) -> usize {
        self.variables.len() * size_of::<Variable>()
            + self.trail.len() * size_of::<Change>()
            + self.tableau.entries() * 40
    }

    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        Mark {
            variables: self.variables.len(),
            trail: self.trail.len(),
            fixed: self.fixed.len(),
            reported: self.reported,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (var, change) in self.trail.drain(mark.trail..).rev() {
            let variable = &mut self.variables[var.index()];
            match change {
                Change::Value(value) => variable.value = value,
                Change::Bound(side, bound) => variable.bounds[side as usize] = bound,
                Change::Excluded => _ = variable.excluded.pop(),
                Change::Fixed => variable.is_fixed = false,
            }
        }
        self.tableau.truncate(mark.variables);
        self.variables.truncate(mark.variables);
        self.suspects.clear();
        self.fixed.truncate(mark.fixed);
        (self.settled, self.reported, self.epoch) = (mark.fixed, mark.reported, self.epoch + 1);
    }

    pub(super) fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
    }

    fn push(&mut self, value: Value, row: Option<Row>) -> Var {
        self.variables.push(Variable { value, saved: self.epoch, ..Variable::default() });
        self.tableau.push(row);
        Var::from_index(self.variables.len() - 1)
    }

    pub fn new_var(&mut self) -> Var {
        if self.variables.is_empty() {
            self.push(Rational::ONE.into(), None);
            self.variables[ONE.index()].bounds =
                [(); 2].map(|()| Some(Bound { limit: Rational::ONE.into(), is_strict: false }));
            self.variables[ONE.index()].is_fixed = true;
        }
        self.push(Value::default(), None)
    }

    /// The one value that the constraints leave, if they do.
    pub fn value(&self, var: Var) -> Option<&Rational> {
        Some(&self.variable(var).value.real).filter(|_| self.variable(var).is_fixed)
    }

    /// The bounds that were posted on the variable itself.
    pub fn own_bounds(&self, var: Var) -> Vec<Constraint> {
        let bound = |(side, strict, weak)| {
            let Bound { limit, is_strict } = self.variable(var).bound(side)?;
            Some(Linear::offset(var, limit.real.clone()).is(if *is_strict { strict } else { weak }))
        };
        [(Side::Lower, Relation::Gt, Relation::Ge), (Side::Upper, Relation::Lt, Relation::Le)]
            .into_iter()
            .filter_map(bound)
            .collect()
    }

    /// What has been posted on the variable itself: its bounds, and the values that it is kept from.
    pub(super) fn own_constraints(&self, var: Var) -> Vec<Constraint> {
        let excluded =
            self.variable(var).excluded.iter().map(|value| Linear::offset(var, value.clone()).is(Relation::Ne));
        self.own_bounds(var).into_iter().chain(excluded).collect()
    }

    /// All that is known of a variable, over itself and older ones, whatever the basis is. Unless it `is_named`, the
    /// expression that it was made equal to takes its place.
    pub fn stated(&self, var: Var, is_named: bool) -> Vec<Constraint> {
        let mut constraints = match self.value(var) {
            Some(value) => vec![Linear::offset(var, value.clone()).is(Relation::Eq)],
            None => self.own_constraints(var),
        };
        let Some(definition) = self.variable(var).definition.as_deref() else { return constraints };
        let mut difference = definition.clone();
        difference.terms.push((var, Rational::NEG_ONE));
        if is_named {
            constraints.insert(0, difference.is(Relation::Eq));
        } else {
            for constraint in &mut constraints {
                constraint.linear.add(&Rational::ONE, &difference);
            }
        }
        constraints
    }

    /// A solver with the same deadline and nothing else.
    pub(super) fn without_variables(&self) -> Self {
        Self { deadline: self.deadline, ..Self::default() }
    }

    /// A variable that has become fixed and has not been reported yet.
    pub fn take_fixed(&mut self) -> Option<(Var, Rational)> {
        let &var = self.fixed.get(self.reported)?;
        self.reported += 1;
        Some((var, self.variable(var).value.real.clone()))
    }

    /// Moves the values of fixed variables into the constant.
    pub(super) fn simplify(&self, mut linear: Linear) -> Linear {
        linear.terms.retain(|(var, coefficient)| {
            self.value(*var).map(|value| linear.constant += coefficient * value).is_none()
        });
        linear.normalize();
        linear
    }

    /// The same expression without basic variables.
    pub(super) fn expand(&self, linear: &Linear) -> Linear {
        let mut expanded = Linear { terms: Vec::new(), constant: linear.constant.clone() };
        for (var, coefficient) in &linear.terms {
            match self.tableau.row(*var) {
                None => expanded.terms.push((*var, coefficient.clone())),
                Some(Row { denominator, terms }) => {
                    let factor = coefficient / denominator;
                    expanded.terms.extend(terms.iter().map(|(var, numerator)| (*var, &factor * numerator)));
                }
            }
        }
        self.simplify(expanded)
    }

    /// A new variable that equals `linear`.
    pub fn define(&mut self, linear: Linear) -> Var {
        if self.variables.is_empty() {
            self.new_var();
        }
        let mut value = Value::from(linear.constant.clone());
        linear.terms.iter().for_each(|(var, coefficient)| value += &self.variable(*var).value * coefficient);
        let Linear { mut terms, constant } = self.expand(&linear);
        let is_constant = terms.is_empty();
        terms.splice(..0, (!constant.is_zero()).then_some((ONE, constant)));
        let (denominator, _) = integer_scale(terms.iter().map(|(_, ratio)| ratio)).into_parts();
        let numerators =
            terms.iter().map(|(var, ratio)| (*var, ratio.numerator() * (&denominator / ratio.denominator())));
        let row = Row { terms: numerators.collect(), denominator: denominator.into_parts().1 };
        let var = self.push(value, Some(row));
        self.variables[var.index()].definition = Some(Arc::new(linear));
        if is_constant {
            let _ = self.fix_where_it_is(var);
            self.settled = self.fixed.len();
        }
        var
    }

    pub fn post(&mut self, Constraint { linear, relation }: Constraint) -> Result<(), Stop> {
        let Linear { terms, constant } = self.simplify(linear);
        match &terms[..] {
            [] => require(relation.holds(constant.cmp(&Rational::ZERO))),
            [(var, coefficient)] => self.restrict(
                *var,
                if coefficient.is_positive() { relation } else { relation.mirrored() },
                -constant / coefficient,
            ),
            _ => {
                let slack = self.define(Linear { terms, constant: Rational::ZERO });
                self.restrict(slack, relation, -constant)
            }
        }
    }

    pub(super) fn restrict(&mut self, var: Var, relation: Relation, value: Rational) -> Result<(), Stop> {
        if let Some(own) = self.value(var) {
            return require(relation.holds(own.cmp(&value)));
        }
        let (side, is_strict) = match relation {
            Relation::Lt | Relation::Le => (Side::Upper, relation == Relation::Lt),
            Relation::Gt | Relation::Ge => (Side::Lower, relation == Relation::Gt),
            Relation::Eq => return self.fix(var, value).and_then(|()| self.restore_feasibility()),
            Relation::Ne => {
                self.variables[var.index()].excluded.push(value);
                self.trail.push((var, Change::Excluded));
                return Ok(());
            }
        };
        let variable = self.variable(var);
        let is_looser = |old: &Bound| side.exceeds(&value, &old.limit.real) || (value == old.limit.real && !is_strict);
        if variable.bound(side).is_some_and(is_looser) {
            return Ok(());
        }
        if variable.bound(side.opposite()).is_some_and(|other| !side.exceeds(&value, &other.limit.real)) {
            require(!is_strict)?;
            self.fix(var, value)?;
        } else {
            self.set_bound(var, side, Bound::new(side, value, is_strict));
            self.mend(var);
        }
        self.restore_feasibility()
    }

    fn set_bound(&mut self, var: Var, side: Side, bound: Bound) {
        let old = self.variables[var.index()].bounds[side as usize].replace(bound);
        self.trail.push((var, Change::Bound(side, old)));
    }

    /// Leaves `var` one value, if its own bounds and exclusions allow that.
    pub(super) fn fix(&mut self, var: Var, value: Rational) -> Result<(), Stop> {
        require(!self.variable(var).excluded.contains(&value))?;
        for side in [Side::Lower, Side::Upper] {
            let forbids = |bound: &Bound| {
                side.exceeds(&value, &bound.limit.real) || (bound.is_strict && value == bound.limit.real)
            };
            require(!self.variable(var).bound(side).is_some_and(forbids))?;
            self.set_bound(var, side, Bound { limit: value.clone().into(), is_strict: false });
        }
        self.variables[var.index()].is_fixed = true;
        self.trail.push((var, Change::Fixed));
        self.fixed.push(var);
        self.mend(var);
        Ok(())
    }

    pub(super) fn fix_where_it_is(&mut self, var: Var) -> Result<(), Stop> {
        self.fix(var, self.variable(var).value.real.clone())
    }

    /// Brings a variable that is not basic within its bounds. A basic one has to wait for a pivot.
    fn mend(&mut self, var: Var) {
        match self.variable(var).violation() {
            Some(_) if self.tableau.row(var).is_some() => _ = self.suspects.insert(var),
            Some(side) => self.shift(var, &self.gap(var, side).unwrap_or_default()),
            None => {}
        }
    }

    /// What must be added to a variable to bring it to its bound on one side.
    pub(super) fn gap(&self, var: Var, side: Side) -> Option<Value> {
        Some(&self.variable(var).bound(side)?.limit - &self.variable(var).value)
    }

    /// Adds to a variable that is not basic, and moves the basic ones with it.
    pub(super) fn shift(&mut self, var: Var, step: &Value) {
        self.add_to(var, step.clone());
        for position in 0..self.tableau.column(var).len() {
            let basic = self.tableau.column(var)[position];
            self.add_to(basic, step * &self.rate(basic, var));
            if self.variable(basic).violation().is_some() {
                self.suspects.insert(basic);
            }
        }
    }

    pub(super) fn rate(&self, basic: Var, var: Var) -> Rational {
        self.tableau.row(basic).map_or(Rational::ZERO, |row| row.rate(var))
    }

    fn add_to(&mut self, var: Var, step: Value) {
        let variable = &mut self.variables[var.index()];
        if std::mem::replace(&mut variable.saved, self.epoch) != self.epoch {
            self.trail.push((var, Change::Value(variable.value.clone())));
        }
        variable.value += step;
    }

    pub(super) fn pivot(&mut self, leaving: Var, entering: Var) -> Result<(), Stop> {
        self.pivots += 1;
        self.tableau.pivot(leaving, entering);
        if self.pivots.is_multiple_of(16) { self.check_deadline() } else { Ok(()) }
    }

    pub(super) fn check_deadline(&self) -> Result<(), Stop> {
        if self.deadline.stops_at_size(self.memory_bytes()) { Err(Stop::Interrupted) } else { Ok(()) }
    }
}
