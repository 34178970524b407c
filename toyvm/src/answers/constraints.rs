//! The constraints that remain on an answer's variables.

use rustc_hash::FxHashSet;
use solvers::fd::Var;

use super::{Format, Writer, Written};
use crate::value::Value;

impl Writer<'_> {
    pub(super) fn constraints(&mut self) -> Written<Vec<String>> {
        let mut shown = self.disequalities()?;
        let vars: Vec<Var> = self.named.iter().filter_map(|&variable| self.machine.solver_variable(variable)).collect();
        shown.extend(self.finite_constraints(&vars));
        let mut seen = FxHashSet::default();
        shown.retain(|text| seen.insert(text.clone()));
        Ok(shown)
    }

    /// Writing one may name more variables, whose own are then written too.
    fn disequalities(&mut self) -> Written<Vec<String>> {
        let (machine, mut shown, mut seen) = (self.machine, Vec::new(), FxHashSet::default());
        let mut next = 0;
        while let Some(&variable) = self.named.get(next) {
            next += 1;
            let stored: Vec<_> = machine.live_disequalities(machine.attributes(variable).disequalities).collect();
            for (_, [left, right]) in stored.into_iter().rev() {
                let is_new =
                    seen.insert(if right.is_cell() && right.0 < left.0 { [right, left] } else { [left, right] });
                if is_new && !self.holds(right, left) {
                    let mut text = format!("{} /= ", self.name(left));
                    self.term(right, Format::Text, &mut text)?;
                    shown.push(text);
                }
            }
        }
        Ok(shown)
    }

    /// Whether `variable` occurs in `term`, which makes their disequality true already.
    fn holds(&self, term: Value, variable: Value) -> bool {
        let (heap, mut parts) = (&self.machine.heap, vec![term]);
        while let Some(part) = parts.pop().map(|part| heap.resolve(part)) {
            if part == variable {
                return true;
            }
            parts.extend(heap.arguments(part));
        }
        false
    }
}
