//! What each constraint means, as a naive check of a full assignment.

use std::collections::BTreeSet;

use dashu_int::IBig;
use solvers::fd::{Constraint, Relation, Var};

pub fn holds(constraint: &Constraint, value: impl Fn(Var) -> i64) -> bool {
    holds_at(constraint, &value)
}

fn holds_at(constraint: &Constraint, value: &dyn Fn(Var) -> i64) -> bool {
    let wide = |var: &Var| i128::from(value(*var));
    let list = |vars: &[Var]| -> Vec<i64> { vars.iter().map(|&var| value(var)).collect() };
    let occurrences = |vars: &[Var], wanted: i64| vars.iter().filter(|&&var| value(var) == wanted).count() as i64;
    let at = |vars: &[Var], position: i64| Some(value(*vars.get(usize::try_from(position - 1).ok()?)?));
    match constraint {
        Constraint::Linear { terms, relation, constant } => {
            compare(terms.iter().map(|(coefficient, var)| coefficient * wide(var)).sum(), *relation, *constant)
        }
        Constraint::LargeLinear { terms, relation, constant, truth } => {
            let total: IBig = terms.iter().map(|(coefficient, var)| coefficient * value(*var)).sum();
            truth.map_or(1, value) == i64::from(relation.holds(total.cmp(constant)))
        }
        Constraint::Power { base, exponent, power: result } => {
            power(&value(*base).into(), &value(*exponent).into()) == Some(value(*result).into())
        }
        Constraint::Distance { left, right, offset, is_equal, distance } => {
            ((wide(left) - wide(right) + i128::from(*offset)).abs() == wide(distance)) == *is_equal
        }
        Constraint::Reified { constraint, truth } => wide(truth) == holds_at(constraint, value).into(),
        Constraint::Product { left, right, product } => wide(left) * wide(right) == wide(product),
        Constraint::Count { value: wanted, vars, count } => occurrences(vars, *wanted) == value(*count),
        Constraint::AllDifferent(vars) | Constraint::Distinct { vars, .. } => {
            vars.iter().all(|&var| occurrences(vars, value(var)) == 1)
        }
        Constraint::Quotient { dividend, divisor, quotient } => {
            wide(dividend).checked_div(wide(divisor)) == Some(wide(quotient))
        }
        Constraint::Remainder { dividend, divisor, remainder } => {
            wide(dividend).checked_rem(wide(divisor)) == Some(wide(remainder))
        }
        Constraint::Absolute { value, result } => wide(value).abs() == wide(result),
        Constraint::Minimum { vars, result } => vars.iter().map(wide).min() == Some(wide(result)),
        Constraint::Maximum { vars, result } => vars.iter().map(wide).max() == Some(wide(result)),
        Constraint::Subset { inner, outer } => wide(inner) == wide(outer),
        Constraint::ReifiedLinear { terms, relation, constant, truth } => {
            let total = terms.iter().map(|(coefficient, var)| coefficient * wide(var)).sum();
            wide(truth) == compare(total, *relation, *constant).into()
        }
        Constraint::ReifiedMember { var, ranges, truth } => {
            wide(truth) == ranges.iter().any(|&(lo, hi)| (lo..=hi).contains(&value(*var))).into()
        }
        Constraint::Element { index, vars, value: result } => at(vars, value(*index)) == Some(value(*result)),
        Constraint::Assignment { forward, backward } => {
            (1..).zip(list(forward)).all(|(position, image)| at(backward, image) == Some(position))
        }
        Constraint::Circuit(vars) => {
            let tour = std::iter::successors(at(vars, 1), |&node| at(vars, node));
            vars.is_empty() || tour.take(vars.len()).position(|node| node == 1) == Some(vars.len() - 1)
        }
        Constraint::Serialized { starts, durations, .. } => {
            fits(&list(starts), &list(durations), &vec![1; starts.len()], 1)
        }
        Constraint::Cumulative { starts, durations, heights, limit, .. } => {
            fits(&list(starts), &list(durations), &list(heights), value(*limit))
        }
        Constraint::Table { vars, rows } => rows.contains(&list(vars)),
        Constraint::Cardinality { vars, values, counts } => {
            values.iter().zip(counts).all(|(&wanted, &count)| occurrences(vars, wanted) == value(count))
        }
        Constraint::Lexicographic { left, right, strict } => {
            if *strict {
                list(left) < list(right)
            } else {
                list(left) <= list(right)
            }
        }
        Constraint::Subcircuit(vars) => {
            let visited: Vec<i64> = (1..=vars.len() as i64).filter(|&node| at(vars, node) != Some(node)).collect();
            visited.first().is_none_or(|&first| {
                let tour = std::iter::successors(at(vars, first), |&node| at(vars, node));
                tour.take(visited.len()).position(|node| node == first) == Some(visited.len() - 1)
            })
        }
        Constraint::Regular { vars, start, transitions, accepting } => {
            let step = |state, letter| transitions.iter().find(|row| row[..2] == [state, letter]).map(|row| row[2]);
            list(vars).into_iter().try_fold(start[0], step).is_some_and(|end| accepting.contains(&end))
        }
        Constraint::Diffn { xs, ys, widths, heights } => {
            let is_before = |a: usize, b: usize| {
                wide(&xs[a]) + wide(&widths[a]) <= wide(&xs[b]) || wide(&ys[a]) + wide(&heights[a]) <= wide(&ys[b])
            };
            (0..xs.len()).all(|a| (0..a).all(|b| is_before(a, b) || is_before(b, a)))
        }
        Constraint::BinPacking { bins, sizes, loads } => {
            let load_of = |bin| bins.iter().zip(sizes).filter(|&(&own, _)| value(own) == bin).map(|item| item.1).sum();
            bins.iter().all(|&bin| at(loads, value(bin)).is_some())
                && (1..).zip(list(loads)).all(|(bin, load)| load == load_of(bin))
        }
        Constraint::NValue { count, vars } => {
            list(vars).into_iter().collect::<BTreeSet<_>>().len() as i64 == value(*count)
        }
    }
}

/// The power, where that is an integer. Only -1, 0 and 1 may be given a large exponent.
pub fn power(base: &IBig, exponent: &IBig) -> Option<IBig> {
    match i8::try_from(base) {
        Ok(1 | -1) => Some(if exponent % 2 == 0 { IBig::ONE } else { base.clone() }),
        Ok(0) => (*exponent >= IBig::ZERO).then(|| u8::from(exponent.is_zero()).into()),
        _ => Some(base.pow(exponent.try_into().ok()?)),
    }
}

fn fits(starts: &[i64], durations: &[i64], heights: &[i64], limit: i64) -> bool {
    let running =
        |time| (0..starts.len()).filter(move |&task| (starts[task]..starts[task] + durations[task]).contains(&time));
    durations.iter().chain(heights).all(|&amount| amount >= 0)
        && limit >= 0
        && starts.iter().all(|&time| running(time).map(|task| i128::from(heights[task])).sum::<i128>() <= limit.into())
}

pub fn compare(left: i128, relation: Relation, right: i128) -> bool {
    match relation {
        Relation::Eq => left == right,
        Relation::Lt => left < right,
        Relation::Gt => left > right,
        Relation::Ne | Relation::Le | Relation::Ge => !compare(left, relation.negated(), right),
    }
}
