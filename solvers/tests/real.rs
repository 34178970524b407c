//! The simplex against an independent method: Fourier-Motzkin elimination on dense rows, and enumeration of integers.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use solvers::Relation::{self, *};
use solvers::real::{Constraint, Linear, Rational, Solver, Stop, Var};

const VARIABLES: usize = 3;

/// `Σ row[i] * x[i] + row[last]` is below zero, or at most zero.
type Inequality = (Vec<Rational>, bool);

fn is_feasible(mut rows: Vec<Inequality>) -> bool {
    let zero = Rational::ZERO;
    for column in 0..rows.first().map_or(0, |(row, _)| row.len() - 1) {
        let mut next: Vec<_> = rows.iter().filter(|(row, _)| row[column] == zero).cloned().collect();
        for (upper, strict) in rows.iter().filter(|(row, _)| row[column] > zero) {
            for (lower, also_strict) in rows.iter().filter(|(row, _)| row[column] < zero) {
                let sum = upper.iter().zip(lower).map(|(a, b)| a / &upper[column] - b / &lower[column]).collect();
                next.push((sum, *strict || *also_strict));
            }
        }
        next.sort();
        next.dedup();
        rows = next;
    }
    rows.iter()
        .all(|(row, strict)| row.last().is_some_and(|constant| *constant < zero || (*constant == zero && !strict)))
}

/// A convex set less some hyperplanes is empty only if one of them covers it.
fn is_satisfiable(constraints: &[Constraint]) -> bool {
    let width =
        constraints.iter().flat_map(|each| &each.linear.terms).map(|(var, _)| var.index() + 1).max().unwrap_or(0);
    let rows = |linear: &Linear, relation: Relation| {
        let mut row = vec![Rational::ZERO; width];
        linear.terms.iter().for_each(|(var, coefficient)| row[var.index()] += coefficient);
        row.push(linear.constant.clone());
        let negated = row.iter().map(|entry| -entry).collect();
        match relation {
            Lt | Le => vec![(row, relation == Lt)],
            Gt | Ge => vec![(negated, relation == Gt)],
            Eq => vec![(row, false), (negated, false)],
            Ne => Vec::new(),
        }
    };
    let convex: Vec<_> = constraints.iter().flat_map(|each| rows(&each.linear, each.relation)).collect();
    let misses = |linear| [Lt, Gt].into_iter().any(|side| is_feasible([convex.clone(), rows(linear, side)].concat()));
    is_feasible(convex.clone())
        && constraints.iter().filter(|each| each.relation == Ne).all(|each| misses(&each.linear))
}

fn with(constraints: &[Constraint], linear: &Linear, relation: Relation, value: &Rational) -> bool {
    let shifted = Linear { terms: linear.terms.clone(), constant: &linear.constant - value };
    is_satisfiable(&[constraints, &[shifted.is(relation)]].concat())
}

fn alone(var: Var) -> Linear {
    Linear::offset(var, Rational::ZERO)
}

struct Problem {
    random: ChaCha8Rng,
    solver: Solver,
    vars: Vec<Var>,
    posted: Vec<Constraint>,
}

impl Problem {
    fn new(seed: u64) -> Self {
        let mut solver = Solver::default();
        let vars = (0..VARIABLES).map(|_| solver.new_var()).collect();
        Self { random: ChaCha8Rng::seed_from_u64(seed), solver, vars, posted: Vec::new() }
    }

    /// Small numbers, so that ties, degeneracy and implied equalities are common.
    fn linear(&mut self) -> Linear {
        let number = |random: &mut ChaCha8Rng| {
            Rational::from(random.random_range(-2..=2)) / Rational::from(random.random_range(1..=2))
        };
        let term = |_| (self.vars[self.random.random_range(0..VARIABLES)], number(&mut self.random));
        Linear { terms: (0..3).map(term).collect(), constant: number(&mut self.random) }
    }

    fn post(&mut self, constraint: Constraint) {
        let (mark, mut all) = (self.solver.mark(), self.posted.clone());
        all.push(constraint.clone());
        let verdict = self.solver.post(constraint);
        assert_eq!(verdict.is_ok(), is_satisfiable(&all), "{all:?}");
        if verdict.is_ok() { self.posted = all } else { self.solver.undo(mark) }
    }

    fn post_some(&mut self, count: usize) {
        for _ in 0..count {
            let relation = [Le, Le, Ge, Ge, Ge, Lt, Gt, Eq, Ne][self.random.random_range(0..9)];
            // Turning an earlier constraint round makes an implied equality.
            let earlier = self.posted.last().filter(|_| self.random.random_ratio(1, 5)).map(|last| last.linear.clone());
            let linear = earlier.unwrap_or_else(|| self.linear());
            self.post(linear.is(relation));
        }
    }

    fn check_fixed(&mut self) {
        for &var in &self.vars {
            let mut probe = self.solver.clone();
            match (self.solver.value(var), probe.minimize(&alone(var))) {
                (Some(value), _) => assert!(!with(&self.posted, &alone(var), Ne, value), "{:?}", self.posted),
                (None, Ok(least)) => assert!(with(&self.posted, &alone(var), Ne, &least), "{:?}", self.posted),
                (None, Err(_)) => {}
            }
        }
    }
}

#[test]
fn satisfiability_and_fixed_variables_are_right_across_undoing() {
    let mut fixed = 0;
    for mut problem in (0..300).map(Problem::new) {
        problem.post_some(3);
        let (mark, before) = (problem.solver.mark(), problem.posted.clone());
        for _ in 0..3 {
            problem.post_some(4);
            problem.check_fixed();
            let reported: Vec<_> = std::iter::from_fn(|| problem.solver.take_fixed()).map(|(var, _)| var).collect();
            assert!(problem.vars.iter().all(|var| reported.contains(var) == problem.solver.value(*var).is_some()));
            fixed += problem.vars.iter().filter(|var| reported.contains(var)).count();
            problem.solver.undo(mark);
            problem.posted = before.clone();
        }
    }
    assert!(fixed > 200);
}

#[test]
fn minima_are_reached_and_not_beaten() {
    let mut solved = 0;
    for mut problem in (0..600).map(Problem::new) {
        problem.post_some(6);
        let cost = problem.linear();
        let closure = problem.posted.iter().filter(|each| each.relation != Ne).map(|each| match each.relation {
            Lt => each.linear.clone().is(Le),
            Gt => each.linear.clone().is(Ge),
            _ => each.clone(),
        });
        let mut closed = Problem::new(0);
        closure.for_each(|constraint| closed.post(constraint));
        match (problem.solver.minimize(&cost), closed.solver.minimize(&cost)) {
            (Ok(least), _) => {
                assert!(with(&problem.posted, &cost, Eq, &least) && !with(&problem.posted, &cost, Lt, &least));
                solved += 1;
            }
            (Err(Stop::Failed), Ok(least)) => assert!(!with(&problem.posted, &cost, Le, &least)),
            (verdict, _) => assert!(
                verdict == Err(Stop::Unbounded) && with(&problem.posted, &cost, Le, &Rational::from(-1_000_000))
            ),
        }
    }
    assert!(solved > 150);
}

#[test]
fn integer_minima_match_enumeration() {
    let mut solved = 0;
    for mut problem in (0..200).map(Problem::new) {
        for var in problem.vars.clone() {
            problem.post(Linear::offset(var, (-2).into()).is(Ge));
            problem.post(Linear::offset(var, 2.into()).is(Le));
        }
        problem.post_some(3);
        let (cost, integers) = (problem.linear(), [problem.vars[0], problem.vars[1]]);
        let at = |x: i32, y: i32| {
            let point =
                [(integers[0], x), (integers[1], y)].map(|(var, value)| Linear::offset(var, value.into()).is(Eq));
            [problem.posted.clone(), point.into()].concat()
        };
        let points: Vec<_> = (-2..=2).flat_map(|x| (-2..=2).map(move |y| (x, y))).map(|(x, y)| at(x, y)).collect();
        let is_least = |value: &Rational| {
            points.iter().any(|point| with(point, &cost, Eq, value))
                && !points.iter().any(|point| with(point, &cost, Lt, value))
        };
        let minimum_at = |point: &Vec<Constraint>| {
            let mut solver = Problem::new(0).solver;
            point
                .iter()
                .try_for_each(|constraint| solver.post(constraint.clone()))
                .and_then(|()| solver.minimize(&cost))
                .ok()
        };
        let expected = points.iter().filter_map(minimum_at).min().filter(is_least);
        assert_eq!(
            problem.solver.minimize_over_integers(&cost, &integers).ok(),
            expected,
            "{:?} {cost:?}",
            problem.posted
        );
        assert!(
            expected.is_none() || integers.iter().all(|&var| problem.solver.value(var).is_some_and(Rational::is_int))
        );
        solved += usize::from(expected.is_some());
    }
    assert!(solved > 80);
}

/// A bounded problem over two integers has the same optimum when each stands for a whole combination of four free ones.
#[test]
fn integer_minima_are_found_along_unbounded_directions() {
    let mut solved = 0;
    for seed in 0..150 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut number = |most: i32| Rational::from(random.random_range(-most..=most));
        let mut rows = vec![];
        for bound in 0..7 {
            let [a, b] = [[1, 0], [-1, 0], [0, 1], [0, -1]]
                .get(bound)
                .map_or_else(|| [number(5), number(5)], |side| side.map(Rational::from));
            rows.push((a, b, if bound < 4 { Rational::from(4) } else { number(12) / Rational::from(4) }));
        }
        let (weights, mixing) = ([number(3), number(3)], [number(3), number(3), number(3), number(3), number(3)]);
        let allows = |&(u, v): &(i32, i32)| {
            rows.iter().all(|(a, b, most)| a * Rational::from(u) + b * Rational::from(v) <= *most)
        };
        let points = (-4..=4).flat_map(|u| (-4..=4).map(move |v| (u, v)));
        let expected =
            points.filter(allows).map(|(u, v)| &weights[0] * Rational::from(u) + &weights[1] * Rational::from(v)).min();

        let mut solver = Solver::default();
        let vars = [(); 4].map(|()| solver.new_var());
        let combined = |a: &Rational, b: &Rational| {
            let u = [Rational::ONE, mixing[0].clone(), mixing[1].clone(), mixing[2].clone()];
            let v = [Rational::ZERO, Rational::ONE, mixing[3].clone(), mixing[4].clone()];
            Linear { terms: (0..4).map(|at| (vars[at], a * &u[at] + b * &v[at])).collect(), constant: Rational::ZERO }
        };
        let post = |(a, b, most): &(Rational, Rational, Rational)| {
            solver.post(Linear { constant: -most, ..combined(a, b) }.is(Le))
        };
        let posted = rows.iter().try_for_each(post);
        let found = posted.and_then(|()| solver.minimize_over_integers(&combined(&weights[0], &weights[1]), &vars));
        assert_eq!(found, expected.clone().ok_or(Stop::Failed), "seed {seed}");
        solved += usize::from(expected.is_some());
    }
    assert!((50..140).contains(&solved), "{solved}");
}

#[test]
fn projections_allow_the_same_points_and_repeat_nothing() {
    for mut problem in (0..150).map(Problem::new) {
        problem.post_some(5);
        let wanted = [problem.vars[2], problem.vars[0]];
        let projection = problem.solver.project(&wanted).unwrap();
        for (x, y) in (-2..=2).flat_map(|x| (-2..=2).map(move |y| (x, y))) {
            let half = |n| Rational::from(n) / Rational::from(2);
            let point = [Linear::offset(wanted[0], half(x)).is(Eq), Linear::offset(wanted[1], half(y)).is(Eq)];
            let allows = |constraints: &[Constraint]| is_satisfiable(&[&point, constraints].concat());
            assert_eq!(allows(&projection), allows(&problem.posted), "{:?}\n{projection:?}", problem.posted);
        }
        for (position, constraint) in projection.iter().enumerate().filter(|(_, each)| matches!(each.relation, Lt | Le))
        {
            let mut others: Vec<_> = projection.clone();
            others[position].relation = constraint.relation.negated();
            others.retain(|each| each.relation != Ne);
            assert!(is_satisfiable(&others), "{projection:?}");
        }
    }
}

#[test]
fn a_degenerate_problem_does_not_cycle() {
    // Beale's example, on which the steepest choice goes round in a circle.
    let mut solver = Solver::default();
    let vars = [(); 4].map(|()| solver.new_var());
    let row = |hundredths: [i32; 4], constant: i32| Linear {
        terms: vars.into_iter().zip(hundredths.map(|n| Rational::from(n) / Rational::from(100))).collect(),
        constant: constant.into(),
    };
    vars.iter().for_each(|&var| solver.post(alone(var).is(Ge)).unwrap());
    for linear in [row([25, -6000, -4, 900], 0), row([50, -9000, -2, 300], 0), row([0, 0, 100, 0], -1)] {
        solver.post(linear.is(Le)).unwrap();
    }
    assert_eq!(solver.minimize(&row([-75, 15000, -2, 600], 0)), Ok(Rational::from(-1) / Rational::from(20)));
}
