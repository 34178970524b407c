//! Random sequences of operations, checked after each step against a plain list of the assignments still possible.

use crate::instances::{self, Family};
use crate::meaning::holds;
use crate::strength::is_propagated;
use crate::{linear, random, solutions, solutions_with, take_all_fixed, values, var_with};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Constraint, Mark, Relation, Solver, Stop, Var, VarOrder};

const STEPS: usize = 24;
/// The kinds of step that add no variable and no constraint, and all the kinds.
const PRUNING_STEPS: u32 = 8;
const ALL_STEPS: u32 = 20;
/// No more open variables are added once there are this many assignments.
const ASSIGNMENT_LIMIT: usize = 150;

type Ranges = Vec<(i64, i64)>;

/// What the solver should know.
#[derive(Clone, Default)]
struct Model {
    /// The variables in use, which leaves out the first arguments of `unify`.
    vars: Vec<Var>,
    /// In lexicographic order; indexed by variable.
    assignments: Vec<Vec<i64>>,
    posted: Vec<Constraint>,
    reported: Vec<Var>,
}

struct Rig {
    rng: ChaCha8Rng,
    solver: Solver,
    model: Model,
    saved: Vec<(Mark, Model, Vec<Ranges>)>,
}

impl Rig {
    fn new(seed: u64) -> Rig {
        // Shown only if the test fails, when the last line names the culprit.
        println!("seed {seed}");
        let model = Model { assignments: vec![Vec::new()], ..Model::default() };
        Rig { rng: ChaCha8Rng::seed_from_u64(seed), solver: Solver::default(), model, saved: Vec::new() }
    }

    fn add_var(&mut self, domain: &[i64]) {
        let ranges: Vec<_> = domain.iter().map(|&value| (value, value)).collect();
        let var = var_with(&mut self.solver, &ranges);
        assert_eq!(var.index(), self.model.assignments[0].len());
        self.model.vars.push(var);
        let extended = |old: &Vec<i64>| domain.iter().map(|&value| [&old[..], &[value]].concat()).collect::<Vec<_>>();
        self.model.assignments = self.model.assignments.iter().flat_map(extended).collect();
    }

    fn all_ranges(&self) -> Vec<Ranges> {
        self.model.vars.iter().map(|&var| self.solver.ranges(var)).collect()
    }

    fn save(&mut self) {
        self.saved.push((self.solver.mark(), self.model.clone(), self.all_ranges()));
    }

    /// Goes back to one of the last marks, which stays available.
    fn restore(&mut self) {
        self.saved.truncate(self.saved.len().saturating_sub(self.rng.random_range(0..2)).max(1));
        let (mark, model, ranges) = self.saved[self.saved.len() - 1].clone();
        self.solver.undo(mark);
        self.model = model;
        assert_eq!(self.all_ranges(), ranges);
        assert_eq!(self.solver.var_count(), self.model.assignments[0].len());
    }

    /// Takes a step of one of the first `kinds` kinds.
    fn step(&mut self, kinds: u32) {
        let sample = self.model.assignments.choose(&mut self.rng).unwrap().clone();
        let [x, y] = [(); 2].map(|()| *self.model.vars.choose(&mut self.rng).unwrap());
        let (at_x, assignments) = (sample[x.index()], &mut self.model.assignments);
        let result = match self.rng.random_range(0..kinds) {
            0 | 1 => return self.save(),
            2 => return self.restore(),
            3 => {
                let ranges = random::ranges(&mut self.rng, at_x);
                assignments.retain(|values| ranges.iter().any(|&(lo, hi)| (lo..=hi).contains(&values[x.index()])));
                self.solver.restrict_to(x, &ranges)
            }
            4 => {
                let (lo, hi) = (at_x - self.rng.random_range(0..3), at_x + self.rng.random_range(0..3));
                assignments.retain(|values| (lo..=hi).contains(&values[x.index()]));
                self.solver.restrict(x, lo, hi)
            }
            5 | 6 => {
                assignments.retain(|values| values[x.index()] != at_x);
                self.solver.remove(x, at_x)
            }
            7 => {
                assignments.retain(|values| values[x.index()] == values[y.index()]);
                self.model.vars.retain(|&var| var != x || x == y);
                self.solver.unify(x, y)
            }
            8 | 9 if assignments.len() < ASSIGNMENT_LIMIT => {
                let domain = random::domain(&mut self.rng);
                return self.add_var(&domain);
            }
            10 => self.post(linear(&[(1, x), (-1, y)], Relation::Eq, 0)),
            _ => {
                let constraint = random::constraint(&mut self.rng, &self.model.vars, |var| sample[var.index()]);
                self.post(constraint)
            }
        };
        self.conclude(result);
    }

    fn conclude(&mut self, result: Result<(), Stop>) {
        if result.is_err() {
            assert_eq!(result, Err(Stop::Failed));
            assert_eq!(self.model.assignments.first(), None, "a solution was lost");
        } else {
            self.check();
        }
        if self.model.assignments.is_empty() {
            self.restore();
        }
    }

    fn post(&mut self, constraint: Constraint) -> Result<(), Stop> {
        self.model.assignments.retain(|values| holds(&constraint, |var| values[var.index()]));
        self.model.posted.push(constraint.clone());
        self.solver.post(constraint)
    }

    fn check(&mut self) {
        for constraint in &self.model.posted {
            let mut vars = constraint.vars();
            vars.sort();
            let has_repeats = vars.windows(2).any(|pair| pair[0] == pair[1]);
            assert!(has_repeats || is_propagated(constraint, &self.solver), "{constraint:?} could prune more");
        }
        if self.rng.random() {
            let reports = check_reports(&mut self.solver, &self.model);
            self.model.reported.extend(reports);
        }
        // Search takes marks of its own, and would hide mistakes that only show between distant ones.
        if self.rng.random() {
            self.check_labeling();
            self.check_residue();
        }
    }

    fn expected_solutions(&self) -> Vec<Vec<i64>> {
        let project = |values: &Vec<i64>| self.model.vars.iter().map(|var| values[var.index()]).collect();
        let mut expected: Vec<Vec<i64>> = self.model.assignments.iter().map(project).collect();
        expected.sort();
        expected
    }

    fn check_labeling(&mut self) {
        let (expected, model) = (self.expected_solutions(), &self.model);
        let budget = *[1, 3, u32::MAX].choose(&mut self.rng).unwrap();
        let found = solutions_with(&mut self.solver, &model.vars, VarOrder::Leftmost, budget, |solver| {
            check_reports(solver, model);
            assert_eq!(solver.residue(), []);
        });
        assert_eq!(found, expected);

        let mut nested = Vec::new();
        let outer = &model.vars[..self.rng.random_range(0..=model.vars.len())];
        solutions_with(&mut self.solver, outer, VarOrder::Leftmost, budget, |solver| {
            nested.extend(solutions(solver, &model.vars, VarOrder::Leftmost));
        });
        assert_eq!(nested, expected);

        let mut naive = Vec::new();
        naive_first_fail(&mut self.solver.clone(), &model.vars, &mut naive);
        assert_eq!(solutions_with(&mut self.solver, &model.vars, VarOrder::FirstFail, budget, |_| {}), naive);
        naive.sort();
        assert_eq!(naive, expected);
    }

    fn check_residue(&self) {
        let mut copy = Solver::default();
        let copies: Vec<Var> = self.all_ranges().iter().map(|ranges| var_with(&mut copy, ranges)).collect();
        let copy_of = |var| copies[self.model.vars.binary_search(&var).expect("the variable is in use")];
        let posted = self.solver.residue().iter().try_for_each(|constraint| {
            assert!(constraint.vars().iter().any(|&var| self.solver.value(var).is_none()), "{constraint:?} is ground");
            copy.post(constraint.map_vars(copy_of))
        });
        let found = if posted.is_ok() { solutions(&mut copy, &copies, VarOrder::Leftmost) } else { Vec::new() };
        assert_eq!(found, self.expected_solutions());
    }
}

/// Checks that the solver reports exactly the fixed variables that the model has not seen, and returns them.
fn check_reports(solver: &mut Solver, model: &Model) -> Vec<Var> {
    let unseen = model.vars.iter().filter(|var| !model.reported.contains(var));
    let expected: Vec<_> = unseen.filter_map(|&var| Some((var, solver.value(var)?))).collect();
    assert_eq!(take_all_fixed(solver), expected);
    expected.into_iter().map(|(var, _)| var).collect()
}

fn naive_first_fail(solver: &mut Solver, vars: &[Var], found: &mut Vec<Vec<i64>>) {
    let size = |var: Var| solver.ranges(var).iter().map(|(lo, hi)| hi - lo + 1).sum::<i64>();
    let Some(var) = vars.iter().copied().filter(|&var| size(var) > 1).min_by_key(|&var| size(var)) else {
        return found.push(values(solver, vars));
    };
    let (value, mark) = (solver.min(var), solver.mark());
    if solver.restrict(var, value, value).is_ok() {
        naive_first_fail(solver, vars, found);
    }
    solver.undo(mark);
    if solver.remove(var, value).is_ok() {
        naive_first_fail(solver, vars, found);
    }
}

/// Runs one sequence for each seed, on the domains that `domains` makes up.
fn run(seeds: std::ops::Range<u64>, domains: impl Fn(&mut ChaCha8Rng) -> Vec<Vec<i64>>) {
    for seed in seeds {
        let mut rig = Rig::new(seed);
        domains(&mut rig.rng).iter().for_each(|domain| rig.add_var(domain));
        rig.save();
        (0..STEPS).for_each(|_| rig.step(ALL_STEPS));
    }
}

#[test]
fn few_variables_with_varied_domains() {
    run(0..4000, |rng| (0..rng.random_range(2..=4)).map(|_| random::domain(rng)).collect());
}

#[test]
fn long_constraints() {
    run(0..12, |rng| (0..12).map(|_| vec![rng.random_range(-1..=0), rng.random_range(1..=2)]).collect());
}

/// Posts one constraint on domains made for it, and then prunes, unifies and undoes.
fn run_family(family: Family) {
    for seed in 0..600 {
        let mut rig = Rig::new(seed);
        let (domains, constraint) = instances::draw(&mut rig.rng, family);
        domains.iter().for_each(|domain| rig.add_var(domain));
        rig.save();
        let posted = rig.post(constraint);
        let is_satisfiable = !rig.model.assignments.is_empty();
        rig.conclude(posted);
        if is_satisfiable {
            rig.saved.clear();
            rig.save();
            (0..STEPS / 2).for_each(|_| rig.step(PRUNING_STEPS));
        }
    }
}

macro_rules! families {
    ($($family:ident),*) => {
        $(#[test]
        fn $family() {
            run_family(instances::$family);
        })*
    };
}

families!(arithmetic, reified, distinct, element, permutation, serialized, cumulative, table, cardinality, order);
families!(distance, negation, subcircuit);
