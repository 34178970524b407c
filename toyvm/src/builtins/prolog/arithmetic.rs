//! `is/2` and the comparisons. What Prolog and TOY agree on is left to TOY's own arithmetic.

use std::cmp::Ordering;
use std::f64::consts;

use bytecode_spec::Primitive;
use bytecode_spec::key::MAX_INTEGER_BITS;
use bytecode_spec::prolog::Evaluable::{self, *};
use dashu_base::BitTest;
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::{Prolog, misuse};
use crate::store::{Number, Short, Step, Stop, Value, is_time_to_look, tag};

enum Task {
    Evaluate(Value),
    /// Gives the value of this term from those of its arguments.
    Apply(Evaluable, Value),
}

#[inline]
fn accepts(comparison: Evaluable, ordering: Ordering) -> bool {
    match comparison {
        Equal => ordering.is_eq(),
        Unequal => ordering.is_ne(),
        Less => ordering.is_lt(),
        LessOrEqual => ordering.is_le(),
        Greater => ordering.is_gt(),
        _ => ordering.is_ge(),
    }
}

/// The usual operations on small integers; `None` leaves it to the general way.
#[inline]
fn on_small(operation: Evaluable, a: i64, b: i64) -> Option<Value> {
    Value::checked_int(match operation {
        _ if operation.is_comparison() => return Some(Value::boolean(accepts(operation, a.cmp(&b)))),
        Identity => a,
        Negate => -a,
        Add => a + b,
        Subtract => a - b,
        Multiply => a.checked_mul(b)?,
        Truncated => a.checked_div(b)?,
        Rem => a.checked_rem(b)?,
        Div if b > 0 => a.div_euclid(b),
        Mod if b > 0 => a.rem_euclid(b),
        Min => a.min(b),
        Max => a.max(b),
        Abs => a.abs(),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        _ => return None,
    })
}

impl Prolog<'_> {
    /// Evaluates as many of the two terms as the operation takes, and applies it.
    #[inline]
    pub(super) fn calculate_prolog(&mut self, operation: Value, left: Value, right: Value) -> Step<Value> {
        let operation = operation.as_int().and_then(Evaluable::from_number).ok_or_else(misuse)?;
        if let Some(result) = left.as_int().zip(right.as_int()).and_then(|(a, b)| on_small(operation, a, b)) {
            return Ok(result);
        }
        let left = self.evaluate(left)?;
        let right = if operation.arity() == 2 { self.evaluate(right)? } else { left };
        let result = self.apply_evaluable(operation, left, right)?;
        Ok(if self.is_real(result) { self.store.tuple([result]) } else { result })
    }

    fn is_real(&self, value: Value) -> bool {
        self.store.number(value).is_some_and(|number| number.is_real())
    }

    /// Prolog's floats are doubles, where TOY keeps a short real exact.
    fn rounded_to_double(&mut self, number: Value) -> Value {
        match self.store.short_number(number) {
            Some(Short::Fraction(fraction)) => self.store.new_double(fraction.to_double()),
            _ => number,
        }
    }

    /// Gives a bare number.
    fn evaluate(&mut self, term: Value) -> Step<Value> {
        if let Some(number) = self.bare_number(term) {
            return Ok(number);
        }
        let (mut tasks, mut values, mut known) = (vec![Task::Evaluate(term)], Vec::new(), FxHashMap::default());
        let mut visited = 0;
        while let Some(task) = tasks.pop() {
            match task {
                Task::Evaluate(term) => {
                    let term = self.store.resolve(term);
                    if let Some(number) = self.bare_number(term).or_else(|| known.get(&term).copied()) {
                        values.push(number);
                        continue;
                    }
                    let (operation, operands) = self.operation_of(term)?;
                    tasks.push(Task::Apply(operation, term));
                    tasks.extend(operands.iter().rev().map(|&operand| Task::Evaluate(operand)));
                }
                Task::Apply(operation, term) => {
                    let operands = values.split_off(values.len() - operation.arity());
                    let [left, right] =
                        [operands.first(), operands.last()].map(|one| one.map_or(Value::int(0), |&one| one));
                    let top = self.store.top();
                    let result = self.apply_evaluable(operation, left, right)?;
                    if is_time_to_look(&mut visited, 1 + self.store.top() - top) {
                        self.store.check_limits(self.solvers.bytes())?;
                    }
                    known.insert(term, result);
                    values.push(result);
                }
            }
        }
        Ok(values[0])
    }

    fn operation_of(&self, term: Value) -> Step<(Evaluable, &[Value])> {
        let operands = self.store.arguments(term);
        if term.tag() == tag::LIST && self.store.resolve(operands[1]) == Value::NIL {
            return Ok((Identity, &operands[..1]));
        }
        let Some(name) = self.atom_name(term) else {
            return Err(Stop::error("Prolog's arithmetic needs a known value, but is given an unbound variable"));
        };
        match Evaluable::named(name, operands.len()).filter(|operation| !operation.is_comparison()) {
            Some(operation) => Ok((operation, operands)),
            None => Err(Stop::error(format!("`{name}/{}` is not an arithmetic function", operands.len()))),
        }
    }

    /// On bare numbers.
    fn apply_evaluable(&mut self, operation: Evaluable, left: Value, right: Value) -> Step<Value> {
        let (left, right) = (self.rounded_to_double(left), self.rounded_to_double(right));
        let (a, b) = self.store.number(left).zip(self.store.number(right)).ok_or_else(misuse)?;
        let (x, y, is_exact) = (a.to_real(), b.to_real(), !self.is_real(left) && !self.is_real(right));
        let divides = || a.to_integer().zip(b.to_integer()).is_some_and(|(a, b)| !b.is_zero() && (a % b).is_zero());
        let shared = match operation {
            _ if operation.is_comparison() => return Ok(Value::boolean(accepts(operation, a.compare(&b)))),
            Identity => return Ok(left),
            Gcd if is_exact => Primitive::Gcd,
            Truncated | Rem | Div | Mod | Gcd | ShiftLeft | ShiftRight | And | Or | Xor | Not | Msb => {
                return match a.to_integer().zip(b.to_integer()).filter(|_| is_exact) {
                    Some((a, b)) => on_integers(operation, a, b).map(|result| self.store.new_number(result.into())),
                    None => Err(Stop::error(format!("`{}` needs integers, but is given a float", operation.name()))),
                };
            }
            Power | RealPower if is_exact && y < 0.0 && x.abs() == 1.0 => {
                let is_odd = b.to_integer().is_some_and(|exponent| exponent.bit(0));
                return Ok(if is_odd { left } else { Value::int(1) });
            }
            Power if is_exact && y < 0.0 && x != 0.0 => {
                return Err(Stop::error("`^` on integers needs an exponent that is not negative"));
            }
            Sign if is_exact => return Ok(Value::int(a.compare(&0.into()) as i64)),
            Integer | Round if !is_exact => return self.integer_result(x.round()),
            Floor if !is_exact => return self.integer_result(x.floor()),
            Ceiling if !is_exact => return self.integer_result(x.ceil()),
            Truncate if !is_exact => return self.integer_result(x.trunc()),
            Sign => return self.real_result(if x == 0.0 { x } else { x.signum() }),
            Float => return self.real_result(x),
            IntegerPart => return self.real_result(x.trunc()),
            FractionalPart => return self.real_result(x.fract()),
            Atan2 => return self.real_result(x.atan2(y)),
            Pi => return self.real_result(consts::PI),
            E => return self.real_result(consts::E),
            Negate => Primitive::Negate,
            Add => Primitive::Add,
            Subtract => Primitive::Subtract,
            Multiply => Primitive::Multiply,
            Quotient if is_exact && divides() => Primitive::Div,
            Quotient => Primitive::Quotient,
            Min => Primitive::Min,
            Max => Primitive::Max,
            Abs => Primitive::Abs,
            Power | RealPower if is_exact => Primitive::Power,
            Power | RealPower => Primitive::RealPower,
            Sqrt => Primitive::Sqrt,
            Exp => Primitive::Exp,
            Ln => Primitive::Ln,
            Log => Primitive::Log,
            Sin => Primitive::Sin,
            Cos => Primitive::Cos,
            Tan => Primitive::Tan,
            Asin => Primitive::Asin,
            Acos => Primitive::Acos,
            Atan => Primitive::Atan,
            _ => Primitive::Trunc,
        };
        let result = self.store.calculate_primitive(shared, &[left, right][..shared.arity()])?;
        Ok(self.rounded_to_double(result))
    }

    /// A large whole float is its value in binary, and not the decimal that it prints as.
    fn integer_result(&mut self, whole: f64) -> Step<Value> {
        Ok(self.store.new_number(IBig::try_from(whole).map_err(|_| misuse())?.into()))
    }

    fn real_result(&mut self, real: f64) -> Step<Value> {
        if !real.is_finite() {
            return Err(Stop::error("the integer is too large for a float"));
        }
        Ok(self.store.new_number(Number::Real(real)))
    }
}

fn on_integers(operation: Evaluable, a: IBig, b: IBig) -> Step<IBig> {
    let floored = |a: &IBig| {
        let remainder = a % &b;
        if !remainder.is_zero() && remainder.sign() != b.sign() { remainder + &b } else { remainder }
    };
    Ok(match operation {
        Truncated | Rem | Div | Mod if b.is_zero() => return Err(Stop::error("division by zero")),
        Truncated => a / b,
        Rem => a % b,
        Mod => floored(&a),
        Div => (&a - floored(&a)) / &b,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Not => !a,
        Msb if a <= IBig::ZERO => return Err(Stop::error("`msb` needs a positive integer")),
        Msb => (a.bit_len() - 1).into(),
        _ => {
            let is_left = (operation == ShiftLeft) == (b >= IBig::ZERO);
            let places = usize::try_from(dashu_base::Abs::abs(b)).unwrap_or(usize::MAX);
            match is_left {
                false => &a >> places.min(a.bit_len() + 1),
                true if a.is_zero() => a,
                true if places.saturating_add(a.bit_len()) <= MAX_INTEGER_BITS => a << places,
                true => {
                    return Err(Stop::error(format!(
                        "the result of `<<` would have more than {MAX_INTEGER_BITS} bits"
                    )));
                }
            }
        }
    })
}
