//! Cutting short propagation that moves bounds round a cycle a few values at a time.
//!
//! When propagation has run unusually long, we note for a while which propagator moves which bound. Then we take the
//! inequality behind one move, and cancel the moving variables in it by adding the inequalities behind *their* moves.
//! Once round the cycle, at most one variable is left: either a contradiction such as `0 <= -2`, or the bound that the
//! creeping would have reached in the end. Every such sum is implied by the constraints, so a poor choice of moves
//! costs time but never a solution. Where the moves have no such cycle behind them, `relaxation` goes through cases.

use super::arithmetic::gcd;
use super::propagators::PropagatorId;
use super::sum::Sum;
use super::{Relation, Solver, Stop, Var};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// How many bounds are tried as the start of a cycle after one period of watching.
const ATTEMPTS: usize = 4;
/// How many terms an attempt may handle for each one that was watched.
const EFFORT: usize = 4;
/// How many terms propagation must have handled since the last attempt for the simplex to be worth starting.
const LEAST_BUDGET: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bound {
    var: Var,
    upper: bool,
}

impl Bound {
    /// The bound that an inequality with this term moves.
    fn moved_by((coefficient, var): (i128, Var)) -> Bound {
        Bound { var, upper: coefficient > 0 }
    }

    /// The bound from which an inequality with this term moves the other terms.
    fn read_by((coefficient, var): (i128, Var)) -> Bound {
        Bound { var, upper: coefficient < 0 }
    }
}

/// What happened while we watched.
#[derive(Default)]
struct History {
    moves: Vec<(Bound, PropagatorId)>,
    /// For each bound, its positions in `moves`.
    times: BTreeMap<Bound, Vec<usize>>,
    terms_watched: usize,
    /// Those that removed any value.
    pruners: BTreeSet<PropagatorId>,
}

impl History {
    fn record(&mut self, bound: Bound, cause: PropagatorId) {
        self.times.entry(bound).or_default().push(self.moves.len());
        self.moves.push((bound, cause));
    }

    /// The move of `bound` that led to the move at `time`. Creeping repeats itself, so the history is read as a ring.
    fn move_before(&self, bound: Bound, time: usize) -> Option<usize> {
        let times = self.times.get(&bound)?;
        let (earlier, later) = times.split_at(times.partition_point(|&earlier| earlier < time));
        let mut latest = earlier.iter().rev().chain(later.iter().rev()).copied().take(2);
        // The moves of one run are in no particular order, so one by the same propagator is a last resort.
        latest.clone().find(|&earlier| self.moves[earlier].1 != self.moves[time].1).or(latest.next())
    }

    fn has_moved(&self, bound: Bound) -> bool {
        self.times.contains_key(&bound)
    }
}

impl Solver {
    /// Propagates to a fixpoint, or for about `limit` steps, stopping at growing intervals to look for a cycle.
    #[cold]
    pub(super) fn run_against_creep(&mut self, mut interval: u64, limit: u64) -> Result<(), Stop> {
        let longest_watch = 1024 + 16 * self.propagators.len() as u64;
        let (mut steps, mut next_cases) = (0, 0);
        if !self.store.literal_ends {
            self.sweep()?;
        }
        while steps < limit && !self.run_for(interval)? {
            let watch = longest_watch.min(interval / 2);
            let Some(history) = self.watch_moves(watch)? else { break };
            steps += interval + watch;
            // After a success there may be more cycles of the same size; otherwise we have to watch for longer.
            if self.jump_ahead(&history)? || self.jump_towards_zero(&history)? {
                interval += interval / 8;
            } else {
                interval += interval;
            }
            // Cycles may keep giving small jumps, so cases get their turn either way, at a like cost.
            if steps >= next_cases {
                self.jump_by_cases(&history, history.terms_watched.saturating_mul((steps / watch) as usize))?;
                next_cases = 2 * steps;
            }
        }
        Ok(())
    }

    /// Tries the bounds that have moved most often.
    fn jump_by_cases(&mut self, history: &History, budget: usize) -> Result<(), Stop> {
        if budget < LEAST_BUDGET || self.store.literal_ends {
            return Ok(());
        }
        let mut creeping: Vec<Bound> = history.times.keys().copied().collect();
        let moving = creeping.iter().map(|bound| bound.var).collect();
        creeping.sort_by_key(|bound| Reverse(history.times[bound].len()));
        for (attempt, Bound { var, upper }) in creeping.into_iter().take(ATTEMPTS).enumerate() {
            self.bound_by_cases((var, upper), &history.pruners, &moving, budget >> attempt)?;
        }
        Ok(())
    }

    /// Runs `steps` propagators and records what they move. `None` if that reached the fixpoint.
    fn watch_moves(&mut self, steps: u64) -> Result<Option<History>, Stop> {
        let (mut history, mut before) = (History::default(), Vec::new());
        for _ in 0..steps {
            let Some(id) = self.queue.pop() else { return Ok(None) };
            self.for_each_var(id, |var| before.push((var, self.store.bounds(var))));
            history.terms_watched += before.len();
            let prunings = self.store.prunings();
            self.run(id)?;
            if self.store.prunings() != prunings {
                history.pruners.insert(id);
            }
            for (var, (min, max)) in before.drain(..) {
                let now = self.store.bounds(var);
                for (upper, moved) in [(false, now.0 != min), (true, now.1 != max)] {
                    if moved {
                        history.record(Bound { var, upper }, id);
                    }
                }
            }
        }
        Ok(Some(history))
    }

    /// Looks for a cycle and applies what it implies. Returns whether a bound has moved.
    fn jump_ahead(&mut self, history: &History) -> Result<bool, Stop> {
        // A start may lie downstream of the cycle, but then the bounds that it passes most often are on it.
        let mut visits: BTreeMap<Bound, usize> = history.times.keys().map(|&bound| (bound, 0)).collect();
        for _ in 0..ATTEMPTS {
            let likeliest = visits.iter().max_by_key(|&(bound, &count)| (count, history.times[bound].len()));
            let Some((&start, _)) = likeliest else { break };
            visits.remove(&start);
            if let Some(implied) = self.sum_round_cycle(history, start, &mut visits) {
                let bounds = |solver: &Solver| implied.terms.first().map(|&(_, var)| solver.store.bounds(var));
                let before = bounds(self);
                implied.enforce_unary(&mut self.store)?;
                if bounds(self) != before {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// A product or an absolute value has inequalities to offer only where signs are known. But a bound that creeps
    /// towards zero concerns only the values on its own side, so we may suppose that its variable lies there.
    fn jump_towards_zero(&mut self, history: &History) -> Result<bool, Stop> {
        let spans_zero = |bound: &Bound| self.store.domain(bound.var).min < 0 && self.store.domain(bound.var).max > 0;
        let mut creeping: Vec<Bound> = history.times.keys().copied().filter(spans_zero).collect();
        creeping.sort_by_key(|bound| Reverse(history.times[bound].len()));
        for Bound { var, upper } in creeping.into_iter().take(ATTEMPTS) {
            let (min, max) = self.store.bounds(var);
            let (floor, mark) = (self.store.floor(), self.store.mark());
            let supposed = if upper { self.store.narrow(var, 1, max) } else { self.store.narrow(var, min, -1) };
            let possible = supposed.and_then(|()| self.jump_ahead(history)).is_ok();
            let (lo, hi) = if possible { self.store.bounds(var) } else { (0, 0) };
            self.store.undo(&mark);
            self.store.lower_floor(floor);
            let (lo, hi) = if upper { (min, hi) } else { (lo, max) };
            if (lo, hi) != (min, max) {
                self.store.narrow(var, lo, hi)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Follows the causes of the last move of `start` until they add up to an inequality on at most one variable.
    fn sum_round_cycle(&self, history: &History, start: Bound, visits: &mut BTreeMap<Bound, usize>) -> Option<Sum> {
        let mut time = *history.times[&start].last()?;
        let mut total = self.reason(history, time)?;
        let (mut effort, mut closed) = (EFFORT * history.terms_watched, false);
        while total.terms.len() > 1 {
            let causes = total.terms.iter().filter(|term| term.1 != start.var);
            let times = causes.filter_map(|&term| history.move_before(Bound::read_by(term), time));
            time = times.max_by_key(|&earlier| (earlier < time, earlier))?;
            let (bound, cause) = history.moves[time];
            visits.entry(bound).and_modify(|count| *count += 1);
            effort = effort.checked_sub(total.terms.len() + self.propagators[cause.index()].get().arity())?;
            let reason = self.reason(history, time)?;
            closed |= reason.terms.iter().any(|term| term.1 == start.var);
            total = cancel(&total, &reason, bound.var)?;
            total.simplify(&self.store).ok()?;
        }
        closed.then_some(total)
    }

    /// The inequality behind the move at `time`, with the bounds that stood still replaced by their values.
    fn reason(&self, history: &History, time: usize) -> Option<Sum> {
        let (bound, cause) = history.moves[time];
        let inequalities = self.propagators[cause.index()].get().inequalities(&self.store);
        let moves_bound = |sum: &Sum| sum.terms.iter().any(|&term| Bound::moved_by(term) == bound);
        let moving_inputs =
            |sum: &Sum| sum.terms.iter().filter(|&&term| history.has_moved(Bound::read_by(term))).count();
        let Sum { terms, comparison, mut constant } =
            inequalities.into_iter().filter(moves_bound).max_by_key(moving_inputs)?;
        let mut moving = Vec::new();
        for term @ (coefficient, var) in terms {
            let (read, (min, max)) = (Bound::read_by(term), self.store.bounds(var));
            if var == bound.var || history.has_moved(read) {
                moving.push(term);
            } else {
                let (no_min, no_max) = self.store.open_ends(var);
                let value = if read.upper { (!no_max).then_some(max)? } else { (!no_min).then_some(min)? };
                constant = constant.checked_sub(coefficient.checked_mul(value.into())?)?;
            }
        }
        let mut reason = Sum { terms: moving, comparison, constant };
        reason.simplify(&self.store).ok()?;
        Some(reason)
    }
}

/// A sum of positive multiples of two inequalities in which `var` cancels, if there is one within 128 bits.
fn cancel(a: &Sum, b: &Sum, var: Var) -> Option<Sum> {
    let coefficient = |sum: &Sum| sum.terms.iter().find(|term| term.1 == var).map(|term| term.0);
    let (in_a, in_b) = (coefficient(a)?, coefficient(b)?);
    if in_a.signum() == in_b.signum() {
        return None;
    }
    let common = gcd(in_a.abs(), in_b.abs());
    let (mut terms, mut constant) = (Vec::new(), 0i128);
    for (sum, multiple) in [(a, in_b.abs() / common), (b, in_a.abs() / common)] {
        for &(coefficient, var) in &sum.terms {
            terms.push((coefficient.checked_mul(multiple)?, var));
        }
        constant = constant.checked_add(sum.constant.checked_mul(multiple)?)?;
    }
    Sum::new(terms, Relation::Le, constant).ok()
}
