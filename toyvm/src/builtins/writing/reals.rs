//! Linear constraints over reals in TOY syntax.

use dashu_base::{Abs, BitTest, Signed};
use rustc_hash::FxHashMap;
use solvers::Relation;
use solvers::real::{Constraint, Linear, Rational, Var, integer_scale};

use super::{Writer, Written};
use crate::constraints::InSolvers;
use crate::store::{Number, RunError, Value};

/// A constraint is multiplied out to keep it exact only if that leaves its numbers about this short.
const MOST_SCALED_BITS: usize = 100;

/// Whether a number is still the same after it has been printed and read.
fn reads_back(number: &Rational) -> bool {
    let real = number.to_f64().value();
    number.is_int() || (real.is_finite() && Number::Real(real).into_rational() == *number)
}

/// The first coefficient becomes 1, unless only whole numbers can be printed exactly.
fn scaled(Constraint { linear, relation }: Constraint) -> Constraint {
    let numbers = |linear: &Linear| -> Vec<Rational> {
        let all = linear.terms.iter().map(|(_, coefficient)| coefficient).chain([&linear.constant]);
        all.filter(|number| !number.is_zero()).cloned().collect()
    };
    let first = &linear.terms[0].1;
    let (relation, monic) =
        (if first.is_negative() { relation.mirrored() } else { relation }, linear.scaled(&(Rational::ONE / first)));
    let whole = monic.scaled(&integer_scale(numbers(&monic).iter()));
    let is_short = numbers(&whole).iter().all(|number| number.numerator().bit_len() <= MOST_SCALED_BITS);
    if is_short && !numbers(&monic).iter().all(reads_back) { whole } else { monic }.is(relation)
}

impl Writer<'_> {
    /// What the real solver says of the variables that have been named.
    pub(super) fn real_constraints(&mut self) -> Written<Vec<String>> {
        let wanted: Vec<Var> =
            self.named.iter().filter_map(|&variable| self.store.attributes(variable).real_var()).collect();
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let rank: FxHashMap<Var, usize> = wanted.iter().copied().zip(0..).collect();
        let mut constraints = self.source.solvers().real().project(&wanted).map_err(|_| RunError::out_of_time())?;
        for Constraint { linear, relation } in &mut constraints {
            linear.terms[usize::from(*relation == Relation::Eq)..]
                .sort_by_key(|(var, _)| rank.get(var).unwrap_or(&usize::MAX));
        }
        // The order in which the solver gives them depends on its history, so they are sorted in full.
        let mut constraints: Vec<_> = constraints.into_iter().map(scaled).collect();
        constraints.sort_by_cached_key(|Constraint { linear: Linear { terms, constant }, relation }| {
            let terms: Vec<_> =
                terms.iter().map(|(var, coefficient)| (rank.get(var).copied(), coefficient.clone())).collect();
            (
                terms.len() == 1,
                terms[0].0,
                matches!(relation, Relation::Lt | Relation::Le),
                terms,
                *relation == Relation::Ne,
                -constant,
            )
        });
        Ok(constraints.into_iter().map(|constraint| self.real_constraint(constraint)).collect())
    }

    /// An equation is solved for its first variable. Anything else has its constant on the right, unless that is zero.
    fn real_constraint(&mut self, Constraint { linear: Linear { terms, constant }, relation }: Constraint) -> String {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (position, (var, coefficient)) in terms.into_iter().enumerate() {
            let moves = position > 0 && (relation == Relation::Eq || (constant.is_zero() && coefficient.is_negative()));
            if moves { right.push((Some(var), -coefficient)) } else { left.push((Some(var), coefficient)) }
        }
        if !constant.is_zero() || right.is_empty() {
            let leads = right.first().is_some_and(|(_, first)| first.is_negative());
            right.insert(if leads { 0 } else { right.len() }, (None, -constant));
        }
        let symbol = ["==", "/=", "<", "<=", ">", ">="][relation as usize];
        format!("{} {symbol} {}", self.real_sum(left), self.real_sum(right))
    }

    fn real_sum(&mut self, terms: Vec<(Option<Var>, Rational)>) -> String {
        let mut text = String::new();
        for (var, coefficient) in terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let magnitude = coefficient.abs();
            // One that has no logic variable is known by its number, which no variable can be mistaken for.
            let identity = |var: Var| self.source.of_real(var).unwrap_or(Value::int(-1 - var.index() as i64));
            text += &match var.map(identity) {
                Some(variable) if magnitude.is_one() => self.name(variable).to_owned(),
                Some(variable) => format!("{} * {}", Number::from(magnitude), self.name(variable)),
                None => Number::from(magnitude).to_string(),
            };
        }
        text
    }
}
