//! Long constraints have propagators of their own, which must prune just what the short ones do.

use crate::{linear, var_in};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Constraint, Relation, Solver, Stop, Var, normalize};

const PADDING: usize = 520;

type Domains = Vec<Vec<(i64, i64)>>;

fn domains(solver: &Solver, vars: &[Var]) -> Domains {
    vars.iter().map(|&var| solver.ranges(var)).collect()
}

/// A few variables, and many more that are to be fixed so as to make no difference.
struct Instance {
    rng: ChaCha8Rng,
    solver: Solver,
    vars: Vec<Var>,
    /// How many there are of each kind of padding.
    padding: usize,
    settings: Vec<(Var, i64, i64)>,
}

impl Instance {
    fn vars(&mut self, count: usize, lo: i64, hi: i64) -> Vec<Var> {
        let mut new = |_| {
            let min = self.rng.random_range(lo..=(lo + hi) / 2);
            var_in(&mut self.solver, min, self.rng.random_range(min..=hi))
        };
        let vars: Vec<Var> = (0..count).map(&mut new).collect();
        self.vars.extend(&vars);
        vars
    }

    fn padding(&mut self, value: impl Fn(i64) -> i64) -> Vec<Var> {
        let vars: Vec<Var> = (0..self.padding).map(|_| var_in(&mut self.solver, -100_000, 100_000)).collect();
        self.settings.extend((0..).zip(&vars).map(|(place, &var)| (var, value(place), value(place))));
        vars
    }

    fn post(seed: u64, padding: usize, build: impl Fn(&mut Instance) -> Constraint) -> Result<Instance, Stop> {
        let rng = ChaCha8Rng::seed_from_u64(seed);
        let mut instance = Instance { rng, solver: Solver::default(), vars: Vec::new(), padding, settings: Vec::new() };
        let constraint = build(&mut instance);
        instance.solver.post(constraint)?;
        instance.settings.iter().try_for_each(|&(var, lo, hi)| instance.solver.restrict(var, lo, hi))?;
        Ok(instance)
    }
}

/// The ranges to which a random step confines a domain.
fn random_cut(rng: &mut ChaCha8Rng, domain: &[(i64, i64)]) -> Vec<(i64, i64)> {
    let &(lo, hi) = domain.choose(rng).unwrap();
    let (min, value, max) = (domain[0].0, rng.random_range(lo..=hi), domain[domain.len() - 1].1);
    let mut ranges = match rng.random_range(0..8) {
        0 => vec![(value, value)],
        1 => vec![(min, value)],
        2 => vec![(value, max)],
        3 => vec![(min + 1, max)],
        4 => vec![(min, max - 1)],
        _ => vec![(min, value - 1), (value + 1, max)],
    };
    normalize(&mut ranges);
    ranges
}

fn assert_padding_changes_nothing(build: impl Fn(&mut Instance) -> Constraint) {
    for seed in 0..60 {
        let [short, long] = [0, PADDING].map(|padding| Instance::post(seed, padding, &build));
        assert_eq!(short.is_ok(), long.is_ok(), "seed {seed}");
        let (Ok(mut short), Ok(mut long)) = (short, long) else { continue };
        let mut marks = Vec::new();
        for _ in 0..100 {
            assert_eq!(domains(&short.solver, &short.vars), domains(&long.solver, &long.vars), "seed {seed}");
            marks.push((short.solver.mark(), long.solver.mark()));
            let place = short.rng.random_range(0..short.vars.len());
            let cut = random_cut(&mut short.rng, &short.solver.ranges(short.vars[place]));
            let outcome = short.solver.restrict_to(short.vars[place], &cut);
            assert_eq!(outcome, long.solver.restrict_to(long.vars[place], &cut), "seed {seed}");
            if outcome.is_err() || short.rng.random_ratio(1, 8) {
                marks.truncate(marks.len().saturating_sub(short.rng.random_range(0..5)).max(1));
                let (short_mark, long_mark) = marks[marks.len() - 1];
                short.solver.undo(short_mark);
                long.solver.undo(long_mark);
            }
        }
    }
}

#[test]
fn sums() {
    for relation in [Relation::Eq, Relation::Ne, Relation::Le, Relation::Gt] {
        let sum = |instance: &mut Instance| {
            let vars = instance.vars(6, -9, 9);
            let mut terms: Vec<_> = vars.into_iter().map(|var| (instance.rng.random_range(-4..=4), var)).collect();
            // This keeps the short sum from having a common factor.
            let unit = var_in(&mut instance.solver, 0, 1);
            instance.vars.push(unit);
            terms.push((1, unit));
            terms.extend(instance.padding(|_| 0).into_iter().map(|var| (1, var)));
            (terms, instance.rng.random_range(-20..20))
        };
        assert_padding_changes_nothing(|instance| {
            let (terms, constant) = sum(instance);
            linear(&terms, relation, constant)
        });
        assert_padding_changes_nothing(|instance| {
            let (terms, constant) = sum(instance);
            let truth = var_in(&mut instance.solver, 0, 1);
            instance.vars.push(truth);
            Constraint::ReifiedLinear { terms, relation, constant, truth }
        });
    }
}

#[test]
fn extrema() {
    for sign in [1, -1] {
        assert_padding_changes_nothing(|instance| {
            let vars = [instance.vars(5, -9, 9), instance.padding(|_| -50 * sign)].concat();
            let result = instance.vars(1, -9, 9)[0];
            if sign > 0 { Constraint::Maximum { vars, result } } else { Constraint::Minimum { vars, result } }
        });
    }
}

#[test]
fn dictionary_order() {
    assert_padding_changes_nothing(|instance| {
        let mut side = || [instance.vars(2, 0, 2), instance.padding(|place| place), instance.vars(3, 0, 2)].concat();
        Constraint::Lexicographic { left: side(), right: side(), strict: instance.rng.random() }
    });
}

#[test]
fn cardinalities() {
    assert_padding_changes_nothing(|instance| {
        let vars = [instance.vars(8, 0, 4), instance.padding(|_| -1)].concat();
        Constraint::Cardinality { vars, values: vec![3, 0, 2], counts: instance.vars(3, 0, 4) }
    });
}

#[test]
fn tasks() {
    assert_padding_changes_nothing(|instance| {
        let starts = [instance.vars(6, 0, 24), instance.padding(|place| 100 + place)].concat();
        let mut durations = instance.vars(6, 0, 7);
        durations.resize(starts.len(), instance.solver.constant(1));
        Constraint::Serialized { starts, durations, edge_finding: instance.rng.random() }
    });
}

/// Prunes at random, and checks each time that exactly the values of `supported` are left.
fn assert_exact(rng: &mut ChaCha8Rng, solver: &mut Solver, vars: &[Var], supported: impl Fn(&Domains) -> Domains) {
    let mut marks = Vec::new();
    for _ in 0..150 {
        marks.push(solver.mark());
        let place = if rng.random() { rng.random_range(0..2) } else { rng.random_range(0..vars.len()) };
        let cut = random_cut(rng, &solver.ranges(vars[place]));
        let mut before = domains(solver, vars);
        let clipped = |&(lo, hi): &(i64, i64)| cut.iter().map(move |part| (lo.max(part.0), hi.min(part.1)));
        before[place] = before[place].iter().flat_map(clipped).collect();
        normalize(&mut before[place]);
        let mut expected = supported(&before);
        expected.iter_mut().for_each(normalize);
        let outcome = solver.restrict_to(vars[place], &cut);
        assert_eq!(outcome.is_err(), before[place].is_empty() || expected[0].is_empty());
        if outcome.is_ok() {
            assert_eq!(domains(solver, &vars[..expected.len()]), expected);
        }
        if outcome.is_err() || solver.size(vars[0]) < 3 || rng.random_ratio(1, 10) {
            marks.truncate(marks.len().saturating_sub(rng.random_range(0..8)).max(1));
            solver.undo(marks[marks.len() - 1]);
        }
    }
}

fn has(domain: &[(i64, i64)], value: i64) -> bool {
    domain.get(domain.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
}

#[test]
fn tables() {
    for (seed, spans) in (0..).zip([[1_000_000, 900, 5], [3000, 3000, 3000], [300, 20, 20], [500, 1 << 50, 2]]) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let rows: Vec<Vec<i64>> = (0..3000).map(|_| spans.map(|span| rng.random_range(0..span)).into()).collect();
        let mut solver = Solver::default();
        let vars = [(); 3].map(|()| solver.new_var());
        solver.post(Constraint::Table { vars: vars.into(), rows: rows.clone().into() }).unwrap();
        assert_exact(&mut rng, &mut solver, &vars, |domains| {
            let live = || rows.iter().filter(|row| row.iter().zip(domains).all(|(&value, domain)| has(domain, value)));
            (0..3).map(|column| live().map(|row| (row[column], row[column])).collect()).collect()
        });
    }
}

#[test]
fn elements() {
    for (seed, (spread, width)) in (0..).zip([(100_000, 0), (50, 0), (3000, 4), (5, 40), (2000, 300), (0, 2000)]) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut solver = Solver::default();
        let mut vars = vec![solver.new_var(), solver.new_var()];
        for _ in 0..PADDING {
            let min = rng.random_range(0..=spread);
            vars.push(var_in(&mut solver, min, min + width));
        }
        solver.post(Constraint::Element { index: vars[0], vars: vars[2..].to_vec(), value: vars[1] }).unwrap();
        assert_exact(&mut rng, &mut solver, &vars, |domains| {
            let (mut positions, mut values) = (Vec::new(), Vec::new());
            for (position, own) in (1..).zip(&domains[2..]).filter(|&(position, _)| has(&domains[0], position)) {
                for (a, b) in own.iter().flat_map(|a| domains[1].iter().map(move |b| (a, b))) {
                    if a.0.max(b.0) <= a.1.min(b.1) {
                        positions.push((position, position));
                        values.push((a.0.max(b.0), a.1.min(b.1)));
                    }
                }
            }
            vec![positions, values]
        });
    }
}

#[test]
fn a_domain_with_thousands_of_gaps() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut solver = Solver::default();
    let var = var_in(&mut solver, 0, 9999);
    let mut members = vec![true; 10_000];
    let mut saved = Vec::new();
    for step in 0..6000 {
        if step % 50 == 0 {
            let expected = (0..).zip(&members).filter(|&(_, &is_member)| is_member).map(|(value, _)| (value, value));
            let mut expected: Vec<_> = expected.collect();
            assert_eq!(solver.size(var), expected.len() as u64);
            normalize(&mut expected);
            assert_eq!(solver.ranges(var), expected);
            saved.push((solver.mark(), members.clone()));
        }
        let lo = rng.random_range(1..9000);
        let hi = lo + if rng.random_ratio(1, 1000) { 990 } else { rng.random_range(0..2) };
        members[lo..=hi].fill(false);
        solver.restrict_to(var, &[(0, lo as i64 - 1), (hi as i64 + 1, 9999)]).unwrap();
        if rng.random_ratio(1, 400) {
            saved.truncate(saved.len().saturating_sub(rng.random_range(0..8)).max(1));
            solver.undo(saved[saved.len() - 1].0);
            members.clone_from(&saved[saved.len() - 1].1);
        }
    }
}
