//! The constraints that remain on an answer's variables.

use bytecode_spec::Primitive;
use bytecode_spec::metadata::is_operator;
use rustc_hash::FxHashSet;

use super::{Format, Writer, Written};
use crate::constraints::InSolvers;
use crate::store::{Note, Value};

impl Writer<'_> {
    /// Those on the variables that have been written.
    pub fn constraints(&mut self) -> Written<Vec<String>> {
        let mut shown = self.delayed_constraints()?;
        shown.extend(self.real_constraints()?);
        let vars: Vec<_> =
            self.named.iter().filter_map(|&variable| self.store.attributes(variable).finite_var()).collect();
        shown.extend(self.finite_constraints(&vars));
        shown.extend(self.totality_constraints());
        let mut seen = FxHashSet::default();
        shown.retain(|text| seen.insert(text.clone()));
        Ok(shown)
    }

    /// A variable that a solver knows stands for a number, and so is total anyway.
    fn totality_constraints(&self) -> Vec<String> {
        let (store, mut seen) = (self.store, FxHashSet::default());
        let mut parts = vec![self.store.note(Note::Total)];
        while let Some(part) = parts.pop().map(|part| store.resolve(part)) {
            if !part.is_inline() && seen.insert(part) {
                parts.extend(store.arguments(part));
            }
        }
        let is_shown =
            |variable: &&Value| seen.contains(*variable) && !self.store.attributes(**variable).is_in_solver();
        self.named.iter().filter(is_shown).map(|variable| format!("tot {}", self.names[variable])).collect()
    }

    /// Writing one may name more variables, whose own are then written too. Arithmetic that still waits is written
    /// whatever its variables are, since it may have no solution.
    fn delayed_constraints(&mut self) -> Written<Vec<String>> {
        let (store, mut shown, mut seen) = (self.store, Vec::new(), FxHashSet::default());
        let (mut lists, mut next) = (vec![store.note(Note::Waiting)], 0);
        loop {
            while let Some(list) = lists.pop() {
                let records: Vec<_> = store.live_records(list).filter_map(|record| store.read_record(record)).collect();
                for (primitive, operands) in records.into_iter().rev() {
                    let (primitive, operands) = match primitive {
                        Primitive::Differ => (Primitive::Separate, operands[..2].to_vec()),
                        _ => (primitive, operands),
                    };
                    let mut key: Vec<_> = operands.iter().map(|operand| operand.0).collect();
                    if primitive == Primitive::Separate {
                        key.sort_unstable();
                    }
                    if seen.insert((primitive, key)) {
                        shown.extend(self.delayed_constraint(primitive, &operands)?);
                    }
                }
                lists.extend(self.named.get(next).map(|&variable| store.attributes(variable).delayed));
                next += lists.len();
            }
            if self.source.solvers().real().var_count() > 0 {
                for variable in self.source.connected(&self.named) {
                    if self.source.is_entangled(variable) {
                        self.name(variable);
                    }
                }
            }
            if next == self.named.len() {
                return Ok(shown);
            }
            lists.push(Value::NIL);
        }
    }

    fn delayed_constraint(&mut self, primitive: Primitive, operands: &[Value]) -> Written<Option<String>> {
        if primitive == Primitive::Separate && self.holds(operands[1], operands[0]) {
            return Ok(None);
        }
        let mut texts = Vec::new();
        for (position, &operand) in operands.iter().enumerate() {
            let text = self.term(operand, Format::Text)?;
            texts.push(if text.starts_with('-') && position + 1 < operands.len() { format!("({text})") } else { text });
        }
        let name = if primitive == Primitive::Separate { "/=" } else { primitive.name() };
        let (arguments, result) = texts.split_at(primitive.arity());
        let call = if is_operator(name) {
            arguments.join(&format!(" {name} "))
        } else {
            format!("{name} {}", arguments.join(" "))
        };
        Ok(Some(result.iter().fold(call, |call, result| format!("{call} == {result}"))))
    }

    /// Whether `variable` occurs in `term`, which makes their disequality true already.
    fn holds(&self, term: Value, variable: Value) -> bool {
        let (store, mut parts, mut seen) = (self.store, vec![term], FxHashSet::default());
        while let Some(part) = parts.pop().map(|part| store.resolve(part)) {
            if part == variable {
                return true;
            }
            if part.is_pointer() && seen.insert(part) {
                parts.extend(store.arguments(part));
            }
        }
        false
    }
}
