//! The ranges missing from one wide domain, in chunks, so that a change never moves more than a few of them.

use std::ops::Range;

/// Inclusive ends. The gaps of one set neither overlap nor touch.
pub type Gap = (i64, i64);

const LONGEST_CHUNK: usize = 256;
/// How many of the latest removals are remembered.
const RECENT: usize = 8;

#[derive(Clone, Default)]
struct Chunk {
    gaps: Vec<Gap>,
    /// How many values the gaps hold.
    missing: u64,
}

#[derive(Clone)]
pub struct GapSet {
    /// There is at least one, and none is empty unless it is the only one.
    chunks: Vec<Chunk>,
    count: usize,
    recent: [Gap; RECENT],
    removals: usize,
}

fn width(gaps: &[Gap]) -> u64 {
    gaps.iter().map(|&(lo, hi)| (hi - lo + 1) as u64).sum()
}

impl GapSet {
    pub fn new() -> GapSet {
        GapSet { chunks: vec![Chunk::default()], count: 0, recent: [(0, 0); RECENT], removals: 0 }
    }

    pub fn clear(&mut self) {
        self.chunks.truncate(1);
        self.chunks[0].gaps.clear();
        self.chunks[0].missing = 0;
        self.count = 0;
        self.removals = 0;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The latest ranges that were removed, on any branch.
    pub fn recent(&self) -> &[Gap] {
        &self.recent[..self.removals.min(RECENT)]
    }

    /// The chunk, and the place in it, of the first gap that ends at or after `value`; or else the very end.
    #[inline]
    fn locate(&self, value: i64) -> (usize, usize) {
        let all_but_last = &self.chunks[..self.chunks.len() - 1];
        let chunk = all_but_last.partition_point(|chunk| chunk.gaps[chunk.gaps.len() - 1].1 < value);
        (chunk, self.chunks[chunk].gaps.partition_point(|gap| gap.1 < value))
    }

    /// The first gap that ends at or after `value`.
    #[inline]
    pub fn first_reaching(&self, value: i64) -> Option<Gap> {
        let (chunk, place) = self.locate(value);
        self.chunks[chunk].gaps.get(place).copied()
    }

    #[inline]
    pub fn around(&self, value: i64) -> Option<Gap> {
        self.first_reaching(value).filter(|gap| gap.0 <= value)
    }

    /// The gaps that end at or after `value`.
    pub fn reaching(&self, value: i64) -> impl Iterator<Item = &Gap> {
        let (chunk, place) = self.locate(value);
        let later = self.chunks[chunk + 1..].iter().flat_map(|chunk| &chunk.gaps);
        self.chunks[chunk].gaps[place..].iter().chain(later)
    }

    /// How many values are missing between two that are not.
    pub fn missing_between(&self, min: i64, max: i64) -> u64 {
        let (first, start) = self.locate(min);
        let (last, end) = self.locate(max);
        if first == last {
            return width(&self.chunks[first].gaps[start..end]);
        }
        let whole: u64 = self.chunks[first + 1..last].iter().map(|chunk| chunk.missing).sum();
        width(&self.chunks[first].gaps[start..]) + whole + width(&self.chunks[last].gaps[..end])
    }

    /// Makes `lo..=hi` missing, and shows `removed` each part of it that was not.
    pub fn insert(&mut self, (lo, hi): Gap, mut removed: impl FnMut(Gap)) {
        self.recent[self.removals % RECENT] = (lo, hi);
        self.removals += 1;
        let mut merged = (lo, hi);
        let mut unaccounted = lo;
        loop {
            let (chunk, start) = self.locate(lo - 1);
            let mut end = start;
            for gap in self.chunks[chunk].gaps[start..].iter().take_while(|gap| gap.0 <= hi + 1) {
                if unaccounted < gap.0 {
                    removed((unaccounted, gap.0 - 1));
                }
                unaccounted = gap.1 + 1;
                merged = (merged.0.min(gap.0), merged.1.max(gap.1));
                end += 1;
            }
            if self.chunks.get(chunk + 1).is_some_and(|next| next.gaps[0].0 <= hi + 1) {
                self.replace(chunk, start..end, &[]);
                continue;
            }
            if unaccounted <= hi {
                removed((unaccounted, hi));
            }
            return self.replace(chunk, start..end, &[merged]);
        }
    }

    /// Brings back a range that lies within one gap.
    pub fn restore(&mut self, (lo, hi): Gap) {
        let (chunk, place) = self.locate(lo);
        let gap = self.chunks[chunk].gaps[place];
        let sides = [(gap.0, lo - 1), (hi + 1, gap.1)];
        let left_over = usize::from(gap.0 == lo)..1 + usize::from(hi < gap.1);
        self.replace(chunk, place..place + 1, &sides[left_over]);
    }

    #[inline]
    fn replace(&mut self, index: usize, old: Range<usize>, new: &[Gap]) {
        let chunk = &mut self.chunks[index];
        chunk.missing = chunk.missing - width(&chunk.gaps[old.clone()]) + width(new);
        self.count = self.count - old.len() + new.len();
        for (place, &gap) in (old.start..).zip(new) {
            if place < old.end { chunk.gaps[place] = gap } else { chunk.gaps.insert(place, gap) }
        }
        if new.len() < old.len() {
            chunk.gaps.drain(old.start + new.len()..old.end);
        }
        if chunk.gaps.len() > LONGEST_CHUNK {
            let gaps = chunk.gaps.split_off(LONGEST_CHUNK / 2);
            let missing = width(&gaps);
            chunk.missing -= missing;
            self.chunks.insert(index + 1, Chunk { gaps, missing });
        } else if chunk.gaps.is_empty() && self.chunks.len() > 1 {
            self.chunks.remove(index);
        }
    }
}
