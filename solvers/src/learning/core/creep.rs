//! Inequalities that push each other's bounds round a cycle would take a step for each value. Their sum, in which the
//! variables of the cycle cancel, says at once where that ends.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::trail::NO_EVENT;
use super::{Engine, Int, Lit, Propagation, Reason, View};

/// The newest event may be a mere consequence of the cycle, so this many are tried.
const STARTS: usize = 8;

/// If the condition holds, the weighted sum is at most the limit. The weights are positive.
pub struct Inequality {
    pub terms: Vec<(i64, View)>,
    pub limit: i64,
    pub condition: Lit,
}

/// A sum of inequalities, with a signed weight for each variable.
#[derive(Default)]
struct Total {
    weights: BTreeMap<usize, i128>,
    limit: i128,
    conditions: Vec<Lit>,
}

fn sign(view: View) -> i128 {
    if view.is_negative() { -1 } else { 1 }
}

impl Total {
    /// Adds the inequality that has raised `pushed`, so that this cancels. `None` if the numbers get too large.
    fn add(&mut self, inequality: &Inequality, pushed: View) -> Option<()> {
        let own = self.weights.get(&pushed.variable()).map_or(0, |weight| weight * sign(pushed));
        let other = i128::from(inequality.terms.iter().find(|&&(_, view)| view == -pushed)?.0);
        let (own_factor, other_factor) = if own > 0 && own != other { (other, own) } else { (1, 1) };
        if own_factor > 1 {
            for weight in self.weights.values_mut() {
                *weight = weight.checked_mul(own_factor)?;
            }
        }
        for &(weight, view) in &inequality.terms {
            let sum = self.weights.entry(view.variable()).or_default();
            *sum = sum.checked_add(other_factor.checked_mul(i128::from(weight) * sign(view))?)?;
        }
        self.limit =
            self.limit.checked_mul(own_factor)?.checked_add(other_factor.checked_mul(inequality.limit.into())?)?;
        self.conditions.push(inequality.condition);
        Some(())
    }
}

impl Engine {
    /// The inequality that has raised a bound, if one has, and the newest event among those of its other terms.
    fn step_behind(&self, position: usize) -> Option<(Inequality, usize)> {
        let event = self.trail.events()[position];
        let inequality = match event.reason {
            Reason::Edge { edge, .. } => self.edges.inequality(edge),
            Reason::Lazy { propagator, .. } => self.queue.get(propagator).inequality()?,
            _ => return None,
        };
        let others = inequality.terms.iter().filter(|&&(_, view)| view != -event.lit.view());
        let events = others.map(|&(_, view)| self.trail.event_before(view, position));
        let cause = events.filter(|&event| event != NO_EVENT).max()?;
        self.trail.is_true(inequality.condition).then_some((inequality, cause as usize))
    }

    /// Follows causes back from an event, but not before `first`, and adds up the inequalities of a cycle if it meets one.
    fn cycle_behind(&self, mut position: usize, first: usize) -> Option<Total> {
        let (mut steps, mut seen) = (Vec::new(), FxHashMap::default());
        let start = loop {
            let view = self.trail.events()[position].lit.view();
            if let Some(start) = seen.insert(view, steps.len()) {
                break start;
            }
            let (inequality, cause) = self.step_behind(position).filter(|&(_, cause)| cause >= first)?;
            steps.push((inequality, view));
            position = cause;
        };
        let mut total = Total::default();
        for (inequality, pushed) in &steps[start..] {
            total.add(inequality, *pushed)?;
        }
        Some(total)
    }

    /// Looks for a cycle among the events from `first` on.
    #[cold]
    pub(super) fn cut_creep_short(&mut self, first: usize) -> Propagation {
        let mut starts = (first..self.trail.events().len()).rev().take(STARTS);
        let Some(total) = starts.find_map(|position| self.cycle_behind(position, first)) else { return Ok(()) };
        let term = |(&variable, &weight): (&usize, &i128)| {
            (weight.abs(), Int::from(if weight < 0 { -View::of(variable) } else { View::of(variable) }))
        };
        let terms: Vec<(i128, Int)> = total.weights.iter().filter(|&(_, &weight)| weight != 0).map(term).collect();
        let trail = &mut self.trail;
        let take =
            |slack: i128, &(weight, int): &(i128, Int)| slack.checked_sub(weight.checked_mul(trail.min(int).into())?);
        let Some(slack) = terms.iter().try_fold(total.limit, take) else { return Ok(()) };
        let mut because = total.conditions;
        because.extend(terms.iter().map(|&(_, int)| trail.min_lit(int)));
        if slack < 0 {
            return trail.refute(&because);
        }
        for &(weight, int) in &terms {
            let room = i64::try_from(slack / weight).unwrap_or(i64::MAX);
            trail.imply(int.at_most(trail.min(int).saturating_add(room)), &because)?;
        }
        Ok(())
    }
}
