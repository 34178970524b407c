//! Giving an untried alternative to a copy of the machine.

use super::{Choice, Machine, Statistics};
use crate::collector::Collector;
use crate::question::Reply;
use crate::terms::Scratch;
use crate::tracing::Tracing;

/// Where the results of an alternative go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Answers,
    /// Into the open bag at this position.
    Bag(usize),
    /// Into the bound of the labeling that is optimising.
    Optimum,
}

// SAFETY: a machine's pointers lead into the module's code, which is only read, and into arrays that it owns.
unsafe impl Send for Machine<'_> {}

impl Machine<'_> {
    fn has_choice(&self, position: usize, serial: u64) -> bool {
        self.choices.get(position).is_some_and(|choice| choice.serial == serial)
    }

    /// For a guard that is about to push its choice point.
    #[cold]
    pub(super) fn note_dynamic_cut(&mut self) {
        while self.dynamic_cuts.last().is_some_and(|&(position, serial, _)| !self.has_choice(position, serial)) {
            self.dynamic_cuts.pop();
        }
        self.dynamic_cuts.push((self.choices.len(), self.statistics.choice_points + 1, self.effects));
    }

    /// A split counts as an effect, and would keep such a guard from dropping its repeated answers.
    fn may_cut_dynamically(&self) -> bool {
        let open = self.dynamic_cuts.iter().rfind(|&&(position, serial, _)| self.has_choice(position, serial));
        open.is_some_and(|&(position, _, effects)| self.effects <= effects + (self.choices.len() - position) as u64)
    }

    /// The position of the oldest choice point with an alternative that may be searched elsewhere.
    fn oldest_alternative(&self, only_answers: bool) -> Option<(usize, Scope)> {
        let solver = &self.finite_domains.solver;
        // The choice point that closes a bag stays, and those after it are inside.
        let mut bags = self.bags.extents().enumerate().peekable();
        // Effects happen once and in order, so an action is shared only inside its inner searches.
        let mut scope = (self.question.reply != Reply::Action).then_some(Scope::Answers);
        for (position, choice) in self.choices.iter().enumerate().skip(1) {
            if let Some((bag, (_, wants_all))) = bags.next_if(|&(_, (closing, _))| closing == position) {
                scope = wants_all.then_some(Scope::Bag(bag));
                continue;
            }
            let found = match choice.search() {
                _ if choice.is_given() => None,
                _ if choice.is_fence() => return None,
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
        if !self.bags.can_be_split(&self.choices) || self.may_cut_dynamically() {
            return None;
        }
        let (position, scope) = self.oldest_alternative(only_answers)?;
        if let Scope::Bag(bag) = scope {
            self.share_bag(bag);
        }
        self.update_gauge();
        self.separations += 1;
        let mut helper = self.copy_up_to(position);
        helper.choices[1..position].iter_mut().for_each(Choice::give);
        match self.choices[position].search() {
            Some(search) => self.finite_domains.solver.give_branch(search, &mut helper.finite_domains.solver),
            None => self.choices[position].give(),
        }
        // A guard must not take back a choice point that has been given away.
        self.effects += 1;
        Some((scope, helper))
    }

    /// A machine that is about to backtrack to a choice point, with nothing of what is newer, and with empty bags.
    fn copy_up_to(&mut self, position: usize) -> Box<Self> {
        let (choice, collector) = (self.choices[position], Collector::new(&self.settings));
        let mut copy = Self {
            heap: self.heap.copy_undone(choice.heap_top, choice.trail_length, collector.nursery),
            stack: self.stack.copy_below(choice.stack_top),
            choices: self.choices[..=position].to_vec().into(),
            question: self.question.clone(),
            retry: 0,
            effects: self.effects + 1,
            dynamic_cuts: Vec::new(),
            fuel: 0,
            woken: Vec::new(),
            scratch: Scratch::default(),
            bags: self.bags.emptied(position),
            finite_domains: self.finite_domains.clone(),
            memo: self.memo.inherited(),
            reals: self.reals.clone(),
            tracing: Tracing::default(),
            collector,
            statistics: Statistics { choice_points: self.statistics.choice_points, ..Statistics::default() },
            inherited_choices: self.statistics.choice_points,
            gauge: self.gauge.clone(),
            resume: None,
            event: None,
            ..*self
        };
        copy.finite_domains.undo_to(position + 1);
        copy.finite_domains.solver.forget_statistics();
        copy.reals.undo_to(position + 1);
        copy.refuel();
        Box::new(copy)
    }
}
