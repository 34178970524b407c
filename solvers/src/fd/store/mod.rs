//! The state that propagators read and change: domains and integer cells, with the trail that restores them.
//!
//! A domain or cell remembers where on the trail it was last saved, and is saved again only if that place is below the
//! [`Floor`], the newest point that anyone can return to. So the trail holds one entry per variable and mark, however
//! often the variable changes.

mod cells;
mod compaction;
mod domain;
mod gap_set;
mod gaps;
mod holes;
mod large;
mod reports;
mod trail;

pub use cells::Cell;
pub use domain::{Domain, Events, bit_range, set_bits};
pub use large::{MOST_BOUND_BITS, MOST_VALUE_BITS};
pub use reports::Inbox;
pub use trail::{Floor, StoreMark};

use super::constraint::require;
use super::{INF, LARGEST, SUP, Stop, Var};
use crate::Deadline;
use cells::Cells;
use domain::Layout;
use holes::Holes;
use large::Large;
use reports::Subscriptions;

/// How many variables or values are visited between two looks at the deadline.
const WORK_PER_LOOK: usize = 1 << 14;

#[derive(Clone, Default)]
pub struct Store {
    domains: Vec<Domain>,
    trail: Vec<(Var, Domain)>,
    holes: Holes,
    large: Large,
    cells: Cells,
    subscriptions: Subscriptions,
    floor: Floor,
    /// Variables with events that someone listens to and that have not been delivered.
    changed: Vec<Var>,
    /// Variables in the order in which they became fixed.
    fixed: Vec<Var>,
    prunings: u64,
    deadline: Deadline,
    work_since_look: usize,
    /// Whether propagators take `INF` and `SUP` as the numbers they are, rather than as "unbounded".
    pub literal_ends: bool,
}

impl Store {
    pub fn new_var(&mut self, min: i64, max: i64) -> Var {
        self.domains.push(Domain::interval(min, max));
        Var::from_index(self.domains.len() - 1)
    }

    pub fn var_count(&self) -> usize {
        self.domains.len()
    }

    /// How many domains and cells there are.
    pub fn record_count(&self) -> usize {
        self.domains.len() + self.cells.heights().0 as usize
    }

    #[inline]
    pub fn domain(&self, var: Var) -> &Domain {
        &self.domains[var.index()]
    }

    #[inline]
    pub fn bounds(&self, var: Var) -> (i64, i64) {
        let domain = self.domain(var);
        (domain.min, domain.max)
    }

    #[inline]
    pub fn is_fixed(&self, var: Var) -> bool {
        self.domain(var).is_fixed()
    }

    #[inline]
    pub fn value(&self, var: Var) -> Option<i64> {
        let domain = self.domain(var);
        domain.is_fixed().then_some(domain.min)
    }

    /// Whether the lower and the upper bound stand for "unbounded". Propagators derive nothing from such a bound, so
    /// that `X > Y` does not give `Y` an upper bound of `SUP - 1`.
    #[inline]
    pub fn open_ends(&self, var: Var) -> (bool, bool) {
        let (min, max) = self.bounds(var);
        (min < -LARGEST && !self.literal_ends, max > LARGEST && !self.literal_ends)
    }

    pub fn is_unbounded(&self, var: Var) -> bool {
        self.open_ends(var) != (false, false)
    }

    #[inline(always)]
    pub fn contains(&self, var: Var, value: i64) -> bool {
        let domain = self.domain(var);
        (domain.min..=domain.max).contains(&value)
            && if domain.is_word() {
                domain.bits >> (value - domain.min) & 1 != 0
            } else {
                self.holes.contains(domain, value)
            }
    }

    /// Bit `i` says whether the domain contains `first + i`.
    #[inline(always)]
    pub fn members_from(&self, var: Var, first: i64) -> u64 {
        let domain = self.domain(var);
        if domain.is_word() {
            return domain::shift(domain.bits, domain.min - first);
        }
        let (lo, hi) = (first.max(domain.min), domain.max.min(first + 63));
        if lo > hi { 0 } else { (self.holes.window(domain, lo) & domain::bit_range(0, hi - lo)) << (lo - first) }
    }

    /// Like `members_from`, for a domain that lies within `first..first + 64`.
    #[inline(always)]
    pub fn word_from(&self, var: Var, first: i64) -> u64 {
        let domain = self.domain(var);
        domain.bits << (domain.min - first)
    }

    #[inline]
    pub fn size(&self, var: Var) -> u64 {
        let domain = self.domain(var);
        if domain.is_word() { domain.bits.count_ones().into() } else { self.holes.size(domain) }
    }

    /// The domain as maximal ranges, in ascending order.
    pub fn ranges(&self, var: Var) -> impl Iterator<Item = (i64, i64)> {
        self.ranges_from(var, INF)
    }

    /// The part of the domain from `first` on.
    pub fn ranges_from(&self, var: Var, first: i64) -> impl Iterator<Item = (i64, i64)> {
        let domain = self.domain(var);
        let start = if first <= domain.min {
            Some(domain.min)
        } else {
            (first <= domain.max).then(|| self.holes.at_or_above(domain, first))
        };
        let range_from = move |start: i64| (start, self.holes.end_of_range(domain, start));
        std::iter::successors(start.map(range_from), move |&(_, end)| {
            (end < domain.max).then(|| range_from(self.holes.at_or_above(domain, end + 1)))
        })
    }

    /// Ranges where the domain may have got its latest holes. This is only a hint, and often empty.
    pub fn recent_holes(&self, var: Var) -> &[(i64, i64)] {
        self.holes.listed_gaps(self.domain(var)).map_or(&[], |gaps| gaps.recent())
    }

    /// How many gaps are listed for a very wide domain.
    #[inline]
    pub fn gap_count(&self, var: Var) -> usize {
        self.holes.listed_gaps(self.domain(var)).map_or(0, |gaps| gaps.count())
    }

    /// Gives a domain that has a list of gaps a new one. `ranges` are maximal, part of it, and reach both its bounds.
    pub fn relist(&mut self, var: Var, ranges: &[(i64, i64)]) {
        let gaps = ranges.windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1));
        let list = self.holes.list_gaps(gaps, &self.floor.holes);
        let (min, max) = self.bounds(var);
        self.update(var, min, max, list);
    }

    /// Removes the values outside `lo..=hi`.
    #[inline(always)]
    pub fn narrow(&mut self, var: Var, lo: i64, hi: i64) -> Result<(), Stop> {
        let domain = self.domain(var);
        if lo <= domain.min && hi >= domain.max {
            return Ok(());
        }
        self.shrink(var, lo.max(domain.min), hi.min(domain.max)).map(drop)
    }

    /// Like `narrow`, for a range that lies within the bounds and is known to exclude one. Returns the new bounds.
    #[inline(always)]
    pub fn shrink(&mut self, var: Var, lo: i64, hi: i64) -> Result<(i64, i64), Stop> {
        require(lo <= hi)?;
        let domain = self.domain(var);
        let (min, max, bits) = if domain.is_word() {
            let bits = domain.bits >> (lo - domain.min) & domain::bit_range(0, hi - lo);
            require(bits != 0)?;
            let skipped = bits.trailing_zeros();
            (lo + i64::from(skipped), lo + i64::from(bits.ilog2()), bits >> skipped)
        } else {
            let (min, max, bits) = match domain.layout {
                Layout::Interval => (lo, hi, domain::interval_bits(lo, hi)),
                _ => self.clip_at_members(domain, lo, hi)?,
            };
            if min > LARGEST || max < -LARGEST {
                self.note_departure(var);
            }
            (min, max, bits)
        };
        self.update(var, min, max, bits);
        Ok((min, max))
    }

    /// The bounds and the `bits` of a wide domain with holes, once it is confined to `lo..=hi`.
    #[inline(never)]
    fn clip_at_members(&self, domain: &Domain, lo: i64, hi: i64) -> Result<(i64, i64, u64), Stop> {
        let (min, max) = (self.holes.at_or_above(domain, lo), self.holes.at_or_below(domain, hi));
        require(min <= max)?;
        let bits =
            if max - min < 64 { self.holes.window(domain, min) & domain::bit_range(0, max - min) } else { domain.bits };
        Ok((min, max, bits))
    }

    #[inline]
    pub fn assign(&mut self, var: Var, value: i64) -> Result<(), Stop> {
        self.narrow(var, value, value)
    }

    #[inline(always)]
    pub fn remove(&mut self, var: Var, value: i64) -> Result<(), Stop> {
        let domain = self.domain(var);
        if !domain.is_word() {
            return if self.contains(var, value) { self.remove_member(var, value) } else { Ok(()) };
        }
        let position = value.wrapping_sub(domain.min) as u64;
        let bit = u64::from(position < 64) << (position % 64);
        if domain.bits & bit == 0 { Ok(()) } else { self.keep_bits(var, domain.bits & !bit) }
    }

    /// Removes `first + i` for each bit `i` of `pattern`.
    #[inline(always)]
    pub fn remove_pattern(&mut self, var: Var, first: i64, pattern: u64) -> Result<(), Stop> {
        let domain = self.domain(var);
        if !domain.is_word() {
            return set_bits(pattern).try_for_each(|bit| self.remove(var, first + bit));
        }
        let doomed = domain.bits & domain::shift(pattern, first - domain.min);
        if doomed == 0 { Ok(()) } else { self.keep_bits(var, domain.bits & !doomed) }
    }

    /// Removes the values in `lo..=hi`.
    pub fn remove_range(&mut self, var: Var, lo: i64, hi: i64) -> Result<(), Stop> {
        let domain = *self.domain(var);
        if hi < domain.min || lo > domain.max {
            Ok(())
        } else if lo <= domain.min {
            self.narrow(var, hi + 1, SUP)
        } else if hi >= domain.max {
            self.narrow(var, INF, lo - 1)
        } else if self.holes.at_or_above(&domain, lo) > hi {
            Ok(())
        } else if domain.is_word() {
            self.keep_bits(var, domain.bits & !domain::bit_range(lo - domain.min, hi - domain.min))
        } else {
            self.punch(var, lo, hi);
            Ok(())
        }
    }

    /// Removes a range that has a member from strictly inside a wide domain.
    fn punch(&mut self, var: Var, lo: i64, hi: i64) {
        let domain = *self.domain(var);
        let (layout, bits) = self.holes.punch(&domain, lo, hi, &self.floor.holes);
        self.update(var, domain.min, domain.max, bits);
        self.domains[var.index()].layout = layout;
    }

    /// Removes a member of a wide domain.
    #[inline(never)]
    fn remove_member(&mut self, var: Var, value: i64) -> Result<(), Stop> {
        let (min, max) = self.bounds(var);
        if value == min || value == max {
            return self.remove_range(var, value, value);
        }
        self.punch(var, value, value);
        Ok(())
    }

    /// Removes from `var` whatever `other` does not contain.
    pub fn intersect(&mut self, var: Var, other: Var) -> Result<(), Stop> {
        let (min, max) = self.bounds(other);
        self.narrow(var, min, max)?;
        self.share_large(var, other)?;
        let ranges: Vec<_> = self.ranges(other).collect();
        ranges.windows(2).try_for_each(|pair| self.remove_range(var, pair[0].1 + 1, pair[1].0 - 1))
    }

    /// Shrinks a one-word domain to `bits`, which count from its present minimum.
    #[inline(always)]
    fn keep_bits(&mut self, var: Var, bits: u64) -> Result<(), Stop> {
        require(bits != 0)?;
        let (base, skipped) = (self.domain(var).min, bits.trailing_zeros());
        self.update(var, base + i64::from(skipped), base + i64::from(bits.ilog2()), bits >> skipped);
        Ok(())
    }

    /// The one place where a domain shrinks.
    #[inline(always)]
    fn update(&mut self, var: Var, min: i64, max: i64, bits: u64) {
        self.prunings += 1;
        let domain = &mut self.domains[var.index()];
        if domain.saved_at <= self.floor.trail {
            self.trail.push((var, *domain));
            domain.saved_at = self.trail.len() as u32;
        }
        if domain.listened.any() {
            let events = Events::of_change(min != domain.min, max != domain.max) & domain.listened;
            if events.any() && !domain.pending.any() {
                self.changed.push(var);
            }
            domain.pending = domain.pending | events;
        }
        (domain.min, domain.max, domain.bits) = (min, max, bits);
        if min == max {
            self.fixed.push(var);
        }
    }

    /// Asks for `events` of `var` to be recorded. This is not undone: a stale request costs only an idle look.
    pub fn listen(&mut self, var: Var, events: Events) {
        let domain = &mut self.domains[var.index()];
        domain.listened = domain.listened | events;
    }

    #[inline]
    pub fn take_change(&mut self) -> Option<(Var, Events)> {
        let var = self.changed.pop()?;
        Some((var, std::mem::take(&mut self.domains[var.index()].pending)))
    }

    /// Whether there are changes to deliver, or more than `announced` variables are fixed.
    #[inline]
    pub fn has_news(&self, announced: usize) -> bool {
        !self.changed.is_empty() || announced < self.fixed.len()
    }

    #[inline]
    pub fn fixed(&self) -> &[Var] {
        &self.fixed
    }

    /// How often a domain has shrunk, on any branch.
    pub fn prunings(&self) -> u64 {
        self.prunings
    }

    pub fn set_deadline(&mut self, deadline: Deadline) {
        self.deadline = deadline;
    }

    /// Counts the variables or values that a long run of a propagator visits, and stops it at the deadline.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work_since_look += work;
        if self.work_since_look < WORK_PER_LOOK { Ok(()) } else { self.look_at_deadline() }
    }

    #[cold]
    fn look_at_deadline(&mut self) -> Result<(), Stop> {
        self.work_since_look = 0;
        if self.deadline.stops_at_size(self.memory_bytes()) { Err(Stop::Interrupted) } else { Ok(()) }
    }

    pub fn new_cell(&mut self, value: i64) -> Cell {
        self.cells.add(value)
    }

    /// Returns the first, from which the others are at offsets.
    pub fn new_cells(&mut self, values: impl IntoIterator<Item = i64>) -> Cell {
        self.cells.add_all(values)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> i64 {
        self.cells.get(cell)
    }

    #[inline]
    pub fn set(&mut self, cell: Cell, value: i64) {
        self.cells.set(cell, value, self.floor.cell_trail);
    }

    #[inline]
    pub fn add_to(&mut self, cell: Cell, amount: i64) {
        if amount != 0 {
            self.set(cell, self.get(cell) + amount);
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.domains)
            + size_of_val(&*self.trail)
            + size_of_val(&*self.fixed)
            + self.cells.memory_bytes()
            + self.holes.memory_bytes()
            + self.large.memory_bytes()
            + self.subscriptions.memory_bytes()
    }
}
