//! Linear expressions.
//!
//! `#+`, `#-` and `#*` by a constant give a variable that only remembers how it was made. A relation reads through such
//! variables, so a whole expression becomes one constraint however the program built it. One that is needed for anything
//! else is posted then.

use std::collections::BinaryHeap;

use bytecode_spec::Primitive;
use dashu_int::IBig;
use solvers::fd::{Constraint, Relation, Var};

use super::distances::Distance;
use crate::constraints::Constraints;
use crate::store::{Attributes, Step, Stop, Value, tag};

pub struct Linear {
    pub terms: Vec<(i128, Var)>,
    pub constant: i128,
}

impl Linear {
    /// The two sides that a relation to zero has in the solver.
    pub fn into_sides(self) -> (Vec<(i128, Var)>, i128) {
        (self.terms, -self.constant)
    }

    pub fn against_zero(self, relation: Relation) -> Step<Constraint> {
        let (terms, constant) = self.into_sides();
        Ok(Constraint::Linear { terms, relation, constant })
    }
}

/// What a variable that is not posted yet remembers. Each record starts with its depth.
pub(super) enum Recipe {
    /// Two operands, each after its coefficient.
    Sum,
    /// It has the depth 0, so that a sum takes it as one term.
    Distance(Distance),
    /// A value that may be undefined, which has no depth.
    Partial { total: Value, guards: Value },
}

/// Why a sum could not be read in 128 bits.
enum Obstacle {
    Overflow,
    Other(Stop),
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Self {
        Self::Other(stop)
    }
}

type Attempt<T = ()> = Result<T, Obstacle>;

fn exactly(result: Option<i128>) -> Attempt<i128> {
    result.ok_or(Obstacle::Overflow)
}

#[inline]
fn multiply(a: i128, b: i128) -> Attempt<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Ok(i128::from(a) * i128::from(b)),
        _ => exactly(a.checked_mul(b)),
    }
}

/// A multiple of a sum that has yet to be opened. The deepest are the greatest, and those of one sum are neighbours.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Unopened {
    depth: i64,
    /// The sum's variable, whose address tells its age whatever the collector has done.
    variable: u64,
    record: u64,
    factor: i128,
}

impl Constraints<'_> {
    /// More than that of any sum within it, given a value's `finite` attribute.
    #[inline(always)]
    pub(super) fn depth(&self, attribute: Value) -> i64 {
        if attribute.tag() == tag::STRUCTURE { self.store.parts::<5>(attribute)[0].as_int().unwrap_or(0) } else { 0 }
    }

    #[inline]
    fn new_sum(&mut self, [(a, left), (b, right)]: [(Value, Value); 2]) -> Value {
        let depth = |operand| self.depth(self.store.attributes(operand).finite);
        let depth = Value::int(1 + depth(left).max(depth(right)));
        self.remember([depth, a, left, b, right])
    }

    pub(super) fn new_distance(&mut self, Distance { left, right, offset }: Distance) -> Value {
        self.remember([Value::int(0), left, right, Value::int(offset.into()), Value::NIL])
    }

    pub(super) fn new_partial(&mut self, total: Value, guards: Value) -> Value {
        self.remember([Value::NIL, total, guards, Value::NIL, Value::NIL])
    }

    #[inline]
    fn remember(&mut self, record: [Value; 5]) -> Value {
        let (finite, variable) = (self.store.tuple(record), self.store.new_variable());
        self.store.set_attributes(variable, Attributes { finite, ..Attributes::NONE });
        variable
    }

    /// For a resolved value.
    #[inline]
    pub(super) fn recipe(&self, value: Value) -> Option<Recipe> {
        let record = self.store.attributes(value).finite;
        (record.tag() == tag::STRUCTURE).then(|| self.read_recipe(record))
    }

    #[inline]
    fn read_recipe(&self, record: Value) -> Recipe {
        let [depth, first, second, third, _] = self.store.parts(record);
        match (depth.as_int(), third.as_int()) {
            (None, _) => Recipe::Partial { total: first, guards: second },
            (Some(0), Some(offset)) => Recipe::Distance(Distance { left: first, right: second, offset: offset as i32 }),
            _ => Recipe::Sum,
        }
    }

    pub fn add_later(&mut self, left: Value, sign: i64, right: Value) -> Step<Value> {
        if !left.is_cell() && !right.is_cell() {
            let operation = if sign > 0 { Primitive::Add } else { Primitive::Subtract };
            return self.store.calculate_primitive(operation, &[left, right]);
        }
        Ok(self.new_sum([(Value::int(1), left), (Value::int(sign), right)]))
    }

    pub fn multiply_later(&mut self, left: Value, right: Value) -> Step<Value> {
        let nothing = (Value::int(0), Value::int(0));
        match (left.is_cell(), right.is_cell()) {
            (false, false) => self.store.calculate_primitive(Primitive::Multiply, &[left, right]),
            (false, true) => Ok(self.new_sum([(left, right), nothing])),
            (true, false) => Ok(self.new_sum([(right, left), nothing])),
            (true, true) => {
                let name = Primitive::FdMultiply.name();
                let (left, right) = (self.solver_operand(name, left)?, self.solver_operand(name, right)?);
                let (result, product) = self.new_unknown();
                self.post(Constraint::Product { left, right, product })?;
                Ok(self.store.resolve(result))
            }
        }
    }

    /// `total #+ weight #* term`, as one sum if the weight is known.
    pub fn add_product_later(&mut self, total: Value, weight: Value, term: Value) -> Step<Value> {
        if !weight.is_cell() && term.is_cell() {
            return Ok(self.new_sum([(Value::int(1), total), (weight, term)]));
        }
        let product = self.multiply_later(weight, term)?;
        self.add_later(self.store.resolve(total), 1, product)
    }

    #[inline]
    fn coefficient(&self, value: Value) -> Attempt<i128> {
        value.as_int().map_or_else(|| exactly(self.whole_number(value)?.try_into().ok()), |small| Ok(small.into()))
    }

    #[cold]
    pub(super) fn whole_number(&self, value: Value) -> Step<IBig> {
        self.store
            .integer(value)
            .ok_or_else(|| Stop::error("a finite-domain constraint is given something that is no integer"))
    }

    /// The operands of a sum, each after its coefficient.
    #[inline(always)]
    pub(super) fn summands(&self, record: Value) -> [(Value, Value); 2] {
        let [_, a, left, b, right] = self.store.parts(record);
        [(a, left), (b, right)]
    }

    #[inline(always)]
    fn operands(&self, record: Value, factor: i128) -> Attempt<[(i128, Value); 2]> {
        let [(a, left), (b, right)] = self.summands(record);
        Ok([(multiply(self.coefficient(a)?, factor)?, left), (multiply(self.coefficient(b)?, factor)?, right)])
    }

    #[inline]
    pub(super) fn difference(&mut self, left: Value, right: Value) -> Step<Linear> {
        self.flatten([(Value::int(1), left), (Value::int(-1), right)])
    }

    /// A weighted sum of values, over the solver's variables.
    #[inline]
    fn flatten(&mut self, parts: [(Value, Value); 2]) -> Step<Linear> {
        match self.flatten_small(parts) {
            // The constant is left room to be negated and added to.
            Ok(linear) if linear.constant.unsigned_abs() < 1 << 126 => Ok(linear),
            Ok(_) | Err(Obstacle::Overflow) => self.flatten_large(parts),
            Err(Obstacle::Other(stop)) => Err(stop),
        }
    }

    /// Deeper sums are opened first, so one that is shared is opened only once.
    fn flatten_small(&mut self, [(a, left), (b, right)]: [(Value, Value); 2]) -> Attempt<Linear> {
        let mut parts = [(self.coefficient(a)?, left), (self.coefficient(b)?, right)];
        let (mut linear, mut unopened) = (Linear { terms: Vec::with_capacity(16), constant: 0 }, BinaryHeap::new());
        loop {
            // The newest stays out of the heap, which a chain of additions then never needs.
            let mut newest = None;
            for (factor, value) in parts {
                let value = self.store.resolve(value);
                let record = self.store.attributes(value).finite;
                let depth = self.depth(record);
                if depth == 0 {
                    self.add_term(&mut linear, factor, value)?;
                } else if depth == 1 {
                    for (factor, value) in self.operands(record, factor)? {
                        self.add_term(&mut linear, factor, self.store.resolve(value))?;
                    }
                } else if let Some(older) =
                    newest.replace(Unopened { depth, variable: value.0, record: record.0, factor })
                {
                    unopened.push(older);
                }
            }
            if !unopened.is_empty() {
                unopened.extend(newest);
                newest = unopened.pop();
            }
            let Some(Unopened { record, mut factor, .. }) = newest else {
                self.count_operands(linear.terms.len())?;
                return Ok(linear);
            };
            while let Some(repeat) = unopened.peek().filter(|next| next.record == record) {
                factor = exactly(factor.checked_add(repeat.factor))?;
                unopened.pop();
            }
            parts = self.operands(Value(record), factor)?;
        }
    }

    /// Adds a multiple of a resolved value that is no finite-domain sum.
    #[inline(always)]
    fn add_term(&mut self, linear: &mut Linear, factor: i128, value: Value) -> Attempt {
        match self.solver_variable(value) {
            Some(var) => linear.terms.push((factor, var)),
            None if value.is_cell() => return self.add_new_term(linear, factor, value),
            None if value == Value::int(0) => {}
            None => {
                linear.constant = exactly(multiply(self.coefficient(value)?, factor)?.checked_add(linear.constant))?
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn add_new_term(&mut self, linear: &mut Linear, factor: i128, variable: Value) -> Attempt {
        self.make_term(variable)?;
        self.add_term(linear, factor, self.store.resolve(variable))
    }

    /// Sees to it that a variable which is no finite-domain sum is known to the solver, or bound.
    fn make_term(&mut self, variable: Value) -> Step {
        if self.recipe(variable).is_some() {
            return self.settle(variable).map(drop);
        }
        if self.store.is_unposted_sum(variable) {
            return self.settle_real(variable, true);
        }
        self.finite_operand(variable);
        Ok(())
    }

    pub(super) fn term_variable(&mut self, variable: Value) -> Step<Var> {
        self.make_term(variable)?;
        self.solver_operand("#+", self.store.resolve(variable))
    }

    /// Gives a sum a variable of the solver.
    pub fn settle_finite(&mut self, sum: Value) -> Step {
        let record = self.store.attributes(sum).finite;
        match self.read_recipe(record) {
            Recipe::Sum => {
                let linear = self.flatten(self.summands(record))?;
                self.define_sum(sum, linear)
            }
            Recipe::Distance(distance) => {
                let result = self.enrol(sum, true);
                self.define_distance(distance, result)
            }
            Recipe::Partial { total, guards } => {
                self.store.set_cell(sum, total);
                self.require_defined(guards)?;
                self.settle(total).map(drop)
            }
        }
    }

    /// Makes a variable that the solver does not know yet stand for an expression.
    pub fn define_sum(&mut self, sum: Value, mut linear: Linear) -> Step {
        if linear.terms.is_empty() {
            let total = self.store.new_number(IBig::from(linear.constant).into());
            self.store.set_cell(sum, total);
            return Ok(());
        }
        linear.terms.push((-1, self.enrol(sum, true)));
        self.post_linear(linear, Relation::Eq)
    }

    pub(super) fn equate_sum(&mut self, record: Value, value: Value) -> Step {
        match self.read_recipe(record) {
            Recipe::Sum => {}
            Recipe::Partial { total, guards } => {
                self.require_defined(guards)?;
                return self.identify(total, value);
            }
            Recipe::Distance(distance) => {
                Stop::unless(self.store.integer(value).is_some())?;
                if !self.compare_distance(distance, Relation::Eq, value)? {
                    let result = self.solver_operand("fd_abs", value)?;
                    self.define_distance(distance, result)?;
                }
                return Ok(());
            }
        }
        let integer = self.store.integer(value).ok_or(Stop::Fail)?;
        let mut linear = self.flatten(self.summands(record))?;
        match i64::try_from(&integer) {
            Ok(small) => linear.constant -= i128::from(small),
            Err(_) => linear.terms.push((-1, self.large_constant(integer)?)),
        }
        self.post_linear(linear, Relation::Eq)
    }
}
