//! FlatZinc's constraints, and those that our library for MiniZinc adds, in the solver's terms.

use anyhow::{Result, anyhow, bail, ensure};
use solvers::Relation::{self, Eq, Ge, Le, Lt, Ne};
use solvers::fd::{Consistency, Constraint, Mistake, OperandSource, Var};

use crate::model::Model;
use crate::terms::Term;

/// A weighted sum, compared with a constant.
struct Comparison {
    terms: Vec<(i64, Term)>,
    relation: Relation,
    constant: i64,
}

fn each(weight: i64, array: &Term) -> Result<Vec<(i64, Term)>> {
    Ok(array.elements()?.iter().map(|element| (weight, element.clone())).collect())
}

fn weighted(weights: &Term, array: &Term) -> Result<Vec<(i64, Term)>> {
    let (weights, elements) = (weights.constants()?, array.elements()?);
    ensure!(weights.len() == elements.len(), "its arrays differ in length");
    Ok(weights.into_iter().zip(elements.iter().cloned()).collect())
}

/// The constraints that are comparisons, by their names without `_reif`, and their arguments without the truth.
fn comparison(name: &str, arguments: &[Term]) -> Result<Option<Comparison>> {
    let relation = match name.rsplit('_').next() {
        Some("le") => Le,
        Some("lt") => Lt,
        Some("ne" | "xor" | "not") => Ne,
        _ => Eq,
    };
    let (terms, relation, constant) = match (name, arguments) {
        ("int_eq" | "int_ne" | "int_le" | "int_lt" | "bool2int", [a, b])
        | ("bool_eq" | "bool_ne" | "bool_le" | "bool_lt" | "bool_xor" | "bool_not", [a, b]) => {
            (vec![(1, a.clone()), (-1, b.clone())], relation, 0)
        }
        ("int_lin_eq" | "int_lin_ne" | "int_lin_le" | "bool_lin_eq" | "bool_lin_le", [weights, array, total]) => {
            ([weighted(weights, array)?, vec![(-1, total.clone())]].concat(), relation, 0)
        }
        ("int_plus", [a, b, total]) => (vec![(1, a.clone()), (1, b.clone()), (-1, total.clone())], Eq, 0),
        ("bool_and", [a, b]) => (vec![(1, a.clone()), (1, b.clone())], Ge, 2),
        ("bool_or", [a, b]) => (vec![(1, a.clone()), (1, b.clone())], Ge, 1),
        ("array_bool_and", [array]) => (each(1, array)?, Ge, array.elements()?.len() as i64),
        ("array_bool_or", [array]) => (each(1, array)?, Ge, 1),
        ("bool_clause", [plain, negated]) => {
            ([each(1, plain)?, each(-1, negated)?].concat(), Ge, 1 - negated.elements()?.len() as i64)
        }
        _ => return Ok(None),
    };
    Ok(Some(Comparison { terms, relation, constant }))
}

fn linear(model: &mut Model, comparison: Comparison, truth: Option<&Term>) -> Result<Constraint> {
    let (relation, mut constant, mut terms) = (comparison.relation, i128::from(comparison.constant), Vec::new());
    for (weight, term) in comparison.terms {
        match term {
            Term::Constant(value) => {
                let product = i128::from(weight) * i128::from(value);
                constant = constant.checked_sub(product).ok_or_else(|| anyhow!("its constants are too large"))?;
            }
            _ => terms.push((weight.into(), model.var(&term)?)),
        }
    }
    Ok(match truth {
        None | Some(Term::Constant(1)) => Constraint::Linear { terms, relation, constant },
        Some(truth) => Constraint::ReifiedLinear { terms, relation, constant, truth: model.var(truth)? },
    })
}

pub fn add(model: &mut Model, name: &str, arguments: &[Term]) -> Result<()> {
    let is_reified = name.ends_with("_reif")
        || matches!(
            (name, arguments.len()),
            ("bool_and" | "bool_or" | "bool_xor", 3) | ("array_bool_and" | "array_bool_or", 2)
        );
    let (plain, truth) = match arguments.split_last() {
        Some((truth, plain)) if is_reified => (plain, Some(truth)),
        _ => (arguments, None),
    };
    let constraint = match comparison(name.trim_end_matches("_reif"), plain)? {
        Some(comparison) => linear(model, comparison, truth)?,
        None => other(model, name, arguments)?,
    };
    model.problem.constraints.push(constraint);
    Ok(())
}

fn other(model: &mut Model, name: &str, arguments: &[Term]) -> Result<Constraint> {
    use Constraint as C;
    Ok(match (name, arguments) {
        ("int_abs", [a, b]) => C::Absolute { value: model.var(a)?, result: model.var(b)? },
        ("int_times", [a, b, c]) => C::Product { left: model.var(a)?, right: model.var(b)?, product: model.var(c)? },
        ("int_div", [a, b, c]) => {
            C::Quotient { dividend: model.var(a)?, divisor: model.var(b)?, quotient: model.var(c)? }
        }
        ("int_mod", [a, b, c]) => {
            C::Remainder { dividend: model.var(a)?, divisor: model.var(b)?, remainder: model.var(c)? }
        }
        ("int_pow", [a, b, c]) => {
            let exponent = model.var(b)?;
            let is_natural = model.problem.domains[exponent.index()].iter().all(|&(least, _)| least >= 0);
            ensure!(is_natural, "exponents that may be negative are not supported");
            C::Power { base: model.var(a)?, exponent, power: model.var(c)? }
        }
        ("int_max", [a, b, c]) => C::Maximum { vars: vec![model.var(a)?, model.var(b)?], result: model.var(c)? },
        ("int_min", [a, b, c]) => C::Minimum { vars: vec![model.var(a)?, model.var(b)?], result: model.var(c)? },
        ("array_int_maximum", [result, array]) => C::Maximum { vars: model.vars(array)?, result: model.var(result)? },
        ("array_int_minimum", [result, array]) => C::Minimum { vars: model.vars(array)?, result: model.var(result)? },
        (
            "array_int_element" | "array_var_int_element" | "array_bool_element" | "array_var_bool_element",
            [i, array, value],
        ) => C::Element { index: model.var(i)?, vars: model.vars(array)?, value: model.var(value)? },
        ("set_in", [a, set]) => {
            C::ReifiedMember { var: model.var(a)?, ranges: set.ranges()?.clone(), truth: model.constant(1) }
        }
        ("set_in_reif", [a, set, truth]) => {
            C::ReifiedMember { var: model.var(a)?, ranges: set.ranges()?.clone(), truth: model.var(truth)? }
        }
        ("array_bool_xor", [array]) => odd(model, array)?,
        _ => {
            let global = name.strip_prefix("toy_").ok_or_else(unsupported)?;
            let mut operands = Operands { model, unread: arguments };
            Constraint::global(global, &mut operands)?.filter(|_| operands.unread.is_empty()).ok_or_else(unsupported)?
        }
    })
}

fn unsupported() -> anyhow::Error {
    anyhow!("it is not supported, or not with this number of arguments")
}

/// An odd number of the Booleans are true.
fn odd(model: &mut Model, array: &Term) -> Result<Constraint> {
    let mut parity = model.constant(0);
    for var in model.vars(array)? {
        let (terms, truth) = (vec![(1, parity), (-1, var)], model.problem.new_var(vec![(0, 1)]));
        model.problem.constraints.push(Constraint::ReifiedLinear { terms, relation: Ne, constant: 0, truth });
        parity = truth;
    }
    Ok(Constraint::Linear { terms: vec![(1, parity)], relation: Eq, constant: 1 })
}

/// The arguments of `toy_name` are the operands of the global constraint of that name. Rows are given as their length, and
/// then all their values in one array.
struct Operands<'a> {
    model: &'a mut Model,
    unread: &'a [Term],
}

impl<'a> Operands<'a> {
    fn take(&mut self) -> Result<&'a Term> {
        self.unread.split_off_first().ok_or_else(unsupported)
    }
}

impl OperandSource for Operands<'_> {
    type Error = anyhow::Error;

    fn var(&mut self) -> Result<Var> {
        let term = self.take()?;
        self.model.var(term)
    }

    fn vars(&mut self) -> Result<Vec<Var>> {
        let term = self.take()?;
        self.model.vars(term)
    }

    fn integers(&mut self) -> Result<Vec<i64>> {
        self.take()?.constants()
    }

    fn rows(&mut self) -> Result<Vec<Vec<i64>>> {
        let (length, values) = (self.take()?.constant()?, self.integers()?);
        ensure!(length > 0, "its rows are empty");
        Ok(values.chunks(length as usize).map(<[i64]>::to_vec).collect())
    }

    fn flag(&mut self) -> Result<bool> {
        Ok(self.take()?.constant()? == 1)
    }

    fn consistency(&mut self) -> Result<Consistency> {
        bail!(unsupported())
    }

    fn refuse(&self, mistake: Mistake) -> anyhow::Error {
        anyhow!("it {mistake}")
    }
}
