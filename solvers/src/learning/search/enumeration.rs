//! Each solution once, without a clause for each.
//!
//! The solutions are divided by a path of assumptions, as in a depth-first search. Each solution extends the path until
//! that fixes all the decisions, and then the last step that has not been reversed yet is.

use super::{Outcome, Search};
use crate::learning::core::{Int, Lit};

#[derive(Default)]
pub struct Enumeration {
    path: Vec<Lit>,
    /// For each step, whether its opposite has been searched already.
    is_reversed: Vec<bool>,
    is_finished: bool,
}

impl Enumeration {
    /// Gives [`Outcome::Refuted`] once there are no more.
    pub fn next(&mut self, search: &mut Search, limit: u64) -> Outcome {
        while !self.is_finished && !search.is_refuted() {
            match search.solve(&self.path, limit) {
                Outcome::Refuted => self.turn(search),
                Outcome::Restarted => {}
                outcome => return outcome,
            }
        }
        Outcome::Refuted
    }

    /// Leaves out the solution that has just been found from all that follows.
    pub fn pass(&mut self, search: &mut Search, decisions: &[Int], solution: &[i64]) {
        search.backtrack(self.path.len() as u32);
        for &int in decisions {
            let value = int.value_in(solution);
            for step in [int.at_most(value), int.at_least(value)] {
                if search.engine.trail.is_true(step) {
                    continue;
                }
                self.path.push(step);
                self.is_reversed.push(false);
                search.engine.decide(step);
                search.engine.propagate(u64::MAX).expect("a solution satisfies the constraints");
            }
        }
        self.turn(search);
    }

    fn turn(&mut self, search: &mut Search) {
        let Some(last) = self.is_reversed.iter().rposition(|&is_reversed| !is_reversed) else {
            self.is_finished = true;
            return;
        };
        self.path.truncate(last + 1);
        self.is_reversed.truncate(last + 1);
        self.path[last] = !self.path[last];
        self.is_reversed[last] = true;
        search.backtrack(last as u32);
    }
}
