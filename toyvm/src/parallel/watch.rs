//! The main thread's job while the workers search: signals, the deadline, and the progress line.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Ending, Report, Search};
use crate::machine::{Machine, RunError, Statistics};

const TICK: Duration = Duration::from_millis(50);
/// How long a worker gets to notice the deadline itself and say where it was, and a reader to take the last lines.
const GRACE: Duration = Duration::from_millis(500);
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const READING_INTERVAL: Duration = Duration::from_millis(1);

/// The sums of what tasks have reported.
#[derive(Default)]
pub struct Readings {
    statistics: Statistics,
    share_left: f64,
    best_cost: Option<i64>,
}

/// What one task has reported last.
#[derive(Default)]
pub struct Meter {
    time: Option<Instant>,
    statistics: Statistics,
    share_left: f64,
}

impl Meter {
    pub fn is_due(&self) -> bool {
        self.time.is_none_or(|time| time.elapsed() >= READING_INTERVAL)
    }
}

impl Readings {
    pub fn take(&mut self, meter: &mut Meter, machine: &mut Machine, goes_on: bool) {
        let share_left = if goes_on { machine.share_left() } else { 0.0 };
        let last = std::mem::replace(
            meter,
            Meter { time: Some(Instant::now()), statistics: machine.statistics(), share_left },
        );
        self.statistics.add_change(&last.statistics, &meter.statistics);
        self.share_left += share_left - last.share_left;
        self.best_cost = machine.finite_domains.solver.best_cost();
    }

    pub fn count_split(&mut self, bytes: usize, time: Duration) {
        self.statistics.splits += 1;
        self.statistics.split_bytes += bytes as u64;
        self.statistics.split_time += time;
    }
}

/// Where the number of the first signal will be. A second one ends the process at once.
pub fn catch_signals() -> Arc<AtomicUsize> {
    let (number, is_second) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal still ends the run, only less tidily.
        let _ = signal_hook::flag::register_conditional_default(signal, is_second.clone())
            .and_then(|_| signal_hook::flag::register(signal, is_second.clone()))
            .and_then(|_| signal_hook::flag::register_usize(signal, number.clone(), signal as usize));
    }
    number
}

impl Search<'_> {
    pub(super) fn watch(&self, signal: &AtomicUsize) -> Report {
        let (start, mut progress, mut last) = (Instant::now(), None::<ProgressBar>, (Instant::now(), 0));
        let ending = loop {
            if let Some(ending) = self.transcript.wait_for_ending(TICK) {
                break ending;
            }
            if let number @ 1.. = signal.load(Relaxed) {
                self.transcript.end(Ending::Signal(number as i32));
            } else if self.plan.deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
                self.transcript.end(Ending::Error(RunError::out_of_time()));
            } else if self.plan.shows_progress && start.elapsed() > PROGRESS_AFTER && last.0.elapsed() > 5 * TICK {
                progress =
                    progress.or_else(|| Some(progress_line()).filter(|line| self.transcript.keep_clear_of(line)));
                progress.iter().for_each(|line| line.set_message(self.describe(&mut last)));
            }
        };
        self.pool.close();
        self.transcript.finish_writing(matches!(ending, Ending::Signal(_)).then_some(4 * GRACE));
        progress.iter().for_each(ProgressBar::finish_and_clear);
        Report { ending, answers: self.transcript.printed(), statistics: self.readings.lock().statistics }
    }

    /// `last` is the time and the count of nodes of the description before.
    fn describe(&self, last: &mut (Instant, u64)) -> String {
        let Readings { statistics, share_left, best_cost } = *self.readings.lock();
        let nodes = statistics.search_nodes + statistics.choice_points;
        let (time, before) = std::mem::replace(last, (Instant::now(), nodes));
        let rate = HumanCount(((nodes - before) as f64 / time.elapsed().as_secs_f64()) as u64);
        let cost = best_cost.map_or(String::new(), |cost| format!(", best cost {cost}"));
        let done = (100.0 * (1.0 - share_left)).clamp(0.0, 99.0);
        format!("{} answers, {rate} nodes/s{cost}, about {done:.0}% done", HumanCount(self.transcript.printed()))
    }
}

fn progress_line() -> ProgressBar {
    ProgressBar::new_spinner().with_style(ProgressStyle::with_template("{wide_msg}").expect("the template is valid"))
}
