//! Constraints of the form `to >= from + offset`, each of which holds if its condition does. Schedules are mostly made of
//! these, so they are no propagators, but are followed straight from each event.

use super::trail::NO_EVENT;
use super::{Inequality, Lit, Propagation, Reason, Trail, View};

/// A bound that has come along this many edges in a row may be going round a cycle.
const LONG_PATH: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: View,
    pub to: View,
    /// At most twice as large as any value.
    pub offset: i64,
    pub condition: Lit,
}

#[derive(Clone, Default)]
pub struct Edges {
    /// Each is followed by its mirror image, which carries upper bounds the other way.
    all: Vec<Edge>,
    /// For each view, copies of the edges that leave it, with their numbers.
    leaving: Vec<Vec<(Edge, u32)>>,
}

impl Edges {
    pub fn add_variable(&mut self) {
        self.leaving.extend([Vec::new(), Vec::new()]);
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Gives its number.
    pub fn add(&mut self, edge: Edge) -> u32 {
        let number = self.all.len() as u32;
        for edge in [edge, Edge { from: -edge.to, to: -edge.from, ..edge }] {
            self.leaving[edge.from.index()].push((edge, self.all.len() as u32));
            self.all.push(edge);
        }
        number
    }

    /// Removes the newest edges.
    pub fn truncate(&mut self, count: usize) {
        for edge in self.all.drain(count..) {
            self.leaving[edge.from.index()].pop();
        }
    }

    /// Follows the edges that leave a view whose bound has risen.
    #[inline]
    pub fn propagate(&self, trail: &mut Trail, view: View) -> Propagation {
        let leaving = &self.leaving[view.index()];
        trail.work += leaving.len() as u64;
        let lower = trail.lower(view);
        for (edge, number) in leaving {
            if lower + edge.offset > trail.lower(edge.to) {
                self.follow(trail, edge, *number, lower)?;
            }
        }
        Ok(())
    }

    /// Follows an edge and its mirror image, when they are new or their condition has become true.
    #[inline]
    pub fn activate(&self, trail: &mut Trail, number: u32) -> Propagation {
        for number in [number, number + 1] {
            let edge = &self.all[number as usize];
            let lower = trail.lower(edge.from);
            if lower + edge.offset > trail.lower(edge.to) {
                self.follow(trail, edge, number, lower)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn follow(&self, trail: &mut Trail, edge: &Edge, number: u32, lower: i64) -> Propagation {
        let pushed = edge.to.at_least(lower + edge.offset);
        if trail.is_true(edge.condition) {
            let path = 1 + path_to(trail, edge.from);
            if path >= LONG_PATH && path.is_power_of_two() {
                self.refute_cycle(trail, edge, path)?;
            }
            trail.set(pushed, Reason::Edge { edge: number, path })
        } else if trail.is_false(pushed) {
            trail.set(!edge.condition, Reason::NoRoom(number))
        } else {
            Ok(())
        }
    }

    /// Fails if `last` closes a cycle of positive length, round which the bounds would creep until they cross.
    #[inline(never)]
    fn refute_cycle(&self, trail: &mut Trail, last: &Edge, most_edges: u32) -> Propagation {
        let (mut edge, mut length) = (last, last.offset);
        let mut conditions = vec![last.condition];
        while edge.from != last.to {
            let reason = trail.events().get(trail.latest_event(edge.from) as usize).map(|event| event.reason);
            match reason {
                Some(Reason::Edge { edge: number, .. }) if conditions.len() < most_edges as usize => {
                    edge = &self.all[number as usize];
                }
                _ => return Ok(()),
            }
            length = length.saturating_add(edge.offset);
            conditions.push(edge.condition);
        }
        if length > 0 { trail.refute(&conditions) } else { Ok(()) }
    }

    pub fn inequality(&self, number: u32) -> Inequality {
        let Edge { from, to, offset, condition } = self.all[number as usize];
        Inequality { terms: vec![(1, from), (1, -to)], limit: -offset, condition }
    }

    /// Why an edge has made `lit` true.
    #[inline]
    pub fn explain(&self, number: u32, lit: Lit, because: &mut Vec<Lit>) {
        let edge = &self.all[number as usize];
        because.extend([edge.condition, edge.from.at_least(lit.bound() - edge.offset)]);
    }

    /// Why there was no room for an edge before the event at a position.
    pub fn explain_no_room(&self, trail: &Trail, number: u32, position: usize, because: &mut Vec<Lit>) {
        let edge = &self.all[number as usize];
        let upper = -trail.lower_before(-edge.to, position);
        because.extend([edge.to.at_most(upper), edge.from.at_least(upper + 1 - edge.offset)]);
    }

    pub fn bytes(&self) -> usize {
        self.all.len() * (size_of::<Edge>() + size_of::<(Edge, u32)>()) + size_of_val(&*self.leaving)
    }
}

/// Along how many edges in a row the bound of a view has come at this level.
#[inline(always)]
fn path_to(trail: &Trail, view: View) -> u32 {
    match trail.latest_event(view) {
        NO_EVENT => 0,
        position => match &trail.events()[position as usize] {
            event if event.level < trail.level() => 0,
            event => {
                if let Reason::Edge { path, .. } = event.reason {
                    path
                } else {
                    0
                }
            }
        },
    }
}
