//! Checks the engine's reasons against known solutions. A wrong reason would lose solutions silently.

use fastrand::Rng;

use super::Problem;
use super::core::{Engine, Lit, Reason, View};
use super::load::{Model, load};
use super::search::{Outcome, Search, Style};
use crate::Deadline;

/// The weaker bounds that are explained too, below each that an event has set.
const WEAKER_BOUNDS: i64 = 3;

/// Makes random decisions, and checks each reason that this leads to: it must be true before its event, and hold in every
/// one of `solutions`. The more of the problem's solutions those are, the more it can find.
///
/// # Panics
/// If a reason is wrong, or a solution is refused.
pub fn audit(problem: &Problem, solutions: &[Vec<i64>], seed: u64, dives: usize) {
    let Ok((mut engine, model)) = load(problem, Deadline::default()) else {
        return assert!(solutions.is_empty(), "loading has lost the solutions");
    };
    let witnesses: Vec<_> = solutions.iter().map(|solution| completed(&engine, &model, solution)).collect();
    if engine.propagate(u64::MAX).is_err() {
        return assert!(solutions.is_empty(), "propagation has lost the solutions");
    }
    let mut random = Rng::with_seed(seed);
    for _ in 0..dives {
        engine.backtrack(0);
        while let Some(decision) = random_decision(&engine, &mut random) {
            let start = engine.trail.events().len();
            engine.decide(decision);
            let outcome = engine.propagate(u64::MAX);
            for position in start + 1..engine.trail.events().len() {
                check_event(&engine, position, &witnesses);
            }
            if outcome.is_err() {
                let (lit, reason) = engine.trail.conflict();
                check(&engine, lit, reason, engine.trail.events().len(), &witnesses);
                break;
            }
        }
    }
}

/// The values of all the engine's variables in a solution.
fn completed(engine: &Engine, model: &Model, solution: &[i64]) -> Vec<i64> {
    let mut search = Search::new(engine.clone(), model, Style::Guided);
    for (int, &value) in model.ints.iter().zip(solution) {
        search.add_clause(vec![int.at_least(value)], 0);
        search.add_clause(vec![int.at_most(value)], 0);
    }
    let outcome = std::iter::repeat_with(|| search.solve(&[], u64::MAX)).find(|&outcome| outcome != Outcome::Restarted);
    assert_eq!(outcome, Some(Outcome::Solution), "{solution:?} is refused");
    search.engine.trail.values()
}

fn random_decision(engine: &Engine, random: &mut Rng) -> Option<Lit> {
    let trail = &engine.trail;
    let open: Vec<View> =
        (0..trail.variable_count()).map(View::of).filter(|&view| trail.value(view.into()).is_none()).collect();
    let view = random.choice(open)?;
    let lit = view.at_least(random.i64(trail.lower(view) + 1..=trail.max(view.into())));
    Some(if random.bool() { lit } else { !lit })
}

fn check_event(engine: &Engine, position: usize, witnesses: &[Vec<i64>]) {
    let event = engine.trail.events()[position];
    for bound in (event.old + 1).max(event.lit.bound() - WEAKER_BOUNDS)..=event.lit.bound() {
        check(engine, event.lit.view().at_least(bound), event.reason, position, witnesses);
    }
}

fn check(engine: &Engine, lit: Lit, reason: Reason, position: usize, witnesses: &[Vec<i64>]) {
    let mut because = Vec::new();
    engine.explain(lit, reason, position, &mut because);
    for premise in &because {
        assert!(
            engine.trail.lower_before(premise.view(), position) >= premise.bound(),
            "{reason:?} has a false premise"
        );
    }
    for values in witnesses {
        let applies = because.iter().all(|premise| premise.holds_in(values));
        assert!(!applies || lit.holds_in(values), "{reason:?} excludes the solution {values:?}");
    }
}
