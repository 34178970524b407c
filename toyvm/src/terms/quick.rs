//! The usual equalities, which need no work list and concern no solver.

use std::iter;

use crate::store::{Store, Value, tag};

pub enum Flat {
    Decided(bool),
    /// Only the last arguments are left, and one of them is suspended.
    Open([Value; 2]),
    Undecided,
}

/// Decides an equality if that takes no more than one plain binding.
#[inline(always)]
pub fn unify_at_once(store: &mut Store, left: Value, right: Value) -> Option<bool> {
    let (variable, value) = match (store.resolve_plain(left), store.resolve_plain(right)) {
        ((left, true), (right, true)) if left == right => return Some(true),
        ((left, true), (right, true)) => {
            let (younger, older) = by_age(left, right);
            store.mark(older, store.first(younger).marks());
            (younger, older)
        }
        ((variable, true), (value, false)) | ((value, false), (variable, true)) => {
            if !value.is_inline() {
                return None;
            }
            (variable, value)
        }
        ((left, false), (right, false)) => return (left.is_inline() && right.is_inline()).then_some(left == right),
    };
    store.count_effect();
    store.set_cell(variable, value);
    Some(true)
}

/// Whether two structures have different constructors, or different constants of which one is written in place.
#[inline(always)]
pub fn clash_plainly(store: &Store, left: Value, right: Value) -> bool {
    let differ = |(&a, &b): (&Value, &Value)| {
        let (constant, other) = if a.is_inline() { (a, b) } else { (b, a) };
        if !constant.is_inline() {
            return false;
        }
        let other = store.resolve(other);
        other.is_inline() && other != constant
    };
    store.first(left) != store.first(right)
        || store.after_header(left).iter().zip(store.after_header(right)).any(differ)
}

/// [`unify_at_once`] for each argument of two structures. What it binds before it gives up does no harm.
#[inline(always)]
pub fn unify_flat(store: &mut Store, left: Value, right: Value) -> Flat {
    let header = store.first(left);
    if header != store.first(right) {
        return Flat::Decided(false);
    }
    for offset in 1..header.count() + 1 {
        let (a, b) = (store[left.address() + offset], store[right.address() + offset]);
        match unify_at_once(store, a, b) {
            Some(true) => {}
            Some(false) => return Flat::Decided(false),
            None if offset == header.count() => return last_pair(store, store.resolve(a), store.resolve(b)),
            None => return Flat::Undecided,
        }
    }
    Flat::Decided(true)
}

#[inline(always)]
fn last_pair(store: &Store, left: Value, right: Value) -> Flat {
    let is_open = is_suspended_call(store, left) || is_suspended_call(store, right);
    if is_open { Flat::Open([left, right]) } else { Flat::Undecided }
}

/// For a resolved value. Suspended arithmetic is no call, since a walk may compute it.
#[inline(always)]
fn is_suspended_call(store: &Store, value: Value) -> bool {
    value.is_cell() && store.first(value).is_suspension() && !store.first(value).is_arithmetic()
}

/// Binds a plain variable to the skeleton of what a lazy list is made of: a suspended tail, and a head that is suspended
/// or a constant. Gives the pairs of the heads and of the tails. No collection may be wanted.
#[inline(always)]
pub fn bind_to_lazy_cell(store: &mut Store, left: Value, right: Value) -> Option<[Value; 4]> {
    let (variable, cell) = if left.is_cell() { (left, right) } else { (right, left) };
    if cell.tag() != tag::LIST || !variable.is_cell() || !store.first(variable).is_unbound() {
        return None;
    }
    let [head, tail] = [0, 1].map(|position| store.resolve(store[cell.address() + position]));
    if !is_suspended_call(store, tail) || !(head.is_inline() || is_suspended_call(store, head)) {
        return None;
    }
    let content = store.first(variable);
    let mut stand_in = || store.bump(tag::CELL, content, iter::empty());
    let first = if head.is_inline() { head } else { stand_in() };
    let rest = stand_in();
    let skeleton = store.bump(tag::LIST, first, iter::once(rest));
    store.count_effect();
    store.set_cell(variable, skeleton);
    Some([first, head, rest, tail])
}

/// The younger and the older of two variables. Binding in that direction is seldom trailed.
#[inline(always)]
pub(super) fn by_age(a: Value, b: Value) -> (Value, Value) {
    if a.0 > b.0 { (a, b) } else { (b, a) }
}
