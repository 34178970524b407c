//! Arithmetic with an unknown operand. What is not linear waits until bindings make it so.

use crate::constraints::truth::{TRUE_THEN_FALSE, chosen_truth};
use std::f64::consts::{FRAC_PI_2, PI};

use bytecode_spec::Primitive::{self, *};
use dashu_base::Signed;
use solvers::Relation;
use solvers::fd::Constraint;
use solvers::real::Rational;

use crate::constraints::{Constraints, InSolvers};
use crate::store::{Note, Number, Step, Stop, Value, tag};
use crate::terms::{Invocation, Outcome};

const ONE: Value = Value::int(1);
const MINUS_ONE: Value = Value::int(-1);

pub fn can_wait(primitive: Primitive) -> bool {
    matches!(primitive, Multiply | Quotient | Power | RealPower | Abs | Min | Max)
        || (Sqrt..=Acoth).contains(&primitive)
}

/// For a one-to-one function: its inverse, and whether it ever gives `result`.
fn inverse(primitive: Primitive, result: f64) -> Option<(Primitive, bool)> {
    Some(match primitive {
        Exp => (Ln, result > 0.0),
        Ln => (Exp, true),
        Asin => (Sin, result.abs() <= FRAC_PI_2),
        Acos => (Cos, (0.0..=PI).contains(&result)),
        Atan => (Tan, result.abs() < FRAC_PI_2),
        Acot => (Cot, result != 0.0 && result > -FRAC_PI_2 && result <= FRAC_PI_2),
        Sinh => (Asinh, true),
        Tanh => (Atanh, result.abs() < 1.0),
        Coth => (Acoth, result.abs() > 1.0),
        Asinh => (Sinh, true),
        Acosh => (Cosh, result >= 0.0),
        Atanh => (Tanh, true),
        Acoth => (Coth, result != 0.0),
        _ => return None,
    })
}

/// Exact if there is a rational root.
fn odd_root(power: Rational, degree: usize) -> Number {
    let root = Rational::from_parts(power.numerator().nth_root(degree), power.denominator().nth_root(degree));
    if root.numerator().pow(degree) == *power.numerator() && root.denominator().pow(degree) == *power.denominator() {
        return root.into();
    }
    let power = power.to_f64().value();
    Number::Real(power.abs().min(f64::MAX).powf((degree as f64).recip()).copysign(power))
}

impl Constraints<'_> {
    #[inline(never)]
    pub fn operate_on_unknown(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Outcome> {
        if self.solvers.refuses_unknowns {
            return Err(Stop::error("Variables are not allowed in arithmetical operations."));
        }
        if let Some(outcome) = self.run_on_partial(call, arguments)? {
            return Ok(outcome);
        }
        if let Some(outcome) = self.call_strategy(call, arguments) {
            return Ok(outcome);
        }
        if let (Less | LessOrEqual | Greater | GreaterOrEqual, &[left, right]) = (call.primitive, arguments) {
            let relation =
                [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge][call.primitive as usize - Less as usize];
            let Some(truth) = chosen_truth(call) else { return Ok(TRUE_THEN_FALSE) };
            self.compare_unknowns(left, if truth { relation } else { relation.negated() }, right)?;
            return Ok(Outcome::boolean(truth));
        }
        let has_finite_sum =
            arguments.iter().any(|&argument| self.store.attributes(argument).finite.tag() == tag::STRUCTURE);
        if !has_finite_sum && let Some(sum) = self.linear_result(call.primitive, arguments)? {
            return Ok(Outcome::Value(sum));
        }
        if let (Abs, &[operand]) = (call.primitive, arguments)
            && let Some(result) = self.absolute_of_sum(operand)?
        {
            return Ok(Outcome::Value(result));
        }
        let arguments = self.settle_all(arguments)?;
        if !arguments.iter().any(|argument| argument.is_cell()) {
            return self.store.calculate_primitive(call.primitive, &arguments).map(Outcome::Value);
        }
        if let Some(result) = self.linear_result(call.primitive, &arguments)? {
            return Ok(Outcome::Value(result));
        }
        self.operate_on_finite(call.primitive, &arguments)?.map_or_else(|| self.wait(call.primitive, &arguments), Ok)
    }

    /// The absolute value of a sum that is not posted yet, if that is better left to the finite-domain solver as it is.
    fn absolute_of_sum(&mut self, operand: Value) -> Step<Option<Value>> {
        let attributes = self.store.attributes(operand);
        if attributes.finite.tag() == tag::STRUCTURE {
            return self.absolute(operand).map(Some);
        }
        if !attributes.is_sum() {
            return Ok(None);
        }
        let sum = self.sum(operand)?;
        let is_whole = sum.constant.is_int() && sum.terms.iter().all(|(_, coefficient)| coefficient.is_int());
        let linear = (is_whole && self.are_finite(&sum)).then(|| self.finite_linear(&sum)).flatten();
        Ok(linear.and_then(|linear| self.distance_later(&linear)))
    }

    fn linear_result(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Option<Value>> {
        Ok(Some(match (primitive, arguments) {
            (Add, &[left, right]) => self.new_real_sum(&[ONE, left, ONE, right]),
            (Subtract, &[left, right]) => self.new_real_sum(&[ONE, left, MINUS_ONE, right]),
            (Negate, &[operand]) => self.new_real_sum(&[MINUS_ONE, operand]),
            (Multiply, &[factor, other] | &[other, factor]) if factor.is_number() => {
                self.new_real_sum(&[factor, other])
            }
            (Quotient, &[dividend, divisor]) if divisor.is_number() => {
                let divisor = Some(self.store.rational(divisor)?).filter(|divisor| !divisor.is_zero());
                let factor = Rational::ONE / divisor.ok_or_else(|| Stop::error("division by zero"))?;
                let factor = self.store.new_rational(factor)?;
                self.new_real_sum(&[factor, dividend])
            }
            (Power | RealPower, &[_, exponent]) if exponent == Value::int(0) => ONE,
            (Power | RealPower, &[same, ONE]) | (ToReal, &[same]) => same,
            (Round | Trunc | Floor | Ceiling, &[integer]) if self.store.attributes(integer).finite != Value::NIL => {
                integer
            }
            _ => return Ok(None),
        }))
    }

    /// On finite-domain variables and integers, an operation is its finite-domain counterpart, if it has one.
    fn operate_on_finite(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Option<Outcome>> {
        let has_counterpart = matches!((primitive, arguments), (Multiply | Div | Mod | Abs | Min | Max, _))
            || primitive == Power && self.is_natural(arguments[1]);
        let is_integer = |&argument: &Value| {
            matches!(self.store.number(argument), Some(Number::Small(_) | Number::Big(_)))
                || self.store.attributes(argument).finite != Value::NIL
        };
        let is_finite = |&argument: &Value| self.store.attributes(argument).finite_var().is_some();
        if !(has_counterpart && arguments.iter().all(is_integer) && arguments.iter().any(is_finite)) {
            return Ok(None);
        }
        if let (Div | Mod, &[dividend, divisor]) = (primitive, arguments) {
            if divisor == Value::int(0) {
                return Err(Stop::error("division by zero"));
            }
            return self.divide(primitive, dividend, divisor).map(|result| Some(Outcome::Value(result)));
        }
        let vars = arguments
            .iter()
            .map(|&argument| self.solver_operand(primitive.name(), argument))
            .collect::<Step<Vec<_>>>()?;
        let (left, right) = (vars[0], vars[vars.len() - 1]);
        self.define(|result| match primitive {
            Multiply => Constraint::Product { left, right, product: result },
            Power if arguments[1] == Value::int(2) => Constraint::Product { left, right: left, product: result },
            Power => Constraint::Power { base: left, exponent: right, power: result },
            Min => Constraint::Minimum { vars, result },
            Max => Constraint::Maximum { vars, result },
            _ => Constraint::Absolute { value: left, result },
        })
        .map(|result| Some(Outcome::Value(result)))
    }

    fn wait(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Outcome> {
        if !can_wait(primitive) {
            let hint = if matches!(primitive, Div | Mod) { "; an integer that has a `domain` would do" } else { "" };
            return Err(Stop::error(format!(
                "`{}` needs a known value, but is given an unbound variable{hint}",
                primitive.name()
            )));
        }
        let result = self.store.new_variable();
        self.impose_operation(primitive, arguments, result).map(|()| Outcome::Value(self.store.resolve(result)))
    }

    /// Imposes that an operation gives `result`. All operands are resolved, and none is a sum.
    pub fn impose_operation(&mut self, primitive: Primitive, arguments: &[Value], result: Value) -> Step {
        if let Some(linear) = self.linear_result(primitive, arguments)? {
            return self.terms().equate(result, linear);
        }
        if !arguments.iter().any(|argument| argument.is_cell()) {
            let known = self.store.calculate_primitive(primitive, arguments)?;
            return self.terms().equate(result, known);
        }
        if result.is_number() && self.solve_backwards(primitive, arguments, result)? {
            return Ok(());
        }
        let operands = [arguments, &[result]].concat();
        for &variable in operands.iter().filter(|operand| operand.is_cell()) {
            self.real_operand(variable);
        }
        let record = self.store.delay(primitive, &operands);
        self.store.add_to_note(Note::Waiting, record);
        Ok(())
    }

    /// Uses a known result, if that loses no solution; tells whether it did.
    fn solve_backwards(&mut self, primitive: Primitive, arguments: &[Value], result: Value) -> Step<bool> {
        let exact = self.store.rational(result)?;
        let is_base = |base| self.store.rational(base).is_ok_and(|base| base.is_positive() && !base.is_one());
        let (unknown, solution) = match (primitive, arguments) {
            (Quotient, &[dividend, divisor]) => {
                self.exclude_real(divisor, Value::int(0))?;
                (dividend, self.new_real_sum(&[result, divisor]))
            }
            (Sqrt, &[square]) => {
                Stop::unless(!exact.is_negative())?;
                let product = self.multiply_weights(&exact, &exact)?;
                (square, self.store.new_number(product.into()))
            }
            (Power, &[base, exponent]) if matches!(exponent.as_int(), Some(n @ 3..1000) if n % 2 == 1) => {
                (base, self.store.new_number(odd_root(exact, exponent.address())))
            }
            (RealPower, &[base, exponent]) if is_base(base) => {
                Stop::unless(exact.is_positive())?;
                (exponent, self.store.calculate_primitive(Log, &[base, result])?)
            }
            (Log, &[base, power]) if is_base(base) => {
                (power, self.store.calculate_primitive(RealPower, &[base, result])?)
            }
            (_, &[argument]) => {
                let Some((inverse, is_reached)) = inverse(primitive, exact.to_f64().value()) else { return Ok(false) };
                Stop::unless(is_reached)?;
                (argument, self.store.calculate_primitive(inverse, &[result])?)
            }
            _ => return Ok(false),
        };
        self.terms().equate(unknown, solution).map(|()| true)
    }

    /// Hands a variable to the real solver, and keeps it from a number.
    pub fn exclude_real(&mut self, variable: Value, number: Value) -> Step {
        self.real_operand(variable);
        self.separate_reals(variable, number).map(drop)
    }
}
