//! Linear expressions.
//!
//! `#+`, `#-` and `#*` by a constant give a variable that only remembers how it was made. A relation reads through such
//! variables, so a whole expression becomes one constraint however the program built it. One that is needed for anything
//! else is posted then.

use std::collections::BTreeMap;

use bytecode_spec::Primitive;
use num_traits::ToPrimitive;
use solvers::fd::{self, Constraint, Relation, Var};

use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::terms::Attributes;
use crate::value::{Value, tag};

#[derive(Default)]
pub struct Linear {
    pub terms: Vec<(i128, Var)>,
    pub constant: i128,
}

impl Linear {
    /// The two sides that a relation to zero has in the solver.
    pub fn into_sides(self) -> Step<(Vec<(i128, Var)>, i128)> {
        Ok((self.terms, exactly(self.constant.checked_neg())?))
    }

    pub fn against_zero(self, relation: Relation) -> Step<Constraint> {
        self.into_sides().map(|(terms, constant)| Constraint::Linear { terms, relation, constant })
    }
}

fn exactly(result: Option<i128>) -> Step<i128> {
    result.ok_or_else(|| fd::Stop::Overflow.into())
}

impl Machine<'_> {
    #[inline]
    pub fn is_unposted_sum(&self, value: Value) -> bool {
        self.attributes(value).solver.tag() == tag::STRUCTURE
    }

    /// More than that of any sum within it.
    fn depth(&self, value: Value) -> i64 {
        if self.is_unposted_sum(value) {
            self.heap.parts::<5>(self.attributes(value).solver)[0].as_int().unwrap_or(0)
        } else {
            0
        }
    }

    fn new_sum(&mut self, [(a, left), (b, right)]: [(Value, Value); 2]) -> Outcome {
        let depth = Value::int(1 + self.depth(left).max(self.depth(right)));
        let (solver, variable) = (self.heap.tuple([depth, a, left, b, right]), self.heap.new_variable());
        self.set_attributes(variable, Attributes { solver, ..Attributes::NONE });
        Outcome::Value(variable)
    }

    pub fn add_later(&mut self, call: &Invocation, left: Value, sign: i64, right: Value) -> Step<Outcome> {
        if !left.is_cell() && !right.is_cell() {
            let operation = if call.primitive == Primitive::FdAdd { Primitive::Add } else { Primitive::Subtract };
            return self.calculate_primitive(operation, &[left, right]).map(Outcome::Value);
        }
        Ok(self.new_sum([(Value::int(1), left), (Value::int(sign), right)]))
    }

    pub fn multiply_later(&mut self, call: &Invocation, left: Value, right: Value) -> Step<Outcome> {
        let nothing = (Value::int(0), Value::int(0));
        match (left.is_cell(), right.is_cell()) {
            (false, false) => self.calculate_primitive(Primitive::Multiply, &[left, right]).map(Outcome::Value),
            (false, true) => Ok(self.new_sum([(left, right), nothing])),
            (true, false) => Ok(self.new_sum([(right, left), nothing])),
            (true, true) => {
                let name = call.primitive.name();
                let (left, right) = (self.solver_operand(name, left)?, self.solver_operand(name, right)?);
                self.define(|product| Constraint::Product { left, right, product })
            }
        }
    }

    fn coefficient(&self, value: Value) -> Step<i128> {
        if let Some(small) = value.as_int() {
            return Ok(small.into());
        }
        let integer = self.number(value).and_then(|number| number.to_integer());
        exactly(
            integer
                .ok_or_else(|| Stop::error("a finite-domain constraint is given something that is no integer"))?
                .to_i128(),
        )
    }

    fn operands(&self, record: Value, factor: i128) -> Step<[(i128, Value); 2]> {
        let [_, a, left, b, right] = self.heap.parts(record);
        let scaled = |weight| exactly(self.coefficient(weight)?.checked_mul(factor));
        Ok([(scaled(a)?, left), (scaled(b)?, right)])
    }

    /// A weighted sum of values, over the solver's variables. Deeper sums are opened first, so one that is shared is
    /// opened only once.
    pub(super) fn flatten(&mut self, mut parts: [(i128, Value); 2]) -> Step<Linear> {
        let (mut linear, mut sums) = (Linear::default(), BTreeMap::<(i64, u64), i128>::new());
        loop {
            for (factor, value) in parts.map(|(factor, value)| (factor, self.heap.resolve(value))) {
                if self.is_unposted_sum(value) {
                    let total = sums.entry((self.depth(value), value.0)).or_default();
                    *total = exactly(total.checked_add(factor))?;
                } else if self.heap.is_variable(value) {
                    linear.terms.push((factor, self.solver_variable(value).unwrap_or_else(|| self.enrol(value))));
                } else {
                    let term = self.coefficient(value)?.checked_mul(factor);
                    linear.constant = exactly(term.and_then(|term| term.checked_add(linear.constant)))?;
                }
            }
            let Some(((_, sum), factor)) = sums.pop_last() else { return Ok(linear) };
            parts = self.operands(self.attributes(Value(sum)).solver, factor)?;
        }
    }

    /// Resolves a value, first posting it if it is a sum.
    pub fn settle(&mut self, value: Value) -> Step<Value> {
        let value = self.heap.resolve(value);
        if !self.is_unposted_sum(value) {
            return Ok(value);
        }
        let mut linear = self.flatten(self.operands(self.attributes(value).solver, 1)?)?;
        if linear.terms.is_empty() {
            let total = self.store_number(num_bigint::BigInt::from(linear.constant).into());
            self.heap.set_cell(value, total);
        } else {
            linear.terms.push((-1, self.enrol(value)));
            self.post(linear.against_zero(Relation::Eq)?)?;
        }
        Ok(self.heap.resolve(value))
    }

    pub(super) fn equate_sum(&mut self, record: Value, value: Value) -> Step {
        Stop::unless(self.number(value).is_some_and(|number| number.to_integer().is_some()))?;
        let mut linear = self.flatten(self.operands(record, 1)?)?;
        linear.constant = exactly(linear.constant.checked_sub(self.coefficient(value)?))?;
        self.post(linear.against_zero(Relation::Eq)?)
    }
}
