//! A result is at least the least of the options that may still be chosen. Edges tie it to the one that is.

use crate::learning::core::{Int, Lit, Priority, Propagation, Propagator, Trail, View};

#[derive(Clone)]
pub struct ElementBound {
    /// Each with the literal that chooses it. One of those is true.
    options: Vec<(Lit, Int)>,
    result: Int,
    /// An option that held the bound down at the last run. While it still does, there is nothing to do.
    support: usize,
    because: Vec<Lit>,
}

impl ElementBound {
    /// There is at least one option.
    pub fn new(options: Vec<(Lit, Int)>, result: Int) -> ElementBound {
        ElementBound { options, result, support: 0, because: Vec::new() }
    }
}

impl Propagator for ElementBound {
    fn watched(&self) -> Vec<View> {
        self.options.iter().flat_map(|&(chosen, option)| [(!chosen).view(), option.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Long
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        let offer = |&(chosen, option): &(Lit, Int)| if trail.is_false(chosen) { i64::MAX } else { trail.min(option) };
        if offer(&self.options[self.support]) <= trail.min(self.result) {
            return Ok(());
        }
        let (least, support) = self.options.iter().map(offer).zip(0..).min().unwrap_or_default();
        self.support = support;
        trail.work += self.options.len() as u64;
        if least <= trail.min(self.result) {
            return Ok(());
        }
        let bound = least.min(trail.max(self.result) + 1);
        self.because.clear();
        for &(chosen, option) in &self.options {
            let is_above = option.at_least(bound);
            self.because.push(if trail.is_given(is_above) || !trail.is_false(chosen) { is_above } else { !chosen });
        }
        trail.imply(self.result.at_least(bound), &self.because)
    }
}
