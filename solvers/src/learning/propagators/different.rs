//! No two variables are equal, where their domains are too wide for a Boolean for each value. Only bounds are moved.

use crate::learning::core::{Int, Priority, Propagation, Propagator, Trail, View};

#[derive(Clone)]
pub struct Different {
    ints: Vec<Int>,
    /// Working space: the variables that are fixed, by ascending value.
    taken: Vec<(i64, Int)>,
}

impl Different {
    pub fn new(ints: Vec<Int>) -> Different {
        Different { ints, taken: Vec::new() }
    }

    fn taker(&self, value: i64) -> Option<Int> {
        self.taken.binary_search_by_key(&value, |&(own, _)| own).ok().map(|position| self.taken[position].1)
    }
}

impl Propagator for Different {
    fn watched(&self) -> Vec<View> {
        self.ints.iter().flat_map(|int| [int.view, -int.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        trail.work += 8 * self.ints.len() as u64;
        self.taken.clear();
        self.taken.extend(self.ints.iter().filter_map(|&int| Some((trail.value(int)?, int))));
        self.taken.sort_unstable_by_key(|&(value, _)| value);
        if let Some(&[(value, first), (_, second)]) = self.taken.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return trail.refute(&[
                first.at_least(value),
                first.at_most(value),
                second.at_least(value),
                second.at_most(value),
            ]);
        }
        for &int in &self.ints {
            while let (None, value) = (trail.value(int), trail.min(int))
                && let Some(taker) = self.taker(value)
            {
                trail.imply(
                    int.at_least(value + 1),
                    &[int.at_least(value), taker.at_least(value), taker.at_most(value)],
                )?;
            }
            while let (None, value) = (trail.value(int), trail.max(int))
                && let Some(taker) = self.taker(value)
            {
                trail.imply(
                    int.at_most(value - 1),
                    &[int.at_most(value), taker.at_least(value), taker.at_most(value)],
                )?;
            }
        }
        Ok(())
    }
}
