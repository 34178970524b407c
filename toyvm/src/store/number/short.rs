//! Arithmetic on the numbers that fit machine words. It allocates nothing, and leaves all that is rare to its caller.

use std::cmp::Ordering;

use bytecode_spec::Primitive;

use super::Fraction;

#[derive(Clone, Copy, Debug)]
pub enum Short {
    Integer(i64),
    Fraction(Fraction),
    Double(f64),
}

impl Short {
    #[inline(always)]
    fn exact(self) -> Option<Fraction> {
        match self {
            Self::Integer(n) => Some(n.into()),
            Self::Fraction(fraction) => Some(fraction),
            Self::Double(_) => None,
        }
    }

    #[inline(always)]
    fn to_double(self) -> f64 {
        match self {
            Self::Integer(n) => n as f64,
            Self::Fraction(fraction) => fraction.to_double(),
            Self::Double(x) => x,
        }
    }

    /// `+`, `-`, `*` or `/` of reals: exact if both are and the result fits, and otherwise in doubles. `None` for another
    /// operation, or a result that is not finite.
    #[inline(always)]
    pub fn combine(self, operation: Primitive, other: Self) -> Option<Self> {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            let exact = match operation {
                Primitive::Add => a.plus(b),
                Primitive::Subtract => a.plus(b.negated()),
                Primitive::Multiply => a.times(b),
                Primitive::Quotient => b.reciprocal().and_then(|reciprocal| a.times(reciprocal)),
                _ => return None,
            };
            if let Some(result) = exact {
                return Some(Self::Fraction(result));
            }
        }
        let (a, b) = (self.to_double(), other.to_double());
        let result = match operation {
            Primitive::Add => a + b,
            Primitive::Subtract => a - b,
            Primitive::Multiply => a * b,
            Primitive::Quotient => a / b,
            _ => return None,
        };
        result.is_finite().then_some(Self::Double(result))
    }

    /// `None` if that takes longer numbers.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        if let (Some(a), Some(b)) = (self.exact(), other.exact())
            && let Some(order) = a.compare(b)
        {
            return Some(order);
        }
        // Rounding keeps the order, but can make a tie.
        let are_doubles = matches!((self, other), (Self::Double(_), Self::Double(_)));
        self.to_double().partial_cmp(&other.to_double()).filter(|order| order.is_ne() || are_doubles)
    }
}
