//! States a problem as clauses, edges and propagators. Most constraints are broken down, since the literals that this
//! makes are what there is to learn about.

mod aliases;
mod arithmetic;
mod comparisons;
mod costs;
mod domains;
mod globals;
mod scheduling;
mod sums;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::domains::Domain;
pub use self::scheduling::Schedule;
pub use self::sums::Sum;
use super::core::{Conflict, Engine, Int, Lit, MOST_VARIABLES};
use super::propagators::Foreign;
use super::{Phase, Problem, ValueChoice, VariableChoice};
use crate::Deadline;
use crate::fd::{Builder, Constraint, Objective, Stop, Var};

/// How much work propagation may do after each constraint. It only sharpens the bounds that later ones are stated with.
const WORK_PER_CONSTRAINT: u64 = 1 << 12;
const CONSTRAINTS_PER_LOOK: usize = 256;

type Loading<T = ()> = Result<T, Stop>;

impl From<Conflict> for Stop {
    fn from(_: Conflict) -> Stop {
        Stop::Failed
    }
}

/// What searches need to know of a problem, besides the engine that it has been loaded into.
pub struct Model {
    /// What each of the problem's variables has become.
    pub ints: Vec<Int>,
    pub decisions: Vec<Int>,
    /// To be made as small as possible.
    pub cost: Option<Int>,
    /// A sum that is never greater than the cost.
    pub parts: Option<Sum>,
    pub phases: Vec<Phase<Int>>,
    pub schedule: Schedule,
    /// Variables that are best left open to the end, and then given their least values.
    pub followers: Vec<Int>,
    /// The engine's variables in each of the problem's constraints.
    pub scopes: Vec<Vec<u32>>,
}

struct Loader {
    engine: Engine,
    ints: Vec<Int>,
    /// By variable, for those that have holes, or Booleans for their values.
    domains: BTreeMap<usize, Domain>,
    /// The variable from 0 to 1 that has been made for a literal.
    booleans: FxHashMap<Lit, Int>,
    /// Short equations, each with its condition, that may yet be stated value by value too.
    equations: Vec<(Sum, Lit)>,
    most_values_if_conditional: i64,
    /// The variables that choose among the elements of a list.
    indices: Vec<usize>,
    /// Lists of variables that all differ.
    distinct: Vec<Vec<Int>>,
    schedule: Schedule,
    followers: Vec<Int>,
    deadline: Deadline,
}

/// Fails if the problem plainly has no solution.
pub fn load(problem: &Problem, deadline: Deadline) -> Loading<(Engine, Model)> {
    let mut loader = Loader {
        engine: Engine::default(),
        ints: Vec::new(),
        domains: BTreeMap::new(),
        booleans: FxHashMap::default(),
        equations: Vec::new(),
        most_values_if_conditional: comparisons::most_values_if_conditional(&problem.constraints),
        indices: Vec::new(),
        distinct: Vec::new(),
        schedule: Schedule::default(),
        followers: Vec::new(),
        deadline,
    };
    loader.add_variables(problem)?;
    let mut constraints: Vec<&Constraint> = problem.constraints.iter().collect();
    constraints.sort_by_key(|constraint| turn(constraint));
    for (count, constraint) in constraints.into_iter().enumerate() {
        loader.add(constraint)?;
        loader.engine.propagate(loader.engine.trail.work + WORK_PER_CONSTRAINT)?;
        if count.is_multiple_of(CONSTRAINTS_PER_LOOK) {
            loader.check_limits()?;
        }
    }
    loader.add_equations_by_value()?;
    loader.add_intervals_of_distinct();
    loader.note_bounds_for_search(problem);
    loader.add_domains()?;
    loader.engine.rearrange_watches();
    loader.check_limits()?;
    Ok(loader.into_model(problem))
}

/// Constraints that give bounds come first, and those whose size depends on the bounds last.
fn turn(constraint: &Constraint) -> u8 {
    use crate::Relation::{Eq, Ne};
    match constraint {
        Constraint::Linear { relation: Ne, .. } => 2,
        // A Boolean that says whether a variable has a value can be the one that other constraints use for that.
        Constraint::ReifiedLinear { relation: Eq | Ne, terms, .. } if terms.len() == 1 => 1,
        Constraint::Linear { .. } | Constraint::Minimum { .. } | Constraint::Maximum { .. } => 0,
        Constraint::Absolute { .. } | Constraint::Product { .. } => 0,
        _ => 2,
    }
}

impl Loader {
    fn check_limits(&self) -> Loading {
        if self.deadline.stops_at_size(self.engine.bytes()) { Err(Stop::Interrupted) } else { Ok(()) }
    }

    fn new_int(&mut self, min: i64, max: i64) -> Loading<Int> {
        match self.engine.trail.variable_count() {
            _ if min > max => Err(Stop::Failed),
            _ if min == max => Ok(Int::constant(min)),
            MOST_VARIABLES => Err(Stop::Interrupted),
            count => {
                if count.is_multiple_of(1 << 14) {
                    self.check_limits()?;
                }
                Ok(self.engine.new_variable(min, max).into())
            }
        }
    }

    fn new_lit(&mut self) -> Loading<Lit> {
        Ok(self.new_int(0, 1)?.at_least(1))
    }

    fn int(&self, var: Var) -> Int {
        self.ints[var.index()]
    }

    fn all(&self, vars: &[Var]) -> Vec<Int> {
        vars.iter().map(|&var| self.int(var)).collect()
    }

    fn min(&self, int: Int) -> i64 {
        self.engine.trail.min(int)
    }

    fn max(&self, int: Int) -> i64 {
        self.engine.trail.max(int)
    }

    fn value(&self, int: Int) -> Option<i64> {
        self.engine.trail.value(int)
    }

    fn require(&mut self, lit: Lit) -> Loading {
        Ok(self.engine.require(lit)?)
    }

    fn narrow(&mut self, int: Int, min: i64, max: i64) -> Loading {
        self.require(int.at_least(min))?;
        self.require(int.at_most(max))
    }

    fn clause(&mut self, lits: impl Into<Vec<Lit>>) -> Loading {
        Ok(self.engine.add_clause(lits.into(), 0)?)
    }

    fn equivalent(&mut self, first: Lit, second: Lit) -> Loading {
        if first == second {
            return Ok(());
        }
        self.clause([!first, second])?;
        self.clause([first, !second])
    }

    /// The literal for a variable that must be 0 or 1.
    fn truth(&mut self, var: Var) -> Loading<Lit> {
        self.narrow(self.int(var), 0, 1)?;
        Ok(self.int(var).at_least(1))
    }

    fn add(&mut self, constraint: &Constraint) -> Loading {
        if self.add_natively(constraint)? || constraint.decompose(self)? {
            return Ok(());
        }
        let foreign = Foreign::new(&self.engine.trail, constraint, &self.ints, self.deadline);
        self.engine
            .add_propagator(foreign.map_err(|stop| if stop == Stop::Interrupted { stop } else { Stop::Failed })?);
        Ok(())
    }

    /// `false` for a constraint of another kind, or with numbers or signs that the engine's own forms do not allow.
    fn add_natively(&mut self, constraint: &Constraint) -> Loading<bool> {
        use Constraint as C;
        match *constraint {
            C::Linear { ref terms, relation, constant } => return self.linear(terms, relation, constant, Lit::TRUE),
            C::ReifiedLinear { ref terms, relation, constant, truth } => {
                let truth = self.truth(truth)?;
                return self.linear(terms, relation, constant, truth);
            }
            C::Product { left, right, product } => {
                return self.product(self.int(left), self.int(right), self.int(product));
            }
            C::Quotient { dividend, divisor, quotient } => {
                return self.division(self.int(dividend), self.int(divisor), Some(self.int(quotient)), None);
            }
            C::Remainder { dividend, divisor, remainder } => {
                return self.division(self.int(dividend), self.int(divisor), None, Some(self.int(remainder)));
            }
            C::Distance { left, right, offset, is_equal, distance } => {
                return self.distance(
                    self.int(left) + i64::from(offset),
                    self.int(right),
                    is_equal,
                    self.int(distance),
                );
            }

            C::AllDifferent(ref vars) | C::Distinct { ref vars, .. } => self.all_different(&self.all(vars))?,
            C::ReifiedMember { var, ref ranges, truth } => {
                let truth = self.truth(truth)?;
                self.membership(self.int(var), ranges, truth)?;
            }
            C::Absolute { value, result } => self.absolute(self.int(value), self.int(result))?,
            C::Maximum { ref vars, result } => self.maximum(self.all(vars), self.int(result))?,
            C::Minimum { ref vars, result } => {
                self.maximum(vars.iter().map(|&var| -self.int(var)).collect(), -self.int(result))?;
            }
            C::Subset { inner, outer } => self.same(self.int(inner), self.int(outer), Lit::TRUE)?,
            C::Count { value, ref vars, count } => self.count(&self.all(vars), value, self.int(count))?,
            C::Cardinality { ref vars, ref values, ref counts } => {
                self.cardinality(&self.all(vars), values, &self.all(counts))?
            }
            C::Element { index, ref vars, value } => self.element(self.int(index), &self.all(vars), self.int(value))?,
            C::Table { ref vars, ref rows } => self.table(&self.all(vars), rows)?,
            C::Assignment { ref forward, ref backward } => self.assignment(&self.all(forward), &self.all(backward))?,
            C::Circuit(ref successors) => self.circuit(&self.all(successors), false)?,
            C::Subcircuit(ref successors) => self.circuit(&self.all(successors), true)?,
            C::Lexicographic { ref left, ref right, strict } => {
                self.lexicographic(&self.all(left), &self.all(right), strict)?
            }
            C::Serialized { ref starts, ref durations, .. } => {
                self.serialized(&self.all(starts), &self.all(durations))?
            }
            C::Cumulative { ref starts, ref durations, ref heights, limit, .. } => {
                self.cumulative(&self.all(starts), &self.all(durations), &self.all(heights), self.int(limit))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The search itself reads the bounds of the cost, and of the variables of some phases.
    fn note_bounds_for_search(&mut self, problem: &Problem) {
        let reads_bounds = |phase: &&Phase| {
            matches!(phase.variable, VariableChoice::SmallestMin | VariableChoice::LargestMax)
                || !matches!(phase.value, ValueChoice::Min | ValueChoice::Max)
        };
        let cost = problem.objective.map(|(Objective::Minimize(cost) | Objective::Maximize(cost))| cost);
        for &var in problem.phases.iter().filter(reads_bounds).flat_map(|phase| &phase.vars).chain(&cost) {
            self.engine.keep_bounds_tight(self.int(var).view);
        }
    }

    fn into_model(mut self, problem: &Problem) -> (Engine, Model) {
        let phase = |own: &Phase| Phase { vars: self.all(&own.vars), variable: own.variable, value: own.value };
        let phases = problem.phases.iter().map(phase).collect();
        let scope = |constraint: &Constraint| {
            let open = constraint.vars().into_iter().map(|var| self.int(var)).filter(|&int| self.value(int).is_none());
            open.map(|int| int.view.variable() as u32).collect()
        };
        let scopes = problem.constraints.iter().map(scope).collect();
        let cost = problem.objective.map(|objective| match objective {
            Objective::Minimize(var) => self.int(var),
            Objective::Maximize(var) => -self.int(var),
        });
        let parts = cost.and_then(|cost| self.parts_of(cost, &problem.constraints));
        self.followers.extend(self.schedule.ordered_starts());
        let decisions = self.all(&problem.decisions);
        self.ints.truncate(problem.domains.len());
        let Loader { engine, ints, schedule, followers, .. } = self;
        (engine, Model { ints, decisions, cost, parts, phases, schedule, followers, scopes })
    }
}

impl Builder for Loader {
    fn bounds(&self, var: Var) -> (i64, i64) {
        (self.min(self.int(var)), self.max(self.int(var)))
    }

    fn new_var(&mut self, min: i64, max: i64) -> Loading<Var> {
        if min.abs().max(max.abs()) > super::WIDEST && min != max {
            return Err(Stop::OutOfRange);
        }
        let int = self.new_int(min, max)?;
        self.ints.push(int);
        Ok(Var::from_index(self.ints.len() - 1))
    }

    fn add(&mut self, constraint: Constraint) -> Loading {
        Loader::add(self, &constraint)
    }
}
