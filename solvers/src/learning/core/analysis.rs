//! From a conflict to a clause: resolves back to the first unique implication point, and drops what the rest implies.

use super::{Engine, Lit, Reason, Trail};

/// How far the search for a literal's redundancy goes back.
const MOST_DEPTH: usize = 24;

/// What the analysis knows of an event.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// The conflict depends on its view having this bound, which may be weaker than the event's.
    Needed(i64),
    /// The literals of the clause imply it, or do not.
    Redundant,
    Essential,
}

#[derive(Clone, Default)]
pub struct Analysis {
    /// The clause. Its first literal is the only one from the level of the conflict, and the second is the next newest.
    pub clause: Vec<Lit>,
    /// The level at which the clause sets its first literal.
    pub level: u32,
    /// How many levels it spans.
    pub glue: u8,
    /// All the literals that the conflict has been traced through.
    pub involved: Vec<Lit>,
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// The events of older levels that are needed.
    older: Vec<usize>,
    /// For each view, the event of the clause's literal on it, plus one.
    in_clause: Vec<usize>,
    has_level: Vec<bool>,
    because: Vec<Lit>,
}

impl Analysis {
    /// Analyses the engine's conflict. `false` if that depends on no decision, so that there is no solution.
    pub fn analyse(&mut self, engine: &mut Engine) -> bool {
        self.because.clear();
        engine.explain_conflict(&mut self.because);
        let trail = &engine.trail;
        self.because.retain(|&lit| !trail.is_given(lit));
        // An optional propagator may find a conflict that was there at an older level.
        let Some(newest) = self.because.iter().map(|&lit| trail.event_of(lit)).max() else { return false };
        self.marks.resize(self.marks.len().max(trail.events().len()), Mark::None);
        self.in_clause.resize(2 * trail.variable_count(), 0);
        self.has_level.resize(self.has_level.len().max(trail.level() as usize + 1), false);
        self.involved.clear();
        self.older.clear();

        let point = self.resolve(engine, newest);
        self.shorten(engine, point);
        self.write_clause(&engine.trail, point);
        engine.trail.work += 16 * self.marked.len() as u64;
        for position in self.marked.drain(..) {
            self.marks[position] = Mark::None;
        }
        true
    }

    /// The literal that is needed of an event.
    fn needed(&self, trail: &Trail, position: usize) -> Lit {
        let lit = trail.events()[position].lit;
        if let Mark::Needed(bound) = self.marks[position] { lit.view().at_least(bound) } else { lit }
    }

    /// Replaces events of the conflict's level by their reasons until one is left, and gives that.
    fn resolve(&mut self, engine: &mut Engine, mut position: usize) -> usize {
        let level = engine.trail.events()[position].level;
        let mut open = self.need_all(&engine.trail, level);
        if let (_, Reason::Clause(clause)) = engine.trail.conflict() {
            engine.clauses.note_use(clause);
        }
        loop {
            while self.marks[position] == Mark::None {
                position -= 1;
            }
            let lit = self.needed(&engine.trail, position);
            self.involved.push(lit);
            if open == 1 {
                return position;
            }
            let reason = engine.trail.events()[position].reason;
            if let Reason::Clause(clause) = reason {
                engine.clauses.note_use(clause);
            }
            engine.explain(lit, reason, position, &mut self.because);
            self.marks[position] = Mark::None;
            open = open - 1 + self.need_all(&engine.trail, level);
        }
    }

    /// Marks the events behind the literals in `because`, and gives the number of new ones at `level`.
    fn need_all(&mut self, trail: &Trail, level: u32) -> usize {
        let mut new = 0;
        for lit in self.because.drain(..).filter(|&lit| !trail.is_given(lit)) {
            let position = trail.event_of(lit);
            if let Mark::Needed(bound) = &mut self.marks[position] {
                *bound = lit.bound().max(*bound);
                continue;
            }
            self.marks[position] = Mark::Needed(lit.bound());
            self.marked.push(position);
            if trail.events()[position].level == level {
                new += 1;
            } else {
                self.older.push(position);
            }
        }
        new
    }

    /// Drops the older literals that others imply.
    fn shorten(&mut self, engine: &Engine, point: usize) {
        let trail = &engine.trail;
        let view_of = |position: usize| trail.events()[position].lit.view().index();
        let mut older = std::mem::take(&mut self.older);
        for &position in older.iter().chain([&point]) {
            self.in_clause[view_of(position)] = self.in_clause[view_of(position)].max(position + 1);
            self.has_level[trail.events()[position].level as usize] = true;
        }
        older.retain(|&position| self.in_clause[view_of(position)] == position + 1);
        for &position in &older {
            self.involved.push(self.needed(trail, position));
        }
        let kept =
            older.iter().copied().filter(|&position| !self.follows(engine, self.needed(trail, position), position, 0));
        let kept = kept.collect();
        for &position in &self.marked {
            self.in_clause[view_of(position)] = 0;
            self.has_level[trail.events()[position].level as usize] = false;
        }
        self.older = kept;
    }

    /// Whether `lit`, which the event at `position` has made true, follows from older literals of the clause.
    fn follows(&mut self, engine: &Engine, lit: Lit, position: usize, depth: usize) -> bool {
        let event = engine.trail.events()[position];
        if matches!(event.reason, Reason::Decision) || depth > MOST_DEPTH || !self.has_level[event.level as usize] {
            return false;
        }
        let start = self.because.len();
        engine.explain(lit, event.reason, position, &mut self.because);
        let all_follow =
            (start..self.because.len()).all(|index| self.is_covered(engine, self.because[index], position, depth));
        self.because.truncate(start);
        all_follow
    }

    /// Whether a premise of the event at `user` is given, is implied by an older literal of the clause, or follows from such.
    fn is_covered(&mut self, engine: &Engine, premise: Lit, user: usize, depth: usize) -> bool {
        let trail = &engine.trail;
        if trail.is_given(premise) {
            return true;
        }
        if let Some(own) = self.in_clause[premise.view().index()].checked_sub(1)
            && own < user
            && self.needed(trail, own).bound() >= premise.bound()
        {
            return true;
        }
        let position = trail.event_of(premise);
        match self.marks[position] {
            Mark::Redundant => true,
            Mark::Essential | Mark::Needed(_) => false,
            Mark::None => {
                let follows = self.follows(engine, trail.events()[position].lit, position, depth + 1);
                self.marks[position] = if follows { Mark::Redundant } else { Mark::Essential };
                self.marked.push(position);
                follows
            }
        }
    }

    fn write_clause(&mut self, trail: &Trail, point: usize) {
        self.older.sort_unstable_by(|a, b| b.cmp(a));
        self.clause.clear();
        for &position in [&point].into_iter().chain(&self.older) {
            self.clause.push(!self.needed(trail, position));
        }
        let level_of = |&position: &usize| trail.events()[position].level;
        self.level = self.older.first().map_or(trail.root(), level_of);
        let levels = 1 + self.older.chunk_by(|a, b| level_of(a) == level_of(b)).count();
        self.glue = levels.try_into().unwrap_or(u8::MAX);
    }
}
