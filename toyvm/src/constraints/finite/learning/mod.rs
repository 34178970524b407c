//! Labeling by the search that learns. It is handed the finite-domain constraints that bear on the variables, and changes
//! nothing here: the library binds the variables to the values that it finds.

mod culprits;
mod statement;

use std::time::{Duration, Instant};

use solvers::Deadline;
use solvers::fd;
use solvers::learning::{Learner, Options, Progress, WIDEST};

use self::statement::Statement;
use crate::constraints::{Constraints, Solvers};
use crate::store::{Note, Step, Stop, Store, Value};

/// A labeling that is under way. It lasts as long as its choice point.
pub struct Learning {
    position: usize,
    serial: u64,
    learner: Learner,
    statement: Statement,
    end: Option<Instant>,
    gives_each_improvement: bool,
    /// The machine knows of constraints that the learner does not, so each solution has to be tried.
    needs_trials: bool,
    is_on_trial: bool,
}

/// What a labeling has come to.
pub enum Find {
    Nothing,
    /// Values that may or may not satisfy the constraints of the machine.
    Candidate(Vec<i64>),
    /// An answer, after which there may be more.
    Solution(Vec<i64>),
    Last(Vec<i64>),
    /// There is no solution with a cost that the learner can hold, but there may be others.
    OutOfReach,
}

fn no_labeling() -> Stop {
    Stop::error("the module goes on with a labeling that is not there")
}

fn time_is_up() -> Stop {
    Stop::limit("`labeling` has reached its `timeLimit`, and has no solution to give")
}

/// The error for options that only the learner has.
pub fn too_wide() -> Stop {
    Stop::error(format!(
        "`labeling` with `timeLimit` or `improving` needs all variables to lie between -{WIDEST} and {WIDEST}; give each a \
         `domain`"
    ))
}

impl Solvers {
    /// Drops the labelings whose choice points are gone.
    pub fn drop_stale_learnings(&mut self, store: &Store) {
        while self.learnings.last().is_some_and(|own| !store.has_choice(own.position, own.serial)) {
            self.learnings.pop();
        }
    }

    /// The best cost and the bound of the newest labeling that learns, if there is one.
    pub fn learning_progress(&self) -> Option<(Option<i64>, Option<i64>)> {
        self.learnings.last().map(|own| (own.learner.best_cost(), own.learner.bound()))
    }
}

impl Learning {
    pub fn bytes(&self) -> usize {
        self.learner.memory_bytes()
    }

    fn is_out_of_time(&self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    fn accept(&mut self) -> Find {
        let values = self.statement.wanted_of(&self.learner.candidate());
        self.learner.accept();
        if self.statement.cost.is_none() || self.gives_each_improvement {
            Find::Solution(values)
        } else {
            Find::Nothing
        }
    }

    /// There is nothing more to find, or no more time.
    fn conclude(&self, is_complete: bool) -> Step<Find> {
        match self.learner.best() {
            Some(_) if self.gives_each_improvement => Err(Stop::Fail),
            Some(best) => Ok(Find::Last(self.statement.wanted_of(&best))),
            None if !is_complete => Err(time_is_up()),
            None if self.statement.has_capped_cost => Ok(Find::OutOfReach),
            None => Err(Stop::Fail),
        }
    }

    fn advance(&mut self) -> Step<Find> {
        match self.learner.advance() {
            Ok(Progress::Candidate) if self.needs_trials => {
                self.is_on_trial = true;
                Ok(Find::Candidate(self.statement.wanted_of(&self.learner.candidate())))
            }
            Ok(Progress::Candidate) => Ok(self.accept()),
            Ok(Progress::Paused) => Ok(Find::Nothing),
            Ok(Progress::Finished) => self.conclude(true),
            Err(fd::Stop::Interrupted) if self.is_out_of_time() => self.conclude(false),
            Err(stop) => Err(stop.into()),
        }
    }
}

impl Constraints<'_> {
    /// Starts a labeling that belongs to the newest choice point. `false` if some variable is too wide for the learner.
    pub fn start_learning(&mut self, strategy: Value, extras: Value, list: Value, workers: usize) -> Step<bool> {
        let parts = <[Value; 3]>::try_from(self.store.arguments(extras)).map_err(|_| no_labeling())?;
        let [is_free, seconds, improving] = parts.map(|part| self.store.resolve(part));
        let (end, gives_each_improvement) = (self.end_of_labeling(seconds)?, improving == Value::TRUE);
        let Some((statement, problem)) = self.state_problem(strategy, list)? else {
            return if end.is_some() || gives_each_improvement { Err(too_wide()) } else { Ok(false) };
        };
        let limits = self.store.limits();
        let time = [end, limits.deadline.time].into_iter().flatten().min();
        let deadline = Deadline { time, most_bytes: Some(limits.memory), ..limits.deadline };
        let obeys_phases = is_free != Value::TRUE && !problem.phases.is_empty();
        let learner = match Learner::new(problem, Options { workers, obeys_phases, ..Options::default() }, deadline) {
            Err(fd::Stop::Interrupted) if end.is_some_and(|end| Instant::now() >= end) => return Err(time_is_up()),
            learner => learner?,
        };
        let needs_trials = self.store.note(Note::Coupling) == Value::TRUE || self.is_awaited();
        self.solvers.drop_stale_learnings(self.store);
        self.solvers.learnings.push(Learning {
            position: self.store.choices().len() - 1,
            serial: self.store.newest_choice().serial(),
            learner,
            statement,
            end,
            gives_each_improvement,
            needs_trials,
            is_on_trial: false,
        });
        Ok(true)
    }

    /// `seconds` is a list of one number, or empty if there is no limit.
    fn end_of_labeling(&self, seconds: Value) -> Step<Option<Instant>> {
        let Some(&seconds) = self.store.elements(seconds).0.first() else { return Ok(None) };
        let seconds = self.store.number(seconds).map(|number| number.to_real()).filter(|&seconds| seconds >= 0.0);
        let seconds = seconds.ok_or_else(|| Stop::error("`timeLimit` needs a known number of seconds, 0 or more"))?;
        Ok(Duration::try_from_secs_f64(seconds).ok().and_then(|duration| Instant::now().checked_add(duration)))
    }

    /// Lets the labeling at a choice point search for a few milliseconds. `holds` is the verdict on its last candidate.
    pub fn learn(&mut self, position: usize, holds: bool) -> Step<Find> {
        self.store.count_effect();
        self.solvers.drop_stale_learnings(self.store);
        let mut learning = self.solvers.learnings.pop_if(|own| own.position == position).ok_or_else(no_labeling)?;
        let before = learning.learner.statistics().decisions;
        let find = match std::mem::take(&mut learning.is_on_trial) {
            true if holds => Ok(learning.accept()),
            true => self.reject(&mut learning).map(|()| Find::Nothing),
            false => learning.advance(),
        };
        self.solvers.memo.library_nodes += learning.learner.statistics().decisions - before;
        let is_demanding = learning.end.is_some() || learning.gives_each_improvement;
        self.solvers.learnings.push(learning);
        match find? {
            Find::OutOfReach if is_demanding => Err(too_wide()),
            find => Ok(find),
        }
    }

    fn reject(&mut self, learning: &mut Learning) -> Step {
        let culprits = self.culprits(&learning.statement, &learning.learner.candidate())?;
        learning.learner.reject(&culprits);
        Ok(())
    }

    /// The library's form of a find: its kind, the values, the bound on the cost, and the number of decisions.
    pub fn describe_find(&mut self, find: &Find) -> Value {
        let (kind, values) = match find {
            Find::Candidate(values) => (0, &values[..]),
            Find::Solution(values) => (1, &values[..]),
            Find::Last(values) => (2, &values[..]),
            Find::Nothing | Find::OutOfReach => (3, &[][..]),
        };
        let learner = self.solvers.learnings.last().map(|own| &own.learner);
        let bound = learner.and_then(Learner::bound).unwrap_or(0);
        let decisions = learner.map_or(0, |learner| learner.statistics().decisions);
        let values = self.store.list(values.iter().map(|&value| Value::int(value)));
        self.store.tuple([Value::int(kind), values, Value::int(bound), Value::int(decisions as i64)])
    }
}
