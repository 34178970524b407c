//! The life cycle of a search, and puzzles with known answers.

use crate::{linear, solutions, take_all_fixed, values, var_in, vars_in};
use solvers::fd::{Constraint, Progress, Relation, Search, Solver, Stop, Var, VarOrder};

fn queens(solver: &mut Solver, size: i64) -> Vec<Var> {
    let rows: Vec<Var> = (0..size).map(|_| var_in(solver, 1, size)).collect();
    for (i, &x) in rows.iter().enumerate() {
        for (distance, &y) in (1..).zip(&rows[i + 1..]) {
            for offset in [0, distance, -distance] {
                solver.post(linear(&[(1, x), (-1, y)], Relation::Ne, offset)).unwrap();
            }
        }
    }
    rows
}

fn first_solution(solver: &mut Solver, vars: &[Var], order: VarOrder) -> Vec<i64> {
    let search = solver.start_labeling(vars, order.into()).unwrap();
    assert_eq!(solver.next_solution(search, u32::MAX), Ok(Progress::Solution));
    values(solver, vars)
}

#[test]
fn queens_have_their_known_solutions() {
    let mut solver = Solver::default();
    let rows = queens(&mut solver, 9);
    assert_eq!(solutions(&mut solver, &rows, VarOrder::FirstFail).len(), 352);
    let rows = queens(&mut solver, 15);
    let expected = [1, 3, 5, 14, 11, 4, 10, 7, 13, 15, 2, 8, 6, 9, 12];
    assert_eq!(first_solution(&mut solver, &rows, VarOrder::FirstFail), expected);
}

#[test]
fn queens_wider_than_a_word_do_not_attack() {
    let mut solver = Solver::default();
    let rows = queens(&mut solver, 100);
    let columns = first_solution(&mut solver, &rows, VarOrder::FirstFail);
    let attack = |i: usize, j: usize| [0, (i - j) as u64].contains(&columns[i].abs_diff(columns[j]));
    assert!((0..100).all(|i| (0..i).all(|j| !attack(i, j))));
}

#[test]
fn a_magic_series_is_unique() {
    let mut solver = Solver::default();
    let series: [Var; 70] = vars_in(&mut solver, 0, 69);
    for (value, count) in (0..).zip(series) {
        solver.post(Constraint::Count { value, vars: series.to_vec(), count }).unwrap();
    }
    solver.post(linear(&series.map(|var| (1, var)), Relation::Eq, 70)).unwrap();
    solver.post(linear(&series.map(|var| (var.index() as i128, var)), Relation::Eq, 70)).unwrap();
    let mut expected = [0; 70];
    (expected[0], expected[1], expected[2], expected[66]) = (66, 2, 1, 1);
    assert_eq!(solutions(&mut solver, &series, VarOrder::Leftmost), [expected]);
}

#[test]
fn a_stale_or_unknown_search_fails() {
    let mut solver = Solver::default();
    let (x, mark) = (var_in(&mut solver, 1, 2), solver.mark());
    let stale = solver.start_labeling(&[x], VarOrder::Leftmost.into()).unwrap();
    solver.undo(mark);
    let fresh = solver.start_labeling(&[x], VarOrder::Leftmost.into()).unwrap();
    assert_eq!(solver.next_solution(stale, 9), Err(Stop::Failed));
    assert_eq!(solver.next_solution(Search::from_index(usize::MAX), 9), Err(Stop::Failed));
    let progress = [(); 4].map(|()| solver.next_solution(Search::from_index(fresh.index()), 9));
    assert_eq!(progress, [Ok(Progress::Solution), Ok(Progress::LastSolution), Err(Stop::Failed), Err(Stop::Failed)]);
}

#[test]
fn undoing_to_the_start_of_a_search_restarts_it() {
    let mut solver = Solver::default();
    let x = var_in(&mut solver, 1, 3);
    let (search, start) = (solver.start_labeling(&[x], VarOrder::Leftmost.into()).unwrap(), solver.mark());
    for _ in 0..2 {
        for value in 1..=3 {
            solver.next_solution(search, 9).unwrap();
            assert_eq!(take_all_fixed(&mut solver), [(x, value)]);
        }
        solver.undo(start);
    }
}

#[test]
fn going_on_discards_what_was_done_at_a_solution() {
    let mut solver = Solver::default();
    let x = var_in(&mut solver, 1, 2);
    let outer = solver.start_labeling(&[x], VarOrder::Leftmost.into()).unwrap();
    solver.next_solution(outer, 9).unwrap();
    let y = var_in(&mut solver, 1, 9);
    first_solution(&mut solver, &[y], VarOrder::Leftmost);
    assert_eq!(solver.next_solution(outer, 9), Ok(Progress::LastSolution));
    assert_eq!((solver.value(x), solver.var_count()), (Some(2), 1));
}

#[test]
fn a_clone_goes_on_in_another_thread() {
    let mut solver = Solver::default();
    let rows = queens(&mut solver, 8);
    let search = solver.start_labeling(&rows, VarOrder::Leftmost.into()).unwrap();
    solver.next_solution(search, u32::MAX).unwrap();
    let count_rest =
        move |mut solver: Solver| (0..).take_while(|_| solver.next_solution(search, u32::MAX).is_ok()).count();
    let clone = solver.clone();
    assert_eq!(std::thread::spawn(move || count_rest(clone)).join().unwrap(), 91);
    assert_eq!(count_rest(solver), 91);
}
