//! From the state of the solver to a problem for the learner.

use rustc_hash::{FxHashMap, FxHashSet};
use solvers::fd::{self, Branching, INF, Objective, SUP, Strategy, Var, VarOrder};
use solvers::learning::{Phase, Problem, ValueChoice, VariableChoice, WIDEST};

use super::no_labeling;
use crate::constraints::Constraints;
use crate::constraints::finite::Extract;
use crate::store::{Step, Value};

/// How the variables of a problem correspond to those of the machine.
pub struct Statement {
    /// The solver's variable for each of the problem's.
    pub originals: Vec<Var>,
    /// The problem's variables whose values the library wants: the cost if there is one, and then the unknowns of the list.
    pub wanted: Vec<Var>,
    pub cost: Option<Var>,
    /// Whether costs have been left out that are too bad for the learner to hold.
    pub has_capped_cost: bool,
}

impl Statement {
    pub fn wanted_of(&self, values: &[i64]) -> Vec<i64> {
        self.wanted.iter().map(|var| values[var.index()]).collect()
    }
}

/// `None` for the order that has no counterpart.
fn phase(strategy: Strategy, vars: Vec<Var>) -> Option<Phase> {
    let variable = match strategy.order {
        VarOrder::Leftmost => VariableChoice::First,
        VarOrder::FirstFail | VarOrder::MostConstrained => VariableChoice::FewestValues,
        VarOrder::SmallestMin => VariableChoice::SmallestMin,
        VarOrder::LargestMax => VariableChoice::LargestMax,
        VarOrder::WeightedDegree => return None,
    };
    let value = match (strategy.branching, strategy.descending) {
        (Branching::Bisect, false) => ValueChoice::LowerHalf,
        (Branching::Bisect, true) => ValueChoice::UpperHalf,
        (_, false) => ValueChoice::Min,
        (_, true) => ValueChoice::Max,
    };
    Some(Phase { vars, variable, value })
}

impl Constraints<'_> {
    /// `None` if some variable is too wide.
    pub(super) fn state_problem(&mut self, strategy: Value, list: Value) -> Step<Option<(Statement, Problem)>> {
        let &[.., cost] = self.store.arguments(strategy) else { return Err(no_labeling()) };
        self.solver_operand("labeling", self.store.resolve(cost))?;
        let strategy = self.strategy(strategy)?;
        let mut listed = Vec::new();
        for unknown in self.known_list("labeling", list)?.into_iter().filter(|element| element.is_cell()) {
            listed.push(self.solver_operand("labeling", unknown)?);
        }
        let cost = strategy.objective.map(|(Objective::Minimize(cost) | Objective::Maximize(cost))| cost);
        let wanted: Vec<Var> = cost.into_iter().chain(listed.iter().copied()).collect();
        let Some((extract, has_capped_cost)) = self.extract_within_reach(&wanted, strategy.objective)? else {
            return Ok(None);
        };

        let (mut problem, mut originals, mut numbers) = (Problem::default(), Vec::new(), FxHashMap::default());
        for (original, ranges) in extract.domains {
            numbers.insert(original, problem.new_var(ranges));
            originals.push(original);
        }
        let own = |var: Var| numbers[&var];
        problem.constraints = extract.constraints.into_iter().map(|constraint| constraint.map_vars(own)).collect();
        problem.decisions = listed.into_iter().map(own).collect();
        problem.objective = strategy.objective.map(|objective| match objective {
            Objective::Minimize(cost) => Objective::Minimize(own(cost)),
            Objective::Maximize(cost) => Objective::Maximize(own(cost)),
        });
        problem.phases.extend(phase(strategy, problem.decisions.clone()));
        let wanted = wanted.into_iter().map(own).collect();
        Ok(Some((Statement { originals, wanted, cost: cost.map(own), has_capped_cost }, problem)))
    }

    /// A cost often has no bound on its bad side. It is given one for the time being, which also bounds what adds up to
    /// it. The result tells whether that was done.
    fn extract_within_reach(&mut self, wanted: &[Var], objective: Option<Objective>) -> Step<Option<(Extract, bool)>> {
        let solver = self.finite_solver();
        solver.catch_up()?;
        let mark = solver.mark();
        let capping = match objective {
            Some(Objective::Minimize(cost)) if solver.max(cost) > WIDEST => Some(solver.restrict(cost, INF, WIDEST)),
            Some(Objective::Maximize(cost)) if solver.min(cost) < -WIDEST => Some(solver.restrict(cost, -WIDEST, SUP)),
            _ => None,
        };
        let mut seen = FxHashSet::default();
        let distinct: Vec<Var> = wanted.iter().copied().filter(|&var| seen.insert(var)).collect();
        let extract = capping.unwrap_or(Ok(())).map(|()| self.view().extract_finite(&distinct, |_| false));
        self.finite_solver().undo(mark);
        let is_narrow = |&(min, max): &(i64, i64)| -WIDEST <= min && max <= WIDEST;
        match extract {
            Ok(extract) if extract.domains.iter().flat_map(|(_, ranges)| ranges).all(is_narrow) => {
                Ok(Some((extract, capping.is_some())))
            }
            Err(stop @ fd::Stop::Interrupted) => Err(stop.into()),
            _ => Ok(None),
        }
    }
}
