//! Random constraints together with domains that suit them, small enough to enumerate.

use crate::random::{RELATIONS, ranges};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Consistency, Constraint, Var};
use std::ops::RangeInclusive;

const ASSIGNMENT_LIMIT: usize = 600;

pub type Family = fn(&mut Maker) -> Constraint;

pub struct Maker<'a> {
    rng: &'a mut ChaCha8Rng,
    domains: Vec<Vec<i64>>,
    repeats: bool,
}

impl Maker<'_> {
    fn with_domain(&mut self, domain: Vec<i64>) -> Var {
        if self.repeats && self.rng.random_bool(0.25) {
            return Var::from_index(self.rng.random_range(0..self.domains.len()));
        }
        self.domains.push(domain);
        Var::from_index(self.domains.len() - 1)
    }

    /// A variable with some of these values.
    fn var(&mut self, values: RangeInclusive<i64>) -> Var {
        let (kept, density) = (self.rng.random_range(values.clone()), self.rng.random_range(0.2..1.0));
        let domain = values.filter(|&value| value == kept || self.rng.random_bool(density)).collect();
        self.with_domain(domain)
    }

    fn vars(&mut self, count: usize, values: RangeInclusive<i64>) -> Vec<Var> {
        (0..count).map(|_| self.var(values.clone())).collect()
    }

    fn mostly_constants(&mut self, count: usize, values: RangeInclusive<i64>) -> Vec<Var> {
        let one = |_| {
            let value = self.rng.random_range(values.clone());
            if self.rng.random_bool(0.85) { self.with_domain(vec![value]) } else { self.var(value - 2..=value + 1) }
        };
        (0..count).map(one).collect()
    }

    fn starts(&mut self, count: usize) -> Vec<Var> {
        let one = |_| {
            let (earliest, slack) = (self.rng.random_range(-3..=4), self.rng.random_range(0..=7));
            self.var(earliest..=earliest + slack)
        };
        (0..count).map(one).collect()
    }
}

pub fn draw(rng: &mut ChaCha8Rng, family: Family) -> (Vec<Vec<i64>>, Constraint) {
    // There is always a variable to repeat or to prune, even if the constraint has none.
    let mut maker = Maker { repeats: rng.random_bool(0.25), rng, domains: vec![vec![1]] };
    let constraint = family(&mut maker);
    let Maker { rng, mut domains, .. } = maker;
    while domains.iter().map(Vec::len).product::<usize>() > ASSIGNMENT_LIMIT {
        let domain = domains.choose_weighted_mut(rng, |domain| domain.len() - 1).unwrap();
        domain.remove(rng.random_range(0..domain.len()));
    }
    (domains, constraint)
}

pub fn arithmetic(maker: &mut Maker) -> Constraint {
    let (large, small, other) = (maker.var(-30..=30), maker.var(-6..=6), maker.var(-6..=6));
    match maker.rng.random_range(0..9) {
        7 | 8 => Constraint::Power { base: small, exponent: other, power: large },
        0 | 1 => Constraint::Quotient { dividend: large, divisor: small, quotient: other },
        2 | 3 => Constraint::Remainder { dividend: large, divisor: small, remainder: other },
        4 => Constraint::Product { left: small, right: small, product: large },
        5 => Constraint::Product { left: maker.var(1..=6), right: maker.var(1..=6), product: large },
        _ => Constraint::Absolute { value: small, result: other },
    }
}

pub fn reified(maker: &mut Maker) -> Constraint {
    let (truth, length) = (maker.var(-1..=2), maker.rng.random_range(0..=3));
    if length == 0 {
        return Constraint::ReifiedMember { var: maker.var(-5..=5), ranges: ranges(maker.rng, 0), truth };
    }
    let terms = (0..length).map(|_| (maker.rng.random_range(-2..=2), maker.var(-3..=3))).collect();
    let (relation, constant) = (*RELATIONS.choose(maker.rng).unwrap(), maker.rng.random_range(-3..=3));
    Constraint::ReifiedLinear { terms, relation, constant, truth }
}

pub fn distance(maker: &mut Maker) -> Constraint {
    let (left, right, distance) = (maker.var(-6..=6), maker.var(-6..=6), maker.var(-1..=8));
    Constraint::Distance { left, right, offset: maker.rng.random_range(-2..=2), is_equal: maker.rng.random(), distance }
}

pub fn negation(maker: &mut Maker) -> Constraint {
    let families: [Family; 9] =
        [distinct, element, permutation, serialized, cumulative, table, cardinality, order, subcircuit];
    let constraint = Box::new(families.choose(maker.rng).unwrap()(maker));
    let truths = [&[0][..], &[0, 1], &[0, 1, 2]].choose(maker.rng).unwrap().to_vec();
    Constraint::Reified { constraint, truth: maker.with_domain(truths) }
}

pub fn distinct(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(3..=6);
    let vars = maker.vars(length, -2..=length as i64 - 2);
    if maker.rng.random() {
        return Constraint::Distinct { vars, consistency: Consistency::Bounds };
    }
    let spacing = *[1, 1, 200].choose(maker.rng).unwrap();
    maker.domains.iter_mut().flatten().for_each(|value| *value *= spacing);
    Constraint::Distinct { vars, consistency: Consistency::Domain }
}

pub fn element(maker: &mut Maker) -> Constraint {
    let (index, value, length) = (maker.var(0..=6), maker.var(-3..=3), maker.rng.random_range(0..=6));
    Constraint::Element { index, vars: maker.mostly_constants(length, -3..=3), value }
}

pub fn permutation(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(0..=6);
    if maker.rng.random() {
        return Constraint::Circuit(maker.vars(length, 1..=length as i64));
    }
    let [forward, backward] = [0, 1].map(|least| maker.vars(length.div_ceil(2), least..=3));
    Constraint::Assignment { forward, backward }
}

pub fn serialized(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(2..=4);
    let (starts, durations) = (maker.starts(length), maker.mostly_constants(length, 0..=3));
    Constraint::Serialized { starts, durations, edge_finding: maker.rng.random() }
}

pub fn cumulative(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(2..=5);
    let (starts, durations) = (maker.starts(length), maker.mostly_constants(length, 0..=4));
    let (heights, limit) = (maker.mostly_constants(length, 0..=3), maker.mostly_constants(1, 2..=4)[0]);
    Constraint::Cumulative { starts, durations, heights, limit, edge_finding: maker.rng.random() }
}

pub fn table(maker: &mut Maker) -> Constraint {
    let (width, height) = (maker.rng.random_range(0..=4), *[0, 4, 20, 100, 500].choose(maker.rng).unwrap());
    let rows = (0..height).map(|_| (0..width).map(|_| maker.rng.random_range(-2..=3)).collect()).collect();
    Constraint::Table { vars: maker.vars(width, -3..=3), rows }
}

pub fn cardinality(maker: &mut Maker) -> Constraint {
    let (length, counted) = (maker.rng.random_range(0..=4), maker.rng.random_range(0..=3));
    let values = [-1, 0, 1, 2].choose_multiple(maker.rng, counted).copied().collect();
    Constraint::Cardinality { vars: maker.vars(length, -1..=2), values, counts: maker.vars(counted, 0..=2) }
}

pub fn order(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(1..=4);
    let vars = maker.vars(length, -2..=1);
    match maker.rng.random_range(0..4) {
        0 => Constraint::Minimum { vars, result: maker.var(-3..=2) },
        1 => Constraint::Maximum { vars, result: maker.var(-3..=2) },
        _ => Constraint::Lexicographic { left: vars, right: maker.vars(length, -2..=1), strict: maker.rng.random() },
    }
}

pub fn subcircuit(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(0..=6);
    Constraint::Subcircuit(maker.vars(length, 1..=length as i64))
}

/// These make variables of their own, which the rig of single steps does not expect.
fn decomposed(maker: &mut Maker) -> Constraint {
    let length = maker.rng.random_range(0..=4);
    match maker.rng.random_range(0..4) {
        0 => {
            let moves = [-1, 3, 5].into_iter().flat_map(|state| (0..=2).map(move |letter| (state, letter)));
            let mut transitions = Vec::new();
            for (state, letter) in moves {
                if maker.rng.random_bool(0.8) {
                    transitions.push(vec![state, letter, *[-1, 3, 5].choose(maker.rng).unwrap()]);
                }
            }
            let accepting = [-1, 3, 5, 9].into_iter().filter(|_| maker.rng.random()).collect();
            let vars = maker.vars(length + 1, 0..=3);
            Constraint::Regular { vars, start: vec![3], transitions: transitions.into(), accepting }
        }
        1 => {
            let [xs, ys] = [(); 2].map(|()| maker.vars(length, 0..=3));
            let [widths, heights] = [(); 2].map(|()| maker.mostly_constants(length, 0..=3));
            Constraint::Diffn { xs, ys, widths, heights }
        }
        2 => {
            let (sizes, bins) =
                ((0..length).map(|_| maker.rng.random_range(-1..=2)).collect(), maker.vars(length, 0..=3));
            let count = maker.rng.random_range(0..=3);
            Constraint::BinPacking { bins, sizes, loads: maker.vars(count, 0..=3) }
        }
        _ => {
            let vars = maker.vars(length, -1..=2);
            if maker.rng.random() {
                let far = maker.with_domain(vec![0, 1000]);
                return Constraint::NValue { count: maker.var(0..=4), vars: [vars, vec![far]].concat() };
            }
            Constraint::NValue { count: maker.var(0..=4), vars }
        }
    }
}

fn negated_decomposition(maker: &mut Maker) -> Constraint {
    Constraint::Reified { constraint: Box::new(decomposed(maker)), truth: maker.var(0..=1) }
}

pub const FAMILIES: [Family; 15] = [
    negated_decomposition,
    arithmetic,
    reified,
    distance,
    negation,
    distinct,
    element,
    permutation,
    serialized,
    cumulative,
    table,
    cardinality,
    order,
    subcircuit,
    decomposed,
];
