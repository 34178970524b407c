//! Overload checking and edge finding, by energy: height times length.
//!
//! The tasks that are due by a deadline must fit between any earliest start and that deadline. If another task cannot
//! fit there with them, it runs until the deadline at least, and so has to wait for whatever cannot run beside it.

use super::Window;
use crate::fd::Stop;
use crate::fd::arithmetic::floor_div;
use crate::fd::constraint::require;
use crate::fd::store::Store;

#[derive(Clone, Default)]
pub struct EdgeFinder {
    deadlines: Vec<i64>,
    /// For each window that opens before the deadline, the energy that is left over from its opening on.
    slacks: Vec<i128>,
}

impl EdgeFinder {
    /// The windows are in order of earliest start.
    pub(super) fn run(&mut self, store: &mut Store, windows: &[Window], capacity: i64) -> Result<(), Stop> {
        self.deadlines.clear();
        self.deadlines.extend(windows.iter().map(|window| window.latest_end));
        self.deadlines.sort_unstable();
        self.deadlines.dedup();
        for place in 0..self.deadlines.len() {
            store.spend(windows.len())?;
            let deadline = self.deadlines[place];
            let opened = &windows[..windows.partition_point(|window| window.earliest_start < deadline)];
            self.measure_slacks(opened, deadline, capacity)?;
            self.delay_latecomers(store, opened, deadline)?;
        }
        Ok(())
    }

    fn measure_slacks(&mut self, windows: &[Window], deadline: i64, capacity: i64) -> Result<(), Stop> {
        self.slacks.resize(windows.len(), 0);
        let mut due = 0;
        for (window, slack) in windows.iter().zip(&mut self.slacks).rev() {
            if window.latest_end <= deadline {
                due += window.energy();
            }
            *slack = i128::from(capacity) * i128::from(deadline - window.earliest_start) - due;
            require(*slack >= 0)?;
        }
        Ok(())
    }

    fn delay_latecomers(&self, store: &mut Store, windows: &[Window], deadline: i64) -> Result<(), Stop> {
        // The delay depends only on the height, which is often the same for all.
        let (mut least_slack, mut known_height, mut delay) = (i128::MAX, 0, 0);
        for (window, &slack) in windows.iter().zip(&self.slacks) {
            least_slack = least_slack.min(slack);
            if window.latest_end > deadline && (window.energy() > least_slack || window.earliest_end() >= deadline) {
                if window.height != known_height {
                    store.spend(windows.len())?;
                    (known_height, delay) = (window.height, self.first_start(windows, deadline, window.height));
                }
                window.delay(store, delay.max(window.earliest_start))?;
            }
        }
        Ok(())
    }

    /// How early a task of this height can start if it runs until the deadline.
    fn first_start(&self, windows: &[Window], deadline: i64, height: i64) -> i64 {
        let needed_throughout = |window: &Window| i128::from(height) * i128::from(deadline - window.earliest_start);
        let too_tight = windows.iter().zip(&self.slacks).filter(|&(window, &slack)| slack < needed_throughout(window));
        // The quotient is less than the distance from an earliest start to the deadline.
        too_tight
            .map(|(_, &slack)| slack)
            .min()
            .map_or(i64::MIN, |slack| deadline - floor_div(slack, height.into()) as i64)
    }
}
