//! Depth-first search for values, on an explicit stack that nested searches share.
//!
//! A node holds a mark and a decision whose second branch has not been tried. That is a complete description of the
//! work left there: a clone of the solver could take it over by undoing to the mark and taking that branch.

use super::solver::Reported;
use super::store::{Cell, Floor, Store};
use super::{Mark, Solver, Stop, Var};

/// Which open variable to branch on. Ties go to the leftmost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarOrder {
    Leftmost,
    /// The one with the fewest values.
    FirstFail,
}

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
}

/// The first branch is `var = value`, and the second `var != value`.
#[derive(Clone, Copy)]
struct Decision {
    var: Var,
    value: i64,
}

impl Decision {
    #[inline]
    fn commit(self, store: &mut Store) -> Result<(), Stop> {
        store.assign(self.var, self.value)
    }

    #[inline]
    fn refute(self, store: &mut Store) -> Result<(), Stop> {
        store.remove(self.var, self.value)
    }
}

#[derive(Clone)]
struct Node {
    owner: Search,
    mark: Mark,
    floor_below: Floor,
    decision: Decision,
    /// The variables before this position were already fixed.
    first_open: usize,
}

#[derive(Clone)]
struct Labeling {
    id: Search,
    vars: std::ops::Range<usize>,
    order: VarOrder,
    /// The depth of the stack when the search began.
    base: usize,
    reported: Reported,
    /// The position of the first variable that may be open, or `BRANCH_DONE`.
    resume_at: Cell,
}

/// The present branch has given its solution or failed, so the search goes on by backtracking.
const BRANCH_DONE: i64 = -1;

#[derive(Clone, Default)]
pub struct Searches {
    labelings: Vec<Labeling>,
    vars: Vec<Var>,
    nodes: Vec<Node>,
    started: usize,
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
        self.vars.truncate(mark.vars as usize);
    }

    #[inline]
    pub fn depth(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub fn cut_to(&mut self, depth: u32) {
        self.nodes.truncate(depth as usize);
    }

    /// The position of the newest node of `labeling`. Any above it belong to abandoned searches.
    #[inline]
    fn newest_node(&self, labeling: &Labeling) -> Option<usize> {
        (labeling.base..self.nodes.len()).rfind(|&position| self.nodes[position].owner == labeling.id)
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.labelings) + size_of_val(&*self.vars) + size_of_val(&*self.nodes)
    }
}

impl Solver {
    /// Prepares a search that gives each of `vars` its values in ascending order, choosing the variable afresh after
    /// each branch. Undoing to an earlier mark discards it.
    pub fn start_labeling(&mut self, vars: &[Var], order: VarOrder) -> Result<Search, Unbounded> {
        if let Some(&var) = vars.iter().find(|&&var| self.store.is_unbounded(self.classes.root(var))) {
            return Err(Unbounded(var));
        }
        let searches = &mut self.searches;
        let (id, start) = (Search(searches.started), searches.vars.len());
        searches.started += 1;
        searches.vars.extend_from_slice(vars);
        searches.labelings.push(Labeling {
            id,
            vars: start..searches.vars.len(),
            order,
            base: searches.nodes.len(),
            reported: self.reported,
            resume_at: self.store.new_cell(start as i64),
        });
        Ok(id)
    }

    /// Goes on to the next solution, taking at most `node_budget` decisions (but at least one). Fails if there is none,
    /// or if `search` is unknown. Whatever was done since the last solution is undone.
    pub fn next_solution(&mut self, search: Search, node_budget: u32) -> Result<Progress, Stop> {
        let position = self.searches.labelings.binary_search_by_key(&search, |labeling| labeling.id);
        let labeling = self.searches.labelings[position.map_err(|_| Stop::Failed)?].clone();
        let progress = self.explore(&labeling, self.statistics.nodes + u64::from(node_budget.max(1)));
        if progress != Ok(Progress::Paused) {
            self.store.set(labeling.resume_at, BRANCH_DONE);
        }
        self.reported = labeling.reported;
        progress
    }

    fn explore(&mut self, labeling: &Labeling, node_limit: u64) -> Result<Progress, Stop> {
        let mut first_open = match self.store.get(labeling.resume_at) {
            BRANCH_DONE => self.backtrack(labeling)?,
            position => position as usize,
        };
        while let Some(decision) = self.decide(labeling, &mut first_open) {
            if self.statistics.nodes >= node_limit {
                self.store.set(labeling.resume_at, first_open as i64);
                return Ok(Progress::Paused);
            }
            let (floor_below, mark) = (self.store.floor(), self.mark());
            self.searches.nodes.push(Node { owner: labeling.id, mark, floor_below, decision, first_open });
            if !self.branch(|store| decision.commit(store))? {
                first_open = self.backtrack(labeling)?;
            }
        }
        Ok(if self.searches.newest_node(labeling).is_some() { Progress::Solution } else { Progress::LastSolution })
    }

    /// The next decision, or `None` if all the variables are fixed.
    #[inline]
    fn decide(&self, labeling: &Labeling, first_open: &mut usize) -> Option<Decision> {
        let mut vars = self.searches.vars[*first_open..labeling.vars.end].iter().map(|&var| self.classes.root(var));
        let (skipped, leftmost) = vars.by_ref().enumerate().find(|&(_, var)| !self.store.is_fixed(var))?;
        *first_open += skipped;
        let var = match labeling.order {
            VarOrder::Leftmost => leftmost,
            VarOrder::FirstFail => self.smallest_domain(leftmost, vars),
        };
        Some(Decision { var, value: self.store.domain(var).min })
    }

    #[inline]
    fn smallest_domain(&self, first: Var, others: impl Iterator<Item = Var>) -> Var {
        let (mut best, mut best_size) = (first, self.store.size(first));
        // No open variable has fewer than two values.
        for var in others {
            if best_size == 2 {
                break;
            }
            let size = self.store.size(var);
            if (2..best_size).contains(&size) {
                (best, best_size) = (var, size);
            }
        }
        best
    }

    /// Takes the newest untried branch that survives propagation, and returns its first open position.
    fn backtrack(&mut self, labeling: &Labeling) -> Result<usize, Stop> {
        loop {
            let position = self.searches.newest_node(labeling).ok_or(Stop::Failed)?;
            let Node { mark, floor_below, decision, first_open, .. } = self.searches.nodes[position];
            self.undo(mark);
            self.store.lower_floor(floor_below);
            if self.branch(|store| decision.refute(store))? {
                return Ok(first_open);
            }
        }
    }

    /// Returns whether the branch survives propagation.
    #[inline(always)]
    fn branch(&mut self, prune: impl FnOnce(&mut Store) -> Result<(), Stop>) -> Result<bool, Stop> {
        self.statistics.nodes += 1;
        match prune(&mut self.store).and_then(|()| self.propagate()) {
            Err(Stop::Failed) => {
                self.statistics.failures += 1;
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }
}
