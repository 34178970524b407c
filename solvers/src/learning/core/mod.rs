//! Propagation with reasons: the trail, all that prunes it, and the analysis of conflicts.

mod analysis;
mod clauses;
mod edges;
mod equalities;
mod literal;
mod queue;
mod trail;

pub use self::analysis::Analysis;
use self::clauses::Clauses;
pub use self::edges::Edge;
use self::edges::Edges;
use self::equalities::Equalities;
pub use self::literal::{Int, Lit, MOST_VARIABLES, View, WIDEST};
use self::queue::Queue;
pub use self::queue::{Priority, Propagator};
pub use self::trail::{Conflict, Event, Propagation, Reason, Trail};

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
    queue: Queue,
    /// How many events the clauses have seen, and how many all else has.
    seen_by_clauses: usize,
    seen_by_others: usize,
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
            queue: Queue::default(),
            seen_by_clauses: 0,
            seen_by_others: 0,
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
        self.dependents.extend([Dependents::default(), Dependents::default()]);
    }

    fn when(&mut self, lit: Lit, action: Action) {
        self.fixed_bytes += size_of::<(i64, Action)>();
        self.dependents[lit.view().index()].actions.push((lit.bound(), action));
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
        let number = self.edges.add(edge);
        if !self.trail.is_true(edge.condition) {
            self.when(edge.condition, Action::ActivateEdge(number));
        }
        self.edges.activate(&mut self.trail, number)
    }

    /// No literal may be true yet, nor be there twice.
    pub fn add_at_most_one(&mut self, lits: Vec<Lit>) {
        for &lit in &lits {
            self.when(lit, Action::ExcludeOthers(self.groups.len() as u32));
        }
        self.fixed_bytes += size_of_val(&*lits);
        self.groups.push(lits);
    }

    /// Ties Booleans to the values of a variable, in ascending order. If they are `complete`, it has no other values.
    pub fn add_equalities(&mut self, variable: View, entries: Vec<(i64, Lit)>, is_complete: bool) -> Propagation {
        for &(value, lit) in &entries {
            self.add_clause(vec![!lit, variable.at_least(value)], 0)?;
            self.add_clause(vec![!lit, variable.at_most(value)], 0)?;
            self.when(!lit, Action::CheckBounds(variable));
        }
        for (view, equalities) in [variable, -variable].into_iter().zip(Equalities::of_both_views(entries, is_complete))
        {
            equalities.check_bound(&mut self.trail, view)?;
            self.fixed_bytes += equalities.bytes();
            self.dependents[view.index()].equalities = Some(Box::new(equalities));
        }
        Ok(())
    }

    pub fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        let views = propagator.watched();
        self.fixed_bytes += size_of_val(&propagator) + 32 * views.len();
        let number = self.queue.add(Box::new(propagator));
        for view in views {
            let listed = &mut self.dependents[view.index()].propagators;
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
            } else if !self.queue.run_next(&mut self.trail)? {
                return Ok(true);
            }
        }
    }

    #[inline(always)]
    fn tell_dependents(&mut self, position: usize) -> Propagation {
        let trail = &mut self.trail;
        let Event { lit, old, .. } = trail.events()[position];
        let (view, new) = (lit.view(), lit.bound());
        let dependents = &self.dependents[view.index()];
        trail.work += 8 + (dependents.actions.len() + dependents.propagators.len()) as u64;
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
        }
    }

    fn value_lit(&self, int: Int, value: i64) -> Option<Lit> {
        self.dependents[int.view.index()].equalities.as_ref()?.lit(value - int.offset)
    }

    /// The Boolean that says that a variable has a value, if there is one and it is open.
    pub fn equality(&self, int: Int, value: i64) -> Option<Lit> {
        self.value_lit(int, value).filter(|&lit| !self.trail.is_true(lit) && !self.trail.is_false(lit))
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
