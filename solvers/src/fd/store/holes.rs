//! The inside of domains: which values between the bounds are missing.
//!
//! A wide domain gets storage only with its first hole: a bit set if it is small, a list of gaps otherwise. Moving a
//! bound never touches that storage, so whatever it says of values outside the bounds means nothing.

use super::compaction::merge_within_segments;
use super::domain::{Domain, Layout, bit_range, shift};
use super::gap_set::{Gap, GapSet};
use super::gaps::{GapLists, GapsMark};

/// Counting the members of a bit set, or finding the next, reads it word by word, so it has to stay short.
const BIT_SET_SPAN: i64 = 1024;

#[derive(Clone, Default)]
pub struct Holes {
    words: Vec<u64>,
    /// The bits that were cleared in a word.
    cleared: Vec<(u32, u64)>,
    gaps: GapLists,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct HolesMark {
    words: u32,
    pub cleared: u32,
    pub gaps: GapsMark,
}

#[inline]
fn word_index(origin: u64, value: i64) -> usize {
    origin.wrapping_add_signed(value >> 6) as usize
}

/// Every `value` passed to these methods lies between the bounds of `domain`.
impl Holes {
    #[inline]
    fn gaps_of(&self, domain: &Domain) -> &GapSet {
        self.gaps.list(domain.bits as u32)
    }

    /// The gaps that are kept for a domain, if it has a list of them. Some may lie outside its bounds.
    #[inline]
    pub fn listed_gaps(&self, domain: &Domain) -> Option<&GapSet> {
        (domain.layout == Layout::Gaps && !domain.is_word()).then(|| self.gaps_of(domain))
    }

    /// For a domain wider than one word.
    #[inline]
    pub fn contains(&self, domain: &Domain, value: i64) -> bool {
        match domain.layout {
            Layout::Interval => true,
            Layout::BitSet => self.words[word_index(domain.bits, value)] >> (value & 63) & 1 != 0,
            Layout::Gaps => self.gaps_of(domain).around(value).is_none(),
        }
    }

    /// For a domain wider than one word.
    pub fn size(&self, domain: &Domain) -> u64 {
        let span = domain.max.abs_diff(domain.min) + 1;
        match domain.layout {
            Layout::Interval => span,
            Layout::BitSet => {
                let words = &self.words[word_index(domain.bits, domain.min)..=word_index(domain.bits, domain.max)];
                let below = words[0] & !bit_range(domain.min & 63, 63);
                let above = words[words.len() - 1] & !bit_range(0, domain.max & 63);
                let all: u32 = words.iter().map(|word| word.count_ones()).sum();
                (all - below.count_ones() - above.count_ones()).into()
            }
            Layout::Gaps => span - self.gaps_of(domain).missing_between(domain.min, domain.max),
        }
    }

    /// Bit `i` says whether the domain contains `value + i`. Bits beyond the maximum are arbitrary.
    #[inline]
    pub fn window(&self, domain: &Domain, value: i64) -> u64 {
        match domain.layout {
            _ if domain.is_word() => domain.bits >> (value - domain.min),
            Layout::Interval => u64::MAX,
            Layout::BitSet => {
                let index = word_index(domain.bits, value);
                let next = self.words.get(index + 1).copied().unwrap_or(0);
                ((u128::from(next) << 64 | u128::from(self.words[index])) >> (value & 63)) as u64
            }
            Layout::Gaps => {
                let gaps = self.gaps_of(domain).reaching(value).take_while(|gap| gap.0 < value + 64);
                gaps.fold(u64::MAX, |bits, gap| bits & !bit_range((gap.0 - value).max(0), (gap.1 - value).min(63)))
            }
        }
    }

    /// The least member that is not below `value`.
    #[inline]
    pub fn at_or_above(&self, domain: &Domain, mut value: i64) -> i64 {
        if domain.layout == Layout::Gaps && !domain.is_word() {
            return self.gaps_of(domain).around(value).map_or(value, |gap| gap.1 + 1);
        }
        loop {
            match self.window(domain, value) {
                0 => value += 64,
                bits => return value + i64::from(bits.trailing_zeros()),
            }
        }
    }

    /// The greatest member that is not above `value`, for a domain wider than one word.
    #[inline]
    pub fn at_or_below(&self, domain: &Domain, mut value: i64) -> i64 {
        match domain.layout {
            Layout::Interval => value,
            Layout::BitSet => loop {
                match self.words[word_index(domain.bits, value)] & bit_range(0, value & 63) {
                    0 => value = (value & !63) - 1,
                    bits => return (value & !63) + i64::from(bits.ilog2()),
                }
            },
            Layout::Gaps => self.gaps_of(domain).around(value).map_or(value, |gap| gap.0 - 1),
        }
    }

    /// The last of the consecutive members that start at the member `value`.
    pub fn end_of_range(&self, domain: &Domain, mut value: i64) -> i64 {
        if domain.is_word() || domain.layout == Layout::BitSet {
            while value <= domain.max {
                match self.window(domain, value).trailing_ones() {
                    0 => break,
                    members => value += i64::from(members),
                }
            }
            domain.max.min(value - 1)
        } else if domain.layout == Layout::Gaps {
            self.gaps_of(domain).first_reaching(value).map_or(domain.max, |gap| domain.max.min(gap.0 - 1))
        } else {
            domain.max
        }
    }

    /// Removes `lo..=hi` from strictly inside a wide domain, and returns the domain's new `layout` and `bits`.
    pub fn punch(&mut self, domain: &Domain, lo: i64, hi: i64, floor: &HolesMark) -> (Layout, u64) {
        if domain.max - domain.min >= BIT_SET_SPAN {
            let list = if domain.layout == Layout::Gaps { domain.bits as u32 } else { self.gaps.new_list() };
            self.gaps.insert(list, (lo, hi), &floor.gaps);
            return (Layout::Gaps, list.into());
        }
        let origin = if domain.layout == Layout::BitSet { domain.bits } else { self.copy_to_bit_set(domain) };
        for start in (lo >> 6..=hi >> 6).map(|word| word << 6) {
            let index = word_index(origin, start);
            let doomed = self.words[index] & bit_range((lo - start).max(0), (hi - start).min(63));
            self.words[index] ^= doomed;
            if index < floor.words as usize {
                self.cleared.push((index as u32, doomed));
            }
        }
        (Layout::BitSet, origin)
    }

    /// A new list of gaps, as the `bits` of a domain.
    pub fn list_gaps(&mut self, gaps: impl Iterator<Item = Gap>, floor: &HolesMark) -> u64 {
        let list = self.gaps.new_list();
        gaps.for_each(|gap| self.gaps.insert(list, gap, &floor.gaps));
        list.into()
    }

    fn copy_to_bit_set(&mut self, domain: &Domain) -> u64 {
        let origin = (self.words.len() as u64).wrapping_add_signed(-(domain.min >> 6));
        for start in (domain.min >> 6..=domain.max >> 6).map(|word| word << 6) {
            let first = start.max(domain.min);
            self.words.push(shift(self.window(domain, first), first - start));
        }
        origin
    }

    #[inline]
    pub fn mark(&self) -> HolesMark {
        HolesMark { words: self.words.len() as u32, cleared: self.cleared.len() as u32, gaps: self.gaps.mark() }
    }

    #[inline]
    pub fn undo(&mut self, mark: &HolesMark) {
        while self.cleared.len() > mark.cleared as usize
            && let Some((index, bits)) = self.cleared.pop()
        {
            self.words[index as usize] |= bits;
        }
        self.words.truncate(mark.words as usize);
        self.gaps.undo(&mark.gaps);
    }

    pub fn compact_bit_sets(&mut self, heights: &mut [u32]) {
        merge_within_segments(&mut self.cleared, heights, |(index, bits), (next_index, more)| {
            if *index == next_index {
                *bits |= more;
            }
            *index == next_index
        });
    }

    pub fn compact_gaps(&mut self, heights: &mut [u32]) {
        self.gaps.compact(heights);
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.cleared) + self.gaps.memory_bytes()
    }
}
