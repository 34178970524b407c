//! One of several parts of a search, for processes that do not talk.
//!
//! Each walks the top of the tree in the same way, which depends on counts of calls and never on time, until it has many
//! more subtrees than there are shards. Those are dealt out in turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

use crate::engine::{Event, Machine};
use crate::store::RunError;

const MOST_SHARDS: usize = 4096;
const SUBTREES_PER_SHARD: usize = 16;
const SUBTREES: std::ops::RangeInclusive<usize> = 256..=2 * MOST_SHARDS;
/// Subtrees that fail early make room for others, but every shard repeats that work.
const MOST_SPLITS_PER_SUBTREE: usize = 16;
/// A subtree that makes this many calls without a choice is left whole, unless there is no other.
const MOST_CALLS: u32 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        shard
            .filter(|shard| shard.index < shard.count && shard.count <= MOST_SHARDS)
            .ok_or_else(|| format!("expected I/N, with I from 0 to N - 1 and N at most {MOST_SHARDS}"))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

struct Subtree<'m> {
    /// `None` once it has turned out to be empty.
    machine: Option<Box<Machine<'m>>>,
    /// The one that follows in the order of answers.
    next: Option<usize>,
    bytes: usize,
}

enum Step<'m> {
    Split(Box<Machine<'m>>),
    Whole,
    Empty,
}

/// Runs a machine until it has an alternative to give. What it finds meanwhile is kept for whoever gets it.
fn step<'m>(machine: &mut Machine<'m>, is_alone: bool) -> Step<'m> {
    let mut calls = 1;
    loop {
        machine.pause_every(calls);
        match machine.run() {
            Event::Pause => {}
            Event::Exhausted => return Step::Empty,
            event => machine.keep_event(event),
        }
        match machine.split(true) {
            Some((_, rest)) => return Step::Split(rest),
            None if machine.has_kept_event() || (calls == MOST_CALLS && !is_alone) => return Step::Whole,
            None => calls = MOST_CALLS.min(2 * calls),
        }
    }
}

impl Shard {
    /// This shard's subtrees, in order.
    pub(super) fn parts<'m>(self, machine: Box<Machine<'m>>) -> Result<Vec<Box<Machine<'m>>>, RunError> {
        let (settings, wanted) =
            (*machine.settings(), (SUBTREES_PER_SHARD * self.count).clamp(*SUBTREES.start(), *SUBTREES.end()));
        let mut subtrees = vec![Subtree { machine: Some(machine), next: None, bytes: 0 }];
        // Breadth first, where the alternatives of one choice are equally deep.
        let (mut shallowest, mut live, mut bytes) = (BinaryHeap::from([Reverse((0, 0))]), 1, 0);
        while live < wanted && subtrees.len() < MOST_SPLITS_PER_SUBTREE * wanted {
            let Some(Reverse((depth, position))) = shallowest.pop() else { break };
            let (new, subtree) = (subtrees.len(), &mut subtrees[position]);
            let Some(machine) = &mut subtree.machine else { continue };
            match step(machine, live == 1) {
                Step::Split(mut rest) => {
                    let (next, size) = (subtree.next.replace(new), rest.bytes_in_use());
                    subtrees.push(Subtree { machine: Some(rest), next, bytes: size });
                    shallowest.extend([Reverse((depth, new)), Reverse((depth + 1, position))]);
                    live += 1;
                    bytes += size;
                }
                Step::Empty => {
                    subtree.machine = None;
                    live -= 1;
                    bytes -= subtree.bytes;
                }
                // Another shard may have more time or memory, and would go on to deal differently.
                Step::Whole => machine.take_limit_error().map_or(Ok(()), Err)?,
            }
            if bytes > settings.memory_limit {
                return Err(RunError::out_of_memory(settings.memory_limit));
            }
        }
        let order: Vec<_> = std::iter::successors(Some(0), |&position| subtrees[position].next).collect();
        let machines = order.into_iter().filter_map(|position| subtrees[position].machine.take());
        let mut own: Vec<_> = machines.skip(self.index).step_by(self.count).collect();
        for machine in &mut own {
            machine.pause_every(settings.calls_per_pause);
        }
        Ok(own)
    }
}
