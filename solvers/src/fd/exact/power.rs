//! Powers and absolute values.

use super::{keep_magnitudes, magnitudes, outcome};
use crate::fd::propagators::Outcome;
use crate::fd::span::{End, Span};
use crate::fd::store::{MOST_BOUND_BITS, MOST_VALUE_BITS, Store};
use crate::fd::{SUP, Stop, Var};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

pub fn absolute(store: &mut Store, value: Var, result: Var) -> Result<Outcome, Stop> {
    let has_moved =
        store.tighten(result, &magnitudes(store, value))? | keep_magnitudes(store, value, &store.span(result))?;
    Ok(outcome(store, has_moved, [value, result]))
}

/// A power of numbers that are not negative, unless it is infinite or longer than about `most_bits`.
fn raised(base: &End, exponent: &End, most_bits: usize) -> Option<End> {
    if *exponent == End::ZERO {
        return Some(End::ONE);
    }
    if *base <= End::ONE {
        return Some(base.clone());
    }
    let exponent = usize::try_from(exponent.finite()?).ok()?;
    let number = base.finite()?;
    ((base.bits() - 1).saturating_mul(exponent) <= most_bits).then(|| End::At(number.pow(exponent)))
}

/// The powers of numbers that are not negative. The base is positive, unless the exponents are too.
fn powers(base: &Span, exponent: &Span) -> Span {
    let huge = || End::At(IBig::ONE << MOST_BOUND_BITS);
    let least = raised(&base.min, &exponent.min, MOST_BOUND_BITS).unwrap_or_else(huge);
    Span::new(least, raised(&base.max, &exponent.max, MOST_BOUND_BITS).unwrap_or(End::Infinity))
}

/// The greatest number whose power is at most `power`, which is not negative. The degree is positive.
fn floor_root(power: &End, degree: &End) -> End {
    match (power, degree.clamped(1, SUP) as usize) {
        (End::At(number), degree) if degree < number.bit_len() => End::At(number.nth_root(degree)),
        (End::At(_), _) => power.clone().min(End::ONE),
        _ => End::Infinity,
    }
}

/// The magnitudes whose powers may lie in `powers`, for positive exponents.
fn roots(powers: &Span, exponent: &Span) -> Span {
    let least = match powers.min == End::ZERO {
        true => End::ZERO,
        false => &floor_root(&(&powers.min - &End::ONE), &exponent.max) + &End::ONE,
    };
    Span::new(least, floor_root(&powers.max, &exponent.min))
}

/// The greatest exponent at which a base above 1 is at most `power`, which is positive.
fn floor_log(power: &End, base: &End) -> End {
    match (power, base) {
        (End::At(power), End::At(base)) => End::of(power.ilog(&base.unsigned_abs())),
        (End::At(_), _) => End::ZERO,
        _ => End::Infinity,
    }
}

/// For a known exponent that is positive.
fn fixed_power(store: &mut Store, base: Var, exponent: &IBig, result: Var) -> Result<bool, Stop> {
    let (degree, natural) = (Span::only(exponent.clone()), Span::at_least(End::ZERO));
    if !exponent.bit(0) {
        return Ok(store.tighten(result, &powers(&magnitudes(store, base), &degree))?
            | keep_magnitudes(store, base, &roots(&store.span(result), &degree))?);
    }
    // An odd power keeps the sign.
    let on_each_side = |span: Span, function: fn(&Span, &Span) -> Span| {
        let side = |negative| Some(function(&span.negated_if(negative).meet(&natural)?, &degree).negated_if(negative));
        [false, true].into_iter().filter_map(side).fold(Span::EMPTY, Span::hull)
    };
    Ok(store.tighten(result, &on_each_side(store.span(base), powers))?
        | store.tighten(base, &on_each_side(store.span(result), roots))?)
}

fn unknown_power(store: &mut Store, [base, exponent, result]: [Var; 3]) -> Result<bool, Stop> {
    let (two, mut has_moved) = (End::of(2), false);
    if !store.contains(base, 1) && !store.contains(base, -1) {
        has_moved |= store.tighten(exponent, &Span::at_least(End::ZERO))?;
    }
    if store.span(base).min >= End::ZERO {
        has_moved |= store.tighten(result, &Span::at_least(End::ZERO))?;
    }
    if !store.contains(result, 1) {
        store.remove(exponent, 0)?;
    }
    let size = magnitudes(store, result);
    if size.min >= two {
        has_moved |= keep_magnitudes(store, base, &Span::at_least(two.clone()))?;
        let too_few = floor_log(&(&size.min - &End::ONE), &magnitudes(store, base).max);
        has_moved |= store.tighten(exponent, &Span::at_least(&too_few + &End::ONE))?;
    }
    let bases = magnitudes(store, base);
    if bases.min >= two && size.max >= End::ONE {
        has_moved |= store.tighten(exponent, &Span::at_most(floor_log(&size.max, &bases.min)))?;
    }
    let exponents = store.span(exponent);
    if exponents.min >= End::ONE {
        has_moved |= keep_magnitudes(store, base, &roots(&size, &exponents))?;
        return Ok(keep_magnitudes(store, result, &powers(&bases, &exponents))? | has_moved);
    }
    let greatest = raised(&bases.max.max(End::ONE), &exponents.max.max(End::ZERO), MOST_BOUND_BITS);
    let sizes = Span::new(bases.min.min(End::ONE), greatest.unwrap_or(End::Infinity));
    Ok(keep_magnitudes(store, result, &sizes)? | has_moved)
}

/// `base ^ exponent = result` for a known exponent. Only 1 and -1 have negative powers.
fn known_power(store: &mut Store, base: Var, exponent: IBig, result: Var) -> Result<Outcome, Stop> {
    if exponent.is_zero() {
        return store.assign(result, 1).map(|()| Outcome::Entailed);
    }
    let mut has_moved = exponent < IBig::ZERO && keep_magnitudes(store, base, &Span::only(1))?;
    let exponent = IBig::from(exponent.unsigned_abs());
    has_moved |= fixed_power(store, base, &exponent, result)?;
    // An even power does not depend on the sign.
    let size = (!exponent.bit(0) && !store.is_unbounded(base)).then(|| magnitudes(store, base));
    let Some(number) = store.known(base).or_else(|| size?.value().cloned()) else {
        return Ok(outcome(store, has_moved, [base, result]));
    };
    let is_negative = number < IBig::ZERO && exponent.bit(0);
    let size = raised(&End::of(number.unsigned_abs()), &End::At(exponent), MOST_VALUE_BITS).ok_or(Stop::Overflow)?;
    store.confine(result, &Span::new(size.clone(), size).negated_if(is_negative))?;
    Ok(Outcome::Entailed)
}

/// The exponent is a variable, or for `None` it is 2.
pub fn power(store: &mut Store, base: Var, exponent: Option<Var>, result: Var) -> Result<Outcome, Stop> {
    let Some(exponent) = exponent else { return known_power(store, base, 2.into(), result) };
    if let Some(known) = store.known(exponent) {
        return known_power(store, base, known, result);
    }
    let has_moved = unknown_power(store, [base, exponent, result])? || store.known(exponent).is_some();
    Ok(outcome(store, has_moved, [base, exponent, result]))
}
