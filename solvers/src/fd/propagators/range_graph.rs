//! A directed graph whose arcs come in ranges of targets, and is handled in time for the ranges, not the arcs.

const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct RangeGraph {
    /// Half-open.
    ranges: Vec<(u32, u32)>,
    /// Where the ranges of each node end.
    ends: Vec<usize>,
    /// Each node leads to a later one, or to itself if the search has not seen it.
    skips: Vec<u32>,
    /// A binary tree of minima, whose leaves say when the search reached each node.
    times: Vec<u32>,
    /// The nodes in that order, each with the time of its parent.
    visits: Vec<(u32, u32)>,
    /// The times of the nodes on the search's path, each with its next range.
    path: Vec<(u32, usize)>,
    /// By time, the earliest time that an arc from the subtree leads to.
    earliest: Vec<u32>,
}

impl RangeGraph {
    pub fn clear(&mut self) {
        self.ranges.clear();
        self.ends.clear();
    }

    /// Nodes are numbered in the order in which they are added.
    pub fn add_node(&mut self, targets: impl Iterator<Item = (u32, u32)>) {
        targets.for_each(|range| self.ranges.push(range));
        self.ends.push(self.ranges.len());
    }

    fn start(&self, node: u32) -> usize {
        node.checked_sub(1).map_or(0, |previous| self.ends[previous as usize])
    }

    pub fn targets(&self, node: u32) -> &[(u32, u32)] {
        &self.ranges[self.start(node)..self.ends[node as usize]]
    }

    /// It is if a depth-first search reaches every node, and an arc leads out of each subtree but the whole. There must
    /// be a node.
    pub fn is_strongly_connected(&mut self) -> bool {
        let count = self.ends.len();
        self.search();
        if self.visits.len() < count {
            return false;
        }
        for node in (1..count).rev() {
            self.times[node] = self.times[2 * node].min(self.times[2 * node + 1]);
        }
        self.earliest.clear();
        self.earliest.resize(count, UNSEEN);
        for time in (1..count).rev() {
            let (node, parent) = self.visits[time];
            let own = self.targets(node).iter().map(|&range| self.earliest_in(range));
            let earliest = own.fold(self.earliest[time], u32::min);
            if earliest as usize >= time {
                return false;
            }
            self.earliest[parent as usize] = self.earliest[parent as usize].min(earliest);
        }
        true
    }

    fn search(&mut self) {
        let count = self.ends.len();
        self.skips.clear();
        self.skips.extend(0..=count as u32);
        self.times.resize(2 * count, UNSEEN);
        self.visits.clear();
        self.enter(0, 0);
        while let Some((time, place)) = self.path.pop() {
            for place in place..self.ends[self.visits[time as usize].0 as usize] {
                let (first, end) = self.ranges[place];
                let target = self.first_unseen(first);
                if target < end {
                    self.path.push((time, place));
                    self.enter(target, time);
                    break;
                }
            }
        }
    }

    fn enter(&mut self, node: u32, parent: u32) {
        let time = self.visits.len() as u32;
        self.times[self.ends.len() + node as usize] = time;
        self.skips[node as usize] = node + 1;
        self.visits.push((node, parent));
        self.path.push((time, self.start(node)));
    }

    fn first_unseen(&mut self, mut node: u32) -> u32 {
        while self.skips[node as usize] != node {
            let further = self.skips[self.skips[node as usize] as usize];
            self.skips[node as usize] = further;
            node = further;
        }
        node
    }

    fn earliest_in(&self, (first, end): (u32, u32)) -> u32 {
        let (mut left, mut right) = (self.ends.len() + first as usize, self.ends.len() + end as usize);
        let mut earliest = UNSEEN;
        while left < right {
            earliest = earliest.min(self.times[left]).min(self.times[right - 1]);
            (left, right) = (left.div_ceil(2), right / 2);
        }
        earliest
    }
}
