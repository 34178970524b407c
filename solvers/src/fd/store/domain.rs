//! The record kept for each variable.

use super::compaction::Stamped;
use std::ops::{BitAnd, BitOr};

/// A domain whose bounds are less than 64 apart is *one word*: bit `i` of `bits` says whether it contains `min + i`.
/// A wider one keeps its holes elsewhere, as `layout` says, and turns into one word as soon as it is narrow enough.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub min: i64,
    pub max: i64,
    pub(super) bits: u64,
    /// The height of the trail just after this domain was last saved.
    pub(super) saved_at: u32,
    pub(super) layout: Layout,
    pub(super) listened: Events,
    pub(super) pending: Events,
    /// Whether the variable may take a value beyond the range.
    pub is_intermediate: bool,
}

const _: () = assert!(size_of::<Domain>() == 32);

impl Stamped for Domain {
    fn saved_at(&mut self) -> &mut u32 {
        &mut self.saved_at
    }
}

/// Where the holes of a domain wider than one word are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// There are none.
    Interval,
    /// In a bit set; adding `bits` to `value >> 6` gives the index of a value's word.
    BitSet,
    /// In the list of gaps whose index is `bits`.
    Gaps,
}

impl Domain {
    pub(super) fn interval(min: i64, max: i64) -> Domain {
        let bits = interval_bits(min, max);
        Domain {
            min,
            max,
            bits,
            saved_at: 0,
            layout: Layout::Interval,
            listened: Events(0),
            pending: Events(0),
            is_intermediate: false,
        }
    }

    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.min == self.max
    }

    #[inline]
    pub(super) fn is_word(&self) -> bool {
        self.max - self.min < 64
    }
}

/// A set of ways in which a domain can change. Becoming fixed is not among them, as it has a log of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Events(u8);

impl Events {
    pub const MIN: Events = Events(1);
    pub const MAX: Events = Events(2);
    pub const BOUNDS: Events = Events(3);
    /// Any value has gone.
    pub const DOMAIN: Events = Events(4);

    #[inline]
    pub(super) fn of_change(min_moved: bool, max_moved: bool) -> Events {
        Events::DOMAIN | Events(u8::from(min_moved) * Events::MIN.0) | Events(u8::from(max_moved) * Events::MAX.0)
    }

    #[inline]
    pub fn any(self) -> bool {
        self.0 != 0
    }
}

impl BitOr for Events {
    type Output = Events;

    #[inline]
    fn bitor(self, other: Events) -> Events {
        Events(self.0 | other.0)
    }
}

impl BitAnd for Events {
    type Output = Events;

    #[inline]
    fn bitand(self, other: Events) -> Events {
        Events(self.0 & other.0)
    }
}

/// The `bits` of a domain without holes.
#[inline]
pub fn interval_bits(min: i64, max: i64) -> u64 {
    if max.abs_diff(min) < 64 { bit_range(0, max - min) } else { 0 }
}

/// The word with bits `first..=last` set; both are below 64.
#[inline]
pub fn bit_range(first: i64, last: i64) -> u64 {
    (u64::MAX << first) & (u64::MAX >> (63 - last))
}

/// Shifts left by any distance, or right if it is negative.
#[inline]
pub fn shift(word: u64, distance: i64) -> u64 {
    let steps = distance.unsigned_abs();
    let shifted = if distance >= 0 { word << (steps % 64) } else { word >> (steps % 64) };
    if steps < 64 { shifted } else { 0 }
}

/// The positions of the bits that are set, in ascending order.
#[inline]
pub fn set_bits(mut word: u64) -> impl Iterator<Item = i64> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros().into());
        word &= word.wrapping_sub(1);
        position
    })
}
