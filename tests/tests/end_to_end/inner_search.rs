//! Constraints on the values that `once` and `collect` give.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use toy_tests::{answers, evaluates};

const PRELUDE: &str = "include \"cflpfd.toy\"\ninclude \"misc.toy\"\npick [X | Xs] = X // pick Xs\n";

#[test]
fn a_value_keeps_the_real_constraints_of_its_own_variables() {
    let program = "share Total = Part <== 2 * Part + Spare == Total, Spare == Part - 1, Part > 2, Part /= 4";
    answers(program, "P == once (share T)", &["{ T == 3 * P - 1, P > 2, P /= 4 }"]);
    for (total, lines) in [(5, ["no"]), (11, ["no"]), (8, ["{ T -> 8, L -> [ 3 ] }"])] {
        answers(program, &format!("T == T, collect (share T) == L, T == {total}"), &lines);
    }
}

#[test]
fn what_is_said_of_outer_variables_alone_is_undone() {
    let program = "size X = Y <== X >= 0, Y == X + 0.5\nsize X = Y <== X < 0, Y == 0.5 - X";
    answers(program, "collect (size X) == L, X == 2", &["{ X -> 2, L -> [ 2.5, -1.5 ] }"]);
}

#[test]
fn an_impossible_value_is_left_out() {
    let program = &format!("{PRELUDE}tie = [P, Q] <== domain [P, Q] 1 5, P #\\= Q, P #= Q #+ Gap, Gap == 0\ntie = [9]");
    evaluates(program, "(collect tie, once tie, collectN 1 tie)", "([ [ 9 ] ], [ 9 ], [ [ 9 ] ])");
}

#[test]
fn a_value_that_cannot_hold_beside_the_earlier_ones_is_left_out() {
    let program = "gap X = Y <== Y + X == 1, Y > 0\ngap X = Y <== X - Y == 2, Y > 0\ngap _ = 7";
    answers(program, "collect (gap X) == L, X == 0", &["{ X -> 0, L -> [ 1, 7 ] }"]);
}

/// A relation between a weighted sum and a constant.
struct Linear {
    weights: Vec<i64>,
    relation: usize,
    constant: i64,
}

impl Linear {
    fn holds(&self, point: &[i64]) -> bool {
        let sum: i64 = self.weights.iter().zip(point).map(|(weight, value)| weight * value).sum();
        [sum == self.constant, sum != self.constant, sum < self.constant, sum >= self.constant][self.relation]
    }

    fn text(&self, names: &[&str], [plus, times]: [&str; 2], relations: [&str; 4]) -> String {
        let terms = self.weights.iter().zip(names).filter(|(weight, _)| **weight != 0);
        let sum = terms.map(|(weight, name)| format!("({weight}) {times} {name}")).join(&format!(" {plus} "));
        format!("{sum} {} ({})", relations[self.relation], self.constant)
    }
}

fn grid(values: std::ops::RangeInclusive<i64>, dimensions: usize) -> Vec<Vec<i64>> {
    (0..dimensions).map(|_| values.clone()).multi_cartesian_product().collect()
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items = items.collect_vec();
    if items.is_empty() { "[]".to_owned() } else { format!("[ {} ]", items.join(", ")) }
}

fn points<'a>(points: impl Iterator<Item = &'a Vec<i64>>) -> String {
    list(points.map(|point| list(point.iter().map(i64::to_string))))
}

#[test]
fn random_real_constraints_allow_the_same_points_after_an_inner_search() {
    let (mut program, mut cases, mut expected) = (PRELUDE.to_owned(), Vec::new(), Vec::new());
    for seed in 0..40 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut constraints = Vec::new();
        for position in 0..rng.random_range(1..5) {
            // Each mentions an inner variable, and leaves room round the origin, so that none fixes the outer one.
            let mut weights = (0..3).map(|_| rng.random_range(-2..=2)).collect_vec();
            weights[rng.random_range(1..3)] = *[-2, -1, 1, 3].choose(&mut rng).unwrap();
            let relation = rng.random_range(usize::from(position > 0)..4);
            let constant = [0, 1, 1, -1][relation] * rng.random_range(1..4);
            constraints.push(Linear { weights, relation, constant });
        }
        constraints.shuffle(&mut rng);
        let conditions =
            constraints.iter().map(|each| each.text(&["X", "Y", "Z"], ["+", "*"], ["==", "/=", "<", ">="]));
        let search =
            ["once (inner# X)", "head (collect (inner# X))", "once (once (inner# X))"].choose(&mut rng).unwrap();
        program += &format!(
            "inner# X = [Y, Z] <== {}\ncase# = [X | R] <== R == {search}, [X | R] == [near, near, near]\n",
            conditions.format(", ")
        )
        .replace('#', &seed.to_string());
        cases.push(format!("collect case{seed}"));
        expected.push(points(grid(-1..=2, 3).iter().filter(|point| constraints.iter().all(|each| each.holds(point)))));
    }
    program += "near :: real\nnear = pick [-1, 0, 1, 2]";
    evaluates(&program, &list(cases.into_iter()), &list(expected.into_iter()));
}

#[test]
fn random_finite_constraints_have_the_same_solutions_after_an_inner_search() {
    let (mut program, mut cases, mut expected) = (PRELUDE.to_owned(), Vec::new(), Vec::new());
    for seed in 0..40 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut solutions = Vec::new();
        for _ in 0..3 {
            let random_constraint = |_| {
                let mut weights = (0..3).map(|_| rng.random_range(-1..=1)).collect_vec();
                weights[rng.random_range(0..3)] = 1;
                Linear { weights, relation: rng.random_range(0..4), constant: rng.random_range(0..2) }
            };
            let constraints = (0..3).map(random_constraint).collect_vec();
            let text = |each: &Linear| each.text(&["A", "B", "C"], ["#+", "#*"], ["#=", "#\\=", "#<", "#>="]);
            let mut conditions = constraints.iter().map(text).collect_vec();
            let last = rng.random_range(0..3);
            conditions.push(format!("C == {last}"));
            conditions.shuffle(&mut rng);
            program += &format!("inner{seed} = [A, B, C] <== domain [A, B, C] 0 2, {}\n", conditions.join(", "));
            let is_solution = |point: &Vec<i64>| point[2] == last && constraints.iter().all(|each| each.holds(point));
            solutions.extend(grid(0..=2, 3).into_iter().filter(is_solution));
        }
        program += &format!("case{seed} = Xs <== Xs == pick (collect inner{seed}), labeling [] Xs\n");
        cases.push(format!("collect case{seed}"));
        expected.push(points(solutions.iter()));
    }
    evaluates(&program, &list(cases.into_iter()), &list(expected.into_iter()));
}
