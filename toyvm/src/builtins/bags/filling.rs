//! Opening a bag, keeping values in it, and closing it.

use super::constraints::post_again;
use super::image::{copy_into, unpack};
use super::{Bag, out_of_order};
use crate::builtins::{Bags, Finds};
use crate::constraints::Constraints;
use crate::store::{Choice, Step, Stop, Store, Value};
use crate::terms::{Invocation, Outcome};

impl Bags {
    /// `most` is the number of values that are wanted; if it is negative, all are.
    pub fn open(&mut self, constraints: &mut Constraints, most: Value) -> Step {
        let outer_reals = constraints.view().solvers().real().var_count();
        let store = constraints.store();
        let unknown = || Stop::error("the number of values to collect must be a known integer");
        let most = store.integer(most).ok_or_else(unknown)?;
        if !self.are_filling(store.choices()) {
            return Err(out_of_order());
        }
        // A guard must not take back the choice point that the bag is opened under.
        store.count_effect();
        store.set_in_inner_search(true);
        self.open.push(Bag {
            room: u64::try_from(most).ok(),
            depth: store.choices().len(),
            opened_under: store.newest_choice().serial(),
            closing: store.last_serial() + 1,
            outer_reals,
            ..Bag::default()
        });
        Ok(())
    }

    /// What [`Self::keep`] does before it fails, for the usual constant. `false` if it has done nothing.
    #[inline(always)]
    pub fn keep_plainly(&mut self, store: &Store, value: Value) -> bool {
        let is_usual = value.is_inline() && self.bytes() <= store.limits().memory;
        match self.open.last_mut() {
            Some(bag) if is_usual && bag.room.is_none() && bag.is_filling(store.choices()) => {
                bag.finds.values.push(value);
                self.words += 1;
                true
            }
            _ => false,
        }
    }

    /// Copies a value into the newest bag, and fails, so that the search goes on.
    pub fn keep(&mut self, constraints: &mut Constraints, call: &Invocation, value: Value) -> Step<Outcome> {
        if constraints.store().is_unposted_sum(value) {
            constraints.settle(value)?;
            return Ok(Outcome::Repeat);
        }
        if self.bytes() > constraints.store().limits().memory {
            return Err(Stop::OutOfMemory);
        }
        let choices = constraints.store().choices();
        let bag = self.open.last_mut().filter(|bag| bag.is_filling(choices)).ok_or_else(out_of_order)?;
        let before = bag.finds.words();
        let kept = bag.keep_if_possible(constraints, call, value);
        if kept.is_ok() {
            bag.room = bag.room.map(|room| room.saturating_sub(1));
        }
        if bag.room == Some(0) {
            constraints.store().cut(bag.depth + 1);
        }
        self.words += bag.finds.words() - before;
        kept.and(Err(Stop::Fail))
    }

    /// Prepares an open bag for machines that are split off inside it.
    pub fn share(&mut self, store: &Store, position: usize) {
        let bag = &mut self.open[position];
        if bag.shared_outer.is_none() {
            let start = bag.outer.len();
            bag.outer.extend(store.variables_before(store.choices()[bag.depth]));
            bag.shared_outer = Some(start..bag.outer.len());
        }
    }

    /// Whether the newest bag is ready to be closed but for what other machines may have found.
    pub fn awaits_others(&self, choices: &[Choice]) -> bool {
        self.open.last().is_some_and(|bag| bag.can_close(choices) && bag.shared_outer.is_some())
    }

    pub fn take_finds(&mut self, position: usize) -> Vec<Finds> {
        self.open.get_mut(position).map(|bag| std::mem::take(&mut bag.finds)).into_iter().collect()
    }

    /// Adds what other machines have found to the newest bag.
    pub fn add_finds(&mut self, finds: Vec<Finds>) {
        self.words += finds.iter().map(Finds::words).sum::<usize>();
        if let Some(bag) = self.open.last_mut() {
            bag.later.extend(finds);
        }
    }

    /// Ends the newest bag, and gives the list of its values.
    pub fn close(&mut self, constraints: &mut Constraints, call: &Invocation) -> Step<Value> {
        let store = constraints.store();
        let bag = self.open.pop_if(|bag| bag.can_close(store.choices())).ok_or_else(out_of_order)?;
        store.set_in_inner_search(self.is_open());
        let mut parts = Vec::new();
        for finds in [bag.finds].into_iter().chain(bag.later) {
            self.words -= finds.words();
            parts.push(finds.into_possible_values(constraints, call, &bag.outer)?);
        }
        Ok(constraints.store().list(parts.into_iter().flatten()))
    }
}

impl Bag {
    /// Fails for a value whose constraints contradict each other when they are posted again. Finding that out only when
    /// the bag is closed would be too late for a search that stops at its first values.
    fn keep_if_possible(&mut self, constraints: &mut Constraints, call: &Invocation, value: Value) -> Step {
        if value.is_inline() {
            self.finds.values.push(value);
            return Ok(());
        }
        let (position, start) = (self.finds.values.len(), self.finds.image.len());
        copy_into(self, constraints.view(), value)?;
        let own = self.finds.constraints.last().filter(|own| own.value == position);
        let Some(own) = own.filter(|own| self.room.is_some() && own.may_hide_contradiction()) else { return Ok(()) };
        let placement = unpack(constraints.store(), &self.finds, start, &self.outer);
        post_again(constraints, call, own, &self.finds, placement).inspect_err(|_| self.finds.drop_newest(start))
    }
}

impl Finds {
    /// Puts values on the heap with their constraints, but for those that cannot hold beside the earlier ones'.
    fn into_possible_values(
        mut self,
        constraints: &mut Constraints,
        call: &Invocation,
        outer: &[Value],
    ) -> Step<Vec<Value>> {
        let placement = unpack(constraints.store(), &self, 0, outer);
        let mut values = std::mem::take(&mut self.values);
        for value in values.iter_mut().filter(|value| value.is_cell()) {
            *value = constraints.store()[placement.address(value.address())];
        }
        let mut has_gaps = false;
        for own in &self.constraints {
            if !constraints.attempt(|constraints| post_again(constraints, call, own, &self, placement))? {
                values[own.value] = Value::UNBOUND;
                has_gaps = true;
            }
        }
        if has_gaps {
            values.retain(|&value| value != Value::UNBOUND);
        }
        Ok(values)
    }
}
