//! Arithmetic on known numbers.

use bytecode_spec::Primitive::{self, *};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive};

use crate::machine::{Machine, Step, Stop};
use crate::number::Number;
use crate::value::Value;

/// About twenty million digits. Beyond this, one multiplication would take minutes.
const MAX_INTEGER_BITS: u64 = 1 << 26;

impl Machine<'_> {
    pub fn calculate_primitive(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
        let result = match (primitive, arguments) {
            (Ord, &[character]) => Number::Small(u32::from(character.as_char().ok_or_else(|| unknown(Ord))?).into()),
            (Chr, &[code]) => {
                let code = self.operand(Chr, code)?;
                let character = code.to_integer().and_then(|code| code.to_u32()).and_then(char::from_u32);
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
    fn operand(&mut self, primitive: Primitive, value: Value) -> Step<Number> {
        let value = if value.is_cell() { self.settle(value)? } else { value };
        self.number(value).ok_or_else(|| unknown(primitive))
    }
}

fn unknown(primitive: Primitive) -> Stop {
    let hint = match primitive {
        Add | Subtract | Multiply | Less | LessOrEqual | Greater | GreaterOrEqual => {
            format!("; for unknown integers there is `#{}`", primitive.name())
        }
        _ => String::new(),
    };
    Stop::error(format!("`{}` needs a known value, but is given an unbound variable{hint}", primitive.name()))
}

fn whole(primitive: Primitive, number: &Number) -> Step<BigInt> {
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

fn within_limit(primitive: Primitive, bits: Option<u64>) -> Step {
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
    let has_real = matches!(left, Number::Real(_)) || matches!(right, Number::Real(_));
    let has_big = matches!(left, Number::Big(_)) || matches!(right, Number::Big(_));
    let result = match (primitive, left.to_real(), right.to_real()) {
        (Min, ..) => return Ok(if right.compare(&left).is_lt() { right } else { left }),
        (Max, ..) => return Ok(if right.compare(&left).is_gt() { right } else { left }),
        (Add | Subtract | Multiply, ..) if !has_real => return exact(primitive, &left, &right),
        (Div | Mod | Gcd, ..) => return exact(primitive, &left, &right),
        (Power, _, exponent) if !matches!(left, Number::Real(_)) && exponent >= 0.0 => {
            return exact(Power, &left, &right);
        }
        (Quotient, ..) if has_big && !has_real => {
            BigRational::new_raw(whole(Quotient, &left)?, whole(Quotient, &right)?).to_f64().unwrap_or(f64::NAN)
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

fn exact(primitive: Primitive, left: &Number, right: &Number) -> Step<Number> {
    if let (Gcd, &Number::Small(a), &Number::Small(b)) = (primitive, left, right)
        && let Ok(divisor) = i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs()))
    {
        return Ok(divisor.into());
    }
    let (a, b) = (whole(primitive, left)?, whole(primitive, right)?);
    let result = match primitive {
        Add => a + b,
        Subtract => a - b,
        Multiply => within_limit(Multiply, Some(a.bits() + b.bits())).map(|()| a * b)?,
        Div => a / b,
        Mod => a % b,
        Gcd => a.gcd(&b),
        _ if a.bits() <= 1 => Pow::pow(a, b.magnitude()),
        _ => within_limit(Power, b.to_u64().and_then(|b| b.checked_mul(a.bits() - 1)))
            .map(|()| Pow::pow(a, b.magnitude()))?,
    };
    Ok(result.into())
}

fn unary(primitive: Primitive, number: Number) -> Step<Number> {
    let x = number.to_real();
    let rounded = |x: f64| whole(primitive, &Number::Real(x)).map(Number::from);
    let result = match (primitive, number) {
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
