//! Growing a chain of differences without sending a wave along it for each link.
//!
//! Adding `Y > X` to `... < W < X` lowers the upper bound of every variable before. But in a region that has only
//! differences and no holes, no bound moves further than the new links together have moved the bounds next to them. While
//! that is less than the width of every domain, the waves can neither fail nor fix a variable, and can wait to go as one.

use super::propagators::PropagatorId;
use super::{Constraint, Relation, Solver, Stop, Var};

/// A smaller model has no long waves.
const FEWEST_PROPAGATORS: usize = 64;
/// The steps that posting may take without being counted as a wave.
const ORDINARY_STEPS: u64 = 16;
/// How many steps of waves pay for one of a survey.
const SURVEY_PRICE: u64 = 4;
/// A region with a narrower domain would be given up too soon.
const LEAST_WIDTH: i64 = 16;

/// The two variables of `x - y` compared with a constant.
fn difference(constraint: &Constraint) -> Option<[Var; 2]> {
    let Constraint::Linear { terms, relation, constant } = constraint else { return None };
    match (&terms[..], relation) {
        (_, Relation::Ne) => None,
        (_, Relation::Eq) if *constant == 0 => None,
        (&[(1, x), (-1, y)] | &[(-1, y), (1, x)], _) => Some([x, y]),
        _ => None,
    }
}

impl Solver {
    /// Like [`post`](Solver::post), but bounds may stay wider than they could be until [`catch_up`](Solver::catch_up),
    /// or until a change of another kind. Failures and fixed variables are found just as early.
    #[inline]
    pub fn post_lazily(&mut self, constraint: Constraint) -> Result<(), Stop> {
        if self.propagators.len() < FEWEST_PROPAGATORS {
            return self.post(constraint);
        }
        match self.as_new_link(&constraint) {
            Some((end, leaf)) => self.change_leaf(end, leaf, |solver| {
                solver.statistics.constraints += 1;
                solver.install(constraint, &mut Vec::new())
            }),
            None => self.post(constraint),
        }
    }

    /// [`restrict_all`](Solver::restrict_all), as lazily as [`post_lazily`](Solver::post_lazily).
    #[inline]
    pub fn restrict_lazily(&mut self, vars: &[Var], lo: i64, hi: i64) -> Result<(), Stop> {
        if let &[var] = vars
            && self.propagators.len() >= FEWEST_PROPAGATORS
            && let leaf = self.classes.root(var)
            && let Some(end) = self.sole_neighbour(leaf)
        {
            return self.change_leaf(end, leaf, |solver| solver.store.narrow(leaf, lo, hi));
        }
        self.restrict_all(vars, lo, hi)
    }

    /// Makes a change that bears on the rest only through the one link between `leaf` and `end`.
    fn change_leaf(
        &mut self,
        end: Var,
        leaf: Var,
        change: impl FnOnce(&mut Solver) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if self.is_in_region(end) || self.survey(end) {
            let (width, fixed) = (self.width(end), self.store.fixed().len());
            change(self)?;
            self.postpone_waves(leaf)?;
            let is_affordable = self.add_debt(end, width, leaf);
            if is_affordable && self.store.fixed().len() == fixed && !self.store.has_moved_large() {
                return Ok(());
            }
            return self.propagate();
        }
        let before = self.statistics.propagations;
        change(self)?;
        self.propagate()?;
        let steps = self.statistics.propagations - before;
        if steps > ORDINARY_STEPS {
            self.backlog.edit().wasted += steps;
        }
        Ok(())
    }

    pub(super) fn has_listeners(&self, root: Var) -> bool {
        !self.watches.of(root).on_change.is_empty()
    }

    fn width(&self, root: Var) -> i64 {
        let (min, max) = self.store.bounds(root);
        max - min
    }

    fn is_plain(&self, root: Var) -> bool {
        self.store.size(root) == self.width(root) as u64 + 1 && self.tallies.owners(&self.store, root).next().is_none()
    }

    /// The end of a chain and the variable that a constraint would add to it.
    fn as_new_link(&self, constraint: &Constraint) -> Option<(Var, Var)> {
        let [x, y] = difference(constraint)?.map(|var| self.classes.root(var));
        let (end, leaf) = if self.has_listeners(x) { (x, y) } else { (y, x) };
        let are_open = !self.store.is_fixed(end) && !self.store.is_fixed(leaf);
        (are_open && self.has_listeners(end) && !self.has_listeners(leaf) && self.is_plain(leaf)).then_some((end, leaf))
    }

    /// The other variable of a difference, if that is the only constraint on the bounds of `leaf`.
    fn sole_neighbour(&self, leaf: Var) -> Option<Var> {
        let mut listeners = self.watches.of(leaf).listeners();
        let link = listeners.next().filter(|&id| listeners.next().is_none() && !self.queue.is_retired(id))?;
        let propagator = Some(self.propagators[link.index()].get()).filter(|propagator| propagator.arity() == 2)?;
        let vars = difference(&propagator.residue(&self.store)?)?;
        vars.into_iter().find(|&var| var != leaf).filter(|_| self.is_plain(leaf))
    }

    fn is_in_region(&self, root: Var) -> bool {
        let backlog = &self.backlog;
        let place = backlog.places.get(root.index()).filter(|place| backlog.now.region.contains(place));
        place.is_some_and(|&place| backlog.region[place] == root)
    }

    /// The backlog must be ready for a change.
    fn add_to_region(&mut self, root: Var) {
        let width = self.width(root);
        let backlog = &mut self.backlog;
        if backlog.places.len() <= root.index() {
            backlog.places.resize(root.index() + 1, 0);
        }
        backlog.now.narrowest = if backlog.holds_waves() { backlog.now.narrowest.min(width) } else { width };
        backlog.places[root.index()] = backlog.region.len();
        backlog.region.push(root);
        backlog.now.region.end += 1;
    }

    /// Adds all that is connected to `start` to the region, if enough has been wasted to pay for that and it is fit.
    fn survey(&mut self, start: Var) -> bool {
        let before = self.backlog.now.clone();
        if before.wasted <= SURVEY_PRICE * before.survey_cost && !self.backlog.holds_waves() {
            return false;
        }
        self.backlog.edit();
        self.add_to_region(start);
        let (mut next, mut steps, mut is_fit) = (before.region.end, 0, true);
        while is_fit && let Some(&var) = self.backlog.region.get(next) {
            next += 1;
            is_fit = self.is_plain(var) && self.width(var) >= before.debt + LEAST_WIDTH;
            for id in Vec::from_iter(self.watches.of(var).listeners()) {
                steps += 1;
                is_fit = is_fit && self.survey_link(id);
            }
        }
        if !is_fit {
            self.backlog.region.truncate(before.region.end);
            self.backlog.now = before;
        }
        self.backlog.now.wasted = 0;
        self.backlog.now.survey_cost = self.backlog.now.survey_cost.max(steps);
        is_fit
    }

    /// Returns whether a propagator is a difference, or has nothing left to do.
    fn survey_link(&mut self, id: PropagatorId) -> bool {
        let propagator = self.propagators[id.index()].get();
        if self.queue.is_retired(id) {
            return true;
        }
        if propagator.arity() != 2 {
            return false;
        }
        let Some(constraint) = propagator.residue(&self.store) else { return true };
        let Some(vars) = difference(&constraint) else { return false };
        for var in vars {
            if !self.is_in_region(var) {
                self.add_to_region(var);
            }
        }
        true
    }

    /// Runs the link of `leaf`, and puts off all that this wakes.
    fn postpone_waves(&mut self, leaf: Var) -> Result<(), Stop> {
        self.backlog.edit();
        self.announce()?;
        let link = self.watches.of(leaf).listeners().next();
        while let Some(id) = self.queue.pop() {
            if Some(id) == link {
                self.run(id)?;
            } else {
                self.queue.rest(id);
                self.backlog.postponed.push(id);
                self.backlog.now.postponed.end += 1;
            }
        }
        Ok(())
    }

    /// Accounts for what `end` has lost of its `width`. Returns whether every domain can still bear the waves.
    fn add_debt(&mut self, end: Var, width: i64, leaf: Var) -> bool {
        self.add_to_region(leaf);
        let narrowed = self.width(end);
        let stage = &mut self.backlog.now;
        stage.debt += width - narrowed;
        stage.narrowest = stage.narrowest.min(narrowed);
        stage.debt < stage.narrowest
    }

    /// Lets the waves go, as the start of a propagation.
    #[cold]
    pub(super) fn release_waves(&mut self) -> Result<(), Stop> {
        self.backlog.released_at = Some(self.backlog.mark());
        let stage = self.backlog.edit();
        let postponed = stage.postponed.clone();
        stage.region.start = stage.region.end;
        stage.postponed.start = stage.postponed.end;
        stage.debt = 0;
        // A region that has saved little makes the next survey wait longer.
        stage.survey_cost = if postponed.len() < LEAST_WIDTH as usize { 2 * stage.survey_cost } else { 0 };
        self.backlog.postponed[postponed].iter().for_each(|&id| _ = self.queue.schedule(id));
        self.sweep()
    }

    /// Keeps the same waves from being let go again on each of many branches from here.
    #[inline]
    pub(super) fn release_before_branching(&mut self) {
        if self.backlog.holds_waves() && self.backlog.released_at == Some(self.backlog.mark()) {
            // Only the deadline can stop this, and that will stop what comes next too.
            let _ = self.propagate();
        }
    }
}
