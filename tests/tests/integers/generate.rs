//! Random goals, with values near the ends of the range and divisors that may be zero.

use dashu_int::IBig;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::model::Operator::*;
use crate::model::{Connective, Expression, Formula, Global, Goal, Values};

const SUP: i64 = (1 << 60) - 1;

pub struct Generator<'a> {
    rng: &'a mut ChaCha8Rng,
    is_prolog: bool,
    /// A point that relations tend to go through, so that not all are trivial.
    sample: Values,
}

/// The last variable is always small, and so can be an exponent.
fn domain(rng: &mut ChaCha8Rng, is_small: bool) -> Vec<i64> {
    let centres = [0, 1 << 20, 1 << 30, 3_000_000_000, SUP / 2, SUP - 2];
    let count = rng.random_range(1..=4);
    let mut draw = |_| {
        let centre = if is_small { 1 } else { centres.choose(rng).unwrap() * [1, 1, -1].choose(rng).unwrap() };
        centre + rng.random_range(-2..=2)
    };
    let mut values: Vec<i64> = (0..count).map(&mut draw).collect();
    values.sort_unstable();
    values.dedup();
    values
}

pub fn goal(rng: &mut ChaCha8Rng, is_prolog: bool) -> Goal {
    let domains = [rng.random(), rng.random(), true].map(|is_small| domain(rng, is_small));
    let sample = domains.each_ref().map(|values| *values.choose(rng).unwrap());
    let mut generator = Generator { rng, is_prolog, sample };
    let formulas = (0..generator.rng.random_range(1..=2)).map(|_| generator.satisfiable_formula()).collect();
    let objective = generator.rng.random_bool(0.25).then(|| (generator.expression(3), generator.rng.random()));
    Goal { domains, formulas, objective }
}

impl Generator<'_> {
    fn leaf(&mut self) -> Expression {
        match self.rng.random_range(0..16) {
            0 => Expression::Number(
                IBig::from(self.rng.random_range(-3..=3)) << *[59, 64, 130].choose(self.rng).unwrap(),
            ),
            1..=3 => Expression::Number(self.rng.random_range(-2..=3).into()),
            _ => Expression::Variable(self.rng.random_range(0..3)),
        }
    }

    fn expression(&mut self, depth: u32) -> Expression {
        if depth == 0 || self.rng.random_bool(0.2) {
            return self.leaf();
        }
        let common = [Add, Subtract, Subtract, Multiply, Multiply, Multiply, Quotient, Remainder, Minimum, Maximum];
        let operator = match self.rng.random_range(0..12) {
            0 => return Expression::Absolute(Box::new(self.expression(depth - 1))),
            1 => {
                let difference = Expression::Binary(Subtract, Box::new([self.leaf(), self.leaf()]));
                return Expression::Absolute(Box::new(difference));
            }
            2 => return Expression::Truth(Box::new(self.formula(depth - 1))),
            3..=5 if self.is_prolog => *[Floored, Modulo, Power].choose(self.rng).unwrap(),
            _ => *common.choose(self.rng).unwrap(),
        };
        let right = match operator {
            Power if self.rng.random() => Expression::Variable(2),
            Power => Expression::Number(self.rng.random_range(-1..=5).into()),
            _ => self.expression(depth - 1),
        };
        Expression::Binary(operator, Box::new([self.expression(depth - 1), right]))
    }

    fn relation(&mut self, depth: u32) -> Formula {
        let bits = self.rng.random_range(1..7);
        let left = self.expression(depth);
        let right = match left.value(self.sample) {
            Some(value) if self.rng.random() => Expression::Number(value),
            _ => self.expression(depth.saturating_sub(1)),
        };
        Formula::Relation([bits & 1 != 0, bits & 2 != 0, bits & 4 != 0], [left, right])
    }

    fn global(&mut self) -> Formula {
        use Global::*;
        let all = [
            AllDifferent,
            AllDistinct,
            Element,
            Circuit,
            Assignment,
            Table,
            Cardinality,
            Lexicographic,
            Serialized,
            Cumulative,
            Domain,
        ];
        let global = *all.choose(self.rng).unwrap();
        let depth = u32::from(!self.is_prolog && self.rng.random_bool(0.4));
        Formula::Global(global, [(); 3].map(|()| self.expression(depth)))
    }

    fn formula(&mut self, depth: u32) -> Formula {
        use Connective::*;
        match self.rng.random_range(0..10) {
            0 | 1 => self.global(),
            2 | 3 if depth > 0 => Formula::Not(Box::new(self.formula(depth - 1))),
            4 | 5 if depth > 0 => {
                let connective = *[And, Or, Or, Implies, Equivalent].choose(self.rng).unwrap();
                Formula::Joined(connective, Box::new([self.formula(depth - 1), self.formula(depth - 1)]))
            }
            _ => self.relation(depth),
        }
    }

    fn satisfiable_formula(&mut self) -> Formula {
        let formula = self.formula(3);
        if formula.holds(self.sample) || self.rng.random_bool(0.2) { formula } else { Formula::Not(Box::new(formula)) }
    }
}
