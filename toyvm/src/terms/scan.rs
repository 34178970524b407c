//! The occurs check, which also finds the suspensions in a term.

use std::ops::Range;

use super::Repeats;
use super::remembered::LONG_SCAN;
use crate::machine::{Machine, Step, Stop};
use crate::value::{Marks, Value, tag};

/// Stands for no variable in a scan.
pub const NO_VARIABLE: Value = Value::NIL;

/// How many levels of last arguments the quick check follows.
const PLAIN_DEPTH: usize = 32;

impl Machine<'_> {
    /// A quick check for the usual small term: it holds only constants and other plain variables that have `marks`, and
    /// nests only in its last arguments.
    #[inline(always)]
    pub(super) fn is_plainly_apart(&self, variable: Value, mut term: Value, marks: Marks) -> bool {
        let is_leaf = |(part, is_plain): (Value, bool)| {
            part.is_inline() || (is_plain && part != variable && self.heap.first(part).marks().contains(marks))
        };
        for _ in 0..PLAIN_DEPTH {
            let Range { start, end } = self.heap.argument_addresses(term);
            let argument = |address| self.heap.resolve_plain(self.heap.words[address]);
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
    /// `marks`, and its suspensions and unposted sums are left in the scratch space, from left to right.
    pub(super) fn occurs(&mut self, variable: Value, term: Value, marks: Marks) -> Step<bool> {
        self.scratch.ranges.clear();
        self.scratch.suspensions.clear();
        self.scratch.sums.clear();
        let may_be_remembered = variable != NO_VARIABLE && self.marks(variable).contains(Marks::REMEMBERED);
        let wants_whole = marks.contains(Marks::WHOLE);
        let (mut next, mut siblings, mut repeats) = (Some(term), 0..0, Repeats::default());
        let (mut parts, mut visited) = (0, 0);
        while let Some(part) = next.take().or_else(|| self.next_argument(&mut siblings)).map(|part| self.look(part)) {
            self.count_parts(&mut visited, 1)?;
            parts += 1;
            match part.tag() {
                tag::CELL if part == variable => return Ok(true),
                tag::CELL => self.note_cell(part, marks),
                tag::BOXED if wants_whole => Stop::unless(self.number(part).is_some_and(|number| number.is_whole()))?,
                tag::LIST | tag::STRUCTURE => {
                    let facts = self.scratch.remembered.get(part, &self.choices);
                    let is_settled = facts.is_some_and(|facts| {
                        (facts.is_ground || !may_be_remembered) && (facts.is_whole || !wants_whole)
                    });
                    if is_settled || repeats.is_repeat(part) {
                        continue;
                    }
                    if part.tag() == tag::LIST {
                        // Lists of numbers and unknowns are the usual long terms, and need nothing stacked.
                        let head = self.heap.resolve(self.heap.first(part));
                        if head.is_inline() || (head != variable && self.solver_variable(head).is_some()) {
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
        if parts >= LONG_SCAN {
            self.scratch.remembered.note_long_scan(&mut self.heap, &self.choices, term, parts, marks);
        }
        Ok(false)
    }

    #[inline(always)]
    fn note_cell(&mut self, cell: Value, marks: Marks) {
        if self.heap.first(cell).is_unbound() {
            self.heap.mark(cell, marks);
        } else if self.heap.is_suspended(cell) {
            self.scratch.suspensions.push(cell);
        } else if self.is_unposted_sum(cell) {
            self.scratch.sums.push(cell);
        } else if marks.contains(Marks::WHOLE) {
            self.note_integer(cell);
        }
    }

    #[inline(always)]
    fn next_argument(&mut self, siblings: &mut Range<usize>) -> Option<Value> {
        if siblings.start == siblings.end {
            *siblings = self.scratch.ranges.pop()?;
        }
        siblings.next().map(|address| self.heap.words[address])
    }
}
