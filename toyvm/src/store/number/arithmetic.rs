//! Arithmetic on known numbers.

use std::cmp::Ordering;

use bytecode_spec::Primitive::{self, *};
use bytecode_spec::key::MAX_INTEGER_BITS;
use bytecode_spec::primitive::Arithmetic;
use dashu_base::{Abs as _, BitTest, UnsignedAbs};
use dashu_int::IBig;
use solvers::real::Rational;

use super::divisors::gcd;
use crate::store::{Number, Short, Step, Stop, Store, Value};

/// Arithmetic on the solver's exact values is exact up to this size, and then goes on in doubles, so that an iteration
/// does not slow down without end.
const MAX_RATIO_BITS: usize = 1 << 15;

impl Store {
    #[inline(always)]
    pub fn calculate_primitive(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
        if let &[left, right] = arguments
            && let Some(result) = self.calculate_short_reals(primitive, left, right)
        {
            return Ok(result);
        }
        self.calculate_generally(primitive, arguments)
    }

    /// The operations that a loop over reals spends its time in. `None` leaves it to the general way.
    #[inline(never)]
    pub fn calculate_short_reals(&mut self, primitive: Primitive, left: Value, right: Value) -> Option<Value> {
        if (left.both_int(right) && primitive != Quotient) || self.wants_collection() {
            return None;
        }
        let (left, right) = (self.short_number(left)?, self.short_number(right)?);
        if let Some(accepted) = primitive.accepted_orderings() {
            return Some(verdict(accepted, left.compare(right)?));
        }
        match left.combine(primitive, right)? {
            Short::Integer(n) => Value::checked_int(n),
            Short::Fraction(fraction) => Some(self.new_fraction(fraction)),
            Short::Double(real) => Some(self.new_double(real)),
        }
    }

    #[inline(never)]
    fn calculate_generally(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
        use Arithmetic as A;
        let operand = |value| self.operand(primitive, value);
        let binary = |left, right, in_doubles| binary(primitive, operand(left)?, operand(right)?, in_doubles);
        let elementary = |x, function| elementary(primitive, &operand(x)?, function);
        let result = match Arithmetic::new(primitive, arguments) {
            A::Less { left, right }
            | A::LessOrEqual { left, right }
            | A::Greater { left, right }
            | A::GreaterOrEqual { left, right } => {
                let ordering = operand(left)?.compare(&operand(right)?);
                return Ok(verdict(primitive.accepted_orderings().unwrap_or(0), ordering));
            }
            A::Ord { character } => Number::Small(u32::from(character.as_char().ok_or_else(|| unknown(Ord))?).into()),
            A::Chr { code } => return character_of(&operand(code)?),

            A::Add { left, right } => binary(left, right, |a, b| a + b)?,
            A::Subtract { left, right } => binary(left, right, |a, b| a - b)?,
            A::Multiply { left, right } => binary(left, right, |a, b| a * b)?,
            A::Quotient { left, right } => binary(left, right, |a, b| a / b)?,
            A::Power { base, exponent } | A::RealPower { base, exponent } => binary(base, exponent, f64::powf)?,
            A::Log { base, x } => binary(base, x, logarithm)?,
            A::Div { left, right } => divided(Div, &operand(left)?, &operand(right)?, |a, b| a / b)?,
            A::Mod { left, right } => divided(Mod, &operand(left)?, &operand(right)?, |a, b| a % b)?,
            A::Min { left, right } => extreme(operand(left)?, operand(right)?, Ordering::Less),
            A::Max { left, right } => extreme(operand(left)?, operand(right)?, Ordering::Greater),
            A::Gcd { left, right } => {
                let (left, right) = (operand(left)?, operand(right)?);
                gcd(whole(Gcd, &left)?, whole(Gcd, &right)?, self.limits.deadline)?.into()
            }

            A::Negate { x } => negated(operand(x)?),
            A::Abs { x } => absolute(operand(x)?),
            A::Round { x } => rounded(Round, operand(x)?, round_double, round_ratio)?,
            A::Trunc { x } => rounded(Trunc, operand(x)?, f64::trunc, Rational::trunc)?,
            A::Floor { x } => rounded(Floor, operand(x)?, f64::floor, Rational::floor)?,
            A::Ceiling { x } => rounded(Ceiling, operand(x)?, f64::ceil, Rational::ceil)?,
            A::ToReal { x } => match operand(x)?.to_fraction() {
                Some(fraction) => Number::Fraction(fraction),
                None => elementary(x, |x| x)?,
            },
            A::Sqrt { x } => elementary(x, f64::sqrt)?,
            A::Exp { x } => elementary(x, f64::exp)?,
            A::Ln { x } => elementary(x, f64::ln)?,
            A::Sin { x } => elementary(x, f64::sin)?,
            A::Cos { x } => elementary(x, f64::cos)?,
            A::Tan { x } => elementary(x, f64::tan)?,
            A::Cot { x } => elementary(x, |x| x.tan().recip())?,
            A::Asin { x } => elementary(x, f64::asin)?,
            A::Acos { x } => elementary(x, f64::acos)?,
            A::Atan { x } => elementary(x, f64::atan)?,
            A::Acot { x } => elementary(x, |x| (x + 0.0).recip().atan())?,
            A::Sinh { x } => elementary(x, f64::sinh)?,
            A::Cosh { x } => elementary(x, f64::cosh)?,
            A::Tanh { x } => elementary(x, f64::tanh)?,
            A::Coth { x } => elementary(x, |x| x.tanh().recip())?,
            A::Asinh { x } => elementary(x, f64::asinh)?,
            A::Acosh { x } => elementary(x, f64::acosh)?,
            A::Atanh { x } => elementary(x, f64::atanh)?,
            A::Acoth { x } => elementary(x, |x| x.recip().atanh())?,
        };
        Ok(self.new_number(result))
    }

    #[inline]
    fn operand(&self, primitive: Primitive, value: Value) -> Step<Number> {
        self.number(value).ok_or_else(|| unknown(primitive))
    }
}

/// `accepted` has a bit for each ordering.
#[inline(always)]
fn verdict(accepted: u32, ordering: Ordering) -> Value {
    Value::boolean(accepted >> (ordering as i32 + 1) & 1 == 1)
}

fn unknown(primitive: Primitive) -> Stop {
    Stop::error(format!("`{}` needs a known value, but is given an unbound variable", primitive.name()))
}

fn whole(primitive: Primitive, number: &Number) -> Step<IBig> {
    number
        .to_integer()
        .ok_or_else(|| Stop::error(format!("`{}` needs an integer, but is given {number}", primitive.name())))
}

fn real(primitive: Primitive, result: f64) -> Step<Number> {
    match result {
        _ if result.is_finite() => Ok(Number::Real(result)),
        _ if result.is_nan() => Err(Stop::error(format!("`{}` is not defined for this argument", primitive.name()))),
        _ => Err(Stop::error(format!("the result of `{}` is infinite, or too large for a real", primitive.name()))),
    }
}

fn within_limit(primitive: Primitive, bits: Option<usize>) -> Step {
    match bits {
        Some(..=MAX_INTEGER_BITS) => Ok(()),
        _ => Err(Stop::error(format!(
            "the result of `{}` would have more than {MAX_INTEGER_BITS} bits",
            primitive.name()
        ))),
    }
}

fn character_of(code: &Number) -> Step<Value> {
    let character = code.to_integer().and_then(|code| u32::try_from(code).ok()).and_then(char::from_u32);
    character.map(Value::char).ok_or_else(|| Stop::error(format!("`chr`: no character has the code {code}")))
}

/// `right` if it compares to `left` in this way, and otherwise `left`.
fn extreme(left: Number, right: Number, wanted: Ordering) -> Number {
    if right.compare(&left) == wanted { right } else { left }
}

fn divided(primitive: Primitive, dividend: &Number, divisor: &Number, divide: fn(IBig, IBig) -> IBig) -> Step<Number> {
    if divisor.is_zero() {
        return Err(Stop::error("division by zero"));
    }
    Ok(divide(whole(primitive, dividend)?, whole(primitive, divisor)?).into())
}

fn logarithm(base: f64, x: f64) -> f64 {
    match base {
        2.0 => x.log2(),
        10.0 => x.log10(),
        _ if base > 0.0 => x.log(base),
        _ => f64::NAN,
    }
}

/// The exact result, if the operation has one and it is not too long, and otherwise that of `in_doubles`.
fn binary(primitive: Primitive, left: Number, right: Number, in_doubles: fn(f64, f64) -> f64) -> Step<Number> {
    if (primitive == Quotient && right.is_zero())
        || (matches!(primitive, Power | RealPower) && left.is_zero() && right.to_real() < 0.0)
    {
        return Err(Stop::error("division by zero"));
    }
    if (left.is_ratio() || right.is_ratio())
        && let Some(result) = on_ratios(primitive, &left, &right)
    {
        return Ok(result);
    }
    let has_real = left.is_real() || right.is_real();
    let gives_real = match primitive {
        Add | Subtract | Multiply => has_real,
        Power => left.is_real() || right.to_real() < 0.0,
        _ => matches!(primitive, Quotient | RealPower),
    };
    if gives_real && let Some(result) = on_fractions(primitive, &left, &right) {
        return Ok(result);
    }
    if !gives_real && let Some(result) = on_integers(primitive, &left, &right)? {
        return Ok(result.into());
    }
    let has_big = matches!(left, Number::Big(_)) || matches!(right, Number::Big(_));
    if primitive == Quotient && has_big && !has_real {
        // Reducing the fraction would take a greatest common divisor, and change nothing.
        return real(primitive, (left.into_rational().relax() / right.into_rational().relax()).to_f64().value());
    }
    real(primitive, in_doubles(left.to_real(), right.to_real()))
}

fn whole_exponent(exponent: &Number) -> Option<i64> {
    match exponent {
        Number::Small(n) => Some(*n),
        Number::Fraction(_) if exponent.to_real().fract() == 0.0 => exponent.to_integer()?.try_into().ok(),
        _ => None,
    }
}

/// `None` unless both operands are exact and short.
fn on_fractions(primitive: Primitive, left: &Number, right: &Number) -> Option<Number> {
    let left = left.to_fraction()?;
    match primitive {
        Power | RealPower => left.power(whole_exponent(right)?).map(Number::Fraction),
        _ => Short::Fraction(left).combine(primitive, Short::Fraction(right.to_fraction()?)).map(Number::from),
    }
}

/// `None` if the operation has no exact form, or its result would be too long.
fn on_ratios(primitive: Primitive, left: &Number, right: &Number) -> Option<Number> {
    let bits = |ratio: &Rational| ratio.numerator().bit_len() + ratio.denominator().bit_len();
    let (a, b) = (left.clone().into_rational(), right.clone().into_rational());
    let result = match primitive {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Quotient => a / b,
        Power | RealPower => {
            let exponent = whole_exponent(right)?;
            let times = usize::try_from(exponent.unsigned_abs())
                .ok()
                .filter(|times| times.saturating_mul(bits(&a)) <= MAX_RATIO_BITS)?;
            let power = Rational::from_parts(a.numerator().pow(times), a.denominator().pow(times));
            if exponent < 0 { Rational::ONE / power } else { power }
        }
        _ => return None,
    };
    let nearest = (bits(&result) > MAX_RATIO_BITS).then(|| result.to_f64().value());
    nearest.map_or(Some(result.into()), |real| real.is_finite().then_some(Number::Real(real)))
}

/// `None` if the operation has no form for integers.
fn on_integers(primitive: Primitive, left: &Number, right: &Number) -> Step<Option<IBig>> {
    let operation: fn(IBig, IBig) -> Step<IBig> = match primitive {
        Add => |a, b| Ok(a + b),
        Subtract => |a, b| Ok(a - b),
        Multiply => |a, b| within_limit(Multiply, Some(a.bit_len() + b.bit_len())).map(|()| a * b),
        Power => integer_power,
        _ => return Ok(None),
    };
    operation(whole(primitive, left)?, whole(primitive, right)?).map(Some)
}

fn integer_power(base: IBig, exponent: IBig) -> Step<IBig> {
    let bits = (&base).unsigned_abs().bit_len();
    if bits <= 1 {
        // The powers of 0, 1 and -1 repeat.
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - usize::from(exponent.bit(0)) }));
    }
    let times = usize::try_from(exponent).unwrap_or(usize::MAX);
    within_limit(Power, times.checked_mul(bits - 1))?;
    Ok(base.pow(times))
}

fn negated(number: Number) -> Number {
    match number {
        Number::Small(n) => n.checked_neg().map_or_else(|| (-IBig::from(n)).into(), Number::Small),
        Number::Big(n) => (-n).into(),
        Number::Fraction(fraction) => Number::Fraction(fraction.negated()),
        Number::Real(x) => Number::Real(-x),
        Number::Ratio(ratio) => (-*ratio).into(),
    }
}

fn absolute(number: Number) -> Number {
    match number {
        Number::Small(n) => n.checked_abs().map_or_else(|| IBig::from(n).abs().into(), Number::Small),
        Number::Big(n) => n.abs().into(),
        Number::Fraction(fraction) => Number::Fraction(fraction.abs()),
        Number::Real(x) => Number::Real(x.abs()),
        Number::Ratio(ratio) => ratio.abs().into(),
    }
}

fn rounded(
    primitive: Primitive,
    number: Number,
    of_double: fn(f64) -> f64,
    of_ratio: fn(&Rational) -> IBig,
) -> Step<Number> {
    let nearest = number.to_real();
    // A number rounds as its nearest double does, unless that is a whole number or a half.
    let is_borderline = (2.0 * nearest).fract() == 0.0 || nearest.is_infinite();
    match number {
        Number::Small(_) | Number::Big(_) => Ok(number),
        Number::Fraction(_) | Number::Ratio(_) if is_borderline => Ok(of_ratio(&number.into_rational()).into()),
        _ => whole(primitive, &Number::Real(of_double(nearest))).map(Number::from),
    }
}

/// Halves go up. Adding a half first would also round up the double just below 0.5.
fn round_double(x: f64) -> f64 {
    if x - x.floor() >= 0.5 { x.ceil() } else { x.floor() }
}

fn round_ratio(ratio: &Rational) -> IBig {
    (ratio + Rational::from_parts(1.into(), 2_u8.into())).floor()
}

/// A function that is computed in doubles.
fn elementary(primitive: Primitive, number: &Number, function: fn(f64) -> f64) -> Step<Number> {
    let x = number.to_real();
    if x.is_infinite() {
        return Err(Stop::error(format!("the argument of `{}` is too large for a real", primitive.name())));
    }
    real(primitive, function(x))
}
