//! Scheduling in linear terms. Any set of tasks fits under the limit, or else there is no time at which they all run:
//! one takes no time, or ends before another starts.

use super::form::Form;
use super::model::Model;
use crate::fd::Var;
use dashu_int::IBig;
use std::collections::BTreeSet;

/// About how many sets of one constraint are looked at, and how many tasks the largest may have.
const MOST_SETS: usize = 1024;
const LARGEST_SET: usize = 64;

struct Task {
    start: Form,
    end: Form,
    height: Form,
    is_moving: bool,
    /// Whether there is a time at which it runs wherever it starts.
    is_anchored: bool,
}

impl Model<'_> {
    /// Without heights and a limit, the tasks run one at a time.
    pub fn add_tasks(
        &mut self,
        starts: &[Var],
        durations: &[Var],
        resource: Option<(&[Var], Var)>,
        moving: &BTreeSet<Var>,
    ) {
        let limit = resource.map_or(Form::number(1), |(_, limit)| self.var(limit));
        let mut tasks = Vec::new();
        for (place, (&start, &duration)) in starts.iter().zip(durations).enumerate() {
            let height = resource.map(|(heights, _)| heights[place]);
            let (earliest, latest) = self.store.bounds(start);
            tasks.push(Task {
                start: self.var(start),
                end: &self.var(start) + &self.var(duration),
                height: height.map_or(Form::number(1), |height| self.var(height)),
                is_moving: [start, duration].iter().chain(&height).any(|var| moving.contains(var)),
                is_anchored: latest - earliest < self.store.bounds(duration).0,
            });
        }
        tasks.sort_by_key(|task| !task.is_moving);
        // Sets grow from their first task, which is a moving one, for as long as they may fit.
        let mut sets: Vec<Vec<usize>> =
            (0..tasks.len()).filter(|&first| tasks[first].is_moving).map(|first| vec![first]).collect();
        let mut next = 0;
        while let Some(set) = sets.get(next).cloned() {
            next += 1;
            if self.add_set(&Vec::from_iter(set.iter().map(|&task| &tasks[task])), &limit) {
                let additions = (set[set.len() - 1] + 1..tasks.len()).take(MOST_SETS.saturating_sub(sets.len()));
                sets.extend(additions.map(|task| [&set[..], &[task]].concat()));
            }
        }
        let crowd: Vec<&Task> = tasks.iter().filter(|task| task.is_moving || task.is_anchored).collect();
        if sets.len() >= MOST_SETS && crowd.len() <= LARGEST_SET {
            self.add_set(&crowd, &limit);
        }
    }

    /// Returns whether the tasks may fit.
    fn add_set(&mut self, tasks: &[&Task], limit: &Form) -> bool {
        let room = tasks.iter().fold(limit.clone(), |room, task| &room - &task.height);
        let (least_room, most_room) = self.bounds(&room);
        if least_room.is_none_or(|least| least < IBig::ZERO) {
            let apart =
                tasks.iter().flat_map(|first| tasks.iter().map(|second| vec![second.start.at_least(&first.end)]));
            self.choose(apart.chain([vec![room.at_least(&Form::default())]]).collect());
        }
        most_room.is_none_or(|most| most >= IBig::ZERO)
    }
}
