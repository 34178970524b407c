//! Giving an untried alternative to a copy of the machine.

use super::choices::Resumption;
use super::{Machine, collector};
use crate::builtins::Finds;

/// Where the results of an alternative go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Answers,
    /// Into the open bag at this position.
    Bag(usize),
    /// Into the bound of the labeling that is optimising.
    Optimum,
}

/// The choice point of a guard that dynamic cut may yet remove.
#[derive(Clone, Copy)]
pub struct DynamicCut {
    position: usize,
    serial: u64,
    /// The count of effects before it.
    effects: u64,
}

// SAFETY: a machine's pointers lead into the module's code, which is only read, and into arrays that it owns.
unsafe impl Send for Machine<'_> {}

impl Machine<'_> {
    /// For a guard that is about to push its choice point.
    #[cold]
    pub(super) fn note_dynamic_cut(&mut self) {
        let store = &self.store;
        while self.dynamic_cuts.last().is_some_and(|cut| !store.has_choice(cut.position, cut.serial)) {
            self.dynamic_cuts.pop();
        }
        let cut =
            DynamicCut { position: store.choices().len(), serial: store.last_serial() + 1, effects: store.effects() };
        self.dynamic_cuts.push(cut);
    }

    /// A split counts as an effect, and would keep such a guard from dropping its repeated answers.
    fn may_cut_dynamically(&self) -> bool {
        let open = self.dynamic_cuts.iter().rfind(|cut| self.store.has_choice(cut.position, cut.serial));
        open.is_some_and(|cut| self.store.effects() <= cut.effects + (self.store.choices().len() - cut.position) as u64)
    }

    /// The position of the oldest choice point with an alternative that may be searched elsewhere.
    fn oldest_alternative(&self, only_answers: bool) -> Option<(usize, Scope)> {
        let solver = self.solvers.finite();
        // The choice point that closes a bag stays, and those after it are inside.
        let mut bags = self.bags.extents().enumerate().peekable();
        // Effects happen once and in order, so an action is shared only inside its inner searches.
        let mut scope = (!self.goal.is_action()).then_some(Scope::Answers);
        for (position, choice) in self.store.choices().iter().map(Resumption::of).enumerate().skip(1) {
            if let Some((bag, (_, wants_all))) = bags.next_if(|&(_, (closing, _))| closing == position) {
                scope = wants_all.then_some(Scope::Bag(bag));
                continue;
            }
            let found = match choice.search() {
                _ if choice.is_given() => None,
                _ if choice.is_fence() || choice.is_learning() => return None,
                None => scope,
                Some(search) if solver.learns(search) => return None,
                Some(search) if !solver.can_give_branch(search) => None,
                Some(search) => solver.optimises(search).then_some(Scope::Optimum).or(scope),
            };
            if let Some(scope) = found {
                return (scope == Scope::Answers || !only_answers).then_some((position, scope));
            }
        }
        None
    }

    /// Between runs, gives the oldest alternative to a new machine. In its scope, that one's results come after all of this
    /// one's, and before those of machines that were split off earlier.
    pub fn split(&mut self, only_answers: bool) -> Option<(Scope, Box<Self>)> {
        if !self.bags.can_be_split(self.store.choices()) || self.may_cut_dynamically() {
            return None;
        }
        let (position, scope) = self.oldest_alternative(only_answers)?;
        if let Scope::Bag(bag) = scope {
            self.bags.share(&self.store, bag);
        }
        self.update_gauge();
        let mut helper = self.copy_up_to(position);
        for older in 1..position {
            helper.give_up_choice(older);
        }
        match self.resumption(position).and_then(Resumption::search) {
            Some(search) => self.solvers.give_branch(search, &mut helper.solvers),
            None => self.give_up_choice(position),
        }
        // A guard must not take back a choice point that has been given away.
        self.store.count_effect();
        Some((scope, helper))
    }

    /// A machine that is about to backtrack to a choice point, with nothing of what is newer, and with empty bags.
    fn copy_up_to(&mut self, position: usize) -> Box<Self> {
        let store = self.store.copy_at(position, collector::nursery_words(&self.settings));
        let solvers = self.solvers.copy_before(position + 1);
        let stack = self.stack.copy_below(Resumption::of(store.newest_choice()).stack_top);
        let mut copy = Box::new(Self::assemble(self.module, self.goal.clone(), self.settings, store, solvers, stack));
        copy.walks = self.walks.split();
        copy.bags = self.bags.emptied(position, &mut copy.store);
        copy.gauge = self.gauge.clone();
        copy.deepening = self.deepening;
        copy.memory_of_others = self.memory_of_others;
        copy
    }

    /// What this machine has found for the open bag at a position.
    pub fn take_finds(&mut self, position: usize) -> Vec<Finds> {
        self.bags.take_finds(position)
    }

    /// Adds what other machines have found to the newest bag.
    pub fn add_finds(&mut self, finds: Vec<Finds>) {
        self.bags.add_finds(finds);
    }
}
