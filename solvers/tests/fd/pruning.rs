//! What the rig cannot enumerate or does not demand: unbounded variables, huge numbers, early failure, short residues.

use crate::{less, linear, solutions, take_all_fixed, var_in, var_with, vars_in};
use solvers::fd::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
use solvers::fd::{Constraint, INF, SUP, Solver, Stop, Unbounded, VarOrder};

#[test]
fn unbounded_ends_stay_unbounded() {
    let mut solver = Solver::default();
    let [x, y, z, w] = vars_in(&mut solver, INF, SUP);
    solver.post(less(y, x)).unwrap();
    solver.post(linear(&[(3, x), (2, y), (-1, z)], Eq, 7)).unwrap();
    solver.post(Constraint::Product { left: x, right: y, product: w }).unwrap();
    assert!([x, y, z, w].iter().all(|&var| solver.ranges(var) == [(INF, SUP)]));
    solver.post(linear(&[(1, y)], Gt, 1)).unwrap();
    assert_eq!([x, y, z, w].map(|var| solver.ranges(var)), [[(3, SUP)], [(2, SUP)], [(6, SUP)], [(6, SUP)]]);
    assert_eq!(solver.start_labeling(&[y], VarOrder::Leftmost.into()), Err(Unbounded(y)));
    solver.restrict(w, 0, 8).unwrap();
    assert_eq!(solutions(&mut solver, &[x, y, z], VarOrder::Leftmost), [[3, 2, 6], [4, 2, 9]]);
}

#[test]
fn large_sums_are_exact() {
    let mut solver = Solver::default();
    let small = var_in(&mut solver, 1, 16);
    assert_eq!(solver.clone().post(linear(&[(1 << 59, small)], Lt, 0)), Err(Stop::Failed));
    let [x, y] = vars_in(&mut solver, 0, 1_000_000_000_000);
    for (coefficient, constant, bounds) in [
        (1 << 100, 0, Err(Stop::Failed)),
        (i128::MIN, 0, Ok((1, 1_000_000_000_000))),
        (i128::MAX, 1, Ok((0, 0))),
        (1, i128::MIN, Err(Stop::Failed)),
    ] {
        let mut solver = solver.clone();
        let posted = solver.post(linear(&[(coefficient, x), (3, y)], Lt, constant));
        assert_eq!(posted.map(|()| (solver.min(x), solver.max(x))), bounds);
    }
    solver.post(linear(&[(1, x), (1, y)], Le, i128::MAX)).unwrap();
    let [flag, a, b] = vars_in(&mut solver, 0, 2);
    solver.post(linear(&[(1 << 63, flag), (1, a), (1, b)], Eq, 3)).unwrap();
    assert_eq!(solutions(&mut solver, &[flag, a, b], VarOrder::Leftmost), [[0, 1, 2], [0, 2, 1]]);
    solver.post(linear(&[(4_000_000_000, x), (-4_000_000_000, y)], Eq, 8_000_000_000)).unwrap();
    solver.post(linear(&[(1, y)], Gt, 999_999_999_997)).unwrap();
    assert_eq!(solver.value(x), Some(1_000_000_000_000));
}

#[test]
fn a_product_prunes_in_every_direction() {
    let mut solver = Solver::default();
    let [x, y, z] = vars_in(&mut solver, INF, SUP);
    solver.post(Constraint::Product { left: x, right: y, product: z }).unwrap();
    solver.restrict(z, 6, 6).unwrap();
    assert_eq!(solver.ranges(x), [(-6, -1), (1, 6)]);

    let [root, square] = vars_in(&mut solver, INF, SUP);
    solver.post(Constraint::Product { left: root, right: root, product: square }).unwrap();
    assert_eq!(solver.ranges(square), [(0, SUP)]);
    solver.restrict(square, 5, 30).unwrap();
    assert_eq!((solver.ranges(root), solver.ranges(square)), (vec![(-5, -3), (3, 5)], vec![(9, 25)]));
}

#[test]
fn equal_variables_cannot_differ() {
    let mut blank = Solver::default();
    let [x, y, z] = vars_in(&mut blank, INF, SUP);
    for apart in [linear(&[(1, x), (-1, y)], Ne, 0), Constraint::AllDifferent(vec![x, z, y]), less(x, y)] {
        for way in 0..3 {
            let equate = |solver: &mut Solver| match way {
                0 => solver.unify(x, y),
                1 => solver.unify(y, x),
                _ => solver.post(linear(&[(2, x), (-2, y)], Eq, 0)),
            };
            let (mut before, mut after) = (blank.clone(), blank.clone());
            before.post(apart.clone()).unwrap();
            assert_eq!(equate(&mut before), Err(Stop::Failed));
            equate(&mut after).unwrap();
            assert_eq!(after.post(apart.clone()), Err(Stop::Failed));
        }
    }
}

#[test]
fn an_equation_keeps_both_names_and_unify_keeps_one() {
    let mut solver = Solver::default();
    let [x, y, z] = vars_in(&mut solver, 0, 9);
    solver.post(linear(&[(1, x), (-1, y)], Eq, 0)).unwrap();
    solver.unify(y, z).unwrap();
    assert_eq!(solver.residue(), [linear(&[(1, x), (-1, z)], Eq, 0)]);
    solver.restrict(z, 4, 4).unwrap();
    assert_eq!(take_all_fixed(&mut solver), [(x, 4), (z, 4)]);
}

#[test]
fn the_residue_leaves_out_what_is_entailed() {
    let mut solver = Solver::default();
    let [x, y, z] = vars_in(&mut solver, 0, 9);
    let (odd, even) = (var_with(&mut solver, &[(1, 1), (3, 3)]), var_with(&mut solver, &[(2, 2), (4, 4)]));
    let total = solver.new_var();
    for constraint in [
        linear(&[(1, x), (-1, y)], Ne, 1),
        linear(&[(1, odd), (-1, even)], Ne, 0),
        linear(&[(1, x), (2, y), (2, z)], Ne, 8),
        linear(&[(1, y), (1, z)], Ge, 2),
        linear(&[(1, x), (1, y), (1, z), (-1, total)], Eq, 0),
        Constraint::AllDifferent(vec![x, y]),
        Constraint::AllDifferent(vec![odd, even]),
    ] {
        solver.post(constraint).unwrap();
    }
    solver.restrict(x, 5, 5).unwrap();
    solver.restrict(z, 2, 9).unwrap();
    assert_eq!(solver.residue(), [linear(&[(1, y), (1, z), (-1, total)], Eq, -5)]);
}

#[test]
fn a_sum_posted_before_its_domains_is_exact_on_every_branch() {
    let mut solver = Solver::default();
    let [x, y, z] = [(); 3].map(|()| solver.new_var());
    solver.post(linear(&[(1000, x), (-1000, y), (1, z)], Eq, 2001)).unwrap();
    // Small bounds fit 64 bits, and the large ones that follow the undoing do not.
    for base in [0, 1 << 59, 0] {
        let mark = solver.mark();
        for (var, lo, hi) in [(x, base, base + 5), (y, base, base + 5), (z, 0, 9)] {
            solver.restrict(var, lo, hi).unwrap();
        }
        assert_eq!([x, y, z].map(|var| solver.ranges(var)[0]), [(base + 2, base + 5), (base, base + 3), (0, 9)]);
        solver.undo(mark);
    }
}
