//! The values that `collect` and its relatives find, kept where backtracking does not reach.

mod constraints;
mod image;

use std::ops::Range;

use self::constraints::Constraints;
use super::{Invocation, Outcome};
use crate::machine::{Choice, Machine, Step, Stop};
use crate::value::Value;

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
        choices.get(self.depth).is_some_and(|choice| choice.serial == self.closing)
    }

    /// Whether backtracking has gone back to before it was opened, and so may have taken its variables from outside.
    fn is_abandoned(&self, choices: &[Choice]) -> bool {
        choices.get(self.depth - 1).is_none_or(|choice| choice.serial != self.opened_under)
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
    constraints: Vec<Constraints>,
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
    /// While a bag is filling, its variables from outside are older than a choice point, so none is young.
    pub fn roots(&mut self, only_new: bool, choices: &[Choice]) -> impl Iterator<Item = &mut Value> + use<'_> {
        let filling = self.open.len() - usize::from(!self.are_filling(choices));
        self.open[if only_new { filling } else { 0 }..].iter_mut().flat_map(|bag| &mut bag.outer)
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

    /// The bags that are open at a choice point, without their values.
    pub fn emptied(&self, choice: usize) -> Self {
        let kept = self.open.iter().take_while(|bag| bag.depth < choice);
        let empty = |bag: &Bag| Bag {
            outer: bag.outer.clone(),
            shared_outer: bag.shared_outer.clone(),
            finds: Finds::default(),
            later: Vec::new(),
            ..*bag
        };
        Self { open: kept.map(empty).collect(), words: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.words * size_of::<Value>() + self.open.len() * size_of::<Bag>()
    }
}

fn out_of_order() -> Stop {
    Stop::error("the module uses a bag out of order")
}

impl Machine<'_> {
    pub(super) fn open_bag(&mut self, limit: Value) -> Step<Outcome> {
        let limit = self.number(limit).and_then(|limit| limit.to_integer());
        let limit = limit.ok_or_else(|| Stop::error("the number of values to collect must be a known integer"))?;
        if !self.bags.are_filling(&self.choices) {
            return Err(out_of_order());
        }
        // A guard must not take back the choice point that the bag is opened under.
        self.effects += 1;
        self.bags.open.push(Bag {
            room: u64::try_from(limit).ok(),
            depth: self.choices.len(),
            opened_under: self.newest_choice().serial,
            closing: self.statistics.choice_points + 1,
            outer_reals: self.reals.solver.var_count(),
            ..Bag::default()
        });
        Ok(Outcome::boolean(true))
    }

    /// What [`Self::keep`] does before it fails, for the usual constant. `false` if it has done nothing.
    #[inline(always)]
    pub fn keep_plainly(&mut self, value: Value) -> bool {
        let is_usual = value.is_inline() && !self.settings.traces && self.bags.bytes() <= self.settings.memory_limit;
        let bag =
            self.bags.open.last_mut().filter(|bag| is_usual && bag.room.is_none() && bag.is_filling(&self.choices));
        bag.map(|bag| bag.finds.values.push(value)).map(|()| self.bags.words += 1).is_some()
    }

    pub(super) fn keep(&mut self, call: &Invocation, value: Value) -> Step<Outcome> {
        if self.is_unposted_sum(value) {
            return self.settle(value).map(|_| Outcome::Repeat);
        }
        if self.bags.bytes() > self.settings.memory_limit {
            return Err(Stop::OutOfMemory);
        }
        let mut bag = self.bags.open.pop_if(|bag| bag.is_filling(&self.choices)).ok_or_else(out_of_order)?;
        let before = bag.finds.words();
        let kept = self.keep_if_possible(call, &mut bag, value);
        if kept.is_ok() {
            bag.room = bag.room.map(|room| room.saturating_sub(1));
        }
        if bag.room == Some(0) {
            self.cut(bag.depth + 1);
        }
        self.bags.words += bag.finds.words() - before;
        self.bags.open.push(bag);
        kept.and(Err(Stop::Fail))
    }

    /// Fails for a value whose constraints contradict each other when they are posted again. Finding that out only when
    /// the bag is closed would be too late for a search that stops at its first values.
    fn keep_if_possible(&mut self, call: &Invocation, bag: &mut Bag, value: Value) -> Step {
        if value.is_inline() {
            bag.finds.values.push(value);
            return Ok(());
        }
        let (position, start) = (bag.finds.values.len(), bag.finds.image.len());
        self.copy_into(bag, value, self.choices[bag.depth].heap_top)?;
        let own = bag.finds.constraints.last().filter(|constraints| constraints.value == position);
        let Some(constraints) = own.filter(|own| bag.room.is_some() && own.may_hide_contradiction()) else {
            return Ok(());
        };
        let placement = self.unpack(&bag.finds, start, &bag.outer);
        self.post_again(call, constraints, &bag.finds, placement).inspect_err(|_| bag.finds.drop_newest(start))
    }

    /// Prepares an open bag for machines that are split off inside it.
    pub fn share_bag(&mut self, position: usize) {
        let bag = &mut self.bags.open[position];
        if bag.shared_outer.is_none() {
            let (closing, start) = (self.choices[bag.depth], bag.outer.len());
            bag.outer.extend(self.heap.variables_below(closing.heap_top, closing.trail_length));
            bag.shared_outer = Some(start..bag.outer.len());
        }
    }

    pub fn take_finds(&mut self, position: usize) -> Vec<Finds> {
        self.bags.open.get_mut(position).map(|bag| std::mem::take(&mut bag.finds)).into_iter().collect()
    }

    /// Adds what other machines have found to the newest bag.
    pub fn add_finds(&mut self, finds: Vec<Finds>) {
        self.bags.words += finds.iter().map(Finds::words).sum::<usize>();
        self.bags.open.last_mut().into_iter().zip([finds]).for_each(|(bag, finds)| bag.later.extend(finds));
    }

    pub(super) fn close_bag(&mut self, call: &Invocation) -> Step<Outcome> {
        let bag = self.bags.open.last().filter(|bag| bag.can_close(&self.choices)).ok_or_else(out_of_order)?;
        if call.retry == 0 && bag.shared_outer.is_some() {
            return Ok(Outcome::Join { retry: 1 });
        }
        let bag = self.bags.open.pop().ok_or_else(out_of_order)?;
        let mut parts = Vec::new();
        for finds in [bag.finds].into_iter().chain(bag.later) {
            self.bags.words -= finds.words();
            parts.push(self.possible_values(call, finds, &bag.outer)?);
        }
        self.charge_calls();
        Ok(Outcome::Value(self.heap.list(parts.into_iter().flatten())))
    }

    /// Puts values on the heap with their constraints, but for those that cannot hold beside the earlier ones'.
    fn possible_values(&mut self, call: &Invocation, mut finds: Finds, outer: &[Value]) -> Step<Vec<Value>> {
        let placement = self.unpack(&finds, 0, outer);
        let mut values = std::mem::take(&mut finds.values);
        for value in values.iter_mut().filter(|value| value.is_cell()) {
            *value = self.heap.words[placement.address(value.address())];
        }
        let mut has_gaps = false;
        for constraints in &finds.constraints {
            if !self.attempt(call.at, |this| this.post_again(call, constraints, &finds, placement))? {
                (values[constraints.value], has_gaps) = (Value::UNBOUND, true);
            }
        }
        if has_gaps {
            values.retain(|&value| value != Value::UNBOUND);
        }
        Ok(values)
    }
}
