//! What a worker does with a task.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crossbeam_deque::Worker;

use super::Search;
use super::join::{Helper, Join, Outcome};
use super::transcript::Place;
use super::watch::Meter;
use crate::builtins::Finds;
use crate::engine::{Event, Machine, Scope};
use crate::store::RunError;

/// Answers that come faster than this are submitted in batches.
const SUBMIT_INTERVAL: Duration = Duration::from_millis(2);
const COUNTS_PER_LOOK: u64 = 64;
const MOST_BATCH_BYTES: usize = 1 << 16;
/// After a split, a task works at least this many times as long before the next, so large states are seldom copied.
const WORK_PER_SPLIT: u32 = 4;

pub struct Task<'m> {
    machine: Box<Machine<'m>>,
    home: Home<'m>,
    /// The inner searches that this task has begun and shared, outermost first.
    owned: Vec<(Scope, Arc<Join<Task<'m>>>)>,
    unsubmitted: Unsubmitted,
    submitted: Option<Instant>,
    next_split: Instant,
    /// Its part of [`Search::memory`].
    charged: usize,
    meter: Meter,
}

/// What a task has found since it last submitted its answers.
#[derive(Default)]
struct Unsubmitted {
    answers: u64,
    /// Those of them that have no text. The others are in the task's place.
    silent_answers: u64,
    bytes: usize,
}

/// Where a task's results go.
enum Home<'m> {
    Answers(Place),
    Inner(Scope, Arc<Join<Task<'m>>>, Helper),
}

/// Why a task has stopped running.
enum Halt {
    Ended(Result<(), RunError>),
    /// Its own part of an inner search is done.
    Joining,
    Unwanted,
}

impl Task<'_> {
    fn count_answer(&mut self) {
        self.unsubmitted.answers += 1;
        self.unsubmitted.silent_answers += 1;
    }

    fn add_answer(&mut self, line: String) {
        if let Home::Answers(place) = &self.home {
            self.unsubmitted.answers += 1;
            self.unsubmitted.bytes = place.add_line(line);
        }
    }
}

impl<'m> Search<'m> {
    pub(super) fn first_task(&self, machine: Box<Machine<'m>>, place: Place) -> Task<'m> {
        self.new_task(machine, Home::Answers(place))
    }

    fn new_task(&self, machine: Box<Machine<'m>>, home: Home<'m>) -> Task<'m> {
        let mut task = Task {
            machine,
            home,
            owned: Vec::new(),
            unsubmitted: Unsubmitted::default(),
            submitted: None,
            next_split: Instant::now(),
            charged: 0,
            meter: Meter::default(),
        };
        self.charge(&mut task);
        task
    }

    /// Runs a task, and then each that its end sets free.
    pub(super) fn work(&self, task: Task<'m>, deque: &Worker<Task<'m>>) {
        let mut next: Option<(Task, Outcome)> = Some((task, Ok(Vec::new())));
        while let Some((mut task, outcome)) = next {
            let halt = match outcome {
                Ok(finds) => {
                    self.memory.fetch_sub(finds.iter().map(Finds::bytes).sum(), Relaxed);
                    task.machine.add_finds(finds);
                    self.run(&mut task, deque)
                }
                Err(error) => Halt::Ended(Err(error)),
            };
            next = match halt {
                Halt::Joining => {
                    self.submit(&mut task);
                    self.readings.lock().take(&mut task.meter, &mut task.machine, false);
                    let (_, join) = task.owned.pop().expect("only a search that has been shared is joined");
                    join.park(task)
                }
                Halt::Ended(end) => self.retire(task, Some(end)),
                Halt::Unwanted => self.retire(task, None),
            };
        }
    }

    fn run(&self, task: &mut Task<'m>, deque: &Worker<Task<'m>>) -> Halt {
        loop {
            match task.machine.run() {
                Event::Answer(_) if self.plan.wanted.only_count => {
                    task.count_answer();
                    // Nobody is waiting to see it.
                    if self.plan.wanted.most.is_none() && !task.unsubmitted.answers.is_multiple_of(COUNTS_PER_LOOK) {
                        continue;
                    }
                }
                Event::Answer(result) => match (self.plan.print)(&task.machine, result) {
                    Ok(Some(line)) => task.add_answer(line),
                    Ok(None) => task.count_answer(),
                    Err(error) => return Halt::Ended(Err(error)),
                },
                Event::Pause => {
                    self.account(task);
                    if task.machine.goal().is_action()
                        && let Err(stop) = task.machine.goal().host().flush(false)
                    {
                        return Halt::Ended(Err(task.machine.view().store().error_for(stop)));
                    }
                }
                Event::Join => match task.home {
                    // A helper's part of an optimisation leaves nothing but the bound.
                    Home::Inner(Scope::Optimum, ..) => return Halt::Ended(Ok(())),
                    _ => return Halt::Joining,
                },
                Event::Exhausted => return Halt::Ended(Ok(())),
                Event::Error(error) => return Halt::Ended(Err(error)),
            }
            if task.unsubmitted.answers > 0 && self.is_due(task) {
                self.submit(task);
            }
            if self.transcript.is_over() || matches!(&task.home, Home::Inner(_, join, _) if join.is_abandoned()) {
                return Halt::Unwanted;
            }
            if self.pool.is_hungry() && (self.plan.steal_stress || Instant::now() >= task.next_split) {
                self.pool.feed(deque, || self.split(task));
            }
        }
    }

    fn is_due(&self, task: &mut Task) -> bool {
        let is_enough =
            self.plan.wanted.most.is_some_and(|most| self.transcript.printed() + task.unsubmitted.answers >= most);
        if is_enough {
            // The search may end with this batch, and its figures are wanted then.
            self.readings.lock().take(&mut task.meter, &mut task.machine, true);
        }
        is_enough
            || task.unsubmitted.bytes > MOST_BATCH_BYTES
            || task.submitted.is_none_or(|time| time.elapsed() >= SUBMIT_INTERVAL)
    }

    fn submit(&self, task: &mut Task) {
        if let (Home::Answers(place), 1..) = (&task.home, task.unsubmitted.answers) {
            place.add_count(std::mem::take(&mut task.unsubmitted).silent_answers);
            self.transcript.submit(place, None);
            task.submitted = Some(Instant::now());
        }
    }

    fn account(&self, task: &mut Task) {
        if task.meter.is_due() {
            self.charge(task);
            self.readings.lock().take(&mut task.meter, &mut task.machine, true);
        }
    }

    /// Tells the others how much memory a task holds, and it how much they do.
    fn charge(&self, task: &mut Task) {
        let bytes = task.machine.bytes_in_use();
        let before = self.memory.fetch_add(bytes.wrapping_sub(task.charged), Relaxed);
        task.machine.note_memory_of_others(before - std::mem::replace(&mut task.charged, bytes));
    }

    fn split(&self, task: &mut Task<'m>) -> Option<Task<'m>> {
        let start = Instant::now();
        self.charge(task);
        let has_room = self.memory.load(Relaxed) + task.charged <= self.plan.memory_limit / 2;
        let new = has_room.then(|| task.machine.split(false)).flatten().map(|(scope, machine)| {
            let home = match &task.home {
                Home::Answers(place) if scope == Scope::Answers => Home::Answers(self.transcript.place_after(place)),
                Home::Inner(own, join, helper) if *own == scope => {
                    Home::Inner(scope, join.clone(), join.enlist(Some(*helper)))
                }
                _ => {
                    if task.owned.last().is_none_or(|&(innermost, _)| innermost != scope) {
                        task.owned.push((scope, Arc::default()));
                    }
                    let join = task.owned[task.owned.len() - 1].1.clone();
                    let helper = join.enlist(None);
                    Home::Inner(scope, join, helper)
                }
            };
            self.readings.lock().count_split(task.charged, start.elapsed());
            self.new_task(machine, home)
        });
        task.next_split = start + (1 + WORK_PER_SPLIT) * start.elapsed();
        new
    }

    /// Hands in a task's results, if they are wanted, and gives the task that this sets free.
    fn retire(&self, mut task: Task<'m>, end: Option<Result<(), RunError>>) -> Option<(Task<'m>, Outcome)> {
        for (_, join) in &task.owned {
            join.abandon();
        }
        self.readings.lock().take(&mut task.meter, &mut task.machine, false);
        self.memory.fetch_sub(task.charged, Relaxed);
        match (task.home, end?) {
            (Home::Answers(place), end) => {
                drop(task.machine);
                place.add_count(task.unsubmitted.silent_answers);
                self.transcript.submit(&place, Some(end));
                None
            }
            (Home::Inner(scope, join, helper), end) => {
                let finds =
                    end.map(|()| if let Scope::Bag(bag) = scope { task.machine.take_finds(bag) } else { Vec::new() });
                self.memory.fetch_add(finds.iter().flatten().map(Finds::bytes).sum(), Relaxed);
                join.report(helper, finds)
            }
        }
    }
}
