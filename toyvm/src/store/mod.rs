//! Values and their history: the heap, the trail, what is known of variables, and the constraints that are due.
//!
//! This layer knows nothing of code, frames or solvers. Access to the heap is unchecked, except in debug builds.

mod attributes;
mod choices;
mod collection;
mod delayed;
mod heap;
mod limits;
mod notes;
mod number;
mod objects;
pub mod offsets;
mod pages;
mod pile;
mod remembered;
mod stop;
mod value;
mod words;

pub use self::attributes::Attributes;
pub use self::choices::{Choice, Saved};
pub use self::collection::Bitmap;
pub use self::delayed::AGE;
use self::heap::TrailEntry;
pub use self::limits::{LEAST_MEMORY, Limits, MOST_MEMORY, is_time_to_look, memory_with_overhead};
pub use self::notes::Note;
pub use self::number::{Fraction, Number, Short};
pub use self::pages::page_size;
pub use self::pile::Pile;
pub use self::remembered::LONG_SCAN;
use self::remembered::Remembered;
pub use self::stop::{RunError, Step, Stop};
pub use self::value::{CLASS, FIRST_COMPONENT, Marks, SUSPENSION, VARIANT_SHIFT, Value};
pub use self::value::{small_arithmetic, small_primitive, tag};
pub use self::words::{Words, for_each_of_few};

/// Objects lie on the heap in order of age, as far as choice points can tell. Only cells are ever changed.
pub struct Store {
    words: Words,
    top: usize,
    /// Allocating instructions ask for a collection once `top` is past this.
    limit: usize,
    /// The room beyond `limit` that one instruction may need.
    slack: usize,
    /// `top` when the newest choice point was made.
    choice_top: usize,
    /// Everything below has been through a collection.
    survivors_top: usize,
    /// The higher of those two. A change below it is trailed, for backtracking or for the collector.
    young: usize,
    trail: Pile<TrailEntry>,
    /// The entries before this one lead to nothing young.
    trail_scanned: usize,
    /// Oldest first. The first stands for the end of the search, and is never removed.
    choices: Pile<Choice>,
    /// The serial of the last choice point that was made.
    last_serial: u64,
    /// Counts choices, bindings and constraints. A guard that finds it unchanged knows that its tests were deterministic.
    effects: u64,
    /// The records of delayed constraints that are due.
    woken: Vec<Value>,
    /// Whether any constraint has ever been delayed.
    has_delayed: bool,
    /// Whether an inner search, such as that of `collect`, is under way.
    is_in_inner_search: bool,
    /// A cell that holds each [`Note`].
    notes: Value,
    remembered: Remembered,
    limits: Limits,
    /// Working space for a young collection, and for building a long number.
    survivors: Words,
    digits: Vec<u64>,
}

impl Store {
    /// Any instruction may allocate this many words, whatever the module.
    pub const LEAST_SLACK: usize = 64;

    /// `nursery` words may be allocated before a collection is wanted.
    pub fn new(widest_object: usize, nursery: usize, limits: Limits) -> Self {
        let mut store = Self::empty(widest_object + Self::LEAST_SLACK, limits);
        store.promote(nursery);
        store.notes = store.new_variable();
        store
    }

    fn empty(slack: usize, limits: Limits) -> Self {
        Self {
            words: Words::default(),
            top: 0,
            limit: 0,
            slack,
            choice_top: 0,
            survivors_top: 0,
            young: 0,
            trail: Pile::default(),
            trail_scanned: 0,
            choices: vec![Choice::BOTTOM].into(),
            last_serial: 0,
            effects: 0,
            woken: Vec::new(),
            has_delayed: false,
            is_in_inner_search: false,
            notes: Value::NIL,
            remembered: Remembered::default(),
            limits,
            survivors: Words::default(),
            digits: Vec::new(),
        }
    }

    /// A copy of the store as it was when the choice point at `position` had just been made. It has no room until
    /// [`Self::make_room`], so one that waits is small.
    pub fn copy_at(&self, position: usize, nursery: usize) -> Self {
        let Choice { heap_top: top, trail_length, .. } = self.choices[position];
        let mut words = self.words.copy_of_first(top);
        for entry in self.trail[trail_length..].iter().rev().filter(|entry| entry.address < top) {
            words[entry.address] = entry.before;
        }
        Self {
            words,
            top,
            limit: top + nursery,
            choice_top: self.choice_top,
            survivors_top: self.survivors_top.min(top),
            young: self.young,
            trail: self.trail[..trail_length].to_vec().into(),
            trail_scanned: self.trail_scanned.min(trail_length),
            choices: self.choices[..=position].to_vec().into(),
            last_serial: self.last_serial,
            effects: self.effects + 1,
            has_delayed: self.has_delayed,
            notes: self.notes,
            ..Self::empty(self.slack, self.limits)
        }
    }

    #[inline(always)]
    pub fn effects(&self) -> u64 {
        self.effects
    }

    #[inline(always)]
    pub fn count_effect(&mut self) {
        self.effects += 1;
    }

    /// Takes the count back to what it was, after changes that the program cannot observe.
    #[inline(always)]
    pub fn reset_effects(&mut self, effects: u64) {
        self.effects = effects;
    }

    pub fn is_in_inner_search(&self) -> bool {
        self.is_in_inner_search
    }

    pub fn set_in_inner_search(&mut self, is_inside: bool) {
        self.is_in_inner_search = is_inside;
    }
}
