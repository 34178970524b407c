//! What a program can ask about the solver's state.

use std::io::Write;

use bytecode_spec::Primitive::{self, FdMin, FdRanges};
use bytecode_spec::primitive::Reflection;
use solvers::fd::{self, INF, LARGEST, SUP, Var};

use super::primitives::option;
use super::within_range;
use crate::constraints::Constraints;
use crate::store::{Step, Value};

const COUNTERS: [&str; 5] = ["resumptions", "entailments", "prunings", "backtracks", "constraints"];

impl Constraints<'_> {
    #[inline(never)]
    pub fn reflect(&mut self, primitive: Primitive, operands: &[Value]) -> Step<Value> {
        use Reflection as R;
        // The result depends on when it is asked for, which a guard must not overlook.
        self.store.count_effect();
        match Reflection::new(primitive, operands) {
            R::FdIsVariable { value } => {
                let value = self.settle(value)?;
                Ok(Value::boolean(self.solver_variable(value).is_some()))
            }
            R::FdMin { value } | R::FdMax { value } => {
                let value = self.up_to_date(value)?;
                self.extreme_value(primitive, value)
            }
            R::FdSize { value } => {
                let value = self.up_to_date(value)?;
                let size = self.size(value)?;
                Ok(self.store.new_number(size.into()))
            }
            R::FdDegree { value } => {
                let value = self.up_to_date(value)?;
                Ok(Value::int(self.solver_variable(value).map_or(0, |var| self.solvers.finite().degree(var) as i64)))
            }
            R::FdNeighbors { value } => {
                let value = self.up_to_date(value)?;
                Ok(self.variables(self.neighbors(self.solver_variable(value))))
            }
            R::FdRanges { value } => {
                let value = self.up_to_date(value)?;
                let ranges = within_range(&self.domain_of(primitive, value)?);
                if ranges.is_empty() { Err(fd::Stop::OutOfRange.into()) } else { Ok(self.pairs(&ranges)) }
            }
            R::FdClosure { list } => self.closure(list),
            R::FdMerge { ranges } => {
                let merged = self.ranges(ranges)?;
                Ok(self.pairs(&within_range(&merged)))
            }
            R::FdCounter { counter } => {
                let count = self.read_counter(option(&[0, 1, 2, 3, 4], counter)?) as i64;
                Ok(self.store.new_number(count.into()))
            }
            R::FdStatistics {} => {
                let line = |(counter, name)| format!("{name}: {}\n", self.read_counter(counter));
                let text: String = COUNTERS.iter().enumerate().map(line).collect();
                let _ = std::io::stderr().write_all(text.as_bytes());
                Ok(Value::TRUE)
            }
        }
    }

    /// Settles a value, and does whatever work on its domain the solver has put off.
    fn up_to_date(&mut self, value: Value) -> Step<Value> {
        let value = self.settle(value)?;
        if self.solver_variable(value).is_some() {
            self.finite_solver().catch_up()?;
        }
        Ok(value)
    }

    fn size(&mut self, value: Value) -> Step<i64> {
        let solver = self.solvers.finite();
        Ok(match self.solver_variable(value).filter(|&var| !solver.is_unbounded(var)) {
            Some(var) => solver.size(var) as i64,
            None if self.store.integer(value).is_some() => 1,
            None => {
                let ranges = within_range(&self.domain_of(Primitive::FdSize, value)?);
                ranges.iter().map(|(low, high)| high - low + 1).sum()
            }
        })
    }

    /// `fd_min` or `fd_max`.
    fn extreme_value(&mut self, asker: Primitive, value: Value) -> Step<Value> {
        let (solver, is_least) = (&self.solvers.finite.solver, asker == FdMin);
        let bound = match self.solver_variable(value) {
            Some(var) if !solver.is_unbounded(var) => {
                return Ok(Value::int(if is_least { solver.min(var) } else { solver.max(var) }));
            }
            Some(var) if is_least => solver.exact_bounds(var).0,
            Some(var) => solver.exact_bounds(var).1,
            None if value.is_cell() => None,
            None => match self.store.integer(value) {
                Some(integer) => Some(integer),
                None => Some(self.known_integer(asker.name(), "argument", value)?.into()),
            },
        };
        let end = Value::int(if is_least { -LARGEST } else { LARGEST });
        Ok(bound.map_or(end, |bound| self.store.new_number(bound.into())))
    }

    fn domain_of(&mut self, asker: Primitive, value: Value) -> Step<Vec<(i64, i64)>> {
        Ok(match self.solver_variable(value) {
            Some(var) => self.solvers.finite.solver.ranges(var),
            None if value.is_cell() => vec![(INF, SUP)],
            None => self
                .known_integer(if asker == FdRanges { "fd_set" } else { asker.name() }, "argument", value)
                .map(|n| vec![(n, n)])?,
        })
    }

    fn pairs(&mut self, ranges: &[(i64, i64)]) -> Value {
        ranges.iter().rfold(Value::NIL, |rest, &(low, high)| {
            let pair = self.store.tuple([Value::int(low), Value::int(high)]);
            self.store.cons(pair, rest)
        })
    }

    /// A variable, and those that share a constraint with it.
    fn neighbors(&self, var: Option<Var>) -> Vec<Var> {
        let Some(var) = var else { return Vec::new() };
        let shared = self.solvers.finite.solver.residue().into_iter().map(|constraint| constraint.vars());
        shared.filter(|vars| vars.contains(&var)).flatten().chain([var]).collect()
    }

    fn closure(&mut self, list: Value) -> Step<Value> {
        let mut wanted: Vec<Var> =
            self.known_list("fd_closure", list)?.into_iter().filter_map(|value| self.solver_variable(value)).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Ok(self.variables(
            self.view().extract_finite(&wanted, |_| false).domains.into_iter().map(|(var, _)| var).collect(),
        ))
    }

    /// The unbound logic variables of `vars`, oldest first.
    fn variables(&mut self, mut vars: Vec<Var>) -> Value {
        vars.sort_unstable();
        vars.dedup();
        let cells = vars
            .into_iter()
            .filter_map(|var| self.solvers.finite.cell(var.index()))
            .map(|cell| self.store.resolve(cell));
        let unbound: Vec<Value> = cells.filter(|cell| cell.is_cell()).collect();
        self.store.list(unbound.into_iter())
    }

    fn read_counter(&mut self, counter: usize) -> u64 {
        let all = self.solvers.finite.solver.statistics();
        let total = [all.propagations, all.entailments, all.prunings, all.failures, all.constraints][counter];
        total - std::mem::replace(&mut self.solvers.memo.counters_read[counter], total)
    }
}
