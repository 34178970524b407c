//! Variables that differ only by their sign and a constant become one variable of the engine.

use super::{Loader, Loading};
use crate::Relation;
use crate::fd::{Constraint, Stop};
use crate::learning::core::Int;
use crate::learning::{Problem, WIDEST};

impl Loader {
    pub(super) fn add_variables(&mut self, problem: &Problem) -> Loading {
        // For each variable, others that are `sign * it + offset`.
        let mut aliases = vec![Vec::new(); problem.domains.len()];
        for constraint in &problem.constraints {
            if let Constraint::Linear { terms, relation: Relation::Eq, constant } = constraint
                && let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = terms[..]
                && constant.unsigned_abs() <= 2 * WIDEST as u128
            {
                aliases[x.index()].push((y.index(), -a * b, (b * constant) as i64));
                aliases[y.index()].push((x.index(), -a * b, (a * constant) as i64));
            }
        }
        let mut ints: Vec<Option<Int>> = vec![None; problem.domains.len()];
        for (first, ranges) in problem.domains.iter().enumerate() {
            if ints[first].is_some() {
                continue;
            }
            let (&(min, _), &(_, max)) = ranges.first().zip(ranges.last()).ok_or(Stop::Failed)?;
            let mut reached = vec![(first, self.new_int(min, max)?)];
            while let Some((var, int)) = reached.pop() {
                if ints[var].is_none() {
                    ints[var] = Some(int);
                    self.restrict_to(int, &problem.domains[var])?;
                    let alias = |&(other, sign, offset)| (other, if sign > 0 { int } else { -int } + offset);
                    reached.extend(aliases[var].iter().map(alias));
                }
            }
        }
        self.ints = ints.into_iter().flatten().collect();
        Ok(())
    }
}
