//! What to decide next.

use std::sync::Arc;

use fastrand::Rng;

use super::activity::Activity;
use crate::learning::core::{Engine, Int, Lit, View};
use crate::learning::load::Model;
use crate::learning::{Phase, ValueChoice, VariableChoice};

/// A variable is chosen among at most this many open ones, unless the phases must be followed exactly.
const MOST_CANDIDATES: usize = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The model's phases, and nothing else.
    Obedient,
    /// The phases, or what stands in for them.
    Guided,
    /// The literals of recent conflicts, with the values of the best solution.
    NearBest,
    /// The same, with the values that they had last.
    Active,
}

/// The variables of all phases in one list, which ends with all the variables of the engine.
struct Agenda {
    ints: Vec<Int>,
    /// Each with the position at which it ends.
    phases: Vec<(usize, VariableChoice, ValueChoice)>,
    /// For each variable, whether activity may choose it.
    may_be_active: Vec<bool>,
    /// For each variable, the view of it that should be as low as possible, if there is one.
    lowered: Vec<Option<View>>,
}

#[derive(Clone)]
pub struct Brancher {
    pub style: Style,
    agenda: Arc<Agenda>,
    /// For each level, a position in the agenda before which all was fixed there.
    progress: Vec<usize>,
    activity: Activity,
    /// For each variable, a value that it has had lately.
    recent: Vec<i64>,
    pub best: Option<Arc<[i64]>>,
    pub random: Rng,
}

/// For a model that has no phases: tasks as early as they can be, and otherwise the tightest variable first.
fn usual_phases(model: &Model) -> Vec<Phase<Int>> {
    let is_cost = |int: &Int| model.cost.is_some_and(|cost| cost.view.variable() == int.view.variable());
    let decisions = model.decisions.iter().copied().filter(|int| !is_cost(int)).collect();
    let mut starts = model.schedule.starts.clone();
    starts.sort_unstable();
    starts.dedup();
    vec![
        Phase { vars: starts, variable: VariableChoice::SmallestMin, value: ValueChoice::Min },
        Phase { vars: decisions, variable: VariableChoice::FewestValues, value: ValueChoice::Min },
    ]
}

impl Agenda {
    fn new(model: &Model, variables: usize) -> Agenda {
        let (mut ints, mut phases) = (Vec::new(), Vec::new());
        for phase in model.phases.iter().cloned().chain(usual_phases(model)) {
            ints.extend(phase.vars);
            phases.push((ints.len(), phase.variable, phase.value));
        }
        ints.extend((0..variables).map(|variable| Int::from(View::of(variable))));
        let (mut may_be_active, mut lowered) = (vec![true; variables], vec![None; variables]);
        for int in model.followers.iter().chain(&model.schedule.starts).chain(&model.cost) {
            lowered[int.view.variable()] = Some(int.view);
        }
        for int in &model.followers {
            may_be_active[int.view.variable()] = false;
        }
        Agenda { ints, phases, may_be_active, lowered }
    }
}

impl Brancher {
    pub fn new(engine: &Engine, model: &Model, style: Style) -> Brancher {
        let variables = engine.trail.variable_count();
        Brancher {
            style,
            agenda: Arc::new(Agenda::new(model, variables)),
            progress: Vec::new(),
            activity: Activity::new(variables),
            recent: engine.trail.values(),
            best: None,
            random: Rng::with_seed(0),
        }
    }

    pub fn note_conflict(&mut self, involved: &[Lit]) {
        for &lit in involved.iter().filter(|lit| self.agenda.may_be_active.get(lit.view().variable()) == Some(&true)) {
            self.activity.bump(lit);
        }
        self.activity.decay();
    }

    /// The engine is about to go back to a level.
    pub fn backtrack(&mut self, engine: &Engine, level: u32) {
        for event in engine.trail.events_above(level) {
            let (view, bound) = (event.lit.view(), event.lit.bound());
            // Variables that are made during the search are never decided.
            let Some(recent) = self.recent.get_mut(view.variable()) else { continue };
            *recent = if view.is_negative() { (-bound).min(*recent) } else { bound.max(*recent) };
        }
        self.activity.backtrack(engine.trail.level(), level);
        self.progress.truncate(level as usize + 1);
    }

    /// The values that the search steers towards.
    fn wanted(&self) -> &[i64] {
        match &self.best {
            Some(best) if self.style == Style::NearBest => best,
            _ => &self.recent,
        }
    }

    /// `None` once all variables are fixed.
    pub fn decide(&mut self, engine: &mut Engine) -> Option<Lit> {
        let is_active = matches!(self.style, Style::NearBest | Style::Active);
        if is_active && let Some(lit) = self.activity.most_active(&mut engine.trail) {
            return Some(if lit.holds_in(self.wanted()) { lit } else { !lit });
        }
        let first = self.first_open(engine)?;
        let phase = self.agenda.phases.iter().copied().find(|&(end, ..)| first < end);
        let Some((end, variable, value)) = phase else { return Some(self.steered(engine, self.agenda.ints[first])) };
        let int = self.choose_variable(engine, first..end, variable);
        Some(if is_active && self.best.is_some() {
            self.steered(engine, int)
        } else {
            self.choose_value(engine, int, value)
        })
    }

    fn first_open(&mut self, engine: &mut Engine) -> Option<usize> {
        let known = self.progress.last().copied().unwrap_or(0);
        let skipped = self.agenda.ints[known..].iter().position(|&int| engine.trail.value(int).is_none())?;
        engine.trail.work += skipped as u64;
        let level = engine.trail.level() as usize;
        self.progress.resize(level + 1, known);
        self.progress[level] = known + skipped;
        Some(known + skipped)
    }

    fn choose_variable(&self, engine: &mut Engine, positions: std::ops::Range<usize>, choice: VariableChoice) -> Int {
        let ints = &self.agenda.ints[positions];
        let most = if self.style == Style::Obedient { usize::MAX } else { MOST_CANDIDATES };
        let trail = &engine.trail;
        let open = ints.iter().copied().filter(|&int| trail.value(int).is_none()).take(most);
        let chosen = match choice {
            VariableChoice::First => return ints[0],
            VariableChoice::FewestValues => open.min_by_key(|&int| engine.size(int)),
            VariableChoice::MostValues => open.min_by_key(|&int| -engine.size(int)),
            // Of the tasks that can start soonest, the most urgent is a far better choice than the first.
            VariableChoice::SmallestMin if self.style != Style::Obedient => {
                open.min_by_key(|&int| (trail.min(int), trail.max(int)))
            }
            VariableChoice::SmallestMin => open.min_by_key(|&int| trail.min(int)),
            VariableChoice::LargestMax => open.min_by_key(|&int| -trail.max(int)),
        };
        engine.trail.work += 4 * ints.len().min(most) as u64;
        chosen.unwrap_or(ints[0])
    }

    fn choose_value(&mut self, engine: &Engine, int: Int, choice: ValueChoice) -> Lit {
        let (min, max) = (engine.trail.min(int), engine.trail.max(int));
        let middle = min + (max - min) / 2;
        match choice {
            ValueChoice::Min => engine.first_value_from(int, min),
            ValueChoice::Max => engine.first_value_from(-int, -max),
            ValueChoice::NotMin => int.at_least(min + 1),
            ValueChoice::NotMax => int.at_most(max - 1),
            ValueChoice::LowerHalf => int.at_most(middle),
            ValueChoice::UpperHalf => int.at_least(middle + 1),
            ValueChoice::Middle => engine.first_value_from(int, middle),
            ValueChoice::Random => engine.first_value_from(int, self.random.i64(min..=max)),
        }
    }

    fn steered(&self, engine: &Engine, int: Int) -> Lit {
        match self.agenda.lowered[int.view.variable()] {
            Some(view) => view.at_most(engine.trail.lower(view)),
            None => engine.first_value_from(int, int.value_in(self.wanted())),
        }
    }

    pub fn bytes(&self) -> usize {
        self.activity.bytes() + size_of_val(&*self.recent)
    }
}
