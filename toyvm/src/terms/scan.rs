//! The occurs check, which also finds the suspensions in a term.

use rustc_hash::FxHashSet;

use crate::machine::Machine;
use crate::value::{Value, tag};

/// A ground term of at least this many parts is remembered, so that a loop that binds variables to ever longer lists,
/// or to each tail of one, does not take quadratic time.
const WORTH_REMEMBERING: usize = 48;

/// About one part in sixteen is remembered and looked up, which a scan of any piece of the term soon meets.
fn is_sample(term: Value) -> bool {
    term.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60 == 0
}

impl Machine<'_> {
    /// Tells whether `variable` occurs in `term` outside any suspension. If not, the term's suspensions are left in the
    /// scratch space from left to right, and so are its unposted sums.
    pub(super) fn occurs(&mut self, variable: Value, term: Value) -> bool {
        let scratch = &mut self.scratch;
        for list in [&mut scratch.values, &mut scratch.suspensions, &mut scratch.sums, &mut scratch.samples] {
            list.clear();
        }
        let (mut next, mut steps, mut is_ground, mut seen) = (Some(term), 0, true, FxHashSet::default());
        while let Some(part) = next.or_else(|| self.scratch.values.pop()).map(|part| self.look(part)) {
            next = None;
            match part.tag() {
                tag::CELL if part == variable => return true,
                tag::CELL => {
                    is_ground = false;
                    if self.heap.is_suspended(part) {
                        self.scratch.suspensions.push(part);
                    } else if self.is_unposted_sum(part) {
                        self.scratch.sums.push(part);
                    }
                }
                tag::LIST | tag::STRUCTURE => {
                    steps += 1;
                    // More steps than the heap has words prove that parts are shared, perhaps exponentially often.
                    let is_repeat = steps > self.heap.top && self.scratch.suspensions.is_empty() && !seen.insert(part);
                    if is_repeat || (is_sample(part) && self.is_known_ground(part)) {
                        continue;
                    }
                    if let [first, rest @ ..] = self.heap.arguments(part) {
                        next = Some(*first);
                        rest.iter().rev().for_each(|&argument| self.scratch.values.push(argument));
                    }
                }
                _ => {}
            }
        }
        if is_ground && steps >= WORTH_REMEMBERING {
            let stamp = (self.choices.len(), self.newest_choice().serial);
            self.scratch.ground.extend(self.scratch.samples.iter().map(|&sample| (sample, stamp)));
        }
        false
    }

    /// If not, the sample is noted in case it turns out to be.
    fn is_known_ground(&mut self, sample: Value) -> bool {
        let still_holds =
            |&(depth, serial): &(usize, u64)| self.choices.get(depth - 1).is_some_and(|choice| choice.serial == serial);
        let is_known = self.scratch.ground.get(&sample).is_some_and(still_holds);
        if !is_known && self.scratch.samples.len() < self.heap.top {
            self.scratch.samples.push(sample);
        }
        is_known
    }
}
