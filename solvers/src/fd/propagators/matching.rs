//! A matching that gives each variable of a bipartite graph a value of its own.

use super::graph::Graph;

#[derive(Clone, Default)]
pub struct Matching {
    /// Indexed by variable.
    mates: Vec<Option<u32>>,
    /// Indexed by value.
    owners: Vec<Option<u32>>,
    /// For each variable that a search has reached, the one that wants its value.
    claimants: Vec<Option<u32>>,
    reached: Vec<u32>,
}

impl Matching {
    pub fn reset(&mut self, variables: usize, values: usize) {
        self.reached.clear();
        for (list, length) in
            [(&mut self.mates, variables), (&mut self.claimants, variables), (&mut self.owners, values)]
        {
            list.clear();
            list.resize(length, None);
        }
    }

    pub fn mate(&self, variable: u32) -> Option<u32> {
        self.mates[variable as usize]
    }

    pub fn owner(&self, value: u32) -> Option<u32> {
        self.owners[value as usize]
    }

    /// Gives `value` to `variable`, and returns the value that it had.
    pub fn pair(&mut self, variable: u32, value: u32) -> Option<u32> {
        self.owners[value as usize] = Some(variable);
        self.mates[variable as usize].replace(value)
    }

    /// Finds a value for `start` by moving as few others as possible. Returns whether there is a way.
    pub fn augment(&mut self, options: &Graph, start: u32) -> bool {
        self.reached.drain(..).for_each(|variable| self.claimants[variable as usize] = None);
        self.reached.push(start);
        let mut searched = 0;
        while let Some(&variable) = self.reached.get(searched) {
            searched += 1;
            for &value in options.targets(variable) {
                let Some(owner) = self.owner(value) else {
                    self.pass_along(variable, value);
                    return true;
                };
                if self.claimants[owner as usize].is_none() {
                    self.claimants[owner as usize] = Some(variable);
                    self.reached.push(owner);
                }
            }
        }
        false
    }

    fn pass_along(&mut self, mut variable: u32, mut value: u32) {
        while let Some(step) = self.pair(variable, value).zip(self.claimants[variable as usize]) {
            (value, variable) = step;
        }
    }
}
