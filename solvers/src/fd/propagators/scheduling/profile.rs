//! How much of a resource is in use over time, as a step function.

/// The use from `from` up to, but not including, `to`.
#[derive(Clone, Copy)]
pub struct Step {
    pub from: i64,
    pub to: i64,
    pub height: i128,
}

#[derive(Clone, Default)]
pub struct Profile {
    changes: Vec<(i64, i64)>,
    /// Those of positive height, in order. None reaches across an end of a part.
    steps: Vec<Step>,
}

impl Profile {
    /// Stacks up parts, each a half-open interval that may be empty, with a height.
    pub fn build(&mut self, parts: impl Iterator<Item = ((i64, i64), i64)>) {
        self.changes.clear();
        for ((from, to), height) in parts.filter(|((from, to), _)| from < to) {
            self.changes.extend([(from, height), (to, -height)]);
        }
        self.changes.sort_unstable_by_key(|&(time, _)| time);
        self.steps.clear();
        let mut height = 0;
        for pair in self.changes.windows(2) {
            let ((from, change), (to, _)) = (pair[0], pair[1]);
            height += i128::from(change);
            if from < to && height > 0 {
                self.steps.push(Step { from, to, height });
            }
        }
    }

    pub fn peak(&self) -> i128 {
        self.steps.iter().map(|step| step.height).max().unwrap_or(0)
    }

    /// The steps that end after `time`.
    pub fn after(&self, time: i64) -> impl Iterator<Item = &Step> {
        self.steps[self.steps.partition_point(|step| step.to <= time)..].iter()
    }
}
