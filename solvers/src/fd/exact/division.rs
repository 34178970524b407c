//! Truncating division, by the magnitudes that each combination of signs allows.

use super::{keep_either, outcome};
use crate::fd::propagators::{Outcome, Part};
use crate::fd::span::{End, Span};
use crate::fd::store::Store;
use crate::fd::{Stop, Var};

/// Narrows the magnitudes in `q * d <= x < (q + 1) * d`.
fn narrow_quotient([x, d, q]: [Span; 3]) -> Option<[Span; 3]> {
    let q = q.meet(&Span::new(x.min.floor_div(&d.max), x.max.floor_div(&d.min)))?;
    let too_many = &q.max + &End::ONE;
    let x = x.meet(&Span::new(&q.min * &d.min, &(&too_many * &d.max) - &End::ONE))?;
    let greatest = if q.min > End::ZERO { x.max.floor_div(&q.min) } else { End::Infinity };
    let d = d.meet(&Span::new(&x.min.floor_div(&too_many) + &End::ONE, greatest))?;
    Some([x, d, q])
}

/// Narrows the magnitudes in `x = q * d + r` with `r < d`, for some `q`.
fn narrow_remainder([x, d, r]: [Span; 3]) -> Option<[Span; 3]> {
    let r = r.meet(&Span::at_most((&d.max - &End::ONE).min(x.max.clone())))?;
    let d = d.meet(&Span::at_least(&r.min + &End::ONE))?;
    let whole = x.plus(&r.negated());
    let q = Span::at_least(End::ZERO).meet(&Span::new(whole.min.ceil_div(&d.max), whole.max.floor_div(&d.min)))?;
    let multiples = q.times(&d);
    let x = x.meet(&multiples.plus(&r))?;
    let r = r.meet(&x.plus(&multiples.negated()))?;
    if q.min == End::ZERO {
        return Some([x, d, r]);
    }
    let d = d.meet(&Span::new(whole.min.ceil_div(&q.max), whole.max.floor_div(&q.min)))?;
    Some([x, d, r])
}

/// `vars` are the dividend, the divisor and the result.
pub fn divide(store: &mut Store, part: Part, vars: [Var; 3]) -> Result<Outcome, Stop> {
    let spans = vars.map(|var| store.span(var));
    let mut allowed = [const { [Span::EMPTY; 2] }; 3];
    for (dividend, divisor) in [(false, false), (false, true), (true, false), (true, true)] {
        let negative = [dividend, divisor, dividend ^ (divisor && part == Part::Quotient)];
        let side = |role: usize, least| spans[role].negated_if(negative[role]).meet(&Span::at_least(least));
        let (Some(x), Some(d), Some(result)) = (side(0, End::ZERO), side(1, End::ONE), side(2, End::ZERO)) else {
            continue;
        };
        let narrowed = if part == Part::Quotient { narrow_quotient } else { narrow_remainder }([x, d, result]);
        for (role, magnitudes) in narrowed.into_iter().flatten().enumerate() {
            let side = &mut allowed[role][usize::from(negative[role])];
            *side = magnitudes.hull(side.clone());
        }
    }
    let mut has_moved = false;
    for (var, [positive, negative]) in vars.into_iter().zip(allowed) {
        has_moved |= keep_either(store, var, &negative.negated(), &positive)?;
    }
    // A quotient is monotonic in each argument, so with one unknown its bounds are exact, if none was left out.
    let mut unknown = vars.into_iter().filter(|&var| !store.is_fixed(var));
    if part == Part::Quotient && !has_moved && unknown.nth(1).is_none() && !store.has_large() {
        return Ok(Outcome::Entailed);
    }
    Ok(outcome(store, has_moved, vars))
}
