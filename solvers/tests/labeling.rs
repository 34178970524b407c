//! Every strategy of labeling against a naive recursive search, which uses the solver only to propagate.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Branching, Constraint, Objective, Progress, Relation, Solver, Stop, Strategy, Var, VarOrder};

const ORDERS: [VarOrder; 6] = [
    VarOrder::Leftmost,
    VarOrder::FirstFail,
    VarOrder::MostConstrained,
    VarOrder::SmallestMin,
    VarOrder::LargestMax,
    VarOrder::WeightedDegree,
];

#[derive(Debug, PartialEq)]
struct Solution {
    /// Of every variable of the solver, labeled or not.
    domains: Vec<Vec<(i64, i64)>>,
    choices: u64,
}

impl Solution {
    fn of(solver: &Solver, choices: u64) -> Solution {
        let domains = (0..solver.var_count()).map(|index| solver.ranges(Var::from_index(index))).collect();
        Solution { domains, choices }
    }

    fn value(&self, var: Var) -> i64 {
        self.domains[var.index()][0].0
    }
}

struct Naive<'a> {
    solver: Solver,
    vars: &'a [Var],
    strategy: Strategy,
    found: Vec<Solution>,
}

/// No search is asked for more.
const MOST_SOLUTIONS: usize = 510;

impl Naive<'_> {
    fn is_preferred(&self, a: Var, b: Var) -> bool {
        let solver = &self.solver;
        let size = |var| solver.ranges(var).iter().map(|(lo, hi)| hi.abs_diff(*lo) + 1).sum::<u64>();
        match self.strategy.order {
            VarOrder::Leftmost => false,
            VarOrder::FirstFail => size(a) < size(b),
            VarOrder::MostConstrained => (size(a), solver.degree(b)) < (size(b), solver.degree(a)),
            VarOrder::SmallestMin => solver.min(a) < solver.min(b),
            VarOrder::LargestMax => solver.max(a) > solver.max(b),
            VarOrder::WeightedDegree => size(a) * solver.weighted_degree(b) < size(b) * solver.weighted_degree(a),
        }
    }

    fn search(&mut self, choices: u64) {
        let open = self.vars.iter().copied().filter(|&var| self.solver.value(var).is_none());
        match open.reduce(|best, var| if self.is_preferred(var, best) { var } else { best }) {
            Some(var) => self.divide(var, choices + 1),
            None => self.found.push(Solution::of(&self.solver, choices)),
        }
    }

    fn divide(&mut self, var: Var, choices: u64) {
        let (min, max) = (self.solver.min(var), self.solver.max(var));
        let middle = (min + max).div_euclid(2);
        let [first, second] = match (self.strategy.branching, self.strategy.descending) {
            (Branching::Bisect, false) => [(min, middle), (middle + 1, max)],
            (Branching::Bisect, true) => [(middle + 1, max), (min, middle)],
            (_, false) => [(min, min), (min + 1, max)],
            (_, true) => [(max, max), (min, max - 1)],
        };
        let mark = self.solver.mark();
        for (lo, hi) in [first, second] {
            if self.found.len() == MOST_SOLUTIONS && self.strategy.objective.is_none() {
                return;
            }
            if self.solver.restrict(var, lo, hi).and_then(|()| self.demand_improvement()).is_ok() {
                if self.strategy.branching == Branching::Enumerate && self.solver.value(var).is_none() {
                    self.divide(var, choices);
                } else {
                    self.search(choices);
                }
            }
            self.solver.undo(mark);
        }
    }

    fn demand_improvement(&mut self) -> Result<(), Stop> {
        match (self.strategy.objective, self.found.last()) {
            (Some(Objective::Minimize(cost)), Some(best)) => self.solver.restrict(cost, -9999, best.value(cost) - 1),
            (Some(Objective::Maximize(cost)), Some(best)) => self.solver.restrict(cost, best.value(cost) + 1, 9999),
            _ => Ok(()),
        }
    }
}

fn naive_solutions(solver: &Solver, vars: &[Var], strategy: Strategy) -> Vec<Solution> {
    let mut naive = Naive { solver: solver.clone(), vars, strategy, found: Vec::new() };
    naive.search(0);
    let Some(Objective::Minimize(cost) | Objective::Maximize(cost)) = strategy.objective else { return naive.found };
    let Some(best) = naive.found.pop() else { return Vec::new() };
    if strategy.order == VarOrder::Leftmost {
        return vec![best];
    }
    naive.solver.restrict(cost, best.value(cost), best.value(cost)).unwrap();
    naive_solutions(&naive.solver, vars, Strategy { objective: None, ..strategy }).into_iter().take(1).collect()
}

fn solutions(solver: &Solver, vars: &[Var], strategy: Strategy, budget: u32) -> Vec<Solution> {
    let (mut solver, mut found) = (solver.clone(), Vec::new());
    let search = solver.start_labeling(vars, strategy).unwrap();
    while found.len() < MOST_SOLUTIONS
        && let Ok(progress) = solver.next_solution(search, budget)
    {
        if progress != Progress::Paused {
            assert!(strategy.objective.is_none() || progress == Progress::LastSolution);
            found.push(Solution::of(&solver, solver.assumptions(search)));
        }
    }
    found
}

fn var_in(solver: &mut Solver, lo: i64, hi: i64) -> Var {
    let var = solver.new_var();
    solver.restrict(var, lo, hi).unwrap();
    var
}

fn linear(terms: &[(i128, Var)], relation: Relation, constant: i128) -> Constraint {
    Constraint::Linear { terms: terms.to_vec(), relation, constant }
}

/// A solver, the variables to label, and a cost that they determine.
fn random_problem(rng: &mut ChaCha8Rng) -> Result<(Solver, Vec<Var>, Var), Stop> {
    let mut solver = Solver::default();
    let mut vars: Vec<_> =
        (0..4).map(|_| var_in(&mut solver, rng.random_range(-3..0), rng.random_range(0..3))).collect();
    for _ in 0..rng.random_range(0..6) {
        vars.shuffle(rng);
        let (x, y, z, constant) = (vars[0], vars[1], vars[2], rng.random_range(-1..=1));
        match rng.random_range(0..10) {
            0 => solver.unify(x, y),
            1 => solver.post(Constraint::AllDifferent(vec![x, y, z])),
            2 => solver.post(Constraint::Product { left: x, right: y, product: z }),
            3 => solver.post(linear(&[(2, x), (-3, y), (1, z)], Relation::Eq, constant)),
            4 => solver.post(linear(&[(1, x), (1, y), (-1, z)], Relation::Le, constant)),
            5 | 6 => solver.remove(x, constant as i64),
            _ => solver.post(linear(&[(1, x), (-1, y)], Relation::Ne, constant)),
        }?;
    }
    let cost = solver.new_var();
    let terms: Vec<_> = vars.iter().map(|&var| (rng.random_range(-2..=2), var)).chain([(-1, cost)]).collect();
    solver.post(linear(&terms, Relation::Eq, 0))?;
    Ok((solver, vars, cost))
}

fn strategies(objective: Option<Objective>) -> impl Iterator<Item = Strategy> {
    ORDERS.into_iter().flat_map(move |order| {
        [Branching::Step, Branching::Enumerate, Branching::Bisect].into_iter().flat_map(move |branching| {
            [false, true].map(|descending| Strategy { order, branching, descending, objective })
        })
    })
}

#[test]
fn every_strategy_agrees_with_a_naive_search() {
    for seed in 0..150 {
        let Ok((solver, vars, cost)) = random_problem(&mut ChaCha8Rng::seed_from_u64(seed)) else { continue };
        let objectives = [None, Some(Objective::Minimize(cost)), Some(Objective::Maximize(cost))];
        for strategy in objectives.into_iter().flat_map(strategies) {
            let (found, expected) =
                (solutions(&solver, &vars, strategy, u32::MAX), naive_solutions(&solver, &vars, strategy));
            assert_eq!(found, solutions(&solver, &vars, strategy, 1), "seed {seed}, {strategy:?}");
            if strategy.order == VarOrder::WeightedDegree && strategy.objective.is_some() {
                // The naive search propagates a branch and the bound in turn, so other constraints may get the blame.
                let optimum = |solutions: &[Solution]| solutions.first().map(|solution| solution.value(cost));
                assert_eq!(optimum(&found), optimum(&expected), "seed {seed}, {strategy:?}");
            } else {
                assert_eq!(found, expected, "seed {seed}, {strategy:?}");
            }
        }
    }
}

#[test]
fn long_lists_are_labeled_in_the_same_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut solver = Solver::default();
    let vars: Vec<_> =
        (0..1026).map(|_| var_in(&mut solver, rng.random_range(-3..0), rng.random_range(2..5))).collect();
    let mut shuffled = vars.clone();
    shuffled.shuffle(&mut rng);
    // Some choices fail, but at once, so that no order thrashes.
    for group in shuffled.chunks(3) {
        let [x, y, z] = [group[0], group[1], group[2]];
        match rng.random_range(0..12) {
            0 => {
                solver.restrict_all(&[y, z], 0, 1).unwrap();
                solver.restrict(x, 0, 2).unwrap();
                solver.post(Constraint::AllDifferent(vec![x, y, z]))
            }
            1..4 => solver.post(linear(&[(1, x), (-1, y), (1, z)], Relation::Eq, 1)),
            4..8 => solver.post(linear(&[(1, x), (-1, y)], Relation::Le, 1)),
            _ => [y, z].into_iter().try_for_each(|other| solver.post(linear(&[(1, x), (-1, other)], Relation::Ne, 0))),
        }
        .unwrap();
    }
    for strategy in strategies(None).filter(|strategy| strategy.descending == (strategy.branching == Branching::Bisect))
    {
        assert!(solutions(&solver, &vars, strategy, 100) == naive_solutions(&solver, &vars, strategy), "{strategy:?}");
    }
}

/// Each branch changes hundreds of domains of all layouts, and the search has to return to every node.
#[test]
fn a_search_that_gives_up_marks_finds_its_way_back() {
    let mut solver = Solver::default();
    let mut distinct: Vec<Var> = (0..1200).map(|place| var_in(&mut solver, 0, [1000, 9000][place % 2])).collect();
    let mut switches: Vec<Var> = Vec::new();
    for place in 0..500 {
        // A switch is 0 or 1, but only search finds that it is not -1.
        let [switch, twin] = [(); 2].map(|()| var_in(&mut solver, -1, 1));
        solver.post(Constraint::Absolute { value: switch, result: twin }).unwrap();
        solver.post(linear(&[(1, switch), (1, twin)], Relation::Ne, -1)).unwrap();
        let sum = solver.new_var();
        solver.post(linear(&[(1, switch), (1, twin), (-1, sum)], Relation::Eq, 0)).unwrap();
        solver.post(linear(&[(1, sum), (-2, switch)], Relation::Ne, 2)).unwrap();
        let value = solver.new_var();
        solver.post(linear(&[(1, value), (-10_000, twin)], Relation::Eq, 5 + place + place / 100)).unwrap();
        if let Some(&last) = switches.last() {
            solver.post(linear(&[(1, last), (-1, twin)], Relation::Le, 0)).unwrap();
            solver.post(linear(&[(2, last), (-1, switch)], Relation::Le, 1)).unwrap();
        }
        switches.push(switch);
        distinct.push(value);
    }
    solver.post(Constraint::AllDifferent(distinct)).unwrap();
    let expected = naive_solutions(&solver, &switches, Strategy::default());
    assert_eq!(expected.len(), switches.len() + 1);
    assert!(solutions(&solver, &switches, Strategy::default(), 7) == expected);
}

#[test]
fn greater_gains_lead_to_the_same_optimum() {
    for seed in 0..12 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut solver = Solver::default();
        let [x, y] = [(); 2].map(|()| var_in(&mut solver, 0, rng.random_range(100..300)));
        let (cost, rest, divisor) = (solver.new_var(), solver.new_var(), solver.constant(rng.random_range(2..9)));
        solver.post(Constraint::Remainder { dividend: x, divisor, remainder: rest }).unwrap();
        solver.post(linear(&[(rng.random_range(1..3), x), (1, y), (1, rest)], Relation::Le, 350)).unwrap();
        solver.post(linear(&[(1, x), (1, y), (-1, rest), (-1, cost)], Relation::Eq, 0)).unwrap();
        for order in [VarOrder::Leftmost, VarOrder::FirstFail, VarOrder::SmallestMin] {
            let strategy = Strategy { objective: Some(Objective::Maximize(cost)), ..order.into() };
            let [found, expected] =
                [solutions(&solver, &[x, y], strategy, 5), naive_solutions(&solver, &[x, y], strategy)];
            assert_eq!(found[0].domains, expected[0].domains, "seed {seed}, {order:?}");
        }
    }
}

#[test]
fn an_optimum_far_away_is_reached_in_few_nodes() {
    const FAR: i64 = 1_000_000_000_000;
    let mut blank = Solver::default();
    let vars = [(); 3].map(|()| var_in(&mut blank, 0, FAR));
    let cost = blank.new_var();
    blank.post(linear(&vars.map(|var| (1, var)), Relation::Le, FAR.into())).unwrap();
    blank.post(linear(&[(1, vars[0]), (3, vars[1]), (2, vars[2]), (1, cost)], Relation::Eq, 0)).unwrap();
    for strategy in strategies(Some(Objective::Minimize(cost))).filter(|strategy| strategy.branching == Branching::Step)
    {
        let mut solver = blank.clone();
        let search = solver.start_labeling(&vars, strategy).unwrap();
        while solver.next_solution(search, 1000) == Ok(Progress::Paused) {
            assert!(solver.statistics().nodes < 3_000_000, "{strategy:?}");
        }
        assert_eq!(vars.map(|var| solver.value(var)), [0, FAR, 0].map(Some), "{strategy:?}");
    }
}

#[test]
fn a_cost_that_labeling_leaves_open_is_reported() {
    let mut solver = Solver::default();
    let (x, cost) = (var_in(&mut solver, 1, 2), var_in(&mut solver, 1, 2));
    let strategy = Strategy { objective: Some(Objective::Minimize(cost)), ..Strategy::default() };
    let search = solver.start_labeling(&[x], strategy).unwrap();
    assert_eq!(solver.next_solution(search, 9), Ok(Progress::OpenCost));
}

#[test]
fn an_optimisation_that_is_undone_forgets_its_bound() {
    let mut solver = Solver::default();
    let x = var_in(&mut solver, 1, 5);
    let strategy = Strategy { objective: Some(Objective::Maximize(x)), ..Strategy::default() };
    let (search, start) = (solver.start_labeling(&[x], strategy).unwrap(), solver.mark());
    assert_eq!(solver.next_solution(search, 5), Ok(Progress::Paused));
    solver.undo(start);
    solver.restrict(x, 1, 2).unwrap();
    assert_eq!(solver.next_solution(search, 99), Ok(Progress::LastSolution));
    assert_eq!((solver.take_fixed(), solver.take_fixed()), (Some((x, 2)), None));
}

#[test]
fn degrees_count_open_constraints_and_weights_their_failures() {
    let mut solver = Solver::default();
    let [x, y, z] = [(); 3].map(|()| var_in(&mut solver, 1, 3));
    solver.post(linear(&[(1, x), (-1, y)], Relation::Ne, 0)).unwrap();
    solver.post(linear(&[(1, x), (1, y), (1, z)], Relation::Le, 8)).unwrap();
    solver.post(Constraint::AllDifferent(vec![x, z])).unwrap();
    assert_eq!([x, y, z].map(|var| solver.degree(var)), [3, 2, 2]);
    solver.restrict(y, 1, 1).unwrap();
    assert_eq!([x, y, z].map(|var| solver.degree(var)), [1, 0, 1]);
    let statistics = solver.statistics();
    assert_eq!((statistics.constraints, statistics.prunings), (3, 5));

    let [a, b, c] = [(); 3].map(|()| var_in(&mut solver, 1, 2));
    solver.post(Constraint::AllDifferent(vec![a, b, c])).unwrap();
    let mark = solver.mark();
    assert_eq!(solver.restrict(a, 1, 1), Err(Stop::Failed));
    solver.undo(mark);
    assert_eq!((solver.degree(b), solver.weighted_degree(b)), (1, 2));
}
