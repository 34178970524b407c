//! The bounds of variables that reach beyond [`LARGEST`].
//!
//! A domain has a margin of values at each end, which together stand for all the integers beyond that end. So a
//! propagator that only compares values is sound without knowing of this. Those that calculate read and narrow a
//! variable's [`Span`], whose ends beyond the range are kept here. A variable with one value out there is *known*, but
//! its domain is still the whole margin, so it is not *fixed*.

use super::{Domain, Events, Store};
use crate::fd::span::{End, Span};
use crate::fd::{INF, LARGEST, SUP, Stop, Var};
use dashu_int::IBig;
use std::collections::BTreeMap;

/// Nothing stops bounds that chase each other towards infinity, so one propagation moves a span only so often.
const MOST_MOVES: u32 = 32;
/// A longer bound is rounded outwards, unless it is the variable's value.
pub const MOST_BOUND_BITS: usize = 1 << 16;
/// A longer value is an overflow.
pub const MOST_VALUE_BITS: usize = 1 << 26;

#[derive(Clone, Default)]
pub struct Large {
    spans: BTreeMap<Var, Span>,
    /// Each change, with what the span was before.
    log: Vec<(Var, Option<Span>)>,
    /// How much of the log has been reported.
    reported: u32,
    /// How often each span has moved in the present propagation.
    moves: BTreeMap<Var, u32>,
    /// The variables that have left the range in it, or have been refused a move.
    runaways: Vec<Var>,
    bits: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct LargeMark {
    log: u32,
    reported: u32,
}

fn bits(span: &Span) -> usize {
    span.min.bits() + span.max.bits()
}

impl Large {
    fn set(&mut self, var: Var, span: Span) {
        self.bits += bits(&span);
        self.log.push((var, self.spans.insert(var, span)));
        *self.moves.entry(var).or_default() += 1;
    }

    #[inline]
    pub fn mark(&self) -> LargeMark {
        LargeMark { log: self.log.len() as u32, reported: self.reported }
    }

    #[inline]
    pub fn undo(&mut self, mark: &LargeMark) {
        if !self.log.is_empty() {
            self.undo_changes(mark);
        }
    }

    #[cold]
    fn undo_changes(&mut self, mark: &LargeMark) {
        while self.log.len() > mark.log as usize
            && let Some((var, before)) = self.log.pop()
        {
            let undone = match before {
                Some(span) => self.spans.insert(var, span),
                None => self.spans.remove(&var),
            };
            self.bits -= undone.as_ref().map_or(0, bits);
        }
        self.reported = mark.reported;
        self.moves.clear();
        self.runaways.clear();
    }

    pub fn memory_bytes(&self) -> usize {
        2 * size_of_val(&*self.log) + self.bits / 8
    }
}

/// A span of several values whose ends are not too long to calculate with.
fn shortened(Span { min, max }: Span) -> Span {
    let lower = |end: End| match end {
        _ if end.bits() <= MOST_BOUND_BITS => end,
        _ if end < End::ZERO => End::MinusInfinity,
        _ => End::At(IBig::ONE << (MOST_BOUND_BITS - 1)),
    };
    Span::new(lower(min), -&lower(-&max))
}

impl Store {
    pub fn make_intermediate(&mut self, new: Var) {
        self.domains[new.index()].is_intermediate = true;
    }

    /// Whether the constraints on a variable have to tell its values beyond the range apart.
    #[inline]
    pub fn may_be_large(&self, var: Var) -> bool {
        self.domain(var).is_intermediate && self.is_unbounded(var)
    }

    /// Whether any variable has a bound that its domain does not show.
    #[inline]
    pub fn has_large(&self) -> bool {
        !self.large.log.is_empty()
    }

    #[inline]
    pub fn has_large_bound(&self, var: Var) -> bool {
        self.has_large() && self.is_unbounded(var) && self.large.spans.contains_key(&var)
    }

    /// The variables that have such a bound.
    pub fn large_vars(&self) -> impl Iterator<Item = Var> {
        self.large.spans.keys().copied().filter(|&var| self.is_unbounded(var))
    }

    /// Whether all the values of a variable lie beyond the range.
    pub fn is_beyond(&self, var: Var) -> bool {
        let (min, max) = self.bounds(var);
        min > LARGEST || max < -LARGEST
    }

    /// Like `is_beyond`, but the values may lie on both sides of the range.
    pub fn is_outside(&self, var: Var) -> bool {
        self.ranges(var).all(|(lo, hi)| lo > LARGEST || hi < -LARGEST)
    }

    /// Like `remove_range`, for a gap that may be all that a variable has within the range.
    pub fn remove_gap(&mut self, var: Var, (lo, hi): (i64, i64)) -> Result<(), Stop> {
        self.remove_range(var, lo, hi)?;
        if self.is_unbounded(var) && self.is_outside(var) {
            self.report_again(var);
        }
        Ok(())
    }

    pub fn span(&self, var: Var) -> Span {
        let ((min, max), (no_min, no_max)) = (self.bounds(var), self.open_ends(var));
        if !no_min && !no_max {
            return Span::new(End::of(min), End::of(max));
        }
        let kept = self.large.spans.get(&var).unwrap_or(&Span::ALL);
        let least = if no_min { End::MinusInfinity } else { End::of(min.min(LARGEST + 1)) };
        let greatest = if no_max { End::Infinity } else { End::of(max.max(-LARGEST - 1)) };
        Span::new(least.max(kept.min.clone()), greatest.min(kept.max.clone()))
    }

    /// The value of a variable that is fixed, or known to have one beyond the range.
    pub fn known(&self, var: Var) -> Option<IBig> {
        match self.value(var) {
            Some(value) => Some(value.into()),
            None if self.is_beyond(var) => self.span(var).value().cloned(),
            None => None,
        }
    }

    /// Removes the values outside `span`, and tells whether a bound has moved. It may leave some that lie beyond the
    /// range, but it never fails to make the variable known, or to notice that no value is left.
    pub fn tighten(&mut self, var: Var, span: &Span) -> Result<bool, Stop> {
        self.move_span(var, span, true)
    }

    /// Removes all the values outside `span`.
    pub fn confine(&mut self, var: Var, span: &Span) -> Result<(), Stop> {
        self.move_span(var, span, false).map(drop)
    }

    fn move_span(&mut self, var: Var, span: &Span, may_relax: bool) -> Result<bool, Stop> {
        let (before, bounds) = (self.span(var), self.bounds(var));
        let mut after = before.meet(span).ok_or(Stop::Failed)?;
        if after == before {
            return Ok(false);
        }
        if !self.is_unbounded(var) {
            self.narrow(var, after.min.clamped(INF, SUP), after.max.clamped(INF, SUP))?;
            return Ok(true);
        }
        let (lo, hi) = (after.min.clamped(INF, LARGEST + 1), after.max.clamped(-LARGEST - 1, SUP));
        self.narrow(var, if lo < -LARGEST { INF } else { lo }, if hi > LARGEST { SUP } else { hi })?;
        let has_shrunk = self.bounds(var) != bounds;
        if after.value().is_some_and(|_| after.min.bits() > MOST_VALUE_BITS) {
            return Err(Stop::Overflow);
        }
        let may_relax = may_relax && after.value().is_none();
        if may_relax {
            after = shortened(after);
        }
        let shown = self.span(var);
        let after = shown.meet(&after).ok_or(Stop::Failed)?;
        if after == shown {
            return Ok(has_shrunk);
        }
        if may_relax && self.large.moves.get(&var).is_some_and(|&moves| moves >= MOST_MOVES) {
            self.large.runaways.push(var);
            return Ok(has_shrunk);
        }
        self.large.set(var, after);
        self.announce_span(var);
        Ok(true)
    }

    fn announce_span(&mut self, var: Var) {
        // Undoing forgets pending events only by restoring the domain, so it has to be saved.
        let Domain { min, max, bits, .. } = *self.domain(var);
        self.update(var, min, max, bits);
        let domain = &mut self.domains[var.index()];
        let events = (Events::BOUNDS | Events::DOMAIN) & domain.listened;
        if events.any() && !domain.pending.any() {
            self.changed.push(var);
        }
        domain.pending = domain.pending | events;
    }

    /// Notes a variable whose domain is about to lose its last value within the range.
    #[cold]
    pub(super) fn note_departure(&mut self, var: Var) {
        if !self.is_beyond(var) {
            self.large.runaways.push(var);
            self.report_again(var);
        }
    }

    /// Gives `var` the bounds of `other`, which is about to be the same variable.
    pub(super) fn share_large(&mut self, var: Var, other: Var) -> Result<(), Stop> {
        if self.has_large_bound(other) {
            self.confine(var, &self.span(other))?;
        }
        if self.is_beyond(var) {
            self.report_again(var);
        }
        Ok(())
    }

    fn report_again(&mut self, var: Var) {
        let span = self.large.spans.get(&var).cloned().unwrap_or(Span::ALL);
        self.large.set(var, span);
    }

    /// A variable whose bounds beyond the range have changed since it was last given.
    #[inline]
    pub fn take_large(&mut self) -> Option<Var> {
        let &(var, _) = self.large.log.get(self.large.reported as usize)?;
        self.large.reported += 1;
        Some(var)
    }

    #[inline]
    pub fn has_moved_large(&self) -> bool {
        !self.large.moves.is_empty()
    }

    /// Ends a propagation, and gives the variables that may be running away from a contradiction.
    pub fn take_runaways(&mut self) -> Vec<Var> {
        self.large.moves.clear();
        std::mem::take(&mut self.large.runaways)
    }
}
