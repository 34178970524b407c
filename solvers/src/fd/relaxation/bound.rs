//! A lower bound on a form, given some facts.
//!
//! Equations are solved in the integers, by Euclid's algorithm, so that what they say of remainders is kept. The
//! inequalities that are left are rounded, and handed to the simplex.

use super::form::{Fact, Form};
use crate::fd::Stop;
use crate::real::{self, Linear, Rational};
use crate::{Deadline, Relation};
use dashu_base::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::collections::BTreeMap;

/// In ascending order of strength.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Least {
    Unbounded,
    At(IBig),
    /// The facts contradict each other.
    Impossible,
}

/// Divides the coefficients by their common factor, and the constant too, rounding down. Returns the factor, which is 0
/// if there are no terms, and what the constant has lost.
fn reduce(form: &mut Form) -> (IBig, IBig) {
    let factor = form.terms.values().fold(UBig::ZERO, |common, coefficient| common.gcd(coefficient.unsigned_abs()));
    let factor = IBig::from(factor);
    if factor.is_zero() {
        return (factor, std::mem::take(&mut form.constant));
    }
    form.terms.values_mut().for_each(|coefficient| *coefficient /= &factor);
    let rounded = (&form.constant).div_euclid(&factor);
    let lost = &form.constant - &rounded * &factor;
    form.constant = rounded;
    (factor, lost)
}

/// Rewrites the `others` in unknowns that satisfy the equations whatever they are. Returns false if none do.
fn solve(mut equations: Vec<Form>, others: &mut [Form]) -> bool {
    while let Some(mut equation) = equations.pop() {
        if !reduce(&mut equation).1.is_zero() {
            return false;
        }
        let Some((&unknown, smallest)) = equation.terms.iter().min_by_key(|term| term.1.unsigned_abs()) else {
            continue;
        };
        let mut replacement = Form::unknown(unknown);
        if smallest.unsigned_abs().is_one() {
            replacement.add_multiple(&-smallest, &equation);
        } else {
            // This change of unknown leaves the other coefficients their remainders.
            for (&other, coefficient) in equation.terms.iter().filter(|term| *term.0 != unknown) {
                replacement.add_multiple(&-(coefficient / smallest), &Form::unknown(other));
            }
            equations.push(equation);
        }
        equations.iter_mut().chain(&mut *others).for_each(|form| form.substitute(unknown, &replacement));
    }
    true
}

pub fn least<'a>(target: &Form, facts: impl Iterator<Item = &'a Fact>, deadline: Deadline) -> Result<Least, Stop> {
    let (mut equations, mut forms) = (Vec::new(), vec![target.clone()]);
    for fact in facts {
        if fact.is_equation { equations.push(fact.form.clone()) } else { forms.push(fact.form.clone()) }
    }
    if !solve(equations, &mut forms) {
        return Ok(Least::Impossible);
    }
    let mut target = forms.swap_remove(0);
    let (stride, offset) = reduce(&mut target);
    let mut inequalities = Vec::new();
    for mut form in forms {
        match reduce(&mut form) {
            (factor, _) if !factor.is_zero() => inequalities.push(form),
            (_, constant) if constant < IBig::ZERO => return Ok(Least::Impossible),
            _ => {}
        }
    }
    // Bounds come first, since they need no pivots, and of parallel inequalities only the tightest is kept.
    inequalities.sort_by(|a, b| a.terms.len().cmp(&b.terms.len()).then_with(|| a.cmp(b)));
    inequalities.dedup_by(|looser, tighter| looser.terms == tighter.terms);
    match minimize(&target, &inequalities, deadline) {
        Ok(value) => Ok(Least::At(value.ceil() * stride + offset)),
        Err(real::Stop::Failed) => Ok(Least::Impossible),
        Err(real::Stop::Interrupted) => Err(Stop::Interrupted),
        Err(_) => Ok(Least::Unbounded),
    }
}

fn minimize(target: &Form, inequalities: &[Form], deadline: Deadline) -> Result<Rational, real::Stop> {
    let mut simplex = real::Solver::default();
    simplex.set_deadline(deadline);
    let mut columns = BTreeMap::new();
    for &unknown in inequalities.iter().chain([target]).flat_map(|form| form.terms.keys()) {
        columns.entry(unknown).or_insert_with(|| simplex.new_var());
    }
    let linear = |form: &Form| Linear {
        terms: form.terms.iter().map(|(unknown, factor)| (columns[unknown], factor.clone().into())).collect(),
        constant: form.constant.clone().into(),
    };
    for inequality in inequalities {
        simplex.post(linear(inequality).is(Relation::Ge))?;
    }
    simplex.minimize(&linear(target))
}
