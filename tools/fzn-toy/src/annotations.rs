//! The annotations that say how to search and how to show an array. FlatZinc lets a solver pass over all others.

use anyhow::Result;
use flatzinc::{AnnExpr, Annotation, Expr};
use solvers::learning::{Phase, ValueChoice, VariableChoice};

use crate::model::Model;
use crate::terms::{Names, Term, array};

/// The parser cannot tell a name from an annotation without arguments.
fn term(names: &Names, argument: &AnnExpr) -> Result<Term> {
    match argument {
        AnnExpr::Expr(expression) => names.term(expression),
        AnnExpr::String(_) => array([]),
        AnnExpr::Annotations(list) => match &list[..] {
            [only] if matches!(names.get(&only.id)?, Term::Array(_)) => names.get(&only.id),
            _ => array(list.iter().map(|element| names.get(&element.id))),
        },
    }
}

fn word(argument: &AnnExpr) -> &str {
    match argument {
        AnnExpr::Expr(Expr::VarParIdentifier(name)) => name,
        AnnExpr::Annotations(list) if list.len() == 1 => &list[0].id,
        _ => "",
    }
}

/// Those of `output_array`.
pub fn index_sets(names: &Names, annotations: &[Annotation]) -> Result<Vec<(i64, i64)>> {
    let shape = annotations.iter().find(|own| own.id == "output_array").and_then(|own| own.expressions.first());
    let Some(shape) = shape else { return Ok(Vec::new()) };
    let bounds = |set: &Term| Ok(set.ranges()?.first().copied().unwrap_or((1, 0)));
    term(names, shape)?.elements()?.iter().map(bounds).collect()
}

/// A choice that has no counterpart gets the nearest.
fn phase(model: &mut Model, vars: &AnnExpr, variable: &str, value: &str) -> Result<Phase> {
    let variable = match variable {
        "first_fail" | "most_constrained" | "dom_w_deg" => VariableChoice::FewestValues,
        "anti_first_fail" => VariableChoice::MostValues,
        "smallest" => VariableChoice::SmallestMin,
        "largest" => VariableChoice::LargestMax,
        _ => VariableChoice::First,
    };
    let value = match value {
        "indomain_max" => ValueChoice::Max,
        "indomain_split" | "indomain_interval" => ValueChoice::LowerHalf,
        "indomain_reverse_split" => ValueChoice::UpperHalf,
        "indomain_middle" | "indomain_median" => ValueChoice::Middle,
        "indomain_random" | "indomain_split_random" => ValueChoice::Random,
        "outdomain_min" => ValueChoice::NotMin,
        "outdomain_max" => ValueChoice::NotMax,
        _ => ValueChoice::Min,
    };
    Ok(Phase { vars: model.vars(&term(&model.names, vars)?)?, variable, value })
}

pub fn add_phases(model: &mut Model, annotations: &[Annotation]) -> Result<()> {
    for annotation in annotations {
        match (annotation.id.as_str(), &annotation.expressions[..]) {
            ("seq_search", [AnnExpr::Annotations(parts)]) => add_phases(model, parts)?,
            ("int_search" | "bool_search", [vars, variable, value, ..]) => {
                let phase = phase(model, vars, word(variable), word(value))?;
                model.problem.phases.push(phase);
            }
            _ => {}
        }
    }
    Ok(())
}
