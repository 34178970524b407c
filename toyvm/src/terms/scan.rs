//! The occurs check, which also finds the suspensions in a term.

use std::ops::Range;

use super::Repeats;
use crate::store::{LONG_SCAN, Marks, Step, Stop, Value, tag};
use crate::terms::{Solvers, Terms};

/// Stands for no variable in a scan.
pub const NO_VARIABLE: Value = Value::NIL;

/// How many levels of last arguments the quick check follows.
const PLAIN_DEPTH: usize = 32;

impl<S: Solvers> Terms<'_, S> {
    /// A quick check for the usual small term: it holds only constants and other plain variables that have `marks`, and
    /// nests only in its last arguments.
    #[inline(always)]
    pub(super) fn is_plainly_apart(&self, variable: Value, mut term: Value, marks: Marks) -> bool {
        let is_leaf = |(part, is_plain): (Value, bool)| {
            part.is_inline() || (is_plain && part != variable && self.store.first(part).marks().contains(marks))
        };
        for _ in 0..PLAIN_DEPTH {
            let Range { start, end } = self.store.argument_addresses(term);
            let argument = |address| self.store.resolve_plain(self.store[address]);
            if start == end || !(start..end - 1).all(|address| is_leaf(argument(address))) {
                return !term.is_cell() && start == end && marks == Marks::NONE;
            }
            match argument(end - 1) {
                last if is_leaf(last) => return true,
                (last, _) => term = last,
            }
        }
        false
    }

    /// Tells whether `variable` occurs in `term` outside any suspension. If not, the term's variables have been given
    /// `marks`, and its suspensions and unposted sums are left in the work lists, from left to right.
    pub(super) fn occurs(&mut self, variable: Value, term: Value, marks: Marks) -> Step<bool> {
        self.walks.ranges.clear();
        self.walks.suspensions.clear();
        self.walks.sums.clear();
        let may_be_remembered = variable != NO_VARIABLE && self.store.marks(variable).contains(Marks::REMEMBERED);
        let wants_whole = marks.contains(Marks::WHOLE);
        let (mut next, mut siblings, mut repeats) = (Some(term), 0..0, Repeats::default());
        let (mut parts, mut visited) = (0, 0);
        while let Some(part) = next.take().or_else(|| self.next_argument(&mut siblings)).map(|part| self.look(part)) {
            self.count_parts(&mut visited, 1)?;
            parts += 1;
            match part.tag() {
                tag::CELL if part == variable => return Ok(true),
                tag::CELL => self.note_cell(part, marks),
                tag::BOXED if wants_whole => {
                    Stop::unless(self.store.number(part).is_some_and(|number| number.is_whole()))?
                }
                tag::LIST | tag::STRUCTURE => {
                    let facts = self.store.remembered(part);
                    let is_settled = facts.is_some_and(|facts| {
                        (facts.is_ground || !may_be_remembered) && (facts.is_whole || !wants_whole)
                    });
                    if is_settled || repeats.is_repeat(part) {
                        continue;
                    }
                    if part.tag() == tag::LIST {
                        // Lists of numbers and unknowns are the usual long terms, and need nothing stacked.
                        let head = self.store.resolve(self.store.first(part));
                        if head.is_inline() || (head != variable && self.store.attributes(head).is_finite()) {
                            next = Some(self.store[part.address() + 1]);
                            continue;
                        }
                    }
                    let later = std::mem::replace(&mut siblings, self.store.argument_addresses(part));
                    if !later.is_empty() {
                        self.walks.ranges.push(later);
                    }
                }
                _ => {}
            }
        }
        if parts >= LONG_SCAN {
            self.store.note_long_scan(term, parts, marks);
        }
        Ok(false)
    }

    #[inline(always)]
    fn note_cell(&mut self, cell: Value, marks: Marks) {
        if self.store.first(cell).is_unbound() {
            self.store.mark(cell, marks);
        } else if self.store.is_suspended(cell) {
            self.walks.suspensions.push(cell);
        } else if self.store.is_unposted_sum(cell) {
            self.walks.sums.push(cell);
        } else if marks.contains(Marks::WHOLE) {
            self.store.note_integer(cell);
        }
    }

    #[inline(always)]
    fn next_argument(&mut self, siblings: &mut Range<usize>) -> Option<Value> {
        if siblings.start == siblings.end {
            *siblings = self.walks.ranges.pop()?;
        }
        siblings.next().map(|address| self.store[address])
    }
}
