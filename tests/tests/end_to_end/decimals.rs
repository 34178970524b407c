//! Random systems with decimal data have the same verdict in any order of their conditions.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use toy_tests::evaluates;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];

/// `digits / 10^places`, as it would be typed.
fn typed(digits: i64, places: u32) -> String {
    let (sign, unit) = (if digits < 0 { "-" } else { "" }, 10_i64.pow(places));
    format!("({sign}{}.{:0width$})", digits.abs() / unit, digits.abs() % unit, width = places as usize)
}

/// A relation that holds at `point`, which is in thousandths, with nothing to spare; or one that just fails there.
fn relation(rng: &mut ChaCha8Rng, point: &[i64], holds: bool) -> String {
    let (mut terms, mut millionths) = (Vec::new(), 0);
    for _ in 0..rng.random_range(1..5) {
        let (weight, own, other) = (rng.random_range(-9999..=9999), rng.random_range(0..4), rng.random_range(0..4));
        let (name, tenth) = (NAMES[own], typed(10 * weight, 3));
        let (text, value) = match rng.random_range(0..4) {
            0 => (format!("{} * {name}", typed(weight, 3)), weight * point[own]),
            1 => (format!("0.1 * {tenth} * {name}"), weight * point[own]),
            2 => (format!("({name} + {}) / 0.4", typed(weight, 3)), 2500 * (point[own] + weight)),
            _ => (format!("{name} * {}", NAMES[other]), point[own] * point[other]),
        };
        terms.push(text);
        millionths += value;
    }
    let symbol = if holds { ["==", "<=", ">="] } else { ["/=", "<", ">"] }[rng.random_range(0..3)];
    format!("{} {symbol} {}", terms.join(" + "), typed(millionths, 6))
}

#[test]
fn the_order_of_conditions_does_not_matter() {
    let (mut program, mut cases, mut expected) = (String::new(), Vec::new(), Vec::new());
    for seed in 0..60 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (point, is_solvable) = (NAMES.map(|_| rng.random_range(-99_999..=99_999)), rng.random_bool(0.7));
        let mut conditions =
            (0..3).map(|position| relation(&mut rng, &point, is_solvable || position > 0)).collect_vec();
        conditions.extend(NAMES.iter().zip(point).map(|(name, value)| format!("{name} == {}", typed(value, 3))));
        for order in 0..4 {
            conditions.shuffle(&mut rng);
            program += &format!("case{seed}_{order} :- {}\n", conditions.join(", "));
            cases.push(format!("fails case{seed}_{order}"));
            expected.push(!is_solvable);
        }
    }
    evaluates(&program, &format!("[{}]", cases.join(", ")), &format!("[ {} ]", expected.iter().join(", ")));
}
