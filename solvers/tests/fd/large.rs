//! Expressions whose parts leave the range, against their values in integers of any size.

use crate::meaning::power;
use crate::random::RELATIONS;
use crate::{less, linear, solutions_with, var_in, vars_in};
use dashu_int::IBig;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::Relation::{Eq, Ge, Le, Ne};
use solvers::fd::{Constraint, INF, LARGEST, SUP, Solver, Stop, Var, VarOrder};

/// The variables that are labeled. The last has only small values, and serves as the exponent.
const LEAVES: usize = 3;

/// The value of each variable so far, for one assignment of the leaves.
type Row = Vec<IBig>;

/// A constraint, and the value that it gives its new variable in a row, if it has one.
type Definition = (Constraint, Box<dyn Fn(&Row) -> Option<IBig>>);

fn leaf_values(rng: &mut ChaCha8Rng, is_small: bool) -> Vec<i64> {
    let centres = [0, 0, 1 << 20, 1 << 30, 3_000_000_000, LARGEST / 2, LARGEST - 2];
    let mut draw = |_| {
        let centre = if is_small { 1 } else { *centres.choose(rng).unwrap() * [1, 1, -1].choose(rng).unwrap() };
        centre + rng.random_range(-2..=2)
    };
    let mut values: Vec<i64> = (0..3).map(&mut draw).collect();
    values.sort_unstable();
    values.dedup();
    values
}

fn weights(rng: &mut ChaCha8Rng, vars: [Var; 2]) -> Vec<(IBig, Var)> {
    let mut weight =
        || IBig::from(*[1, 1, -1, -1, 3].choose(rng).unwrap()) << *[0, 0, 0, 0, 40, 150].choose(rng).unwrap();
    vars.map(|var| (weight(), var)).into()
}

fn total(terms: &[(IBig, Var)], row: &Row) -> IBig {
    terms.iter().map(|(weight, var)| weight * &row[var.index()]).sum()
}

fn definition(rng: &mut ChaCha8Rng, sample: &Row, result: Var) -> Definition {
    let [a, b] = [(); 2].map(|()| rng.random_range(0..result.index()));
    let [x, y, small] = [a, b, LEAVES - 1].map(Var::from_index);
    match rng.random_range(0..13) {
        0..=2 => (Constraint::Product { left: x, right: y, product: result }, Box::new(move |v| Some(&v[a] * &v[b]))),
        3 => (
            Constraint::Quotient { dividend: x, divisor: y, quotient: result },
            Box::new(move |v| (!v[b].is_zero()).then(|| &v[a] / &v[b])),
        ),
        4 => (
            Constraint::Remainder { dividend: x, divisor: y, remainder: result },
            Box::new(move |v| (!v[b].is_zero()).then(|| &v[a] % &v[b])),
        ),
        5 => (Constraint::Absolute { value: x, result }, Box::new(move |v| Some(v[a].clone().max(-&v[a])))),
        6 => (Constraint::Minimum { vars: vec![x, y], result }, Box::new(move |v| Some((&v[a]).min(&v[b]).clone()))),
        7 => (Constraint::Maximum { vars: vec![x, y], result }, Box::new(move |v| Some((&v[a]).max(&v[b]).clone()))),
        8 => (
            Constraint::Power { base: x, exponent: small, power: result },
            Box::new(move |v| power(&v[a], &v[LEAVES - 1])),
        ),
        9 => (
            Constraint::Element { index: small, vars: vec![x, y], value: result },
            Box::new(move |v| Some(v[*[a, b].get(usize::try_from(&v[LEAVES - 1] - 1).ok()?)?].clone())),
        ),
        10 => {
            let (terms, relation) = (weights(rng, [x, y]), *RELATIONS.choose(rng).unwrap());
            let constant = total(&terms, sample);
            let truth = Some(result);
            let constraint =
                Constraint::LargeLinear { terms: terms.clone(), relation, constant: constant.clone(), truth };
            (constraint, Box::new(move |v| Some(u8::from(relation.holds(total(&terms, v).cmp(&constant))).into())))
        }
        _ => {
            let addends = weights(rng, [x, y]);
            let terms = [&addends[..], &[(IBig::NEG_ONE, result)]].concat();
            let constraint = Constraint::LargeLinear { terms, relation: Eq, constant: IBig::ZERO, truth: None };
            (constraint, Box::new(move |v| Some(total(&addends, v))))
        }
    }
}

/// A constraint that defines nothing. It keeps the rows that satisfy it.
fn condition(rng: &mut ChaCha8Rng, rows: &mut Vec<Row>, sample: &Row) -> Constraint {
    let [a, b, c] = [(); 3].map(|()| rng.random_range(0..sample.len()));
    let [x, y, z] = [a, b, c].map(Var::from_index);
    match rng.random_range(0..8) {
        0 => {
            rows.retain(|v| v[a] != v[b] && v[b] != v[c] && v[a] != v[c]);
            Constraint::AllDifferent(vec![x, y, z])
        }
        1 => {
            rows.retain(|v| (&v[a], &v[b]) < (&v[c], &v[a]));
            Constraint::Lexicographic { left: vec![x, y], right: vec![z, x], strict: true }
        }
        2 | 3 => {
            let relation = *RELATIONS.choose(rng).unwrap();
            rows.retain(|v| relation.holds(v[a].cmp(&v[b])));
            linear(&[(1, x), (-1, y)], relation, 0)
        }
        _ => {
            let (mut terms, relation) = (weights(rng, [x, y]), *RELATIONS.choose(rng).unwrap());
            terms.truncate(rng.random_range(1..=2));
            let constant = total(&terms, sample) + [-1, 0, 0, 1].choose(rng).unwrap();
            rows.retain(|v| relation.holds(total(&terms, v).cmp(&constant)));
            Constraint::LargeLinear { terms, relation, constant, truth: None }
        }
    }
}

fn with_vars(count: usize) -> Solver {
    let mut solver = Solver::default();
    for index in 0..count {
        _ = if index < LEAVES { solver.new_var() } else { solver.new_intermediate() };
    }
    solver
}

/// The values of all the variables in each solution, as the solver reports them.
fn reported_rows(solver: &mut Solver) -> Vec<Row> {
    let (vars, mut rows): (Vec<_>, _) = ((0..solver.var_count()).map(Var::from_index).collect(), Vec::new());
    solutions_with(solver, &vars[..LEAVES], VarOrder::Leftmost, u32::MAX, |solver| {
        let mut row: Vec<_> = vars.iter().map(|&var| solver.value(var).map(IBig::from)).collect();
        while let Some((known, value)) = solver.take_large().unwrap() {
            known.iter().for_each(|var| row[var.index()] = Some(value.clone()));
        }
        rows.push(row.into_iter().map(|value| value.expect("the leaves determine it")).collect());
    });
    rows
}

fn check_seed(seed: u64) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut rows, mut constraints): (Vec<Row>, _) = (vec![Vec::new()], Vec::new());
    for leaf in 0..LEAVES {
        let values = leaf_values(rng, leaf == LEAVES - 1);
        rows =
            rows.iter().flat_map(|row| values.iter().map(move |&value| [&row[..], &[value.into()]].concat())).collect();
        let choices: Vec<_> = values.into_iter().map(|value| vec![value]).collect();
        constraints.push(Constraint::Table { vars: vec![Var::from_index(leaf)], rows: choices.into() });
    }
    let mut count = LEAVES;
    for _ in 0..rng.random_range(1..=5) {
        let Some(sample) = rows.choose(rng).cloned() else { break };
        let (constraint, value) = definition(rng, &sample, Var::from_index(count));
        rows = rows.iter().filter_map(|row| Some([&row[..], &[value(row)?]].concat())).collect();
        constraints.push(constraint);
        count += 1;
    }
    for _ in 0..rng.random_range(0..=2) {
        let Some(sample) = rows.choose(rng).cloned() else { break };
        constraints.push(condition(rng, &mut rows, &sample));
    }
    if rng.random() {
        constraints.shuffle(rng);
    }
    // Shown only if the test fails.
    println!("seed {seed}: {constraints:?}");
    let mut solver = with_vars(count);
    if let Err(stop) = constraints.into_iter().try_for_each(|constraint| solver.post(constraint)) {
        return assert_eq!((stop, rows), (Stop::Failed, Vec::new()));
    }
    assert_eq!(reported_rows(&mut solver), rows);

    let mut copy = with_vars(count);
    let restricted = (0..count).map(Var::from_index).try_for_each(|var| copy.restrict_to(var, &solver.ranges(var)));
    let posted =
        restricted.and_then(|()| solver.residue().into_iter().try_for_each(|constraint| copy.post(constraint)));
    let leaves: Vec<_> = (0..LEAVES).map(Var::from_index).collect();
    let found = if posted.is_ok() { crate::solutions(&mut copy, &leaves, VarOrder::Leftmost) } else { Vec::new() };
    let found: Vec<Row> = found.into_iter().map(|values| values.into_iter().map(IBig::from).collect()).collect();
    assert_eq!(found, rows.iter().map(|row| row[..LEAVES].to_vec()).collect::<Vec<_>>(), "from the residue");
}

#[test]
fn random_expressions_have_their_exact_values() {
    let cases = std::env::var("TOY_TEST_CASES").map_or(3000, |cases| cases.parse().unwrap());
    (0..cases).for_each(check_seed);
}

#[test]
fn a_variable_that_must_leave_the_range_is_reported() {
    let mut blank = Solver::default();
    let [x, top, big] = [blank.new_var(), blank.constant(LARGEST), blank.constant(1 << 40)];
    for constraint in [
        less(top, x),
        linear(&[(1, x), (2, top)], Eq, 0),
        Constraint::Product { left: big, right: big, product: x },
        Constraint::Power { base: big, exponent: blank.constant(3), power: x },
        Constraint::Lexicographic { left: vec![top], right: vec![x], strict: true },
    ] {
        let mut solver = blank.clone();
        solver.post(constraint.clone()).unwrap();
        assert_eq!(solver.take_large(), Err(Stop::OutOfRange), "{constraint:?}");
        assert_eq!(solver.restrict(x, -LARGEST, LARGEST), Err(Stop::Failed), "{constraint:?}");
    }
}

#[test]
fn a_branch_that_fails_reports_nothing() {
    let mut solver = Solver::default();
    let (root, square, small) = (var_in(&mut solver, 0, 1 << 40), solver.new_var(), var_in(&mut solver, 0, 1));
    solver.post(Constraint::Product { left: root, right: root, product: square }).unwrap();
    let mark = solver.mark();
    solver.restrict(root, 1 << 35, SUP).unwrap();
    assert_eq!(solver.post(less(square, small)), Err(Stop::Failed));
    solver.undo(mark);
    assert_eq!(solver.take_large(), Ok(None));
}

#[test]
fn bounds_that_run_away_from_a_contradiction_fail() {
    let mut blank = Solver::default();
    let [x, y, z] = vars_in(&mut blank, 2, SUP);
    for growth in [
        linear(&[(2, x), (-1, z)], Eq, 0),
        Constraint::Product { left: x, right: x, product: z },
        Constraint::Product { left: x, right: y, product: z },
    ] {
        let mut solver = blank.clone();
        solver.post(growth.clone()).unwrap();
        assert_eq!(solver.post(less(z, x)), Err(Stop::Failed), "{growth:?}");
    }
}

#[test]
fn a_cycle_whose_solutions_are_all_large_does_not_fail() {
    let mut solver = Solver::default();
    let vars: [Var; 5] = vars_in(&mut solver, INF, SUP);
    for pair in vars.windows(2) {
        solver.post(linear(&[(1, pair[1]), (-1, pair[0])], Ge, LARGEST.into())).unwrap();
    }
    solver.post(linear(&[(1, vars[0]), (-1, vars[4])], Le, 0)).unwrap();
    solver.post(linear(&[(1, vars[0]), (-1, vars[2])], Ne, 0)).unwrap();
    assert_eq!(solver.post(less(vars[4], vars[0])), Err(Stop::Failed));
}
