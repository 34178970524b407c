//! The main thread's job while the workers search: output that has been waiting, emergencies, and the progress line.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use super::transcript::News;
use super::{Ending, Report, Search};
use crate::builtins::Host;
use crate::engine::{Machine, Statistics};
use crate::store::RunError;

const TICK: Duration = Duration::from_millis(50);
const PROGRESS_AFTER: Duration = Duration::from_secs(1);
const READING_INTERVAL: Duration = Duration::from_millis(1);

/// The sums of what tasks have reported.
#[derive(Default)]
pub struct Readings {
    statistics: Statistics,
    share_left: f64,
    best_cost: Option<i64>,
    /// Only a labeling that learns has one, and it cannot tell how much is left.
    bound: Option<i64>,
    is_learning: bool,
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
        let solvers = machine.view().solvers();
        self.is_learning = solvers.learning_progress().is_some();
        (self.best_cost, self.bound) = solvers.learning_progress().unwrap_or((solvers.finite().best_cost(), None));
    }

    pub fn count_split(&mut self, bytes: usize, time: Duration) {
        self.statistics.splits += 1;
        self.statistics.split_bytes += bytes as u64;
        self.statistics.split_time += time;
    }
}

impl Search<'_> {
    pub(super) fn watch(&self, host: &Host) -> Report {
        let (start, mut progress, mut last) = (Instant::now(), None::<ProgressBar>, (Instant::now(), 0));
        let ending = loop {
            let emergency = match self.transcript.wait_for_news(TICK) {
                News { ending: Some(ending), .. } => break ending,
                News { emergency, .. } => emergency,
            };
            // A worker that is deep in one step cannot hand in what it has found before.
            self.transcript.print_waiting();
            if let Some(emergency) = emergency {
                self.transcript.end(emergency.error().map_or_else(Ending::Signal, Ending::Error));
            } else if let Some(loss) = host.flush_if_free() {
                self.transcript.end(Ending::Error(RunError::new(loss)));
            } else if self.plan.shows_progress && start.elapsed() > PROGRESS_AFTER && last.0.elapsed() > 5 * TICK {
                progress =
                    progress.or_else(|| Some(progress_line()).filter(|line| self.transcript.keep_clear_of(line)));
                if let Some(line) = &progress {
                    line.set_message(self.describe(&mut last));
                }
            }
        };
        self.pool.close();
        self.transcript.finish_writing();
        if let Some(line) = progress {
            line.finish_and_clear();
        }
        Report { ending, answers: self.transcript.printed(), statistics: self.readings.lock().statistics }
    }

    /// `last` is the time and the count of nodes of the description before.
    fn describe(&self, last: &mut (Instant, u64)) -> String {
        let Readings { statistics, share_left, best_cost, bound, is_learning } = *self.readings.lock();
        let nodes = statistics.search_nodes + statistics.choice_points;
        let (time, before) = std::mem::replace(last, (Instant::now(), nodes));
        let rate = HumanCount(((nodes - before) as f64 / time.elapsed().as_secs_f64()) as u64);
        let cost = best_cost.map_or(String::new(), |cost| format!(", best cost {cost}"));
        let outlook = match bound {
            Some(bound) => format!(", bound {bound}"),
            None if is_learning => String::new(),
            None => format!(", about {:.0}% done", (100.0 * (1.0 - share_left)).clamp(0.0, 99.0)),
        };
        format!("{} answers, {rate} nodes/s{cost}{outlook}", HumanCount(self.transcript.printed()))
    }
}

fn progress_line() -> ProgressBar {
    ProgressBar::new_spinner().with_style(ProgressStyle::with_template("{wide_msg}").expect("the template is valid"))
}
