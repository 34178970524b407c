//! The rules for many tasks that run one at a time, in `n log n` steps, after Vilím's Θ-Λ-trees.
//!
//! The leaves are the tasks in order of earliest start. A node knows how early the *chosen* ones below it can all be
//! done, and how late that can get if one *candidate* joins them.

use super::Window;
use crate::fd::Stop;
use crate::fd::constraint::require;
use crate::fd::store::Store;

const FEWEST_TASKS: usize = 48;
/// Before any start, even with all the lengths added.
const NEVER: i64 = -6 << 60;
const MOST_TOTAL_LENGTH: i128 = 1 << 60;

/// The total length of some tasks, and their earliest end.
#[derive(Clone, Copy)]
struct Load {
    length: i64,
    end: i64,
}

const NOTHING: Load = Load { length: 0, end: NEVER };

impl Load {
    fn of(window: &Window) -> Load {
        Load { length: window.length, end: window.earliest_end() }
    }

    fn before(self, later: Load) -> Load {
        Load { length: self.length + later.length, end: later.end.max(self.end + later.length) }
    }
}

#[derive(Clone, Default)]
pub struct ThetaTree {
    /// The root is node 1, and the second half are the leaves.
    chosen: Vec<Load>,
    with_candidate: Vec<Load>,
    order: Vec<usize>,
    rivals: Vec<usize>,
}

fn sort_by(order: &mut Vec<usize>, windows: &[Window], key: impl Fn(&Window) -> i64) {
    order.clear();
    order.extend(0..windows.len());
    order.sort_unstable_by_key(|&task| key(&windows[task]));
}

impl ThetaTree {
    pub(super) fn suits(windows: &[Window]) -> bool {
        let total_length = || windows.iter().map(|window| i128::from(window.length)).sum::<i128>();
        windows.len() >= FEWEST_TASKS && total_length() < MOST_TOTAL_LENGTH
    }

    fn leaves(&self) -> usize {
        self.chosen.len() / 2
    }

    fn clear(&mut self, tasks: usize) {
        self.chosen.clear();
        self.chosen.resize(2 * tasks.next_power_of_two(), NOTHING);
    }

    fn choose(&mut self, task: usize, load: Load) {
        let mut node = self.leaves() + task;
        self.chosen[node] = load;
        while node > 1 {
            node /= 2;
            self.chosen[node] = self.chosen[2 * node].before(self.chosen[2 * node + 1]);
        }
    }

    /// The earliest end of the chosen tasks other than `task`.
    fn end_without(&self, task: usize) -> i64 {
        let (mut node, mut load) = (self.leaves() + task, NOTHING);
        while node > 1 {
            let sibling = self.chosen[node ^ 1];
            load = if node % 2 == 0 { load.before(sibling) } else { sibling.before(load) };
            node /= 2;
        }
        load.end
    }

    /// Makes each task wait for all those that it cannot precede.
    pub(super) fn wait_for_predecessors(&mut self, store: &mut Store, windows: &[Window]) -> Result<(), Stop> {
        self.clear(windows.len());
        sort_by(&mut self.order, windows, Window::earliest_end);
        sort_by(&mut self.rivals, windows, Window::latest_start);
        let mut next = 0;
        for place in 0..windows.len() {
            let task = self.order[place];
            let window = &windows[task];
            while let Some(&rival) = self.rivals.get(next)
                && windows[rival].latest_start() < window.earliest_end()
            {
                self.choose(rival, Load::of(&windows[rival]));
                next += 1;
            }
            if self.chosen[1].end > window.earliest_start {
                window.delay(store, self.end_without(task).max(window.earliest_start))?;
            }
        }
        Ok(())
    }

    fn combine(&mut self, node: usize) {
        let (left, right) = (2 * node, 2 * node + 1);
        let on_left = self.with_candidate[left].before(self.chosen[right]);
        let on_right = self.chosen[left].before(self.with_candidate[right]);
        self.chosen[node] = self.chosen[left].before(self.chosen[right]);
        self.with_candidate[node] =
            Load { length: on_left.length.max(on_right.length), end: on_left.end.max(on_right.end) };
    }

    /// Makes a task a candidate with this load, and no longer chosen.
    fn propose(&mut self, task: usize, load: Load) {
        let mut node = self.leaves() + task;
        self.chosen[node] = NOTHING;
        self.with_candidate[node] = load;
        while node > 1 {
            node /= 2;
            self.combine(node);
        }
    }

    /// The candidate that delays the end most, given that one does.
    fn culprit(&self) -> usize {
        let (mut node, mut seeks_end) = (1, true);
        while node < self.leaves() {
            let (left, right) = (2 * node, 2 * node + 1);
            let wanted = self.with_candidate[node];
            let on_left = self.with_candidate[left].before(self.chosen[right]);
            node = if !seeks_end {
                if on_left.length == wanted.length { left } else { right }
            } else if self.with_candidate[right].end == wanted.end {
                right
            } else if on_left.end == wanted.end {
                left
            } else {
                seeks_end = false;
                right
            };
        }
        node - self.leaves()
    }

    /// The tasks that are due by a deadline must fit before it, and one that cannot fit with them comes after them all.
    pub(super) fn find_edges(&mut self, store: &mut Store, windows: &[Window]) -> Result<(), Stop> {
        self.clear(windows.len());
        let leaves = self.leaves();
        self.chosen[leaves..].iter_mut().zip(windows).for_each(|(leaf, window)| *leaf = Load::of(window));
        self.with_candidate.clone_from(&self.chosen);
        (1..leaves).rev().for_each(|node| self.combine(node));
        sort_by(&mut self.order, windows, |window| -window.latest_end);
        for place in 0..windows.len() {
            let due = self.order[place];
            let deadline = windows[due].latest_end;
            require(self.chosen[1].end <= deadline)?;
            while self.with_candidate[1].end > deadline {
                let late = self.culprit();
                windows[late].delay(store, self.chosen[1].end.max(windows[late].earliest_start))?;
                self.propose(late, NOTHING);
            }
            self.propose(due, Load::of(&windows[due]));
        }
        Ok(())
    }
}
