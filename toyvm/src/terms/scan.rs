//! The occurs check, which also finds the suspensions in a term.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::machine::{Machine, Step};
use crate::value::{Value, tag};

/// A ground term of at least this many parts is remembered, so that a loop that binds variables to ever longer lists,
/// or to each tail of one, does not take quadratic time.
const WORTH_REMEMBERING: usize = 48;

/// About one part in sixteen is remembered and looked up, which a scan of any piece of the term soon meets.
fn is_sample(term: Value) -> bool {
    term.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60 == 0
}

/// How many levels of last arguments the quick check follows.
const PLAIN_DEPTH: usize = 32;

impl Machine<'_> {
    /// A quick check for the usual small term: it holds only constants and other plain variables, and nests only in its
    /// last arguments.
    #[inline(always)]
    pub(super) fn is_plainly_apart(&self, variable: Value, mut term: Value) -> bool {
        let is_leaf = |(part, is_plain): (Value, bool)| part.is_inline() || (is_plain && part != variable);
        for _ in 0..PLAIN_DEPTH {
            let Range { start, end } = self.heap.argument_addresses(term);
            let argument = |address| self.heap.resolve_plain(self.heap.words[address]);
            if start == end || !(start..end - 1).all(|address| is_leaf(argument(address))) {
                return !term.is_cell() && start == end;
            }
            match argument(end - 1) {
                last if is_leaf(last) => return true,
                (last, _) => term = last,
            }
        }
        false
    }

    /// Tells whether `variable` occurs in `term` outside any suspension. If not, the term's suspensions are left in the
    /// scratch space from left to right, and so are its unposted sums.
    pub(super) fn occurs(&mut self, variable: Value, term: Value) -> Step<bool> {
        let scratch = &mut self.scratch;
        scratch.ranges.clear();
        for list in [&mut scratch.suspensions, &mut scratch.sums, &mut scratch.samples] {
            list.clear();
        }
        let (mut next, mut steps, mut is_ground, mut seen) = (Some(term), 0, true, FxHashSet::default());
        let (mut siblings, mut visited) = (0..0, 0);
        while let Some(part) = next.take().or_else(|| self.next_argument(&mut siblings)).map(|part| self.look(part)) {
            self.count_parts(&mut visited, 1)?;
            match part.tag() {
                tag::CELL if part == variable => return Ok(true),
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
                    if part.tag() == tag::LIST {
                        // Lists of numbers and unknowns are the usual long terms, and need nothing stacked.
                        let head = self.heap.resolve(self.heap.first(part));
                        let is_unknown = head != variable && self.solver_variable(head).is_some();
                        if head.is_inline() || is_unknown {
                            is_ground &= !is_unknown;
                            next = Some(self.heap.words[part.address() + 1]);
                            continue;
                        }
                    }
                    let later = std::mem::replace(&mut siblings, self.heap.argument_addresses(part));
                    if !later.is_empty() {
                        self.scratch.ranges.push(later);
                    }
                }
                _ => {}
            }
        }
        if is_ground && steps >= WORTH_REMEMBERING {
            let stamp = (self.choices.len(), self.newest_choice().serial);
            self.scratch.ground.extend(self.scratch.samples.iter().map(|&sample| (sample, stamp)));
        }
        Ok(false)
    }

    #[inline(always)]
    fn next_argument(&mut self, siblings: &mut Range<usize>) -> Option<Value> {
        if siblings.start == siblings.end {
            *siblings = self.scratch.ranges.pop()?;
        }
        siblings.next().map(|address| self.heap.words[address])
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
