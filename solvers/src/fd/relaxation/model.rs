//! What constraints say in linear terms: facts, and choices between cases of which at least one holds.

use super::form::{Fact, Form};
use super::products::Products;
use crate::fd::propagators::Propagate;
use crate::fd::span::Span;
use crate::fd::store::Store;
use crate::fd::{Constraint, LARGEST, Relation, Var};
use dashu_int::IBig;
use std::collections::BTreeSet;

pub type Case = Vec<Fact>;

/// The first unknowns are the solver's variables.
pub struct Model<'a> {
    pub store: &'a Store,
    pub facts: Vec<Fact>,
    pub choices: Vec<Vec<Case>>,
    pub products: Products,
    mentioned: BTreeSet<Var>,
    unknowns: usize,
}

impl<'a> Model<'a> {
    pub fn new(store: &'a Store) -> Model<'a> {
        Model {
            store,
            facts: Vec::new(),
            choices: Vec::new(),
            products: Products::default(),
            mentioned: BTreeSet::new(),
            unknowns: store.var_count(),
        }
    }

    pub fn new_unknown(&mut self) -> Form {
        self.unknowns += 1;
        Form::unknown(self.unknowns - 1)
    }

    /// The form of a variable. Its first mention brings in its bounds, and its widest hole.
    pub fn var(&mut self, var: Var) -> Form {
        if let Some(value) = self.store.value(var) {
            return Form::number(value);
        }
        let form = Form::unknown(var.index());
        if self.mentioned.insert(var) {
            let (min, max) = self.bounds(&form);
            self.facts.extend(min.map(|min| form.at_least(&Form::number(min))));
            self.facts.extend(max.map(|max| Form::number(max).at_least(&form)));
            let ranges: Vec<_> = self.store.ranges(var).collect();
            let holes = ranges.windows(2).map(|pair| (pair[0].1.max(-LARGEST - 1), pair[1].0.min(LARGEST + 1)));
            if let Some((below, above)) = holes.max_by_key(|(below, above)| above - below) {
                self.choose(vec![vec![Form::number(below).at_least(&form)], vec![form.at_least(&Form::number(above))]]);
            }
        }
        form
    }

    /// The least and the greatest value of a form, as far as the domains show them.
    pub fn bounds(&self, form: &Form) -> (Option<IBig>, Option<IBig>) {
        let end = |is_upper: bool| {
            form.terms.iter().try_fold(form.constant.clone(), |total, (&unknown, coefficient)| {
                let var = (unknown < self.store.var_count()).then(|| Var::from_index(unknown))?;
                let Span { min, max } = self.store.span(var);
                let bound = if is_upper == (*coefficient > IBig::ZERO) { max } else { min };
                Some(total + coefficient * bound.finite()?)
            })
        };
        (end(false), end(true))
    }

    /// Whether the bounds make a fact true or false.
    fn truth(&self, fact: &Fact) -> Option<bool> {
        match self.bounds(&fact.form) {
            (_, Some(max)) if max < IBig::ZERO => Some(false),
            (Some(min), _) if fact.is_equation && min > IBig::ZERO => Some(false),
            (Some(min), _) if min >= IBig::ZERO && (!fact.is_equation || fact.form.terms.is_empty()) => Some(true),
            _ => None,
        }
    }

    /// States that at least one of the cases holds.
    pub fn choose(&mut self, mut cases: Vec<Case>) {
        cases.retain(|case| case.iter().all(|fact| self.truth(fact) != Some(false)));
        for case in &mut cases {
            case.retain(|fact| self.truth(fact) != Some(true));
        }
        match &mut cases[..] {
            [only] => self.facts.append(only),
            several if several.iter().any(Vec::is_empty) => {}
            _ => self.choices.push(cases),
        }
    }

    fn sum(&mut self, terms: &[(i128, Var)]) -> Form {
        let mut sum = Form::default();
        for &(coefficient, var) in terms {
            sum.add_multiple(&coefficient.into(), &self.var(var));
        }
        sum
    }

    /// Adds what a propagator's constraint implies. `moving` are the variables whose bounds creep.
    pub fn add(&mut self, propagator: &dyn Propagate, moving: &BTreeSet<Var>) {
        let Some(constraint) = propagator.residue(self.store) else { return };
        match constraint {
            Constraint::Linear { terms, relation: Relation::Eq, constant } => {
                let fact = self.sum(&terms).equals(&Form::number(constant));
                self.facts.push(fact);
            }
            Constraint::Absolute { value, result } => {
                let value = self.var(value);
                let negated = &value * -1;
                let result = self.var(result);
                self.add_greatest(&[value, negated], &result);
            }
            Constraint::Distance { left, right, offset, is_equal: true, distance } => {
                let difference = &self.sum(&[(1, left), (-1, right)]) + &Form::number(offset);
                let negated = &difference * -1;
                let distance = self.var(distance);
                self.add_greatest(&[difference, negated], &distance);
            }
            Constraint::Maximum { vars, result } => self.add_extremum(&vars, result, 1),
            Constraint::Minimum { vars, result } => self.add_extremum(&vars, result, -1),
            Constraint::Element { index, vars, value } => self.add_element(index, &vars, value),
            Constraint::Product { left, right, product } => {
                let [left, right, product] = [left, right, product].map(|var| self.var(var));
                self.add_product(left, right, product);
            }
            Constraint::Quotient { dividend, divisor, quotient } => {
                self.add_division(dividend, divisor, Some(quotient), None)
            }
            Constraint::Remainder { dividend, divisor, remainder } => {
                self.add_division(dividend, divisor, None, Some(remainder))
            }
            Constraint::Serialized { starts, durations, .. } => self.add_tasks(&starts, &durations, None, moving),
            Constraint::Cumulative { starts, durations, heights, limit, .. } => {
                self.add_tasks(&starts, &durations, Some((&heights, limit)), moving)
            }
            _ => {
                for inequality in propagator.inequalities(self.store) {
                    let fact = Form::number(inequality.constant).at_least(&self.sum(&inequality.terms));
                    self.facts.push(fact);
                }
            }
        }
    }

    fn add_extremum(&mut self, vars: &[Var], result: Var, sign: i32) {
        let operands: Vec<Form> = vars.iter().map(|&var| &self.var(var) * sign).collect();
        let result = &self.var(result) * sign;
        self.add_greatest(&operands, &result);
    }

    fn add_greatest(&mut self, operands: &[Form], result: &Form) {
        self.facts.extend(operands.iter().map(|operand| result.at_least(operand)));
        self.choose(operands.iter().map(|operand| vec![result.equals(operand)]).collect());
    }

    fn add_element(&mut self, index: Var, vars: &[Var], value: Var) {
        let positions: Vec<i64> = self.store.values(index).collect();
        let [index, value] = [index, value].map(|var| self.var(var));
        let case = |position: i64| {
            vec![index.equals(&Form::number(position)), value.equals(&self.var(vars[position as usize - 1]))]
        };
        let cases = positions.into_iter().map(case).collect();
        self.choose(cases);
    }
}
