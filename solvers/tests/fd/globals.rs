//! What the rig does not demand of the global constraints: their special reasoning, huge domains, short residues.

use crate::{linear, solutions, var_in, var_with, vars_in};
use solvers::fd::Relation::{Eq, Gt, Le};
use solvers::fd::{Consistency, Constraint, INF, SUP, Solver, Stop, Var, VarOrder};

const HUGE: i64 = 1_000_000_000_000_000;

fn constants(solver: &mut Solver, values: &[i64]) -> Vec<Var> {
    values.iter().map(|&value| solver.constant(value)).collect()
}

fn vars_with(solver: &mut Solver, domains: &[&[i64]]) -> Vec<Var> {
    let points = |values: &[i64]| values.iter().map(|&value| (value, value)).collect::<Vec<_>>();
    domains.iter().map(|values| var_with(solver, &points(values))).collect()
}

#[test]
fn unbounded_ends_stay_unbounded() {
    let mut blank = Solver::default();
    let [x, y, z] = vars_in(&mut blank, INF, SUP);
    let [one, seven] = [1, 7].map(|value| blank.constant(value));
    for constraint in [
        Constraint::Quotient { dividend: x, divisor: y, quotient: z },
        Constraint::Quotient { dividend: x, divisor: seven, quotient: z },
        Constraint::Remainder { dividend: x, divisor: y, remainder: z },
        Constraint::Remainder { dividend: x, divisor: seven, remainder: blank.constant(0) },
        Constraint::Maximum { vars: vec![x, y], result: z },
        Constraint::Lexicographic { left: vec![x], right: vec![y], strict: true },
        Constraint::Distinct { vars: vec![x, y, z], consistency: Consistency::Bounds },
        Constraint::Serialized { starts: vec![x, y, one], durations: vec![seven; 3], edge_finding: true },
        Constraint::Cumulative {
            starts: vec![x, y, one],
            durations: vec![seven; 3],
            heights: vec![one; 3],
            limit: one,
            edge_finding: true,
        },
    ] {
        let mut solver = blank.clone();
        solver.post(constraint.clone()).unwrap();
        assert_eq!([x, y, z].map(|var| (solver.min(var), solver.max(var))), [(INF, SUP); 3], "{constraint:?}");
        assert_eq!(solver.residue().len(), 1, "{constraint:?}");
    }
}

#[test]
fn a_domain_can_be_any_set() {
    let mut solver = Solver::default();
    let x = solver.new_var();
    assert_eq!(solver.size(x), 2 * SUP as u64 + 1);
    solver.restrict_to(x, &[(i64::MIN, -HUGE), (0, 0), (1, 4), (HUGE, i64::MAX)]).unwrap();
    assert_eq!(solver.ranges(x), [(INF, -HUGE), (0, 4), (HUGE, SUP)]);
    assert_eq!(solver.restrict_to(x, &[]), Err(Stop::Failed));
}

#[test]
fn matching_copes_with_huge_domains() {
    let mut solver = Solver::default();
    let [x, y, z] = vars_in(&mut solver, INF, SUP);
    solver.post(Constraint::Distinct { vars: vec![x, y, z], consistency: Consistency::Domain }).unwrap();
    [x, y].into_iter().for_each(|var| solver.restrict_to(var, &[(-HUGE, -HUGE), (HUGE, HUGE)]).unwrap());
    assert_eq!(solver.ranges(z), [(INF, -HUGE - 1), (1 - HUGE, HUGE - 1), (HUGE + 1, SUP)]);
}

#[test]
fn a_circuit_has_no_subtours_and_is_connected() {
    let mut solver = Solver::default();
    let next: [Var; 6] = vars_in(&mut solver, INF, SUP);
    solver.post(Constraint::Circuit(next.into())).unwrap();
    assert_eq!(solutions(&mut solver, &next, VarOrder::Leftmost).len(), 120);
    solver.restrict(next[0], 2, 2).unwrap();
    solver.restrict(next[1], 3, 3).unwrap();
    assert_eq!(solver.ranges(next[2]), [(4, 6)]);

    let one_way = vars_with(&mut solver, &[&[2, 3, 4], &[1, 3], &[1, 2], &[5, 6], &[4, 6], &[4, 5]]);
    assert_eq!(solver.post(Constraint::Circuit(one_way)), Err(Stop::Failed));
}

#[test]
fn a_long_circuit_needs_no_deep_stack() {
    let mut solver = Solver::default();
    let successors = constants(&mut solver, &(2..=200_000).chain([1]).collect::<Vec<_>>());
    assert_eq!(solver.post(Constraint::Circuit(successors)), Ok(()));
}

/// The start that is left to the last task, each given as its earliest start, its latest end and its duration.
fn last_start(tasks: &[(i64, i64, i64)], limit: Option<i64>, edge_finding: bool) -> Result<i64, Stop> {
    const UNIT: i64 = HUGE;
    let mut solver = Solver::default();
    let starts: Vec<_> =
        tasks.iter().map(|&(from, to, length)| var_in(&mut solver, from * UNIT, (to - length) * UNIT)).collect();
    let durations = tasks.iter().map(|task| solver.constant(task.2 * UNIT)).collect();
    let (last, heights) = (starts[tasks.len() - 1], vec![solver.constant(UNIT); tasks.len()]);
    let constraint = match limit {
        None => Constraint::Serialized { starts, durations, edge_finding },
        Some(limit) => {
            Constraint::Cumulative { starts, durations, heights, limit: solver.constant(limit * UNIT), edge_finding }
        }
    };
    solver.post(constraint).map(|()| solver.min(last) / UNIT)
}

#[test]
fn tasks_wait_for_compulsory_parts_and_detectable_predecessors() {
    assert_eq!(last_start(&[(0, 5, 4), (0, 6, 4), (0, 20, 3)], Some(2), false), Ok(4));
    assert_eq!(last_start(&[(0, 25, 11), (1, 27, 10), (14, 35, 5)], None, false), Ok(21));
}

#[test]
fn edge_finding_sees_what_sets_of_tasks_need() {
    let (short, long) = ((0, 7, 2), (0, 30, 2));
    for limit in [None, Some(1)] {
        assert_eq!(last_start(&[short, short, short, long], limit, false), Ok(0));
        assert_eq!(last_start(&[short, short, short, long], limit, true), Ok(6));
        assert_eq!(last_start(&[short; 4], limit, true), Err(Stop::Failed));
    }
    assert_eq!(last_start(&[short, short, short, short, short, short, (0, 30, 3)], Some(2), true), Ok(5));
}

#[test]
fn counts_share_the_variables() {
    let mut solver = Solver::default();
    let (vars, [ones, twos]) = (vars_in::<4>(&mut solver, 1, 3), vars_in(&mut solver, INF, SUP));
    solver.post(Constraint::Cardinality { vars: vars.into(), values: vec![1, 2], counts: vec![ones, twos] }).unwrap();
    solver.restrict(ones, 3, SUP).unwrap();
    assert_eq!(solver.ranges(twos), [(0, 1)]);
    solver.restrict(twos, 1, 1).unwrap();
    assert_eq!(vars.map(|var| solver.max(var)), [2; 4]);
}

#[test]
fn a_known_truth_leaves_the_plain_constraint() {
    let mut solver = Solver::default();
    let [x, y, truth] = vars_in(&mut solver, 0, 9);
    solver.post(Constraint::ReifiedLinear { terms: vec![(1, x), (-1, y)], relation: Gt, constant: 0, truth }).unwrap();
    solver.post(linear(&[(1, truth)], Eq, 0)).unwrap();
    assert_eq!(solver.residue(), [linear(&[(1, x), (-1, y)], Le, 0)]);
}

#[test]
fn the_residue_leaves_out_what_one_domain_says() {
    for reach in [100, HUGE] {
        let mut blank = Solver::default();
        let x = var_in(&mut blank, -reach, reach);
        let [zero, three, nine] = [0, 3, 9].map(|value| blank.constant(value));
        for constraint in [
            Constraint::Quotient { dividend: x, divisor: nine, quotient: three },
            Constraint::Quotient { dividend: nine, divisor: x, quotient: zero },
            Constraint::Remainder { dividend: nine, divisor: x, remainder: three },
            Constraint::Remainder { dividend: nine, divisor: x, remainder: nine },
            Constraint::Product { left: x, right: x, product: nine },
            Constraint::Absolute { value: x, result: nine },
            Constraint::Maximum { vars: vec![x, nine], result: nine },
            Constraint::Minimum { vars: vec![x, nine], result: x },
            Constraint::ReifiedMember { var: x, ranges: vec![(1, 5)], truth: zero },
            Constraint::Element { index: x, vars: vec![nine, three, nine], value: nine },
            Constraint::Distinct { vars: vec![x, three], consistency: Consistency::Bounds },
            Constraint::Cardinality { vars: vec![x, three], values: vec![9], counts: vec![zero] },
            Constraint::Lexicographic { left: vec![x, nine], right: vec![three, three], strict: false },
            Constraint::Serialized {
                starts: vec![x, blank.constant(-reach)],
                durations: vec![nine; 2],
                edge_finding: false,
            },
        ] {
            let mut solver = blank.clone();
            solver.post(constraint.clone()).unwrap();
            assert_eq!(solver.residue(), [], "{constraint:?}");
        }
    }
}
