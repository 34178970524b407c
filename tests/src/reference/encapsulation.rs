//! Searching inside an expression, and carrying the values found out of the search.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::heap::{Cell, Disequality, Term};
use super::{Machine, Skip};

/// A value with the disequalities of its own variables, safe from the undoing of the search that found it.
type Exported<'p> = (Term<'p>, Vec<Disequality<'p>>);

impl<'p> Machine<'p> {
    /// The first `limit` values of a term.
    pub(super) fn collect(&mut self, term: &Term<'p>, limit: usize) -> Result<Vec<Term<'p>>, Skip> {
        let outside = self.heap.unbound_variables();
        let result = self.heap.variable();
        let exported = self.search(limit, |m, found| {
            m.equal(term, &result, &mut |m| {
                let value = m.export(&result, &outside)?;
                found(m, value)
            })
        })?;
        let (values, disequalities): (Vec<_>, Vec<_>) = exported.into_iter().unzip();
        self.heap.disequalities.extend(disequalities.concat());
        Ok(values)
    }

    /// Copies a value, renaming the variables that were made inside the search.
    fn export(&mut self, value: &Term<'p>, outside: &[Cell]) -> Result<Exported<'p>, Skip> {
        let value = self.snapshot(value)?;
        let mut stored = Vec::new();
        for (cell, other) in self.heap.disequalities.clone() {
            stored.push((cell, self.snapshot(&other)?));
        }

        // A disequality that is copied may bring further variables along, and they bring theirs.
        let mut copies = HashMap::new();
        let mut reached = value.variables();
        while let Some(cell) = reached.pop() {
            if outside.contains(&cell) {
                // Two variables from outside that were made equal part again, and nothing says which is in the value.
                let is_alias = |other: &Cell| self.heap.resolve(&Term::Variable(*other)).is_variable(cell);
                if outside.iter().filter(|other| is_alias(other)).count() > 1 {
                    return Err(Skip::Unspecified);
                }
            } else if let Entry::Vacant(copy) = copies.entry(cell) {
                copy.insert(self.heap.variable_cell());
                for (left, right) in stored.iter().filter(|disequality| has_side(disequality, cell)) {
                    reached.push(*left);
                    reached.extend(right.variables());
                }
            }
        }

        let rename = |cell: Cell| copies.get(&cell).copied().unwrap_or(cell);
        let copy = |term: &Term<'p>| {
            term.map_leaves(&mut |leaf| match leaf {
                Term::Variable(cell) => Term::Variable(rename(*cell)),
                _ => unreachable!("values and stored disequalities hold no suspensions"),
            })
        };
        stored.retain(|disequality| copies.keys().any(|cell| has_side(disequality, *cell)));
        Ok((copy(&value), stored.iter().map(|(cell, other)| (rename(*cell), copy(other))).collect()))
    }
}

fn has_side((left, right): &Disequality, variable: Cell) -> bool {
    *left == variable || right.is_variable(variable)
}
