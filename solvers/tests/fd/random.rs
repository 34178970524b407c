//! Random domains and constraints, biased towards those that have a solution.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Consistency, Constraint, LARGEST, Relation, Var};

pub const RELATIONS: [Relation; 8] =
    [Relation::Eq, Relation::Eq, Relation::Ne, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

/// A few values in ascending order: mostly near zero, sometimes far apart or near the ends of the range.
pub fn domain(rng: &mut ChaCha8Rng) -> Vec<i64> {
    let (centre, spread) = match rng.random_range(0..200) {
        0 => (0, 700),
        1..=15 => (0, 70),
        16..=22 => (*[4 - LARGEST, LARGEST - 4, 1 << 30].choose(rng).unwrap(), 3),
        _ => (rng.random_range(-1..=2), 3),
    };
    let mut values: Vec<i64> =
        (0..rng.random_range(1..=7)).map(|_| centre + rng.random_range(-spread..=spread)).collect();
    values.sort_unstable();
    values.dedup();
    values
}

/// Disjoint ranges in ascending order, around `centre`. They may touch, and may reach beyond every domain.
pub fn ranges(rng: &mut ChaCha8Rng, centre: i64) -> Vec<(i64, i64)> {
    let mut cuts: Vec<i64> = (centre - 4..=centre + 4).filter(|_| rng.random()).collect();
    cuts.insert(0, i64::MIN);
    cuts.push(i64::MAX);
    cuts.windows(2).map(|pair| (pair[0], pair[1] - 1)).filter(|_| rng.random_bool(0.6)).collect()
}

/// One of the constraints that make sense on any domains, whatever the lists' length.
fn global(rng: &mut ChaCha8Rng, [x, y, z]: [Var; 3], vars: Vec<Var>, others: Vec<Var>, centre: i64) -> Constraint {
    match rng.random_range(0..12) {
        0 => Constraint::Quotient { dividend: x, divisor: y, quotient: z },
        1 => Constraint::Remainder { dividend: x, divisor: y, remainder: z },
        2 => Constraint::Absolute { value: x, result: y },
        3 => Constraint::Minimum { vars: [vars, vec![x]].concat(), result: y },
        4 => Constraint::Maximum { vars: [vars, vec![x]].concat(), result: y },
        5 => Constraint::Subset { inner: x, outer: y },
        6 => Constraint::ReifiedMember { var: x, ranges: ranges(rng, centre), truth: y },
        7 => Constraint::Element { index: x, vars, value: y },
        8 => Constraint::Distinct {
            vars,
            consistency: if rng.random() { Consistency::Bounds } else { Consistency::Domain },
        },
        9 => Constraint::Lexicographic { left: vars, right: others, strict: rng.random() },
        10 => Constraint::Serialized { starts: vars, durations: others, edge_finding: rng.random() },
        _ => Constraint::Cumulative {
            starts: vars,
            heights: vec![x; others.len()],
            durations: others,
            limit: y,
            edge_finding: rng.random(),
        },
    }
}

/// A constraint on `vars`, which may repeat in it. `sample` gives a plausible value for each.
pub fn constraint(rng: &mut ChaCha8Rng, vars: &[Var], sample: impl Fn(Var) -> i64) -> Constraint {
    let some = |rng: &mut ChaCha8Rng, count: usize| -> Vec<Var> {
        if count <= vars.len() && rng.random_bool(0.7) {
            vars.choose_multiple(rng, count).copied().collect()
        } else {
            (0..count).map(|_| *vars.choose(rng).unwrap()).collect()
        }
    };
    let length = rng.random_range(0..=vars.len());
    let terms: Vec<(i128, Var)> = match rng.random_range(0..14) {
        0 | 1 => {
            let [left, right, product] = some(rng, 3)[..] else { unreachable!() };
            return Constraint::Product { left, right, product };
        }
        2 | 3 => {
            let [witness, count] = some(rng, 2)[..] else { unreachable!() };
            return Constraint::Count { value: sample(witness), vars: some(rng, length), count };
        }
        4 => return Constraint::AllDifferent(some(rng, length.min(4))),
        10.. => {
            let [x, y, z] = some(rng, 3)[..] else { unreachable!() };
            let (vars, others) = (some(rng, length.min(4)), some(rng, length.min(4)));
            return global(rng, [x, y, z], vars, others, sample(x));
        }
        5 | 6 => [1, -1].into_iter().zip(some(rng, 2)).collect(),
        _ => {
            let scale = if rng.random_bool(0.15) { (1 << 58) + 1 } else { 1 };
            let coefficient = |rng: &mut ChaCha8Rng| rng.random_range(-3..=3) * scale + rng.random_range(0..=1);
            some(rng, length).into_iter().map(|var| (coefficient(rng), var)).collect()
        }
    };
    let at_sample: i128 = terms.iter().map(|&(coefficient, var)| coefficient * i128::from(sample(var))).sum();
    let constant = at_sample + [-1, 0, 0, 0, 1].choose(rng).unwrap();
    let relation = *RELATIONS.choose(rng).unwrap();
    if rng.random_bool(0.2) {
        return Constraint::ReifiedLinear { terms, relation, constant, truth: some(rng, 1)[0] };
    }
    Constraint::Linear { terms, relation, constant }
}
