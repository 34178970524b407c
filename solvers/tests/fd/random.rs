//! Random domains and constraints, biased towards those that have a solution.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Constraint, INF, Relation, SUP, Var};

const RELATIONS: [Relation; 8] =
    [Relation::Eq, Relation::Eq, Relation::Ne, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

/// A few values in ascending order: mostly near zero, sometimes far apart or near the ends of the range.
pub fn domain(rng: &mut ChaCha8Rng) -> Vec<i64> {
    let (centre, spread) = match rng.random_range(0..200) {
        0 => (0, 700),
        1..=15 => (0, 70),
        16..=22 => (*[INF + 4, SUP - 4, 1 << 30].choose(rng).unwrap(), 3),
        _ => (rng.random_range(-1..=2), 3),
    };
    let mut values: Vec<i64> =
        (0..rng.random_range(1..=7)).map(|_| centre + rng.random_range(-spread..=spread)).collect();
    values.sort_unstable();
    values.dedup();
    values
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
    let terms: Vec<(i128, Var)> = match rng.random_range(0..10) {
        0 | 1 => {
            let [left, right, product] = some(rng, 3)[..] else { unreachable!() };
            return Constraint::Product { left, right, product };
        }
        2 | 3 => {
            let [witness, count] = some(rng, 2)[..] else { unreachable!() };
            return Constraint::Count { value: sample(witness), vars: some(rng, length), count };
        }
        4 => return Constraint::AllDifferent(some(rng, length.min(4))),
        5 | 6 => [1, -1].into_iter().zip(some(rng, 2)).collect(),
        _ => {
            let scale = if rng.random_bool(0.15) { (1 << 58) + 1 } else { 1 };
            let coefficient = |rng: &mut ChaCha8Rng| rng.random_range(-3..=3) * scale + rng.random_range(0..=1);
            some(rng, length).into_iter().map(|var| (coefficient(rng), var)).collect()
        }
    };
    let at_sample: i128 = terms.iter().map(|&(coefficient, var)| coefficient * i128::from(sample(var))).sum();
    let constant = at_sample + [-1, 0, 0, 0, 1].choose(rng).unwrap();
    Constraint::Linear { terms, relation: *RELATIONS.choose(rng).unwrap(), constant }
}
