//! Products and divisions in linear terms, with a case for each combination of signs.

use super::form::Form;
use super::model::{Case, Model};
use crate::fd::Var;
use dashu_int::IBig;
use std::collections::BTreeMap;

/// Each product is compared with this many of those before it.
const MOST_COMPARED: usize = 8;

#[derive(Default)]
pub struct Products {
    /// Two factors and their product.
    seen: Vec<[Form; 3]>,
    /// The quotient and the remainder, for a dividend and a divisor.
    divisions: BTreeMap<(Form, Form), (Form, Form)>,
}

/// A factor of known sign, as its magnitude and the bounds of that.
struct Magnitude {
    form: Form,
    least: IBig,
    greatest: Option<IBig>,
}

/// Wherever both factors are on one side of a bound, the product of their distances from those has a known sign.
fn envelope(left: &Magnitude, right: &Magnitude, product: &Form) -> Case {
    let ends = |factor: &Magnitude| [(Some(factor.least.clone()), 1), (factor.greatest.clone(), -1)];
    let mut facts = Vec::new();
    for (left_end, left_side) in ends(left) {
        for (right_end, right_side) in ends(right) {
            if let Some((left_end, right_end)) = left_end.clone().zip(right_end) {
                let mut distances = product + &Form::number(&left_end * &right_end);
                distances.add_multiple(&-left_end, &right.form);
                distances.add_multiple(&-right_end, &left.form);
                facts.push((&distances * (left_side * right_side)).at_least(&Form::default()));
            }
        }
    }
    facts.extend([left, right].map(|factor| factor.form.exceeds(&Form::default())));
    facts
}

impl Model<'_> {
    fn magnitude(&self, factor: &Form, sign: i32) -> Magnitude {
        let form = factor * sign;
        let (min, greatest) = self.bounds(&form);
        Magnitude { form, least: min.unwrap_or_default().max(IBig::ONE), greatest }
    }

    fn relax_product(&mut self, left: &Form, right: &Form, product: &Form) {
        for (factor, other) in [(left, right), (right, left)] {
            if factor.terms.is_empty() {
                return self.facts.push(product.equals(&(other * factor.constant.clone())));
            }
        }
        let zero = Form::default();
        let mut cases = Vec::from([left, right].map(|factor| vec![factor.equals(&zero), product.equals(&zero)]));
        for (left_sign, right_sign) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let magnitudes = [self.magnitude(left, left_sign), self.magnitude(right, right_sign)];
            cases.push(envelope(&magnitudes[0], &magnitudes[1], &(product * (left_sign * right_sign))));
        }
        self.choose(cases);
    }

    /// The difference of two squares is a product too, and so is that of two products with a common factor.
    pub fn add_product(&mut self, left: Form, right: Form, product: Form) {
        self.relax_product(&left, &right, &product);
        let recent = self.products.seen.iter().rev().take(MOST_COMPARED);
        for [other_left, other_right, other_product] in Vec::from_iter(recent.cloned()) {
            let difference = &product - &other_product;
            if left == right && other_left == other_right {
                self.relax_product(&(&left + &other_left), &(&left - &other_left), &difference);
                continue;
            }
            for (common, rest) in [(&left, &right), (&right, &left)] {
                if let Some(other_rest) = [(&other_left, &other_right), (&other_right, &other_left)]
                    .into_iter()
                    .find_map(|(factor, rest)| (factor == common).then_some(rest))
                {
                    self.relax_product(common, &(rest - other_rest), &difference);
                    break;
                }
            }
        }
        self.products.seen.push([left, right, product]);
    }

    pub fn add_division(&mut self, dividend: Var, divisor: Var, quotient: Option<Var>, remainder: Option<Var>) {
        let operands = (self.var(dividend), self.var(divisor));
        let [quotient, remainder] = [quotient, remainder].map(|result| match result {
            Some(var) => self.var(var),
            None => self.new_unknown(),
        });
        if let Some((same_quotient, same_remainder)) = self.products.divisions.get(&operands) {
            return self.facts.extend([quotient.equals(same_quotient), remainder.equals(same_remainder)]);
        }
        let ((dividend, divisor), zero) = (&operands, Form::default());
        let case = |(dividend_sign, divisor_sign): (i32, i32)| {
            let left_over = &remainder * dividend_sign;
            vec![
                (dividend * dividend_sign).at_least(&zero),
                (divisor * divisor_sign).exceeds(&zero),
                (&quotient * (dividend_sign * divisor_sign)).at_least(&zero),
                left_over.at_least(&zero),
                (divisor * divisor_sign).exceeds(&left_over),
            ]
        };
        self.choose([(1, 1), (1, -1), (-1, 1), (-1, -1)].map(case).into());
        self.add_product(quotient.clone(), divisor.clone(), dividend - &remainder);
        self.products.divisions.insert(operands, (quotient, remainder));
    }
}
