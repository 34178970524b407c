//! Propagation of a sum of any length: one pass measures the slack, and another prunes the terms that exceed it.

use crate::fd::constraint::require;
use crate::fd::propagators::Outcome;
use crate::fd::store::Store;
use crate::fd::{Stop, Var};

/// An equation can creep all by itself, so it has to return to the scheduler now and then.
const PASSES_PER_RUN: usize = 8;

/// How far the terms are from the constant.
struct Slack {
    /// How much the sum may rise from its least value.
    rise: i64,
    /// How much it may fall from its greatest value.
    fall: i64,
    /// The greatest span of a term. Only a term whose span exceeds a slack can be pruned.
    widest: i64,
}

impl Slack {
    /// Adds up the sum and the difference of each term's bounds, which needs no case for its sign.
    #[inline(always)]
    fn measure(store: &Store, terms: &[(i64, Var)], constant: i64) -> Slack {
        let (mut ends, mut spans, mut widest) = (0, 0, 0);
        for &(coefficient, var) in terms {
            let (min, max) = store.bounds(var);
            let span = coefficient.abs() * (max - min);
            ends += coefficient * (min + max);
            spans += span;
            widest = span.max(widest);
        }
        let rise = constant - ((ends - spans) >> 1);
        Slack { rise, fall: spans - rise, widest }
    }
}

/// How many steps of size `weight` fit in a slack that is not negative.
#[inline(always)]
pub fn steps(slack: i64, weight: i64) -> i64 {
    if weight == 1 { slack } else { (slack as u64 / weight as u64) as i64 }
}

#[inline]
pub fn at_most(store: &mut Store, terms: &[(i64, Var)], constant: i64) -> Result<Outcome, Stop> {
    let Slack { rise, fall, widest } = Slack::measure(store, terms, constant);
    require(rise >= 0)?;
    if fall <= 0 {
        return Ok(Outcome::Entailed);
    }
    if widest > rise {
        for &(coefficient, var) in terms {
            let ((min, max), weight) = (store.bounds(var), coefficient.abs());
            if weight * (max - min) > rise {
                let reach = steps(rise, weight);
                let (lo, hi) = if coefficient > 0 { (min, min + reach) } else { (max - reach, max) };
                store.narrow(var, lo, hi)?;
            }
        }
    }
    Ok(Outcome::Stable)
}

#[inline(always)]
pub fn equal(store: &mut Store, terms: &[(i64, Var)], constant: i64) -> Result<Outcome, Stop> {
    let slack = Slack::measure(store, terms, constant);
    let tightest = slack.rise.min(slack.fall);
    require(tightest >= 0)?;
    if slack.widest <= tightest { Ok(Outcome::Stable) } else { prune_equal(store, terms, slack) }
}

#[inline(never)]
fn prune_equal(store: &mut Store, terms: &[(i64, Var)], slack: Slack) -> Result<Outcome, Stop> {
    let Slack { mut rise, mut fall, .. } = slack;
    for _ in 0..PASSES_PER_RUN {
        let (mut widest, mut tightest) = (0, rise.min(fall));
        for &(coefficient, var) in terms {
            let ((min, max), weight) = (store.bounds(var), coefficient.abs());
            let mut span = weight * (max - min);
            if span > tightest {
                let (up, down) = if coefficient > 0 { (rise, fall) } else { (fall, rise) };
                let (lo, hi) = (min.max(max - steps(down, weight)), max.min(min + steps(up, weight)));
                let (new_min, new_max) = store.shrink(var, lo, hi)?;
                let (up, down) = (up - weight * (new_min - min), down - weight * (max - new_max));
                tightest = up.min(down);
                require(tightest >= 0)?;
                (rise, fall) = if coefficient > 0 { (up, down) } else { (down, up) };
                span = weight * (new_max - new_min);
            }
            widest = widest.max(span);
        }
        if widest <= tightest {
            return Ok(Outcome::Stable);
        }
    }
    Ok(Outcome::Again)
}
