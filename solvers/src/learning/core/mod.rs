//! Propagation with reasons: the trail, all that prunes it, and the analysis of conflicts.

mod analysis;
mod clauses;
mod creep;
mod edges;
mod equalities;
mod literal;
mod queue;
mod trail;
mod watches;

use std::collections::BTreeMap;

pub use self::analysis::Analysis;
use self::clauses::Clauses;
pub use self::creep::Inequality;
pub use self::edges::Edge;
use self::edges::Edges;
use self::equalities::Equalities;
pub use self::literal::{Int, Lit, MOST_VARIABLES, View, WIDEST};
use self::queue::Queue;
pub use self::queue::{Priority, Propagator};
pub use self::trail::{Conflict, Event, Propagation, Reason, Trail};

/// After this many events at one level, and then after twice as many each time, there is a look for creeping bounds.
const LONG_PROPAGATION: usize = 256;

/// What is to be done when a literal becomes true.
#[derive(Clone, Copy)]
enum Action {
    ActivateEdge(u32),
    /// Makes the other literals of a group false.
    ExcludeOthers(u32),
    /// The view has lost a value.
    CheckBounds(View),
}

/// What depends on the bound of a view, besides clauses and edges.
#[derive(Clone, Default)]
struct Dependents {
    /// Each with the bound at which it is due.
    actions: Vec<(i64, Action)>,
    propagators: Vec<u32>,
    equalities: Option<Box<Equalities>>,
}

#[derive(Clone)]
pub struct Engine {
    pub trail: Trail,
    clauses: Clauses,
    edges: Edges,
    /// Lists of literals of which at most one is true.
    groups: Vec<Vec<Lit>>,
    /// For each view.
    dependents: Vec<Dependents>,
    /// For each view, `false` if only clauses depend on it. That is so for most, and this list stays in the cache.
    has_dependents: Vec<bool>,
    queue: Queue,
    /// For each variable, whether anything depends on its bounds, and not only on the Booleans for its values.
    needs_bounds: Vec<bool>,
    /// How many events the clauses have seen, and how many all else has.
    seen_by_clauses: usize,
    seen_by_others: usize,
    /// How many events there were when this round of propagation began, and at how many the next look for creep is due.
    round_start: usize,
    next_look: usize,
    /// What the parts that do not change have taken.
    fixed_bytes: usize,
}

impl Default for Engine {
    fn default() -> Engine {
        let mut engine = Engine {
            trail: Trail::default(),
            clauses: Clauses::default(),
            edges: Edges::default(),
            groups: Vec::new(),
            dependents: Vec::new(),
            has_dependents: Vec::new(),
            queue: Queue::default(),
            needs_bounds: Vec::new(),
            seen_by_clauses: 0,
            seen_by_others: 0,
            round_start: 0,
            next_look: LONG_PROPAGATION,
            fixed_bytes: 0,
        };
        engine.make_lists_for_variable();
        engine
    }
}

/// Adding constraints. The trail must be at its root.
impl Engine {
    pub fn new_variable(&mut self, min: i64, max: i64) -> View {
        self.make_lists_for_variable();
        self.trail.new_variable(min, max)
    }

    fn make_lists_for_variable(&mut self) {
        self.clauses.add_variable();
        self.edges.add_variable();
        self.needs_bounds.push(false);
        self.dependents.extend([Dependents::default(), Dependents::default()]);
        self.has_dependents.extend([false; 2]);
    }

    pub fn needs_bounds(&self, view: View) -> bool {
        self.needs_bounds[view.variable()]
    }

    /// For adding one.
    fn dependents_of(&mut self, view: View) -> &mut Dependents {
        self.keep_bounds_tight(view);
        self.has_dependents[view.index()] = true;
        &mut self.dependents[view.index()]
    }

    /// Must be called before the variable gets its equalities.
    pub fn keep_bounds_tight(&mut self, view: View) {
        self.needs_bounds[view.variable()] = true;
    }

    fn when(&mut self, lit: Lit, action: Action) {
        self.fixed_bytes += size_of::<(i64, Action)>();
        self.dependents_of(lit.view()).actions.push((lit.bound(), action));
    }

    pub fn require(&mut self, lit: Lit) -> Propagation {
        self.trail.set(lit, Reason::Decision)
    }

    /// Adds any clause. Unless `glue` is 0, it may be forgotten.
    pub fn add_clause(&mut self, mut lits: Vec<Lit>, glue: u8) -> Propagation {
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return Ok(());
        }
        lits.retain(|&lit| !self.trail.is_false(lit));
        // Of two bounds on one view, the weaker says all.
        lits.sort_unstable_by_key(|lit| (lit.view(), lit.bound()));
        lits.dedup_by_key(|lit| lit.view());
        for lit in &lits {
            self.keep_bounds_tight(lit.view());
        }
        match lits[..] {
            [] => self.require(Lit::FALSE),
            [only] => self.require(only),
            _ => {
                self.clauses.add(&lits, glue);
                Ok(())
            }
        }
    }

    pub fn add_edge(&mut self, edge: Edge) -> Propagation {
        self.dependents_of(edge.from);
        self.dependents_of(-edge.to);
        let number = self.edges.add(edge);
        if !self.trail.is_true(edge.condition) {
            self.when(edge.condition, Action::ActivateEdge(number));
        }
        self.edges.activate(&mut self.trail, number)
    }

    pub fn add_at_most_one(&mut self, mut lits: Vec<Lit>) -> Propagation {
        lits.sort_unstable_by_key(|lit| (lit.view(), lit.bound()));
        for pair in lits.windows(2).filter(|pair| pair[0] == pair[1]) {
            self.require(!pair[0])?;
        }
        lits.retain(|&lit| !self.trail.is_false(lit));
        if let Some(position) = lits.iter().position(|&lit| self.trail.is_true(lit)) {
            lits.swap_remove(position);
            return lits.into_iter().try_for_each(|other| self.require(!other));
        }
        match lits[..] {
            [] | [_] => return Ok(()),
            [first, second] => return self.add_clause(vec![!first, !second], 0),
            _ => {}
        }
        for &lit in &lits {
            self.when(lit, Action::ExcludeOthers(self.groups.len() as u32));
        }
        self.fixed_bytes += size_of_val(&*lits);
        self.groups.push(lits);
        Ok(())
    }

    /// Ties Booleans to the values of a variable, in ascending order. If they are `complete`, it has no other values.
    pub fn add_equalities(&mut self, variable: View, entries: Vec<(i64, Lit)>, is_complete: bool) -> Propagation {
        // If only the values matter, the bounds may lag behind until the variable is fixed, and stay out of all reasons.
        let may_lag = is_complete && !self.needs_bounds[variable.variable()];
        for &(value, lit) in &entries {
            self.add_clause(vec![!lit, variable.at_least(value)], 0)?;
            self.add_clause(vec![!lit, variable.at_most(value)], 0)?;
            if !may_lag {
                self.when(!lit, Action::CheckBounds(variable));
            }
        }
        if may_lag {
            let lits: Vec<Lit> = entries.iter().map(|&(_, lit)| lit).collect();
            self.add_clause(lits.clone(), 0)?;
            self.add_at_most_one(lits)?;
        }
        for (view, equalities) in [variable, -variable].into_iter().zip(Equalities::of_both_views(entries, is_complete))
        {
            equalities.check_bound(&mut self.trail, view)?;
            self.fixed_bytes += equalities.bytes();
            self.dependents_of(view).equalities = Some(Box::new(equalities));
        }
        Ok(())
    }

    pub fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        let views = propagator.watched();
        self.fixed_bytes += size_of_val(&propagator) + 32 * views.len();
        let number = self.queue.add(Box::new(propagator));
        for view in views {
            let listed = &mut self.dependents_of(view).propagators;
            if listed.last() != Some(&number) {
                listed.push(number);
            }
        }
    }
}

impl Engine {
    /// Propagates until nothing is left to do, which it tells, or until the work has reached `limit`.
    pub fn propagate(&mut self, limit: u64) -> Result<bool, Conflict> {
        loop {
            while let Some(&Event { lit, old, .. }) = self.trail.events().get(self.seen_by_clauses) {
                self.seen_by_clauses += 1;
                self.clauses.propagate(&mut self.trail, lit.view(), old, lit.bound())?;
            }
            if self.trail.work >= limit {
                return Ok(false);
            }
            if self.seen_by_others < self.seen_by_clauses {
                self.seen_by_others += 1;
                self.tell_dependents(self.seen_by_others - 1)?;
            } else if self.seen_by_others >= self.next_look {
                self.next_look = 2 * self.seen_by_others - self.round_start;
                self.cut_creep_short(self.round_start)?;
            } else if !self.queue.run_next(&mut self.trail)? {
                self.start_round();
                return Ok(true);
            }
        }
    }

    /// Follows the edges that leave some views, in their order. If no edge leads backwards, each bound then moves only
    /// once, where propagation would move it again for each longer path that it finds.
    pub fn sweep(&mut self, views: impl IntoIterator<Item = View>) -> Propagation {
        views.into_iter().try_for_each(|view| self.edges.propagate(&mut self.trail, view))
    }

    fn start_round(&mut self) {
        self.round_start = self.seen_by_others;
        self.next_look = self.round_start + LONG_PROPAGATION;
    }

    #[inline(always)]
    fn tell_dependents(&mut self, position: usize) -> Propagation {
        let trail = &mut self.trail;
        let Event { lit, old, .. } = trail.events()[position];
        let (view, new) = (lit.view(), lit.bound());
        trail.work += 8;
        if !self.has_dependents[view.index()] {
            return Ok(());
        }
        let dependents = &self.dependents[view.index()];
        trail.work += (dependents.actions.len() + dependents.propagators.len()) as u64;
        for &(threshold, action) in &dependents.actions {
            if threshold <= old || threshold > new {
                continue;
            }
            match action {
                Action::ActivateEdge(edge) => self.edges.activate(trail, edge)?,
                Action::ExcludeOthers(group) => {
                    let own = view.at_least(threshold);
                    trail.work += self.groups[group as usize].len() as u64;
                    for &other in self.groups[group as usize].iter().filter(|&&other| other != own) {
                        trail.set(!other, Reason::Implied(own))?;
                    }
                }
                Action::CheckBounds(variable) => {
                    for view in [variable, -variable] {
                        if let Some(equalities) = &self.dependents[view.index()].equalities {
                            equalities.check_bound(trail, view)?;
                        }
                    }
                }
            }
        }
        if let Some(equalities) = &dependents.equalities {
            equalities.pass_values(trail, view, old, new)?;
            equalities.check_bound(trail, view)?;
        }
        // If the bound has risen again, the later event will do the rest.
        if trail.lower(view) == new {
            self.edges.propagate(trail, view)?;
            for &propagator in &dependents.propagators {
                self.queue.schedule(propagator);
            }
        }
        Ok(())
    }

    /// Adds true literals that imply `lit`. Its `reason` was given for it, or for a stronger bound, by the event at
    /// `position`.
    #[inline]
    pub fn explain(&self, lit: Lit, reason: Reason, position: usize, because: &mut Vec<Lit>) {
        match reason {
            Reason::Decision => {}
            Reason::Implied(premise) => because.push(premise),
            Reason::Clause(clause) => {
                let others = self.clauses.lits(clause).iter().filter(|other| other.view() != lit.view());
                because.extend(others.map(|&other| !other));
            }
            Reason::Edge { edge, .. } => self.edges.explain(edge, lit, because),
            Reason::NoRoom(edge) => self.edges.explain_no_room(&self.trail, edge, position, because),
            Reason::Stored { start, end } => because.extend(self.trail.stored(start, end)),
            Reason::Lazy { propagator, detail } => {
                self.queue.get(propagator).explain(&self.trail, lit, detail, position, because)
            }
        }
    }

    /// Adds true literals that contradict each other, after a conflict.
    pub fn explain_conflict(&self, because: &mut Vec<Lit>) {
        let (lit, reason) = self.trail.conflict();
        self.explain(lit, reason, self.trail.events().len(), because);
        because.push(!lit);
    }

    /// The decisions that a true literal follows from, newest first.
    pub fn decisions_behind(&self, lit: Lit) -> Vec<Lit> {
        let (mut because, mut decisions) = (vec![lit], Vec::new());
        // The greatest bound that is needed of each event.
        let mut needed = BTreeMap::<usize, i64>::new();
        loop {
            for lit in because.drain(..).filter(|&lit| !self.trail.is_given(lit)) {
                let bound = needed.entry(self.trail.event_of(lit)).or_insert(lit.bound());
                *bound = lit.bound().max(*bound);
            }
            let Some((position, bound)) = needed.pop_last() else { return decisions };
            match self.trail.events()[position] {
                Event { lit, reason: Reason::Decision, .. } => decisions.push(lit),
                Event { lit, reason, .. } => self.explain(lit.view().at_least(bound), reason, position, &mut because),
            }
        }
    }

    /// Adds a clause that has just been learnt, and sets its first literal. The second is false at the highest level.
    pub fn learn(&mut self, lits: &[Lit], glue: u8) -> Propagation {
        let reason = if lits.len() == 1 { Reason::Decision } else { self.clauses.add(lits, glue.max(1)) };
        self.trail.set(lits[0], reason)
    }

    /// Opens a level, with a literal that is not false.
    pub fn decide(&mut self, lit: Lit) {
        self.trail.open_level();
        self.trail.set(lit, Reason::Decision).expect("a decision is not false");
    }

    pub fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            self.trail.backtrack(level);
            self.seen_by_clauses = self.seen_by_clauses.min(self.trail.events().len());
            self.seen_by_others = self.seen_by_others.min(self.trail.events().len());
            self.queue.clear();
            self.start_round();
        }
    }

    fn value_lit(&self, int: Int, value: i64) -> Option<Lit> {
        self.dependents[int.view.index()].equalities.as_ref()?.lit(value - int.offset)
    }

    /// The Boolean that says that a variable has a value, if there is one and it is open.
    fn equality(&self, int: Int, value: i64) -> Option<Lit> {
        self.value_lit(int, value).filter(|&lit| !self.trail.is_true(lit) && !self.trail.is_false(lit))
    }

    /// A literal that gives an open variable the least of its values from `least` on, or its greatest if there is none.
    pub fn first_value_from(&self, int: Int, least: i64) -> Lit {
        let (min, max) = (self.trail.min(int), self.trail.max(int));
        let (value, own) = (least.clamp(min, max), self.dependents[int.view.index()].equalities.as_ref());
        own.and_then(|own| own.open_near(&self.trail, value - int.offset))
            .or_else(|| self.equality(int, value))
            .unwrap_or(if value == min { int.at_most(min) } else { int.at_least(value) })
    }

    /// Literals of which one is true just if a variable does not have a value.
    pub fn differs(&self, int: Int, value: i64) -> Vec<Lit> {
        self.value_lit(int, value)
            .map_or_else(|| vec![int.at_most(value - 1), int.at_least(value + 1)], |lit| vec![!lit])
    }

    /// Whether a variable can still have a value, as far as its bounds and its Booleans tell.
    pub fn contains(&self, int: Int, value: i64) -> bool {
        (self.trail.min(int)..=self.trail.max(int)).contains(&value)
            && self.value_lit(int, value).is_none_or(|lit| !self.trail.is_false(lit))
    }

    /// How many values a variable has left, or else how many its bounds allow.
    pub fn size(&self, int: Int) -> i64 {
        let counted = self.dependents[int.view.index()].equalities.as_ref().and_then(|own| own.size(&self.trail));
        counted.map_or_else(|| self.trail.max(int) - self.trail.min(int) + 1, |size| size as i64)
    }

    pub fn learnt_count(&self) -> usize {
        self.clauses.learnt_count()
    }

    pub fn learnt_bytes(&self) -> usize {
        self.clauses.learnt_bytes()
    }

    /// The trail must be at its root, and propagated.
    pub fn reduce_learnt(&mut self) {
        self.clauses.reduce(&self.trail);
    }

    /// This pays now and then, as clauses come and go. The trail must be at its root.
    pub fn rearrange_watches(&mut self) {
        self.clauses.rearrange_watches(&self.trail);
    }

    pub fn edge_count(&self) -> usize {
        self.edges.count()
    }

    /// Forgets all that has been learnt, and all but the first edges, which must have had no conditions.
    pub fn forget(&mut self, kept_edges: usize) {
        self.clauses.forget_learnt();
        self.edges.truncate(kept_edges);
    }

    pub fn bytes(&self) -> usize {
        self.fixed_bytes
            + size_of_val(&*self.dependents)
            + self.trail.bytes()
            + self.clauses.bytes()
            + self.edges.bytes()
    }
}
