//! Handing branches of a search to clones of the solver, and telling how much of it is left.

use super::{BRANCH_DONE, Labeling, Search, VarOrder};
use crate::fd::Solver;

impl Solver {
    /// From now on, searches keep what [`Self::share_left`] needs.
    pub fn measure_searches(&mut self) {
        self.searches.measures = true;
    }

    /// The positions of the nodes of a search that have a branch to try, oldest first.
    fn open_nodes(&self, labeling: &Labeling) -> impl Iterator<Item = usize> {
        let id = labeling.id;
        (labeling.base..self.searches.nodes.len()).filter(move |&position| self.searches.nodes[position].owner == id)
    }

    /// The part of a search's tree that lies under untried branches, if all values of a variable weigh the same.
    pub fn share_left(&self, search: Search) -> f64 {
        let nodes = self.searches.labeling(search).into_iter().flat_map(|labeling| self.open_nodes(labeling));
        nodes.map(|position| f64::from(self.searches.nodes[position].path.share)).sum()
    }

    /// Whether the order of a search's solutions depends on all that it has met, so that nothing under it can be shared.
    pub fn learns(&self, search: Search) -> bool {
        self.searches.labeling(search).is_some_and(|labeling| labeling.strategy.order == VarOrder::WeightedDegree)
    }

    pub fn optimises(&self, search: Search) -> bool {
        self.searches.labeling(search).is_some_and(|labeling| labeling.strategy.objective.is_some())
    }

    pub fn can_give_branch(&self, search: Search) -> bool {
        let labeling = self.searches.labeling(search).filter(|labeling| !labeling.wants_one);
        labeling.is_some_and(|labeling| self.open_nodes(labeling).next().is_some()) && !self.learns(search)
    }

    /// Leaves the oldest untried branch of `search` to `helper`, and nothing else. That is a clone of this solver, and has
    /// been undone no further than to the last call of [`Self::next_solution`].
    pub fn give_branch(&mut self, search: Search, helper: &mut Self) {
        let Some(labeling) = self.searches.labeling(search).cloned() else { return };
        let Some(node) = self.open_nodes(&labeling).next() else { return };
        self.searches.labelings[labeling.position].base = node + 1;
        helper.searches.nodes.truncate(node + 1);
        helper.store.set(labeling.resume_at, BRANCH_DONE);
        if let Some(optimisation) = &mut self.searches.optimisations[labeling.position] {
            optimisation.share();
            helper.searches.optimisations[labeling.position] = Some(optimisation.clone());
        }
    }

    /// The best cost that the newest search has found, if it optimises.
    pub fn best_cost(&self) -> Option<i64> {
        let objective = self.searches.labelings.last()?.strategy.objective?;
        let least = self.searches.optimisations.last()?.as_ref()?.least();
        (least != i64::MAX).then(|| objective.sign() * least)
    }
}
