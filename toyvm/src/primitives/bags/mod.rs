//! The values that `collect` and its relatives find, kept where backtracking does not reach.

mod image;

use std::ops::Range;

use super::residue::Residue;
use super::{Invocation, Outcome};
use crate::machine::{Choice, Machine, Step, Stop};
use crate::terms::AGE;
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
    residues: Vec<Residue>,
}

impl Finds {
    fn words(&self) -> usize {
        self.image.len() + self.values.len()
    }

    pub fn bytes(&self) -> usize {
        self.words() * size_of::<Value>()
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

    pub(super) fn keep(&mut self, value: Value) -> Step<Outcome> {
        if self.is_unposted_sum(value) {
            return self.settle(value).map(|_| Outcome::Repeat);
        }
        if self.bags.bytes() > self.settings.memory_limit {
            return Err(Stop::OutOfMemory);
        }
        let bag = self.bags.open.last_mut().filter(|bag| bag.is_filling(&self.choices)).ok_or_else(out_of_order)?;
        let (inner, depth) = (self.choices[bag.depth].heap_top, bag.depth);
        bag.room = bag.room.map(|room| room.saturating_sub(1));
        let is_full = bag.room == Some(0);
        if value.is_inline() {
            bag.finds.values.push(value);
            self.bags.words += 1;
        } else if let Some(mut bag) = self.bags.open.pop() {
            let before = bag.finds.words();
            self.copy_into(&mut bag, value, inner)?;
            self.bags.words += bag.finds.words() - before;
            self.bags.open.push(bag);
        }
        if is_full {
            self.cut(depth + 1);
        }
        Err(Stop::Fail)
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
        let parts: Vec<_> =
            [bag.finds].into_iter().chain(bag.later).map(|finds| (self.unpack(&finds, &bag.outer), finds)).collect();
        self.bags.words -= parts.iter().map(|(_, finds)| finds.words()).sum::<usize>();
        self.charge_calls();

        let values = parts.iter().flat_map(|(base, finds)| finds.values.iter().map(move |&value| (base, value)));
        let list = values.rfold(Value::NIL, |tail, (base, value)| {
            self.heap.cons(if value.is_cell() { self.heap.words[base + value.address()] } else { value }, tail)
        });
        // Ages from different machines cannot be compared, so the records are given new ones.
        for (base, finds) in &parts {
            for record in finds.delayed.iter().map(|place| self.heap.words[base + place]).collect::<Vec<_>>() {
                self.effects += 1;
                self.heap.words[record.address() + AGE] = Value::int(self.effects as i64);
                self.woken.push(record);
            }
        }
        for (base, finds) in parts {
            finds.residues.into_iter().try_for_each(|residue| self.post_residue(residue, base))?;
        }
        Ok(Outcome::Value(list))
    }
}
