//! A result is at most the greatest of some operands. Edges say that it is at least each.

use crate::learning::core::{Int, Lit, Priority, Propagation, Propagator, Trail, View};

#[derive(Clone)]
pub struct MaximumBound {
    operands: Vec<Int>,
    result: Int,
    because: Vec<Lit>,
}

impl MaximumBound {
    /// There is at least one operand.
    pub fn new(operands: Vec<Int>, result: Int) -> MaximumBound {
        MaximumBound { operands, result, because: Vec::new() }
    }
}

impl Propagator for MaximumBound {
    fn watched(&self) -> Vec<View> {
        self.operands.iter().map(|operand| -operand.view).chain([self.result.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Long
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        trail.work += self.operands.len() as u64;
        let greatest = self.operands.iter().map(|&operand| trail.max(operand)).max().unwrap_or(0);
        if greatest < trail.max(self.result) {
            let bound = greatest.max(trail.min(self.result) - 1);
            self.because.clear();
            self.because.extend(self.operands.iter().map(|operand| operand.at_most(bound)));
            trail.imply(self.result.at_most(bound), &self.because)?;
        }
        let least = trail.min(self.result);
        let mut reaching = self.operands.iter().filter(|&&operand| trail.max(operand) >= least);
        if let (Some(&only), None) = (reaching.next(), reaching.next())
            && trail.min(only) < least
        {
            self.because.clear();
            self.because
                .extend(self.operands.iter().filter(|&&other| other != only).map(|other| other.at_most(least - 1)));
            self.because.push(self.result.at_least(least));
            trail.imply(only.at_least(least), &self.because)?;
        }
        Ok(())
    }
}
