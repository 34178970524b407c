//! The values that `collect` and its relatives find, kept where backtracking does not reach.

mod constraints;
mod filling;
mod image;

use std::ops::Range;

use self::constraints::Constrained;
use crate::store::{Choice, Step, Stop, Store, Value};

/// Searches nest, so the bags form a stack. A module is held to that order: it opens a bag, makes the choice point that
/// closes it, keeps values while that is there, and closes the bag after backtracking to it.
#[derive(Default)]
pub struct Bags {
    open: Vec<Bag>,
    words: usize,
}

#[derive(Default)]
struct Bag {
    /// How many more values are wanted, if not all.
    room: Option<u64>,
    /// The number of choice points when it was opened.
    depth: usize,
    /// The serials of the newest of those, and of the next, which closes it.
    opened_under: u64,
    closing: u64,
    /// The number of the real solver's variables when it was opened.
    outer_reals: usize,
    /// Variables from outside its search, which values refer to by position.
    outer: Vec<Value>,
    /// Once it is shared with other machines: where `outer` lists all the variables from outside, in ascending order. That
    /// gives them the same positions in each machine.
    shared_outer: Option<Range<usize>>,
    finds: Finds,
    /// What other machines have found, which comes after.
    later: Vec<Finds>,
}

impl Bag {
    fn is_filling(&self, choices: &[Choice]) -> bool {
        choices.get(self.depth).is_some_and(|choice| choice.serial() == self.closing)
    }

    /// Whether backtracking has gone back to before it was opened, and so may have taken its variables from outside.
    fn is_abandoned(&self, choices: &[Choice]) -> bool {
        choices.get(self.depth - 1).is_none_or(|choice| choice.serial() != self.opened_under)
    }

    fn can_close(&self, choices: &[Choice]) -> bool {
        choices.len() == self.depth && !self.is_abandoned(choices)
    }
}

/// The values that one machine has found.
#[derive(Default)]
pub struct Finds {
    /// A piece of heap whose addresses start at 0.
    image: Vec<Value>,
    /// Constants, and for the other values cells of the image.
    values: Vec<Value>,
    /// The places of the records of delayed constraints: value by value, and oldest first.
    delayed: Vec<usize>,
    /// In the order of their values.
    constraints: Vec<Constrained>,
}

impl Finds {
    fn words(&self) -> usize {
        self.image.len() + self.values.len()
    }

    pub fn bytes(&self) -> usize {
        self.words() * size_of::<Value>()
    }

    /// Takes out the newest value, which has constraints, and whose image starts at `start`.
    fn drop_newest(&mut self, start: usize) {
        self.image.truncate(start);
        self.values.pop();
        if let Some(constraints) = self.constraints.pop() {
            self.delayed.truncate(constraints.records.start);
        }
    }
}

impl Bags {
    /// The variables from outside that the bags refer to, but for those of the first `skipped` bags.
    pub fn roots(&mut self, skipped: usize) -> impl Iterator<Item = &mut Value> {
        self.open[skipped..].iter_mut().flat_map(|bag| &mut bag.outer)
    }

    /// How many bags are filling. Their variables from outside are older than a choice point, so none is young.
    pub fn count_filling(&self, choices: &[Choice]) -> usize {
        self.open.len() - usize::from(!self.are_filling(choices))
    }

    /// Stops the run if the roots are no longer on the heap.
    pub fn check_roots(&self, choices: &[Choice]) -> Step {
        if self.open.last().is_some_and(|bag| bag.is_abandoned(choices)) { Err(out_of_order()) } else { Ok(()) }
    }

    /// A bag is opened only while the others are filling, so the newest speaks for all.
    fn are_filling(&self, choices: &[Choice]) -> bool {
        self.open.last().is_none_or(|bag| bag.is_filling(choices))
    }

    pub fn can_be_split(&self, choices: &[Choice]) -> bool {
        self.open.last().is_none_or(|bag| bag.is_filling(choices) || bag.can_close(choices))
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// For each open bag, the position of the choice point that closes it, and whether it wants all values.
    pub fn extents(&self) -> impl DoubleEndedIterator<Item = (usize, bool)> {
        self.open.iter().map(|bag| (bag.depth, bag.room.is_none()))
    }

    /// Gives up all the searches.
    pub fn abandon(&mut self, store: &mut Store) {
        *self = Self::default();
        store.set_in_inner_search(false);
    }

    /// The bags that are open at a choice point, without their values, for the store of a machine that starts there.
    pub fn emptied(&self, choice: usize, store: &mut Store) -> Self {
        let kept = self.open.iter().take_while(|bag| bag.depth < choice);
        let empty = |bag: &Bag| Bag {
            outer: bag.outer.clone(),
            shared_outer: bag.shared_outer.clone(),
            finds: Finds::default(),
            later: Vec::new(),
            ..*bag
        };
        let copy = Self { open: kept.map(empty).collect(), words: 0 };
        store.set_in_inner_search(copy.is_open());
        copy
    }

    pub fn bytes(&self) -> usize {
        self.words * size_of::<Value>() + self.open.len() * size_of::<Bag>()
    }
}

fn out_of_order() -> Stop {
    Stop::error("the module uses a bag out of order")
}
