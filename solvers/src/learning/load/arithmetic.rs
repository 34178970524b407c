//! Arithmetic that is not linear.

use super::{Loader, Loading};
use crate::fd::Stop;
use crate::learning::WIDEST;
use crate::learning::core::{Int, Lit};
use crate::learning::propagators::{MaximumBound, Product};

impl Loader {
    pub(super) fn maximum(&mut self, mut operands: Vec<Int>, result: Int) -> Loading {
        for &operand in &operands {
            self.at_most(operand, result, Lit::TRUE)?;
        }
        let greatest = operands.iter().map(|&operand| self.max(operand)).max().ok_or(Stop::Failed)?;
        self.require(result.at_most(greatest))?;
        let (min, max) = (self.min(result), self.max(result));
        operands.retain(|&operand| self.max(operand) >= min);
        operands.sort_unstable();
        operands.dedup();
        if max - min > 1 {
            self.engine.add_propagator(MaximumBound::new(operands, result));
            return Ok(());
        }
        for value in min..=max {
            let reaching = operands.iter().map(|operand| operand.at_least(value));
            self.clause(reaching.chain([result.at_most(value - 1)]).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    pub(super) fn absolute(&mut self, value: Int, result: Int) -> Loading {
        self.require(result.at_least(0))?;
        self.maximum(vec![value, -value], result)
    }

    fn new_absolute(&mut self, value: Int) -> Loading<Int> {
        let result = self.new_int(0, self.max(value).max(-self.min(value)))?;
        self.absolute(value, result)?;
        Ok(result)
    }

    /// `|left - right|` equals `distance`, or differs from it. `false` if the numbers are too large.
    pub(super) fn distance(&mut self, left: Int, right: Int, is_equal: bool, distance: Int) -> Loading<bool> {
        let (min, max) = (self.min(left) - self.max(right), self.max(left) - self.min(right));
        if min.abs().max(max.abs()) > WIDEST {
            return Ok(false);
        }
        let difference = self.new_int(min, max)?;
        self.zero(self.sum([(1, left), (-1, right), (-1, difference)])?, Lit::TRUE)?;
        if is_equal {
            self.absolute(difference, distance)?;
        } else {
            let size = self.new_absolute(difference)?;
            self.not_zero(&self.sum([(1, size), (-1, distance)])?, Lit::TRUE)?;
        }
        Ok(true)
    }

    /// An integer or its negative, whichever cannot be negative, and whether that is the second.
    fn without_sign(&self, int: Int) -> Option<(Int, bool)> {
        match (self.min(int), self.max(int)) {
            (0.., _) => Some((int, false)),
            (_, ..=0) => Some((-int, true)),
            _ => None,
        }
    }

    /// `false` if the numbers are too large.
    pub(super) fn product(&mut self, left: Int, right: Int, product: Int) -> Loading<bool> {
        for (factor, other) in [(left, right), (right, left)] {
            if let Some(known) = self.value(factor) {
                let Some(sum) = self.checked_sum([(known.into(), other), (-1, product)], 0) else { return Ok(false) };
                return self.zero(sum, Lit::TRUE).map(|()| true);
            }
            if (self.min(factor), self.max(factor)) == (0, 1) {
                return self.switched(factor.at_least(1), other, product).map(|()| true);
            }
        }
        let (Some((left, is_left_negated)), Some((right, is_right_negated))) =
            (self.without_sign(left), self.without_sign(right))
        else {
            return self.signed_product(left, right, product);
        };
        let product = if is_left_negated == is_right_negated { product } else { -product };
        self.narrow(
            product,
            self.min(left).saturating_mul(self.min(right)),
            self.max(left).saturating_mul(self.max(right)),
        )?;
        self.engine.add_propagator(Product { left, right, product });
        Ok(true)
    }

    /// `result` is `value` if `is_on`, and otherwise 0.
    fn switched(&mut self, is_on: Lit, value: Int, result: Int) -> Loading {
        self.narrow(result, self.min(value).min(0), self.max(value).max(0))?;
        self.same(result, Int::constant(0), !is_on)?;
        self.at_most(result, value, if self.min(value) >= 0 { Lit::TRUE } else { is_on })?;
        self.at_most(value, result, if self.max(value) <= 0 { Lit::TRUE } else { is_on })
    }

    /// The product of the magnitudes, and clauses for the sign.
    fn signed_product(&mut self, left: Int, right: Int, product: Int) -> Loading<bool> {
        let left_size = self.new_absolute(left)?;
        if left == right {
            return self.product(left_size, left_size, product);
        }
        for (first, second, result) in
            [(left, right, product), (-left, -right, product), (-left, right, -product), (left, -right, -product)]
        {
            self.clause([first.at_most(-1), second.at_most(-1), result.at_least(0)])?;
        }
        let (right_size, size) = (self.new_absolute(right)?, self.new_absolute(product)?);
        self.product(left_size, right_size, size)
    }

    /// `false` if the sign of an operand is open.
    pub(super) fn division(
        &mut self,
        dividend: Int,
        divisor: Int,
        quotient: Option<Int>,
        remainder: Option<Int>,
    ) -> Loading<bool> {
        let (Some((dividend, is_negative)), Some((divisor, is_by_negative))) =
            (self.without_sign(dividend), self.without_sign(divisor))
        else {
            return Ok(false);
        };
        self.require(divisor.at_least(1))?;
        let (most_quotient, most_remainder) =
            (self.max(dividend) / self.min(divisor), self.max(dividend).min(self.max(divisor) - 1));
        let quotient = match quotient {
            Some(given) => {
                if is_negative == is_by_negative {
                    given
                } else {
                    -given
                }
            }
            None => self.new_int(0, most_quotient)?,
        };
        let remainder = match remainder {
            Some(given) => {
                if is_negative {
                    -given
                } else {
                    given
                }
            }
            None => self.new_int(0, most_remainder)?,
        };
        self.narrow(quotient, 0, most_quotient)?;
        self.narrow(remainder, 0, most_remainder)?;
        self.at_most(remainder + 1, divisor, Lit::TRUE)?;
        let multiple = match self.value(divisor) {
            Some(known) => (known.into(), quotient),
            None => {
                let multiple = self.new_int(0, self.max(dividend))?;
                if !self.product(quotient, divisor, multiple)? {
                    return Ok(false);
                }
                (1, multiple)
            }
        };
        // The dividend is then an index into a matrix with a row for each quotient.
        if self.has_value_lits(dividend) {
            self.indices.push(dividend.view.variable());
        }
        self.zero(self.sum([multiple, (1, remainder), (-1, dividend)])?, Lit::TRUE)?;
        Ok(true)
    }
}
