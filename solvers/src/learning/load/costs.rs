//! The parts that add up to the cost, if it is a sum.

use rustc_hash::FxHashMap;

use super::{Loader, Sum};
use crate::Relation::{Eq, Ge, Le};
use crate::fd::Constraint;
use crate::learning::core::{Int, View};

/// How often a part that is a sum itself is replaced by its own parts.
const MOST_DEPTH: usize = 3;

impl Loader {
    /// A sum that is never greater than the cost, and has several terms.
    pub(super) fn parts_of(&self, cost: Int, constraints: &[Constraint]) -> Option<Sum> {
        let mut definitions = self.lower_sums(constraints);
        let mut total = self.checked_sum([(1, cost)], 0)?;
        for _ in 0..MOST_DEPTH {
            let (mut parts, mut constant) = (Vec::new(), i128::from(total.constant));
            for &(weight, view) in &total.terms {
                let (weight, definition) = (i128::from(weight), definitions.remove(&view));
                match definition {
                    Some(Sum { terms, constant: more }) => {
                        parts.extend(terms.iter().map(|&(own, view)| (weight * i128::from(own), Int::from(view))));
                        constant = constant.checked_add(weight * i128::from(more))?;
                    }
                    None => parts.push((weight, view.into())),
                }
            }
            total = self.checked_sum(parts, constant)?;
        }
        (total.terms.len() > 2).then_some(total)
    }

    /// For each view that has one, a sum that is never greater and that decides its lower bound.
    fn lower_sums(&self, constraints: &[Constraint]) -> FxHashMap<View, Sum> {
        let mut sums = FxHashMap::default();
        for constraint in constraints {
            let Constraint::Linear { terms, relation: relation @ (Eq | Le | Ge), constant } = constraint else {
                continue;
            };
            let parts = terms.iter().map(|&(weight, var)| (weight, self.int(var)));
            let Some(sum) = constant.checked_neg().and_then(|constant| self.checked_sum(parts, constant)) else {
                continue;
            };
            // Of the terms of a sum, its total has the widest range.
            let reach = |&(_, &(weight, view)): &(usize, &(i64, View))| weight * self.width(view);
            let Some((position, &(1, _))) = sum.terms.iter().enumerate().max_by_key(reach) else { continue };
            for (mut rest, applies) in [(sum.negated(), *relation != Le), (sum.clone(), *relation != Ge)] {
                let (_, total) = rest.terms.swap_remove(position);
                let is_longest = sums.get(&-total).is_none_or(|own: &Sum| own.terms.len() < rest.terms.len());
                if applies && is_longest && (*relation == Eq || rest.terms.len() > 2) {
                    sums.insert(-total, rest);
                }
            }
        }
        sums
    }
}
