//! Numbers outside the heap. An integer and a real of the same value are equal, and a `real` may be held as an integer.

mod arithmetic;
mod divisors;
mod exact;
mod fraction;
mod rounding;
mod short;
mod storage;

use std::cmp::Ordering;
use std::fmt;

use bytecode_spec::Constant;
use bytecode_spec::double::whole_number;
use dashu_int::IBig;
use solvers::real::Rational;

pub use self::fraction::Fraction;
pub use self::short::Short;

#[derive(Clone, Debug)]
pub enum Number {
    Small(i64),
    Big(IBig),
    /// A real that is still exact. It may be whole.
    Fraction(Fraction),
    /// A real that has been rounded. Always finite.
    Real(f64),
    /// A value that comes from the real solver; never whole.
    Ratio(Box<Rational>),
}

impl From<i64> for Number {
    fn from(n: i64) -> Self {
        Self::Small(n)
    }
}

impl From<Short> for Number {
    #[inline(always)]
    fn from(short: Short) -> Self {
        match short {
            Short::Integer(n) => Self::Small(n),
            Short::Fraction(fraction) => Self::Fraction(fraction),
            Short::Double(x) => Self::Real(x),
        }
    }
}

impl From<IBig> for Number {
    fn from(n: IBig) -> Self {
        i64::try_from(&n).map_or(Self::Big(n), Self::Small)
    }
}

impl From<Rational> for Number {
    fn from(ratio: Rational) -> Self {
        if ratio.is_int() { ratio.into_parts().0.into() } else { Self::Ratio(Box::new(ratio)) }
    }
}

impl TryFrom<Constant> for Number {
    type Error = String;

    fn try_from(constant: Constant) -> Result<Self, String> {
        match constant {
            Constant::Real(bits) => Ok(Self::literal(f64::from_bits(bits))),
            Constant::Integer(n) => Ok(n.into()),
            Constant::Text(text) => Err(text),
        }
    }
}

/// Longer integers would take seconds to read.
const MOST_DIGITS: usize = 1_000_000;

impl Number {
    /// A real as it was written in a program or in its input.
    fn literal(real: f64) -> Self {
        // No fraction has the sign of -0.0, which Prolog shows.
        let is_negative_zero = real == 0.0 && real.is_sign_negative();
        exact::fraction(real).filter(|_| !is_negative_zero).map_or(Self::Real(real), Self::Fraction)
    }

    /// Reads a number in decimal, with an optional sign, fraction and exponent.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        match digits.bytes().all(|byte| byte.is_ascii_digit()) {
            _ if digits.len() > MOST_DIGITS => None,
            true => text.parse::<IBig>().ok().map(Self::from),
            false => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Self::literal),
        }
    }

    /// The value, if it is whole.
    pub fn to_integer(&self) -> Option<IBig> {
        match self {
            Self::Small(n) => Some((*n).into()),
            Self::Big(n) => Some(n.clone()),
            Self::Fraction(fraction) => Some(fraction.to_rational()).filter(Rational::is_int).map(|n| n.into_parts().0),
            Self::Real(x) => whole_number(*x),
            Self::Ratio(_) => None,
        }
    }

    pub fn is_whole(&self) -> bool {
        !self.is_real() || self.to_integer().is_some()
    }

    /// The same number as a fraction, if it is one, or an integer that fits.
    pub fn to_fraction(&self) -> Option<Fraction> {
        match self {
            Self::Small(n) => Some((*n).into()),
            Self::Big(n) => Fraction::new(n.try_into().ok()?, 1, 0),
            Self::Fraction(fraction) => Some(*fraction),
            Self::Real(_) | Self::Ratio(_) => None,
        }
    }

    /// The nearest double, which is infinite for a huge number.
    pub fn to_real(&self) -> f64 {
        match self {
            Self::Small(n) => *n as f64,
            Self::Big(n) => n.to_f64().value(),
            Self::Fraction(fraction) => fraction.to_double(),
            Self::Real(x) => *x,
            Self::Ratio(ratio) => ratio.to_f64().value(),
        }
    }

    pub fn into_rational(self) -> Rational {
        match self {
            Self::Small(n) => n.into(),
            Self::Big(n) => n.into(),
            Self::Fraction(fraction) => fraction.to_rational(),
            Self::Real(x) => exact::rational(x),
            Self::Ratio(ratio) => *ratio,
        }
    }

    pub fn is_ratio(&self) -> bool {
        matches!(self, Self::Ratio(_))
    }

    /// Whether it is held as a real, even if its value is whole.
    pub fn is_real(&self) -> bool {
        !matches!(self, Self::Small(_) | Self::Big(_))
    }

    pub fn is_zero(&self) -> bool {
        !self.is_ratio() && self.to_real() == 0.0
    }

    /// Exact, however large the numbers are.
    pub fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            (Self::Big(a), Self::Big(b)) => a.cmp(b),
            (Self::Real(a), Self::Real(b)) if a == b => Ordering::Equal,
            (Self::Ratio(_), _) | (_, Self::Ratio(_)) => self.compare_rationals(other),
            // Rounding keeps the order, but can make a tie.
            _ => match self.to_real().partial_cmp(&other.to_real()) {
                Some(order) if order.is_ne() => order,
                _ => self.compare_rationals(other),
            },
        }
    }

    fn compare_rationals(&self, other: &Self) -> Ordering {
        self.clone().into_rational().cmp(&other.clone().into_rational())
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other).is_eq()
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Small(n) => n.fmt(formatter),
            Self::Big(n) => n.fmt(formatter),
            Self::Fraction(fraction) => Self::Real(fraction.to_double()).fmt(formatter),
            Self::Real(x) if *x == 0.0 => formatter.write_str("0"),
            Self::Real(x) if (1e-7..1e21).contains(&x.abs()) => x.fmt(formatter),
            Self::Real(x) => write!(formatter, "{x:e}"),
            Self::Ratio(_) if self.to_real().is_normal() => Self::Real(self.to_real()).fmt(formatter),
            Self::Ratio(ratio) => formatter.write_str(&exact::scientific(ratio)),
        }
    }
}
