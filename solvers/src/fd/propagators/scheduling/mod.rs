//! Tasks that share a resource.
//!
//! The rules see each task as a [`Window`], at its least duration and height. They only ever delay starts; running them
//! again with time reversed brings the ends forward. Nothing is indexed by time, so the horizon may be of any size.

mod cumulative;
mod edge_finding;
mod profile;
mod serialized;
mod theta_tree;

pub use cumulative::Cumulative;
pub use serialized::Serialized;

use crate::fd::store::Store;
use crate::fd::{INF, SUP, Stop, Var};

/// Stands for an unbounded end: too far out for any bound to be derived from it, yet safe to add durations to.
const ENDLESS: i64 = 3 << 60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

const DIRECTIONS: [Direction; 2] = [Direction::Forward, Direction::Backward];

/// The time within which a task has to run.
#[derive(Clone, Copy)]
struct Window {
    start: Var,
    direction: Direction,
    earliest_start: i64,
    latest_end: i64,
    length: i64,
    height: i64,
}

impl Window {
    fn new(store: &Store, start: Var, duration: Var, height: i64, direction: Direction) -> Window {
        let ((min, max), (no_min, no_max)) = (store.bounds(start), store.open_ends(start));
        let length = store.bounds(duration).0;
        let (from, to) = (if no_min { -ENDLESS } else { min }, if no_max { ENDLESS } else { max + length });
        let (earliest_start, latest_end) = if direction == Direction::Forward { (from, to) } else { (-to, -from) };
        Window { start, direction, earliest_start, latest_end, length, height }
    }

    fn earliest_end(&self) -> i64 {
        self.earliest_start + self.length
    }

    fn latest_start(&self) -> i64 {
        self.latest_end - self.length
    }

    fn energy(&self) -> i128 {
        i128::from(self.length) * i128::from(self.height)
    }

    /// Keeps the task from starting before `time`. The window itself stays as it was read.
    fn delay(&self, store: &mut Store, time: i64) -> Result<(), Stop> {
        match self.direction {
            Direction::Forward => store.narrow(self.start, time, SUP),
            Direction::Backward => store.narrow(self.start, INF, (-time).saturating_sub(self.length)),
        }
    }
}

/// Replaces `windows` by those of `tasks` that surely use the resource, in order of earliest start.
fn gather(windows: &mut Vec<Window>, tasks: impl Iterator<Item = Window>) {
    windows.clear();
    windows.extend(tasks.filter(|window| window.length > 0 && window.height > 0));
    windows.sort_unstable_by_key(|window| window.earliest_start);
}

/// The times at which a task may be running, as a half-open interval.
fn reach(store: &Store, start: Var, duration: Var) -> (i64, i64) {
    let ((earliest, latest), longest) = (store.bounds(start), store.bounds(duration).1);
    (earliest, if longest == 0 { earliest } else { latest + longest })
}
