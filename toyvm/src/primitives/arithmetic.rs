//! Arithmetic on known numbers.

use std::cmp::Ordering;

use bytecode_spec::Primitive::{self, *};
use bytecode_spec::key::MAX_INTEGER_BITS;
use dashu_base::{Abs as _, BitTest, UnsignedAbs};
use dashu_int::IBig;
use solvers::real::Rational;

use super::divisors::gcd;
use crate::machine::{Machine, Step, Stop};
use crate::number::{Number, Short};
use crate::value::Value;

/// Arithmetic on the solver's exact values is exact up to this size, and then goes on in doubles, so that an iteration
/// does not slow down without end.
const MAX_RATIO_BITS: usize = 1 << 15;

impl Machine<'_> {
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
        if (left.both_int(right) && primitive != Quotient) || self.heap.wants_collection() {
            return None;
        }
        let (left, right) = (self.heap.short_number(left)?, self.heap.short_number(right)?);
        if let Some(accepted) = primitive.accepted_orderings() {
            return Some(verdict(accepted, left.compare(right)?));
        }
        match left.combine(primitive, right)? {
            Short::Integer(n) => Value::checked_int(n),
            Short::Fraction(fraction) => Some(self.heap.store_fraction(fraction)),
            Short::Double(real) => Some(self.heap.store_double(real)),
        }
    }

    #[inline(never)]
    fn calculate_generally(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
        let result = match (primitive, arguments) {
            (Ord, &[character]) => Number::Small(u32::from(character.as_char().ok_or_else(|| unknown(Ord))?).into()),
            (Chr, &[code]) => {
                let code = self.operand(Chr, code)?;
                let character = code.to_integer().and_then(|code| u32::try_from(code).ok()).and_then(char::from_u32);
                return character
                    .map(Value::char)
                    .ok_or_else(|| Stop::error(format!("`chr`: no character has the code {code}")));
            }
            (_, &[left, right]) => {
                let (left, right) = (self.operand(primitive, left)?, self.operand(primitive, right)?);
                if let Some(accepted) = primitive.accepted_orderings() {
                    return Ok(verdict(accepted, left.compare(&right)));
                }
                if primitive == Gcd {
                    gcd(whole(Gcd, &left)?, whole(Gcd, &right)?, self.settings.deadline)?.into()
                } else {
                    binary(primitive, left, right)?
                }
            }
            _ => unary(primitive, self.operand(primitive, arguments[0])?)?,
        };
        Ok(self.store_number(result))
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

fn binary(primitive: Primitive, left: Number, right: Number) -> Step<Number> {
    if (matches!(primitive, Div | Mod | Quotient) && right.is_zero())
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
    let has_big = matches!(left, Number::Big(_)) || matches!(right, Number::Big(_));
    let result = match (primitive, left.to_real(), right.to_real()) {
        (Min, ..) => return Ok(if right.compare(&left).is_lt() { right } else { left }),
        (Max, ..) => return Ok(if right.compare(&left).is_gt() { right } else { left }),
        (Add | Subtract | Multiply | Power, ..) if !gives_real => return exact(primitive, &left, &right),
        (Div | Mod, ..) => return exact(primitive, &left, &right),
        // Reducing the fraction would take a greatest common divisor, and change nothing.
        (Quotient, ..) if has_big && !has_real => {
            (left.into_rational().relax() / right.into_rational().relax()).to_f64().value()
        }
        (Add, a, b) => a + b,
        (Subtract, a, b) => a - b,
        (Multiply, a, b) => a * b,
        (Quotient, a, b) => a / b,
        (Log, 2.0, x) => x.log2(),
        (Log, 10.0, x) => x.log10(),
        (Log, base, x) => {
            if base > 0.0 {
                x.log(base)
            } else {
                f64::NAN
            }
        }
        (_, base, exponent) => base.powf(exponent),
    };
    real(primitive, result)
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

fn exact(primitive: Primitive, left: &Number, right: &Number) -> Step<Number> {
    let (a, b) = (whole(primitive, left)?, whole(primitive, right)?);
    let result = match primitive {
        Add => a + b,
        Subtract => a - b,
        Multiply => within_limit(Multiply, Some(a.bit_len() + b.bit_len())).map(|()| a * b)?,
        Div => a / b,
        Mod => a % b,
        _ => match (&a).unsigned_abs().bit_len() {
            // The powers of 0, 1 and -1 repeat.
            0 | 1 => a.pow(if b.is_zero() { 0 } else { 2 - usize::from(b.bit(0)) }),
            bits => {
                let times = usize::try_from(b).unwrap_or(usize::MAX);
                within_limit(Power, times.checked_mul(bits - 1)).map(|()| a.pow(times))?
            }
        },
    };
    Ok(result.into())
}

fn unary(primitive: Primitive, number: Number) -> Step<Number> {
    if primitive == ToReal
        && let Some(fraction) = number.to_fraction()
    {
        return Ok(Number::Fraction(fraction));
    }
    let x = number.to_real();
    let result = match (primitive, number) {
        (Round | Trunc | Floor | Ceiling, number) => return rounded(primitive, number, x),
        (Negate, Number::Ratio(ratio)) => return Ok((-*ratio).into()),
        (Abs, Number::Ratio(ratio)) => return Ok(ratio.abs().into()),
        (Negate, Number::Fraction(fraction)) => return Ok(Number::Fraction(fraction.negated())),
        (Abs, Number::Fraction(fraction)) => return Ok(Number::Fraction(fraction.abs())),
        (Negate, Number::Real(_)) => -x,
        (Abs, Number::Real(_)) => x.abs(),
        (Negate | Abs, Number::Small(n)) if n != i64::MIN => {
            return Ok(if primitive == Abs { n.abs() } else { -n }.into());
        }
        (Negate, integer) => return Ok((-whole(Negate, &integer)?).into()),
        (Abs, integer) => return Ok(whole(Abs, &integer)?.abs().into()),
        _ if x.is_infinite() => {
            return Err(Stop::error(format!("the argument of `{}` is too large for a real", primitive.name())));
        }
        _ => elementary(primitive, x),
    };
    real(primitive, result)
}

/// `nearest` is the double nearest to `number`.
fn rounded(primitive: Primitive, number: Number, nearest: f64) -> Step<Number> {
    // Only a whole number or a half can lie between a number and its double, and then it is that double.
    let is_borderline = (2.0 * nearest).fract() == 0.0 || nearest.is_infinite();
    match number {
        Number::Small(_) | Number::Big(_) => Ok(number),
        Number::Fraction(_) | Number::Ratio(_) if is_borderline => {
            let ratio = number.into_rational();
            Ok(Number::from(match primitive {
                Round => (ratio + Rational::from_parts(1.into(), 2_u8.into())).floor(),
                Floor => ratio.floor(),
                Ceiling => ratio.ceil(),
                _ => ratio.trunc(),
            }))
        }
        _ => {
            let real = match primitive {
                // Adding a half first would round up the double just below 0.5.
                Round if nearest - nearest.floor() >= 0.5 => nearest.ceil(),
                Round | Floor => nearest.floor(),
                Ceiling => nearest.ceil(),
                _ => nearest.trunc(),
            };
            whole(primitive, &Number::Real(real)).map(Number::from)
        }
    }
}

fn elementary(primitive: Primitive, x: f64) -> f64 {
    match primitive {
        Sqrt => x.sqrt(),
        Exp => x.exp(),
        Ln => x.ln(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Cot => x.tan().recip(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Acot => (x + 0.0).recip().atan(),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Tanh => x.tanh(),
        Coth => x.tanh().recip(),
        Asinh => x.asinh(),
        Acosh => x.acosh(),
        Atanh => x.atanh(),
        Acoth => x.recip().atanh(),
        _ => x,
    }
}
