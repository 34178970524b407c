//! Linear expressions.
//!
//! `#+`, `#-` and `#*` by a constant give a variable that only remembers how it was made. A relation reads through such
//! variables, so a whole expression becomes one constraint however the program built it. One that is needed for anything
//! else is posted then.

use std::collections::BinaryHeap;

use bytecode_spec::Primitive;
use dashu_int::IBig;
use solvers::fd::{self, Constraint, Relation, Var};

use crate::machine::{Machine, Step, Stop};
use crate::terms::Attributes;
use crate::value::{Value, tag};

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

#[inline]
fn multiply(a: i128, b: i128) -> Step<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Ok(i128::from(a) * i128::from(b)),
        _ => exactly(a.checked_mul(b)),
    }
}

/// A multiple of a sum that has yet to be opened. The deepest are the greatest, and those of one sum are neighbours.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Unopened {
    depth: i64,
    record: u64,
    factor: i128,
}

impl Machine<'_> {
    /// More than that of any sum within it, given a value's `finite` attribute.
    #[inline(always)]
    fn depth(&self, attribute: Value) -> i64 {
        if attribute.tag() == tag::STRUCTURE { self.heap.parts::<5>(attribute)[0].as_int().unwrap_or(0) } else { 0 }
    }

    #[inline]
    fn new_sum(&mut self, [(a, left), (b, right)]: [(Value, Value); 2]) -> Value {
        let depth = |operand| self.depth(self.attributes(operand).finite);
        let depth = Value::int(1 + depth(left).max(depth(right)));
        let (finite, variable) = (self.heap.tuple([depth, a, left, b, right]), self.heap.new_variable());
        self.set_attributes(variable, Attributes { finite, ..Attributes::NONE });
        variable
    }

    pub fn add_later(&mut self, left: Value, sign: i64, right: Value) -> Step<Value> {
        if !left.is_cell() && !right.is_cell() {
            let operation = if sign > 0 { Primitive::Add } else { Primitive::Subtract };
            return self.calculate_primitive(operation, &[left, right]);
        }
        Ok(self.new_sum([(Value::int(1), left), (Value::int(sign), right)]))
    }

    pub fn multiply_later(&mut self, left: Value, right: Value) -> Step<Value> {
        let nothing = (Value::int(0), Value::int(0));
        match (left.is_cell(), right.is_cell()) {
            (false, false) => self.calculate_primitive(Primitive::Multiply, &[left, right]),
            (false, true) => Ok(self.new_sum([(left, right), nothing])),
            (true, false) => Ok(self.new_sum([(right, left), nothing])),
            (true, true) => {
                let name = Primitive::FdMultiply.name();
                let (left, right) = (self.solver_operand(name, left)?, self.solver_operand(name, right)?);
                let (result, product) = self.new_unknown();
                self.post(Constraint::Product { left, right, product })?;
                Ok(self.heap.resolve(result))
            }
        }
    }

    /// `total #+ weight #* term`, as one sum if the weight is known.
    pub fn add_product_later(&mut self, total: Value, weight: Value, term: Value) -> Step<Value> {
        if !weight.is_cell() && term.is_cell() {
            return Ok(self.new_sum([(Value::int(1), total), (weight, term)]));
        }
        let product = self.multiply_later(weight, term)?;
        self.add_later(self.heap.resolve(total), 1, product)
    }

    #[inline]
    fn coefficient(&self, value: Value) -> Step<i128> {
        value.as_int().map_or_else(|| self.large_coefficient(value), |small| Ok(small.into()))
    }

    #[cold]
    fn large_coefficient(&self, value: Value) -> Step<i128> {
        let integer = self.number(value).and_then(|number| number.to_integer());
        let integer =
            integer.ok_or_else(|| Stop::error("a finite-domain constraint is given something that is no integer"))?;
        exactly(integer.try_into().ok())
    }

    #[inline(always)]
    fn operands(&self, record: Value, factor: i128) -> Step<[(i128, Value); 2]> {
        let [_, a, left, b, right] = self.heap.parts(record);
        Ok([(multiply(self.coefficient(a)?, factor)?, left), (multiply(self.coefficient(b)?, factor)?, right)])
    }

    /// A weighted sum of values, over the solver's variables. Deeper sums are opened first, so one that is shared is
    /// opened only once.
    pub(super) fn flatten(&mut self, mut parts: [(i128, Value); 2]) -> Step<Linear> {
        let (mut linear, mut unopened) = (Linear { terms: Vec::with_capacity(16), constant: 0 }, BinaryHeap::new());
        loop {
            // The newest stays out of the heap, which a chain of additions then never needs.
            let mut newest = None;
            for (factor, value) in parts {
                let value = self.heap.resolve(value);
                let record = self.attributes(value).finite;
                let depth = self.depth(record);
                if depth == 0 {
                    self.add_term(&mut linear, factor, value)?;
                } else if depth == 1 {
                    for (factor, value) in self.operands(record, factor)? {
                        self.add_term(&mut linear, factor, self.heap.resolve(value))?;
                    }
                } else if let Some(older) = newest.replace(Unopened { depth, record: record.0, factor }) {
                    unopened.push(older);
                }
            }
            if !unopened.is_empty() {
                unopened.extend(newest);
                newest = unopened.pop();
            }
            let Some(Unopened { record, mut factor, .. }) = newest else {
                return self.count_operands(linear.terms.len()).map(|()| linear);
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
    fn add_term(&mut self, linear: &mut Linear, factor: i128, value: Value) -> Step {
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
    fn add_new_term(&mut self, linear: &mut Linear, factor: i128, variable: Value) -> Step {
        if self.is_unposted_sum(variable) {
            self.settle_real(variable, true)?;
        } else {
            self.enrol(variable);
        }
        self.add_term(linear, factor, self.heap.resolve(variable))
    }

    /// Gives a sum a variable of the solver.
    pub fn settle_finite(&mut self, sum: Value) -> Step {
        let mut linear = self.flatten(self.operands(self.attributes(sum).finite, 1)?)?;
        if linear.terms.is_empty() {
            let total = self.store_number(IBig::from(linear.constant).into());
            self.heap.set_cell(sum, total);
            return Ok(());
        }
        linear.terms.push((-1, self.enrol(sum)));
        self.post_linear(linear, Relation::Eq)
    }

    pub(super) fn equate_sum(&mut self, record: Value, value: Value) -> Step {
        Stop::unless(self.number(value).is_some_and(|number| number.to_integer().is_some()))?;
        let mut linear = self.flatten(self.operands(record, 1)?)?;
        linear.constant = exactly(linear.constant.checked_sub(self.coefficient(value)?))?;
        self.post_linear(linear, Relation::Eq)
    }
}
