//! Arithmetic on known numbers.

use bytecode_spec::Primitive::{self, *};
use bytecode_spec::key::MAX_INTEGER_BITS;
use dashu_base::{Abs as _, BitTest, Gcd as _, UnsignedAbs};
use dashu_int::IBig;
use solvers::real::Rational;

use crate::machine::{Machine, Step, Stop};
use crate::number::Number;
use crate::value::Value;

/// Arithmetic on the solver's exact values is exact up to this size, and then goes on in doubles, so that an iteration
/// does not slow down without end.
const MAX_RATIO_BITS: usize = 1 << 15;

impl Machine<'_> {
    pub fn calculate_primitive(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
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
                    return Ok(Value::boolean(accepted >> (left.compare(&right) as i32 + 1) & 1 == 1));
                }
                binary(primitive, left, right)?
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
    let is_inexact = |number: &Number| matches!(number, Number::Real(_) | Number::Ratio(_));
    let has_real = is_inexact(&left) || is_inexact(&right);
    let has_big = matches!(left, Number::Big(_)) || matches!(right, Number::Big(_));
    let result = match (primitive, left.to_real(), right.to_real()) {
        (Min, ..) => return Ok(if right.compare(&left).is_lt() { right } else { left }),
        (Max, ..) => return Ok(if right.compare(&left).is_gt() { right } else { left }),
        (Add | Subtract | Multiply, ..) if !has_real => return exact(primitive, &left, &right),
        (Div | Mod | Gcd, ..) => return exact(primitive, &left, &right),
        (Power, _, exponent) if !is_inexact(&left) && exponent >= 0.0 => {
            return exact(Power, &left, &right);
        }
        (Quotient, ..) if has_big && !has_real => (left.into_rational() / right.into_rational()).to_f64().value(),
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

/// `None` if the operation has no exact form, or its result would be too long.
fn on_ratios(primitive: Primitive, left: &Number, right: &Number) -> Option<Number> {
    let bits = |ratio: &Rational| ratio.numerator().bit_len() + ratio.denominator().bit_len();
    let (a, b) = (left.clone().into_rational(), right.clone().into_rational());
    let result = match (primitive, right) {
        (Add, _) => a + b,
        (Subtract, _) => a - b,
        (Multiply, _) => a * b,
        (Quotient, _) => a / b,
        (Power, &Number::Small(exponent)) => {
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
        Gcd if a.is_zero() && b.is_zero() => a,
        Gcd => a.gcd(b).into(),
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
    let x = number.to_real();
    let rounded = |x: f64| whole(primitive, &Number::Real(x)).map(Number::from);
    let result = match (primitive, number) {
        (Negate, Number::Ratio(ratio)) => return Ok((-*ratio).into()),
        (Abs, Number::Ratio(ratio)) => return Ok(ratio.abs().into()),
        (Round, Number::Ratio(ratio)) => {
            return Ok((*ratio + Rational::from_parts(1.into(), 2_u8.into())).floor().into());
        }
        (Trunc, Number::Ratio(ratio)) => return Ok(ratio.trunc().into()),
        (Floor, Number::Ratio(ratio)) => return Ok(ratio.floor().into()),
        (Ceiling, Number::Ratio(ratio)) => return Ok(ratio.ceil().into()),
        (Negate, Number::Real(_)) => -x,
        (Abs, Number::Real(_)) => x.abs(),
        (Negate | Abs, Number::Small(n)) if n != i64::MIN => {
            return Ok(if primitive == Abs { n.abs() } else { -n }.into());
        }
        (Negate, integer) => return Ok((-whole(Negate, &integer)?).into()),
        (Abs, integer) => return Ok(whole(Abs, &integer)?.abs().into()),
        (Round | Trunc | Floor | Ceiling, integer @ (Number::Small(_) | Number::Big(_))) => return Ok(integer),
        // Adding a half first would round up the double just below 0.5.
        (Round, _) => return rounded(if x - x.floor() >= 0.5 { x.ceil() } else { x.floor() }),
        (Trunc, _) => return rounded(x.trunc()),
        (Floor, _) => return rounded(x.floor()),
        (Ceiling, _) => return rounded(x.ceil()),
        _ if x.is_infinite() => {
            return Err(Stop::error(format!("the argument of `{}` is too large for a real", primitive.name())));
        }
        _ => elementary(primitive, x),
    };
    real(primitive, result)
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
