//! Linear expressions with rational coefficients.
//!
//! As in finite domains, a linear operator gives a variable that only remembers how it was made: its depth, and then
//! each operand after its coefficient. No operand is a finite-domain sum, so reading one kind never recurses through the
//! other.

use std::collections::BTreeMap;

use bytecode_spec::key::{MAX_INTEGER_BITS, TUPLE};
use dashu_base::BitTest;
use rustc_hash::FxHashMap;
use solvers::Relation;
use solvers::real::{Rational, integer_scale};

use crate::constraints::Constraints;
use crate::store::{Attributes, Step, Stop, Store, Value, tag};

/// Beside a product of this length, a look at the clock costs nothing.
const LONG_BITS: usize = 1 << 12;

/// A weighted sum of logic variables.
#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<(Value, Rational)>,
    pub constant: Rational,
}

impl Sum {
    pub fn of(variable: Value) -> Self {
        Self { terms: vec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }

    pub fn minus(mut self, other: Self) -> Self {
        self.terms.extend(other.terms.into_iter().map(|(variable, coefficient)| (variable, -coefficient)));
        self.constant -= other.constant;
        self
    }

    /// Leaves only unbound variables, each once, and with a coefficient that is not zero.
    pub fn normalized(self, store: &Store) -> Step<Self> {
        let Self { terms, constant } = self;
        let mut sum = Sum { terms: Vec::with_capacity(terms.len()), constant };
        for (value, coefficient) in terms {
            match store.resolve(value) {
                variable if variable.is_cell() => sum.terms.push((variable, coefficient)),
                known => sum.constant += coefficient * store.rational(known)?,
            }
        }
        let mut first = FxHashMap::default();
        for position in 0..sum.terms.len() {
            let earlier = *first.entry(sum.terms[position].0).or_insert(position);
            if earlier < position {
                let coefficient = std::mem::take(&mut sum.terms[position].1);
                sum.terms[earlier].1 += coefficient;
            }
        }
        sum.terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Ok(sum)
    }

    /// The tightest form of an equation or inequality on integers, in which all numbers are whole.
    pub fn rounded(self, relation: Relation) -> Step<(Self, Relation)> {
        let scale = integer_scale(self.terms.iter().map(|(_, coefficient)| coefficient));
        let bound = -self.constant * &scale;
        let (relation, bound) = match relation {
            Relation::Lt => (Relation::Le, bound.ceil() - 1),
            Relation::Le => (Relation::Le, bound.floor()),
            Relation::Gt => (Relation::Ge, bound.floor() + 1),
            Relation::Ge => (Relation::Ge, bound.ceil()),
            _ => (Relation::Eq, Stop::unless(bound.is_int()).map(|()| bound.floor())?),
        };
        let terms = self.terms.into_iter().map(|(variable, coefficient)| (variable, coefficient * &scale)).collect();
        Ok((Self { terms, constant: (-bound).into() }, relation))
    }
}

impl Constraints<'_> {
    fn real_record(&self, value: Value) -> Option<Value> {
        Some(self.store.attributes(value).real).filter(|record| record.tag() == tag::STRUCTURE)
    }

    /// More than that of any sum within it.
    fn real_depth(&self, value: Value) -> u64 {
        self.real_record(value).map_or(0, |record| self.store.after_header(record)[0].address() as u64)
    }

    /// `weighted` has each resolved operand after its coefficient.
    pub(super) fn new_real_sum(&mut self, weighted: &[Value]) -> Value {
        let (depth, variable) = (weighted.iter().map(|&part| self.real_depth(part)).max(), self.store.new_variable());
        self.remember_sum(variable, 1 + depth.unwrap_or(0), weighted);
        variable
    }

    fn remember_sum(&mut self, variable: Value, depth: u64, weighted: &[Value]) {
        let part =
            |position: usize| position.checked_sub(1).map_or(Value::int(depth as i64), |position| weighted[position]);
        let real = self.store.applied(TUPLE, (0..weighted.len() + 1).map(part));
        self.store.set_attributes(variable, Attributes { real, ..Attributes::NONE });
    }

    /// What a number, a variable or a sum comes to.
    pub(super) fn sum(&mut self, value: Value) -> Step<Sum> {
        let value = self.store.resolve(value);
        let Some(record) = self.real_record(value) else {
            let value = self.settle(value)?;
            return Sum::of(value).normalized(self.store);
        };
        let (sum, opened) = self.open_sum(record)?;
        // A recurrence that is constrained at every step would otherwise be read from its start each time.
        if opened > 8 + 2 * sum.terms.len() {
            let mut weighted = vec![self.store.new_rational(sum.constant.clone())?, Value::int(1)];
            for (variable, coefficient) in &sum.terms {
                weighted.extend([self.store.new_rational(coefficient.clone())?, *variable]);
            }
            self.remember_sum(value, self.real_depth(value), &weighted);
        }
        Ok(sum)
    }

    /// Gives the sum of a record, and how many others were opened for that. Deeper sums are opened first, so one that is
    /// shared is opened only once.
    pub(super) fn open_sum(&self, mut record: Value) -> Step<(Sum, usize)> {
        let (mut sum, mut unopened) = (Sum::default(), BTreeMap::<(u64, u64), Rational>::new());
        let (mut factor, mut opened) = (Rational::ONE, 0);
        loop {
            for position in (1..self.store.first(record).count()).step_by(2) {
                let parts = self.store.after_header(record);
                let (weight, operand) = (parts[position], self.store.resolve(parts[position + 1]));
                let weight = if weight == Value::int(1) {
                    factor.clone()
                } else {
                    self.multiply_weights(&self.store.rational(weight)?, &factor)?
                };
                match self.real_depth(operand) {
                    0 if operand.is_cell() => sum.terms.push((operand, weight)),
                    0 => sum.constant += weight * self.store.rational(operand)?,
                    depth => *unopened.entry((depth, operand.0)).or_default() += weight,
                }
            }
            opened += 1;
            let Some(((_, variable), weight)) = unopened.pop_last() else {
                return Ok((sum.normalized(self.store)?, opened));
            };
            (record, factor) = (self.store.attributes(Value(variable)).real, weight);
        }
    }

    /// Each level of a sum can add a long number's length to a coefficient.
    pub(super) fn multiply_weights(&self, left: &Rational, right: &Rational) -> Step<Rational> {
        let bits = |ratio: &Rational| ratio.numerator().bit_len() + ratio.denominator().bit_len();
        match bits(left) + bits(right) {
            ..=LONG_BITS => {}
            length if length <= MAX_INTEGER_BITS => self.store.check_time()?,
            _ => return Err(Stop::error(format!("a coefficient would have more than {MAX_INTEGER_BITS} bits"))),
        }
        Ok(left * right)
    }
}
