//! The present bounds, and the events that have led to them, each with its reason.

use super::{Int, Lit, View};

/// Stands for no event.
pub const NO_EVENT: u32 = u32::MAX;

/// A literal has been found both true and false. [`Trail::conflict`] says which, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

pub type Propagation = Result<(), Conflict>;

/// Why a literal is true. Most are turned into literals only if a conflict asks.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    Decision,
    Implied(Lit),
    /// The position of a clause whose other literals are false.
    Clause(u32),
    /// The bound has come along an edge, at the end of a path of so many.
    Edge {
        edge: u32,
        path: u32,
    },
    /// The bounds leave no room for an edge, so its condition is false.
    NoRoom(u32),
    /// A range of the stored literals.
    Stored {
        start: u32,
        end: u32,
    },
    /// The propagator can say why, given its own `detail`.
    Lazy {
        propagator: u32,
        detail: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub lit: Lit,
    /// The bound of the view before, and the event that had set it.
    pub old: i64,
    pub previous: u32,
    pub level: u32,
    pub reason: Reason,
}

#[derive(Clone, Copy)]
struct Level {
    events: usize,
    stored: usize,
}

#[derive(Clone)]
pub struct Trail {
    /// For each view.
    lower: Vec<i64>,
    root_lower: Vec<i64>,
    latest: Vec<u32>,
    events: Vec<Event>,
    stored: Vec<Lit>,
    /// Where each level after level 0 starts.
    levels: Vec<Level>,
    /// What is set at this level or below is taken as given, and is part of no reason.
    root: u32,
    conflict: (Lit, Reason),
    /// Counts steps, as a clock that is the same in every run.
    pub work: u64,
    /// A propagator has been stopped by a limit, so what looks like a solution may be none.
    pub is_interrupted: bool,
}

impl Default for Trail {
    fn default() -> Trail {
        let mut trail = Trail {
            lower: Vec::new(),
            root_lower: Vec::new(),
            latest: Vec::new(),
            events: Vec::new(),
            stored: Vec::new(),
            levels: Vec::new(),
            root: 0,
            conflict: (Lit::FALSE, Reason::Decision),
            work: 0,
            is_interrupted: false,
        };
        trail.new_variable(0, 0);
        trail
    }
}

impl Trail {
    pub fn new_variable(&mut self, min: i64, max: i64) -> View {
        self.lower.extend([min, -max]);
        self.root_lower.extend([min, -max]);
        self.latest.extend([NO_EVENT; 2]);
        View::of(self.variable_count() - 1)
    }

    pub fn variable_count(&self) -> usize {
        self.lower.len() / 2
    }

    #[inline(always)]
    pub fn lower(&self, view: View) -> i64 {
        self.lower[view.index()]
    }

    #[inline(always)]
    pub fn root_lower(&self, view: View) -> i64 {
        self.root_lower[view.index()]
    }

    #[inline(always)]
    pub fn min(&self, int: Int) -> i64 {
        self.lower(int.view) + int.offset
    }

    #[inline(always)]
    pub fn max(&self, int: Int) -> i64 {
        int.offset - self.lower(-int.view)
    }

    #[inline(always)]
    pub fn value(&self, int: Int) -> Option<i64> {
        Some(self.min(int)).filter(|&min| min == self.max(int))
    }

    /// The literal for the present lower bound.
    #[inline(always)]
    pub fn min_lit(&self, int: Int) -> Lit {
        int.view.at_least(self.lower(int.view))
    }

    #[inline(always)]
    pub fn max_lit(&self, int: Int) -> Lit {
        self.min_lit(-int)
    }

    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.lower(lit.view()) >= lit.bound()
    }

    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.lower(-lit.view()) + lit.bound() > 0
    }

    #[inline(always)]
    pub fn is_given(&self, lit: Lit) -> bool {
        self.root_lower(lit.view()) >= lit.bound()
    }

    /// The lower bound of each variable, which is its value once all are fixed.
    pub fn values(&self) -> Vec<i64> {
        self.lower.iter().step_by(2).copied().collect()
    }

    #[inline(always)]
    pub fn set(&mut self, lit: Lit, reason: Reason) -> Propagation {
        if self.is_true(lit) { Ok(()) } else { self.tighten(lit, reason) }
    }

    #[inline]
    fn tighten(&mut self, lit: Lit, reason: Reason) -> Propagation {
        if self.is_false(lit) {
            self.conflict = (lit, reason);
            return Err(Conflict);
        }
        let (view, level) = (lit.view().index(), self.level());
        let old = std::mem::replace(&mut self.lower[view], lit.bound());
        let previous = std::mem::replace(&mut self.latest[view], self.events.len() as u32);
        if level <= self.root {
            self.root_lower[view] = lit.bound();
        }
        self.events.push(Event { lit, old, previous, level, reason });
        Ok(())
    }

    /// Sets a literal that some true ones imply.
    pub fn imply(&mut self, lit: Lit, because: &[Lit]) -> Propagation {
        if self.is_true(lit) {
            return Ok(());
        }
        let start = self.stored.len() as u32;
        self.work += because.len() as u64;
        for &premise in because {
            if !self.is_given(premise) {
                self.stored.push(premise);
            }
        }
        self.tighten(lit, Reason::Stored { start, end: self.stored.len() as u32 })
    }

    /// Reports that some true literals contradict each other.
    pub fn refute(&mut self, because: &[Lit]) -> Propagation {
        self.imply(Lit::FALSE, because)
    }

    /// The literal that could not be set, and its reason.
    pub fn conflict(&self) -> (Lit, Reason) {
        self.conflict
    }

    pub fn stored(&self, start: u32, end: u32) -> &[Lit] {
        &self.stored[start as usize..end as usize]
    }

    #[inline(always)]
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    #[inline(always)]
    pub fn latest_event(&self, view: View) -> u32 {
        self.latest[view.index()]
    }

    /// The event that has made a literal true. It must be true, and not given.
    #[inline(always)]
    pub fn event_of(&self, lit: Lit) -> usize {
        let mut position = self.latest_event(lit.view()) as usize;
        while self.events[position].old >= lit.bound() {
            position = self.events[position].previous as usize;
        }
        position
    }

    /// The last event of a view before a position.
    pub fn event_before(&self, view: View, position: usize) -> u32 {
        let mut event = self.latest_event(view);
        while event != NO_EVENT && event as usize >= position {
            event = self.events[event as usize].previous;
        }
        event
    }

    /// The lower bound of a view just before the event at a position.
    #[inline]
    pub fn lower_before(&self, view: View, position: usize) -> i64 {
        let (mut bound, mut event) = (self.lower(view), self.latest_event(view));
        while event != NO_EVENT && event as usize >= position {
            Event { old: bound, previous: event, .. } = self.events[event as usize];
        }
        bound
    }

    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    pub fn root(&self) -> u32 {
        self.root
    }

    pub fn open_level(&mut self) {
        self.levels.push(Level { events: self.events.len(), stored: self.stored.len() });
    }

    /// Opens a level whose events are taken as given, until the search goes back below it.
    pub fn open_root(&mut self) {
        self.open_level();
        self.root = self.level();
    }

    /// The events that going back to a level would undo.
    pub fn events_above(&self, level: u32) -> &[Event] {
        self.levels.get(level as usize).map_or(&[], |start| &self.events[start.events..])
    }

    pub fn backtrack(&mut self, level: u32) {
        let Some(&start) = self.levels.get(level as usize) else { return };
        for event in self.events.drain(start.events..).rev() {
            let view = event.lit.view().index();
            self.lower[view] = event.old;
            self.latest[view] = event.previous;
            if event.level <= self.root {
                self.root_lower[view] = event.old;
            }
        }
        self.stored.truncate(start.stored);
        self.levels.truncate(level as usize);
        self.root = self.root.min(level);
    }

    pub fn bytes(&self) -> usize {
        3 * size_of_val(&*self.lower) + size_of_val(&*self.events) + size_of_val(&*self.stored)
    }
}
