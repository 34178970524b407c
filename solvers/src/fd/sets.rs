//! Domains as sets of values, and sets as lists of inclusive ranges.

use super::store::{Store, set_bits};
use super::{INF, SUP, Solver, Stop, Var};

pub type Range = (i64, i64);

/// Adds a range that starts no earlier than those already there, joining it to the last if they touch.
#[inline]
pub fn append(ranges: &mut Vec<Range>, (lo, hi): Range) {
    match ranges.last_mut() {
        Some(last) if lo <= last.1 + 1 => last.1 = last.1.max(hi),
        _ => ranges.push((lo, hi)),
    }
}

/// Turns any ranges into maximal ones in ascending order, within `INF..=SUP`.
pub fn normalize(ranges: &mut Vec<Range>) {
    ranges.retain_mut(|range| {
        *range = (range.0.max(INF), range.1.min(SUP));
        range.0 <= range.1
    });
    ranges.sort_unstable();
    ranges.dedup_by(|next, last| {
        let touches = next.0 <= last.1 + 1;
        if touches {
            last.1 = last.1.max(next.1);
        }
        touches
    });
}

/// The values that normalized ranges leave out.
pub fn complement(ranges: &[Range]) -> Vec<Range> {
    let starts = [INF].into_iter().chain(ranges.iter().map(|range| range.1 + 1));
    let ends = ranges.iter().map(|range| range.0 - 1).chain([SUP]);
    starts.zip(ends).filter(|(lo, hi)| lo <= hi).collect()
}

/// The part of ascending ranges that overlaps `lo..=hi`.
#[inline]
pub fn overlapping(ranges: &[Range], (lo, hi): Range) -> &[Range] {
    let rest = &ranges[ranges.partition_point(|range| range.1 < lo)..];
    &rest[..rest.partition_point(|range| range.0 <= hi)]
}

impl Store {
    /// The members of a domain, in ascending order.
    #[inline]
    pub fn values(&self, var: Var) -> impl Iterator<Item = i64> {
        self.ranges(var).flat_map(|(lo, hi)| lo..hi + 1)
    }

    /// Removes the values outside `ranges`, which are disjoint and in ascending order.
    pub fn keep_ranges(&mut self, var: Var, ranges: &[Range]) -> Result<(), Stop> {
        let ranges = overlapping(ranges, self.bounds(var));
        let (first, last) = ranges.first().zip(ranges.last()).ok_or(Stop::Failed)?;
        self.narrow(var, first.0, last.1)?;
        if ranges.len() > 1 && self.gap_count(var) > 64 + 16 * ranges.len() && self.keep_few(var, ranges)? {
            return Ok(());
        }
        let gaps = ranges.windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1));
        gaps.filter(|(lo, hi)| lo <= hi).try_for_each(|(lo, hi)| self.remove_range(var, lo, hi))
    }

    /// Does the work of `keep_ranges` without visiting the many gaps that go, if only a few stay. Returns whether it has.
    #[cold]
    fn keep_few(&mut self, var: Var, ranges: &[Range]) -> Result<bool, Stop> {
        let mut kept = Vec::new();
        for &(lo, hi) in ranges {
            for piece in self.ranges_from(var, lo).take_while(|piece| piece.0 <= hi) {
                append(&mut kept, (piece.0, piece.1.min(hi)));
                if kept.len() > 4 * ranges.len() {
                    return Ok(false);
                }
            }
        }
        let (first, last) = kept.first().zip(kept.last()).ok_or(Stop::Failed)?;
        self.narrow(var, first.0, last.1)?;
        if self.gap_count(var) == 0 {
            return Ok(false);
        }
        if !self.ranges(var).eq(kept.iter().copied()) {
            self.relist(var, &kept);
        }
        Ok(true)
    }

    /// Removes from `var` whatever `other` does not contain, without allocating.
    pub fn keep_within(&mut self, var: Var, other: Var, scratch: &mut Vec<Range>) -> Result<(), Stop> {
        scratch.clear();
        scratch.extend(self.ranges(other));
        self.keep_ranges(var, scratch)
    }

    /// Asks about every value of a domain, and removes those that are not wanted.
    #[inline]
    pub fn retain(
        &mut self,
        var: Var,
        scratch: &mut Vec<Range>,
        mut wanted: impl FnMut(&Store, i64) -> bool,
    ) -> Result<(), Stop> {
        let (min, max) = self.bounds(var);
        if max - min < 64 {
            let mut doomed = 0;
            for bit in set_bits(self.members_from(var, min)) {
                doomed |= u64::from(!wanted(self, min + bit)) << bit;
            }
            return self.remove_pattern(var, min, doomed);
        }
        scratch.clear();
        self.values(var).filter(|&value| !wanted(self, value)).for_each(|value| append(scratch, (value, value)));
        scratch.iter().try_for_each(|&(lo, hi)| self.remove_range(var, lo, hi))
    }
}

impl Solver {
    /// How many values the domain has.
    pub fn size(&self, var: Var) -> u64 {
        self.store.size(self.classes.root(var))
    }

    /// Removes the values outside `ranges`, which are inclusive, disjoint and in ascending order.
    pub fn restrict_to(&mut self, var: Var, ranges: &[(i64, i64)]) -> Result<(), Stop> {
        self.store.keep_ranges(self.classes.root(var), ranges)?;
        self.propagate()
    }
}
