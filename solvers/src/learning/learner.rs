//! Runs one or more workers on a problem, and passes on what each finds.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Problem;
use super::load::{Model, load};
use super::search::{Enumeration, Outcome, Pace, Role, Search, Style, Worker};
use crate::Deadline;
use crate::fd::{Objective, Stop, Var};

/// The work between two pauses: some milliseconds.
const SLICE: u64 = 1 << 20;
/// How long several workers run between two exchanges.
const SLICE_TOGETHER: Duration = Duration::from_millis(20);
/// A problem that one worker solves with this much work is not worth copying.
const WORK_ALONE: u64 = 1 << 21;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// With one, a run is the same each time.
    pub workers: usize,
    pub seed: u64,
    /// Whether the first worker follows the problem's phases exactly, or takes them as advice.
    pub obeys_phases: bool,
    /// Restarts, neighbourhoods and further workers come at once, so that tests on small problems reach them.
    #[doc(hidden)]
    pub is_eager: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { workers: 1, seed: 0, obeys_phases: false, is_eager: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// There is a new solution, or a better one. It must be accepted or rejected before the search goes on.
    Candidate,
    Paused,
    /// There are no more solutions, or no better ones.
    Finished,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub decisions: u64,
    pub conflicts: u64,
}

/// A search for all solutions of a problem, or for ever better ones.
pub struct Learner {
    /// `None` if loading has shown that there is no solution.
    model: Option<Arc<Model>>,
    /// 1 if the objective is minimised, and otherwise -1.
    sign: i64,
    options: Options,
    deadline: Deadline,
    workers: Vec<Worker>,
    /// The values of all the engine's variables, and the worker that has found them.
    candidate: Option<(Vec<i64>, usize)>,
    best: Option<Arc<[i64]>>,
    /// Once a problem without an objective has a solution, one worker goes on alone.
    enumeration: Option<Enumeration>,
    /// The counts of the workers that have been dropped then.
    retired: Statistics,
}

impl Learner {
    /// Stops if the deadline passes, or if the problem is too large.
    pub fn new(problem: Problem, options: Options, deadline: Deadline) -> Result<Learner, Stop> {
        let mut learner = Learner {
            model: None,
            sign: if matches!(problem.objective, Some(Objective::Maximize(_))) { -1 } else { 1 },
            options,
            deadline,
            workers: Vec::new(),
            candidate: None,
            best: None,
            enumeration: None,
            retired: Statistics::default(),
        };
        let (engine, model) = match load(&problem, deadline) {
            Ok(loaded) => loaded,
            Err(Stop::Failed) => return Ok(learner),
            Err(stop) => return Err(stop),
        };
        let model = Arc::new(model);
        let mut search = Search::new(engine, &model, Style::Guided);
        search.most_learnt_bytes = deadline.most_bytes.map_or(usize::MAX, |most| most / 8 / options.workers.max(1));
        if options.is_eager {
            search.pace = Pace::EAGER;
        }
        let role = match options {
            Options { obeys_phases: true, .. } => Role::Obedient,
            Options { workers: 2.., .. } => Role::Prover,
            _ => Role::Alone,
        };
        learner.workers.push(Worker::new(search, model.clone(), role, options.seed));
        learner.model = Some(model);
        Ok(learner)
    }

    /// Searches for a few milliseconds. Stops if the deadline has passed.
    pub fn advance(&mut self) -> Result<Progress, Stop> {
        let progress = self.search();
        let mut searches = self.workers.iter().flat_map(Worker::searches);
        let is_interrupted = searches.any(|search| search.engine.trail.is_interrupted);
        if is_interrupted || self.deadline.stops_at_size(self.memory_bytes()) {
            Err(Stop::Interrupted)
        } else {
            Ok(progress)
        }
    }

    fn search(&mut self) -> Progress {
        if self.is_finished() {
            return Progress::Finished;
        }
        if let Some(enumeration) = &mut self.enumeration {
            let search = &mut self.workers[0].search;
            match enumeration.next(search, search.work() + SLICE) {
                Outcome::Solution => self.candidate = Some((search.engine.trail.values(), 0)),
                Outcome::Refuted => return Progress::Finished,
                Outcome::Paused | Outcome::Restarted => {}
            }
        } else if self.options.workers > 1 && (self.options.is_eager || self.workers[0].search.work() > WORK_ALONE) {
            self.hire_workers();
            self.work_together();
        } else {
            self.candidate = self.workers[0].run(SLICE).map(|values| (values, 0));
        }
        if self.candidate.is_some() { Progress::Candidate } else { Progress::Paused }
    }

    fn is_finished(&self) -> bool {
        self.workers.is_empty() || self.workers.iter().any(Worker::is_finished)
    }

    /// Adds as many workers as are wanted, and as fit in half the memory.
    fn hire_workers(&mut self) {
        let Some(model) = self.model.clone() else { return };
        let has_room = |learner: &Learner| {
            let needed = learner.memory_bytes() + 2 * learner.workers[0].search.bytes();
            learner.deadline.most_bytes.is_none_or(|most| needed <= most / 2)
        };
        while self.workers.len() < self.options.workers && has_room(self) {
            let first = &mut self.workers[0].search;
            first.back_to_root();
            first.short_clauses.get_or_insert_default();
            let (search, number) = (first.offshoot(), self.workers.len());
            let role = [Role::Prover, Role::Improver, Role::Alone][number % 3];
            let mut worker = Worker::new(search, model.clone(), role, self.options.seed.wrapping_add(number as u64));
            if let Some(best) = &self.best {
                worker.note_best(best);
            }
            self.workers.push(worker);
        }
    }

    /// Runs all workers until one has news or their time is up, and then passes their short clauses round.
    fn work_together(&mut self) {
        let (has_news, end) = (&AtomicBool::new(false), Instant::now() + SLICE_TOGETHER);
        let run = move |worker: &mut Worker| loop {
            let solution = worker.run(SLICE / 4);
            if solution.is_some() || worker.is_finished() {
                has_news.store(true, Relaxed);
            }
            if has_news.load(Relaxed) || Instant::now() >= end {
                return solution;
            }
        };
        let (first, others) = self.workers.split_at_mut(1);
        let solutions: Vec<Option<Vec<i64>>> = std::thread::scope(|scope| {
            let spawn = |worker| std::thread::Builder::new().spawn_scoped(scope, move || run(worker));
            let threads: Vec<_> = others.iter_mut().map(spawn).collect();
            let own = run(&mut first[0]);
            // A worker that gets no thread only misses its turn.
            let join = |thread: std::io::Result<std::thread::ScopedJoinHandle<_>>| {
                thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            [own].into_iter().chain(threads.into_iter().map(join)).collect()
        });
        let cost = self.model.as_ref().and_then(|model| model.cost);
        let found = solutions.into_iter().zip(0..).filter_map(|(values, finder)| Some((values?, finder)));
        self.candidate = found.min_by_key(|(values, _)| cost.map(|cost| cost.value_in(values)));
        if self.candidate.is_none() {
            self.share_clauses();
        }
    }

    fn share_clauses(&mut self) {
        for teacher in 0..self.workers.len() {
            let clauses = self.workers[teacher].search.short_clauses.as_mut().map(std::mem::take).unwrap_or_default();
            for (_, pupil) in self.workers.iter_mut().enumerate().filter(|&(number, _)| number != teacher) {
                for clause in &clauses {
                    pupil.search.add_clause(clause.clone(), 2);
                }
            }
        }
    }

    fn of_problem(&self, values: &[i64]) -> Vec<i64> {
        self.model.iter().flat_map(|model| &model.ints).map(|int| int.value_in(values)).collect()
    }

    /// The value of each of the problem's variables in the solution that has just been found.
    pub fn candidate(&self) -> Vec<i64> {
        self.candidate.as_ref().map_or(Vec::new(), |(values, _)| self.of_problem(values))
    }

    pub fn accept(&mut self) {
        let (Some((values, finder)), Some(model)) = (self.candidate.take(), &self.model) else { return };
        if model.cost.is_some() {
            let best = self.best.insert(values.into());
            for worker in &mut self.workers {
                worker.note_best(best);
            }
            return;
        }
        self.workers.swap(0, finder);
        for worker in self.workers.drain(1..) {
            self.retired.add(&worker);
        }
        let search = &mut self.workers[0].search;
        search.short_clauses = None;
        self.enumeration.get_or_insert_default().pass(search, &model.decisions, &values);
    }

    /// Rules out all solutions that agree with the candidate on some variables.
    pub fn reject(&mut self, culprits: &[Var]) {
        let (Some((values, _)), Some(model)) = (self.candidate.take(), &self.model) else { return };
        let mut clause = Vec::new();
        for int in culprits.iter().map(|var| model.ints[var.index()]) {
            clause.extend(self.workers[0].search.engine.differs(int, int.value_in(&values)));
        }
        for worker in &mut self.workers {
            worker.add_nogood(&clause);
        }
    }

    /// The best solution that has been accepted, for a problem with an objective.
    pub fn best(&self) -> Option<Vec<i64>> {
        self.best.as_ref().map(|best| self.of_problem(best))
    }

    pub fn best_cost(&self) -> Option<i64> {
        Some(self.sign * self.model.as_ref()?.cost?.value_in(self.best.as_ref()?))
    }

    /// No solution has a better cost than this. It equals the best cost just if that is proven optimal.
    pub fn bound(&self) -> Option<i64> {
        let cost = self.model.as_ref()?.cost?;
        if self.is_finished() {
            return self.best_cost();
        }
        let least = self.workers.iter().map(|worker| worker.search.engine.trail.root_lower(cost.view)).max()?;
        let best = self.best.as_ref().map_or(i64::MAX, |best| cost.value_in(best));
        Some(self.sign * best.min(least + cost.offset))
    }

    pub fn statistics(&self) -> Statistics {
        let mut total = self.retired;
        for worker in &self.workers {
            total.add(worker);
        }
        total
    }

    pub fn memory_bytes(&self) -> usize {
        self.workers.iter().flat_map(Worker::searches).map(Search::bytes).sum()
    }
}

impl Statistics {
    fn add(&mut self, worker: &Worker) {
        for search in worker.searches() {
            self.decisions += search.decisions;
            self.conflicts += search.conflicts;
        }
    }
}
