//! Depth-first search for values, on an explicit stack that nested searches share.
//!
//! A node holds a mark and a branch that has not been tried. That is a complete description of the work left there: a
//! clone of the solver could take it over by undoing to the mark and taking that branch.

mod optimum;
mod ranking;
mod retracing;
mod sharing;
mod strategy;

pub use strategy::{Branching, Objective, Strategy, VarOrder};

use super::solver::Reported;
use super::store::{Cell, Floor};
use super::{Mark, Solver, Stop, Var};
use optimum::Optimisation;
use ranking::{Pace, Ranking};
use retracing::{Detour, FREE_ENTRIES, MOST_DETOURS};
use strategy::Branch;

/// An optimisation that has tried this many values in a row halves a domain that is wider than `NARROW`.
const STEPS_BEFORE_HALVING: u32 = 64;
const NARROW: i64 = 1024;

/// A search in progress. A solver never uses the same index twice, so a stale handle is recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Search(usize);

impl Search {
    pub fn index(self) -> usize {
        self.0
    }

    pub fn from_index(index: usize) -> Search {
        Search(index)
    }
}

/// Labeling was asked of a variable that lacks a lower or an upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unbounded(pub Var);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The variables are fixed, and there are branches left to try.
    Solution,
    /// The variables are fixed, and there is nothing left to try.
    LastSolution,
    /// The budget is spent; call again to go on.
    Paused,
    /// The variables are fixed but the cost is not, so there is no telling how good the solution is.
    OpenCost,
    /// This solver's part of an optimisation that has been shared is done. Call again once the others' parts are.
    PartDone,
}

/// What the search knows of its place in the tree, apart from the domains.
#[derive(Clone, Copy)]
struct Path {
    /// The variables before this position are fixed.
    first_open: usize,
    choices: u64,
    /// The variable whose values are being enumerated. Its next value belongs to a choice that is already counted.
    enumerating: Option<Var>,
    /// The part of the whole tree that lies below, if searches are measured.
    share: f32,
    /// How many second branches have been taken since the last node.
    detours: u32,
}

impl Path {
    fn at_root(labeling: &Labeling) -> Path {
        Path { first_open: labeling.vars.start, choices: 0, enumerating: None, share: 1.0, detours: 0 }
    }
}

#[derive(Clone)]
struct Node {
    owner: Search,
    mark: Mark,
    /// Without it, `mark` and `floor_below` mean nothing, and the way to the node has to be retraced.
    has_mark: bool,
    floor_below: Floor,
    /// How many detours had been logged.
    detours: u32,
    untried: Branch,
    /// The path into the untried branch.
    path: Path,
}

#[derive(Clone)]
struct Labeling {
    id: Search,
    /// Its place in `Searches::labelings`.
    position: usize,
    vars: std::ops::Range<usize>,
    strategy: Strategy,
    /// Whether it ends at its first solution.
    wants_one: bool,
    /// After how many second branches in a row it halves a wide domain, whatever its branching.
    halves_after: u32,
    ranking: Option<Ranking>,
    /// Its nodes lie from here on. Those before have been given away, or belong to others.
    base: usize,
    reported: Reported,
    /// Between calls the path is kept in cells, so that it is undone with the domains. This one holds `first_open`,
    /// `NOT_BEGUN` or `BRANCH_DONE`.
    resume_at: Cell,
    choices: Cell,
    /// The index of a variable, or a negative number.
    enumerating: Cell,
    share: Cell,
    detours: Cell,
}

const NOT_BEGUN: i64 = -1;
/// The present branch has given its solution or failed, so the search goes on by backtracking.
const BRANCH_DONE: i64 = -2;

#[derive(Clone, Default)]
pub struct Searches {
    labelings: Vec<Labeling>,
    /// One for each labeling.
    optimisations: Vec<Option<Optimisation>>,
    vars: Vec<Var>,
    nodes: Vec<Node>,
    /// The second branches on the way to each node that may give up its mark.
    detours: Vec<Detour>,
    /// The caller may hold marks among the nodes before this position, so the trail has to stay as it is there.
    pinned: u32,
    /// The height of the trails at which nodes give up their marks.
    thin_above: usize,
    pace: Pace,
    started: usize,
    measures: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct SearchesMark {
    labelings: u32,
    vars: u32,
}

impl Searches {
    #[inline]
    pub fn mark(&self) -> SearchesMark {
        SearchesMark { labelings: self.labelings.len() as u32, vars: self.vars.len() as u32 }
    }

    pub fn undo(&mut self, mark: &SearchesMark) {
        self.labelings.truncate(mark.labelings as usize);
        self.optimisations.truncate(mark.labelings as usize);
        self.vars.truncate(mark.vars as usize);
    }

    #[inline]
    pub fn depth(&self) -> u32 {
        self.nodes.len() as u32
    }

    #[inline]
    pub fn pin(&mut self) {
        self.pinned = self.depth();
    }

    #[inline]
    pub fn cut_to(&mut self, depth: u32) {
        if let Some(node) = self.nodes.get(depth as usize) {
            self.detours.truncate(node.detours as usize);
        }
        self.pinned = self.pinned.min(depth);
        self.nodes.truncate(depth as usize);
    }

    fn labeling(&self, search: Search) -> Option<&Labeling> {
        let position = self.labelings.binary_search_by_key(&search, |labeling| labeling.id).ok()?;
        Some(&self.labelings[position])
    }

    /// The position of the newest node of `labeling`. Any above it belong to abandoned searches.
    #[inline]
    fn newest_node(&self, labeling: &Labeling) -> Option<usize> {
        (labeling.base..self.nodes.len()).rfind(|&position| self.nodes[position].owner == labeling.id)
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.labelings)
            + size_of_val(&*self.optimisations)
            + size_of_val(&*self.vars)
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.detours)
    }
}

impl Solver {
    /// Prepares a search for values of `vars`. Undoing to an earlier mark discards it.
    pub fn start_labeling(&mut self, vars: &[Var], strategy: Strategy) -> Result<Search, Unbounded> {
        if let Some(&var) = vars.iter().find(|&&var| self.store.is_unbounded(self.classes.root(var))) {
            return Err(Unbounded(var));
        }
        if strategy.order == VarOrder::WeightedDegree {
            self.queue.forget_failures();
            self.watches.forget_failures();
        }
        let ranking = self.rank(strategy.order, vars);
        let searches = &mut self.searches;
        searches.pin();
        searches.thin_above = self.store.floor().height() + FREE_ENTRIES;
        let (id, start) = (Search(searches.started), searches.vars.len());
        searches.started += 1;
        searches.vars.extend_from_slice(vars);
        searches.optimisations.push(None);
        searches.labelings.push(Labeling {
            id,
            position: searches.labelings.len(),
            vars: start..searches.vars.len(),
            strategy,
            wants_one: false,
            halves_after: if strategy.objective.is_some() { STEPS_BEFORE_HALVING } else { u32::MAX },
            ranking,
            base: searches.nodes.len(),
            reported: self.reported,
            resume_at: self.store.new_cell(NOT_BEGUN),
            choices: self.store.new_cell(0),
            enumerating: self.store.new_cell(-1),
            share: self.store.new_cell(0),
            detours: self.store.new_cell(0),
        });
        Ok(id)
    }

    /// Goes on to the next solution, taking at most `node_budget` decisions (but at least one). Fails if there is none,
    /// or if `search` is unknown. Whatever was done since the last solution is undone.
    pub fn next_solution(&mut self, search: Search, node_budget: u32) -> Result<Progress, Stop> {
        let labeling = self.searches.labeling(search).ok_or(Stop::Failed)?.clone();
        let mut progress = self.explore(&labeling, self.statistics.nodes + u64::from(node_budget.max(1)));
        if let (Err(Stop::Failed), Some(objective)) = (progress, labeling.strategy.objective) {
            progress = self.end_pass(&labeling, objective);
        }
        if progress != Ok(Progress::Paused) {
            self.store.set(labeling.resume_at, BRANCH_DONE);
            if labeling.wants_one {
                self.searches.labelings[labeling.position].base = usize::MAX;
            }
        }
        self.reported = labeling.reported;
        progress
    }

    /// The number of choices on the path to the present solution of `search`, or 0 if that is unknown.
    pub fn assumptions(&self, search: Search) -> u64 {
        self.searches.labeling(search).map_or(0, |labeling| self.store.get(labeling.choices) as u64)
    }

    /// The variable that `search` would branch on, for a caller that takes the branches itself and never asks for a
    /// solution. `None` if all are fixed, or if `search` is unknown.
    pub fn next_branching_var(&mut self, search: Search) -> Option<Var> {
        let labeling = self.searches.labeling(search)?.clone();
        let known = usize::try_from(self.store.get(labeling.resume_at)).unwrap_or(labeling.vars.start);
        let first_open = (known..labeling.vars.end).find(|&place| self.value(self.searches.vars[place]).is_none())?;
        self.store.set(labeling.resume_at, first_open as i64);
        self.ranked_var(&labeling)
            .or_else(|| self.branching_var(labeling.strategy.order, &self.searches.vars[first_open..labeling.vars.end]))
    }

    /// With an objective this goes on past every solution, and so ends by failing.
    fn explore(&mut self, labeling: &Labeling, node_limit: u64) -> Result<Progress, Stop> {
        let mut path = self.resume(labeling)?;
        loop {
            while let Some(var) = self.next_var(labeling, &mut path) {
                if self.statistics.nodes >= node_limit {
                    self.suspend(labeling, path);
                    return Ok(Progress::Paused);
                }
                if !self.descend(labeling, var, &mut path)? {
                    path = self.backtrack(labeling)?;
                }
            }
            let Some(objective) = labeling.strategy.objective else { break };
            let Some(cost) = self.value(objective.cost()) else { return Ok(Progress::OpenCost) };
            self.record_incumbent(labeling, cost, path.choices);
            path = self.backtrack(labeling)?;
        }
        self.store.set(labeling.choices, path.choices as i64);
        let has_more = !labeling.wants_one && self.searches.newest_node(labeling).is_some();
        Ok(if has_more { Progress::Solution } else { Progress::LastSolution })
    }

    fn suspend(&mut self, labeling: &Labeling, path: Path) {
        self.store.set(labeling.resume_at, path.first_open as i64);
        self.store.set(labeling.choices, path.choices as i64);
        self.store.set(labeling.enumerating, path.enumerating.map_or(-1, |var| var.index() as i64));
        self.store.set(labeling.share, path.share.to_bits().into());
        self.store.set(labeling.detours, path.detours.into());
    }

    fn resume(&mut self, labeling: &Labeling) -> Result<Path, Stop> {
        match self.store.get(labeling.resume_at) {
            BRANCH_DONE => self.backtrack(labeling),
            NOT_BEGUN => {
                if let Some(objective) = labeling.strategy.objective {
                    self.begin_optimisation(labeling, objective);
                }
                Ok(Path::at_root(labeling))
            }
            first_open => Ok(Path {
                first_open: first_open as usize,
                choices: self.store.get(labeling.choices) as u64,
                enumerating: usize::try_from(self.store.get(labeling.enumerating)).ok().map(Var::from_index),
                share: f32::from_bits(self.store.get(labeling.share) as u32),
                detours: self.store.get(labeling.detours) as u32,
            }),
        }
    }

    /// The variable to branch on, or `None` if all are fixed.
    #[inline]
    fn next_var(&mut self, labeling: &Labeling, path: &mut Path) -> Option<Var> {
        path.enumerating = path.enumerating.filter(|&var| !self.store.is_fixed(var));
        if path.enumerating.is_some() {
            return path.enumerating;
        }
        let vars = &self.searches.vars[path.first_open..labeling.vars.end];
        let mut roots = vars.iter().map(|&var| self.classes.root(var)).enumerate();
        let (skipped, leftmost) = roots.find(|&(_, var)| !self.store.is_fixed(var))?;
        path.first_open += skipped;
        if let Some(var) = self.ranked_var(labeling) {
            return Some(self.classes.root(var));
        }
        let others = &self.searches.vars[path.first_open + 1..labeling.vars.end];
        Some(self.choose(labeling.strategy.order, leftmost, others))
    }

    #[inline]
    fn ranked_var(&mut self, labeling: &Labeling) -> Option<Var> {
        let position = self.best_ranked(labeling.ranking.as_ref()?, labeling.vars.start, labeling.vars.len())?;
        Some(self.searches.vars[labeling.vars.start + position])
    }

    /// Takes the first branch on `var` and leaves a node for the second. Returns whether it survives propagation.
    #[inline(always)]
    fn descend(&mut self, labeling: &Labeling, var: Var, path: &mut Path) -> Result<bool, Stop> {
        path.choices += u64::from(path.enumerating.take().is_none());
        let halves = path.detours > labeling.halves_after && self.begin_halving(labeling, var);
        let strategy = &labeling.strategy;
        let branch = strategy.first_branch(var, self.store.domain(var), halves);
        let mut later = Path {
            enumerating: (strategy.branching == Branching::Enumerate).then_some(var),
            detours: std::mem::take(&mut path.detours).saturating_add(1),
            ..*path
        };
        if self.searches.measures {
            let is_half = halves || strategy.branching == Branching::Bisect;
            path.share /= if is_half { 2.0 } else { self.store.size(var) as f32 };
            later.share -= path.share;
        }
        self.push_node(labeling, branch.opposite(), later);
        let pruned = branch.take(&mut self.store);
        self.survives(pruned)
    }

    /// Returns whether `var` is wide enough. A search that has halved once does not wait long again.
    #[cold]
    fn begin_halving(&mut self, labeling: &Labeling, var: Var) -> bool {
        let (min, max) = self.store.bounds(var);
        if max - min > NARROW {
            self.searches.labelings[labeling.position].halves_after = STEPS_BEFORE_HALVING;
        }
        max - min > NARROW
    }

    /// Takes the newest untried branch that survives propagation.
    fn backtrack(&mut self, labeling: &Labeling) -> Result<Path, Stop> {
        self.searches.pace.note_backtrack();
        loop {
            let position = self.searches.newest_node(labeling).ok_or(Stop::Failed)?;
            let Node { mark, has_mark, floor_below, untried, path, .. } = self.searches.nodes[position];
            if !has_mark {
                match self.retrace(labeling, position) {
                    Ok(()) | Err(Stop::Failed) => continue,
                    Err(stop) => return Err(stop),
                }
            }
            self.undo(mark);
            self.store.lower_floor(floor_below);
            let detour = Detour { branch: untried, demand: self.demand(labeling) };
            let pruned = detour.take(self);
            if self.survives(pruned)? {
                if labeling.may_be_deep()
                    && path.detours <= MOST_DETOURS
                    && self.searches.depth() > self.searches.pinned
                {
                    self.searches.detours.push(detour);
                }
                return Ok(path);
            }
        }
    }

    /// Propagates a branch that has just been taken, and counts it.
    #[inline(always)]
    fn survives(&mut self, pruned: Result<(), Stop>) -> Result<bool, Stop> {
        self.statistics.nodes += 1;
        match pruned.and_then(|()| self.propagate()) {
            Err(Stop::Failed) => {
                self.statistics.failures += 1;
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }
}
