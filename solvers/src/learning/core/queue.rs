//! Propagators, and the order in which they run.

use std::collections::VecDeque;

use super::{Conflict, Inequality, Lit, Propagation, Trail, View};

/// An optional propagator that finds nothing is passed over once more for each so many runs in vain.
const VAIN_RUNS_PER_SKIP: u32 = 4;
const MOST_SKIPS: u32 = 64;

/// The cheapest run first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    Short,
    Long,
    Global,
    /// It only prunes what other constraints would refuse in the end, so it may be passed over.
    Optional,
}

pub trait Propagator: Send + Duplicate {
    /// The views whose lower bounds it depends on.
    fn watched(&self) -> Vec<View>;

    fn priority(&self) -> Priority;

    /// Prunes, with a reason for each step. Once its variables are fixed, it must fail unless its constraint holds. `own`
    /// is its number, for lazy reasons.
    fn propagate(&mut self, trail: &mut Trail, own: u32) -> Propagation;

    /// Turns a lazy reason into literals that were true before the event at `position`, and that imply `lit`.
    fn explain(&self, _trail: &Trail, _lit: Lit, _detail: u32, _position: usize, _because: &mut Vec<Lit>) {
        unreachable!("this propagator gives no lazy reasons");
    }

    /// Its constraint, if that is linear.
    fn inequality(&self) -> Option<Inequality> {
        None
    }
}

/// Lets a boxed propagator be cloned.
pub trait Duplicate {
    fn duplicate(&self) -> Box<dyn Propagator>;
}

impl<P: Propagator + Clone + 'static> Duplicate for P {
    fn duplicate(&self) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Propagator> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

#[derive(Clone, Copy)]
struct Record {
    priority: Priority,
    is_waiting: bool,
    vain_runs: u32,
    skips: u32,
}

#[derive(Clone, Default)]
pub struct Queue {
    propagators: Vec<Box<dyn Propagator>>,
    records: Vec<Record>,
    /// One for each priority.
    lines: [VecDeque<u32>; 4],
}

impl Queue {
    /// Schedules it, and gives its number.
    pub fn add(&mut self, propagator: Box<dyn Propagator>) -> u32 {
        let number = self.propagators.len() as u32;
        self.records.push(Record { priority: propagator.priority(), is_waiting: false, vain_runs: 0, skips: 0 });
        self.propagators.push(propagator);
        self.schedule(number);
        number
    }

    pub fn get(&self, number: u32) -> &dyn Propagator {
        &*self.propagators[number as usize]
    }

    #[inline(always)]
    pub fn schedule(&mut self, number: u32) {
        let record = &mut self.records[number as usize];
        if !record.is_waiting {
            record.is_waiting = true;
            self.lines[record.priority as usize].push_back(number);
        }
    }

    /// Runs the next propagator, and tells whether there was one.
    #[inline]
    pub fn run_next(&mut self, trail: &mut Trail) -> Result<bool, Conflict> {
        let Some(number) = self.lines.iter_mut().find_map(VecDeque::pop_front) else { return Ok(false) };
        let (record, propagator) = (&mut self.records[number as usize], &mut self.propagators[number as usize]);
        record.is_waiting = false;
        trail.work += 8;
        if record.priority != Priority::Optional {
            return propagator.propagate(trail, number).map(|()| true);
        }
        // What is found at the first decision holds for good, or bounds the cost.
        if record.skips > 0 && (trail.level() > 1 || trail.root() > 0) {
            record.skips -= 1;
            return Ok(true);
        }
        let outcome = propagator.propagate(trail, number);
        record.vain_runs = if outcome.is_err() { 0 } else { record.vain_runs.saturating_add(1) };
        record.skips = MOST_SKIPS.min(record.vain_runs / VAIN_RUNS_PER_SKIP);
        outcome.map(|()| true)
    }

    pub fn clear(&mut self) {
        for number in self.lines.iter_mut().flat_map(|line| line.drain(..)) {
            self.records[number as usize].is_waiting = false;
        }
    }
}
