//! Global constraints that are stated as simpler ones. Each new variable is a function of the operands, so that nothing is
//! left to enforce once those are known.

use std::sync::Arc;

use crate::fd::{Constraint, LARGEST, Relation, Stop, Var};

/// A solver that takes the parts.
pub trait Builder {
    fn bounds(&self, var: Var) -> (i64, i64);
    fn new_var(&mut self, min: i64, max: i64) -> Result<Var, Stop>;
    fn add(&mut self, constraint: Constraint) -> Result<(), Stop>;
}

type Built<T = ()> = Result<T, Stop>;

fn linear(builder: &mut impl Builder, terms: Vec<(i128, Var)>, relation: Relation, constant: i128) -> Built {
    builder.add(Constraint::Linear { terms, relation, constant })
}

fn truth(builder: &mut impl Builder, terms: Vec<(i128, Var)>, relation: Relation, constant: i128) -> Built<Var> {
    let truth = builder.new_var(0, 1)?;
    builder.add(Constraint::ReifiedLinear { terms, relation, constant, truth })?;
    Ok(truth)
}

fn total(vars: impl IntoIterator<Item = Var>) -> Vec<(i128, Var)> {
    vars.into_iter().map(|var| (1, var)).collect()
}

/// The least and the greatest value of any of the variables.
fn hull(builder: &impl Builder, vars: &[Var]) -> (i64, i64) {
    let bounds = vars.iter().map(|&var| builder.bounds(var));
    bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0))
}

/// A variable for the state after each step, and a table for each step.
pub fn regular(
    builder: &mut impl Builder,
    vars: &[Var],
    transitions: &[Vec<i64>],
    start: &[i64],
    accepting: &[i64],
) -> Built {
    let mut states: Vec<i64> =
        transitions.iter().flat_map(|row| [row[0], row[2]]).chain(start.iter().copied()).collect();
    states.sort_unstable();
    states.dedup();
    let number = |state: i64| states.binary_search(&state).map_or(-1, |position| position as i64);
    let rows: Arc<[Vec<i64>]> = transitions.iter().map(|row| vec![number(row[0]), row[1], number(row[2])]).collect();
    let mut state = builder.new_var(number(start[0]), number(start[0]))?;
    for &var in vars {
        let next = builder.new_var(0, states.len() as i64 - 1)?;
        builder.add(Constraint::Table { vars: vec![state, var, next], rows: rows.clone() })?;
        state = next;
    }
    builder.add(Constraint::Table { vars: vec![state], rows: accepting.iter().map(|&end| vec![number(end)]).collect() })
}

/// Of each two rectangles, one is to the left of the other or below it. Their shadows on each axis share the other axis as
/// a resource, which prunes sooner.
pub fn diffn(builder: &mut impl Builder, [xs, ys, widths, heights]: [&[Var]; 4]) -> Built {
    for second in 0..xs.len() {
        for first in 0..second {
            let mut ways = Vec::new();
            for (starts, sizes) in [(xs, widths), (ys, heights)] {
                for (before, after) in [(first, second), (second, first)] {
                    let terms = vec![(1, starts[before]), (1, sizes[before]), (-1, starts[after])];
                    ways.push(truth(builder, terms, Relation::Le, 0)?);
                }
            }
            linear(builder, total(ways), Relation::Ge, 1)?;
        }
    }
    let is_plain = |vars: &[Var]| hull(builder, vars).0.abs().max(hull(builder, vars).1.abs()) < 1 << 30;
    if hull(builder, widths).0.min(hull(builder, heights).0) < 0 || ![xs, ys, widths, heights].into_iter().all(is_plain)
    {
        return Ok(());
    }
    for (starts, durations, across, sizes) in [(xs, widths, ys, heights), (ys, heights, xs, widths)] {
        let top =
            across.iter().zip(sizes).map(|(&start, &size)| builder.bounds(start).1 + builder.bounds(size).1).max();
        let room = top.unwrap_or(0) - hull(builder, across).0;
        let limit = builder.new_var(room, room)?;
        let (starts, durations, heights) = (starts.to_vec(), durations.to_vec(), sizes.to_vec());
        builder.add(Constraint::Cumulative { starts, durations, heights, limit, edge_finding: false })?;
    }
    Ok(())
}

pub fn bin_packing(builder: &mut impl Builder, bins: &[Var], sizes: &[i64], loads: &[Var]) -> Built {
    for &bin in bins {
        linear(builder, total([bin]), Relation::Ge, 1)?;
        linear(builder, total([bin]), Relation::Le, loads.len() as i128)?;
    }
    for (number, &load) in (1..).zip(loads) {
        let mut terms = vec![(-1, load)];
        for (&bin, &size) in bins.iter().zip(sizes) {
            terms.push((size.into(), truth(builder, total([bin]), Relation::Eq, number)?));
        }
        linear(builder, terms, Relation::Eq, 0)?;
    }
    linear(builder, total(loads.iter().copied()), Relation::Eq, sizes.iter().map(|&size| i128::from(size)).sum())
}

/// Counts the values that are used, or if there could be very many, the variables that differ from all before them.
pub fn nvalue(builder: &mut impl Builder, count: Var, vars: &[Var]) -> Built {
    let (min, max) = hull(builder, vars);
    let mut counted = Vec::new();
    if max - min <= 64 + 2 * vars.len() as i64 && min.abs().max(max.abs()) < LARGEST {
        for value in min..=max {
            let takers = vars.iter().map(|&var| truth(builder, total([var]), Relation::Eq, value.into()));
            let takers = takers.collect::<Built<Vec<_>>>()?;
            counted.push(truth(builder, total(takers), Relation::Ge, 1)?);
        }
    } else {
        for (position, &var) in vars.iter().enumerate() {
            let twins =
                vars[..position].iter().map(|&other| truth(builder, vec![(1, var), (-1, other)], Relation::Eq, 0));
            let twins = twins.collect::<Built<Vec<_>>>()?;
            counted.push(truth(builder, total(twins), Relation::Le, 0)?);
        }
    }
    linear(builder, total([count]), Relation::Ge, vars.len().min(1) as i128)?;
    linear(builder, total([count]), Relation::Le, vars.len() as i128)?;
    linear(builder, [total(counted), vec![(-1, count)]].concat(), Relation::Eq, 0)
}
