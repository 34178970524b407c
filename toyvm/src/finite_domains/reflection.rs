//! What a program can ask about the solver's state.

use std::io::Write;

use bytecode_spec::Primitive::{self, *};
use solvers::fd::{self, INF, LARGEST, SUP, Var};

use super::primitives::option;
use super::within_range;
use crate::machine::{Machine, Step};
use crate::value::Value;

const COUNTERS: [&str; 5] = ["resumptions", "entailments", "prunings", "backtracks", "constraints"];

impl Machine<'_> {
    pub(super) fn reflect(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
        // The result depends on when it is asked for, which a guard must not overlook.
        self.effects += 1;
        let Some(&argument) = arguments.first() else {
            let counts =
                COUNTERS.iter().enumerate().map(|(counter, name)| format!("{name}: {}\n", self.read_counter(counter)));
            let _ = std::io::stderr().write_all(counts.collect::<String>().as_bytes());
            return Ok(Value::TRUE);
        };
        let value = self.settle(argument)?;
        let var = self.solver_variable(value);
        if var.is_some() && primitive != FdIsVariable {
            self.finite_solver().catch_up()?;
        }
        let number = match primitive {
            FdIsVariable => return Ok(Value::boolean(var.is_some())),
            FdNeighbors => return Ok(self.variables(self.neighbors(var))),
            FdClosure => return self.closure(value),
            FdRanges => {
                let ranges = Some(within_range(&self.domain_of(primitive, value)?)).filter(|ranges| !ranges.is_empty());
                return Ok(self.pairs(&ranges.ok_or(fd::Stop::OutOfRange)?));
            }
            FdMerge => return self.ranges(value).map(|ranges| self.pairs(&within_range(&ranges))),
            FdCounter => self.read_counter(option(&[0, 1, 2, 3, 4], value)?) as i64,
            FdDegree => var.map_or(0, |var| self.finite_domains.solver.degree(var) as i64),
            FdSize => match var.filter(|&var| !self.finite_domains.solver.is_unbounded(var)) {
                Some(var) => self.finite_domains.solver.size(var) as i64,
                None if self.integer(value).is_some() => 1,
                None => within_range(&self.domain_of(primitive, value)?).iter().map(|(low, high)| high - low + 1).sum(),
            },
            _ => return self.extreme_value(primitive, value),
        };
        Ok(self.store_number(number.into()))
    }

    /// `fd_min` or `fd_max`.
    fn extreme_value(&mut self, asker: Primitive, value: Value) -> Step<Value> {
        let (solver, is_least) = (&self.finite_domains.solver, asker == FdMin);
        let bound = match self.solver_variable(value) {
            Some(var) if !solver.is_unbounded(var) => {
                return Ok(Value::int(if is_least { solver.min(var) } else { solver.max(var) }));
            }
            Some(var) if is_least => solver.exact_bounds(var).0,
            Some(var) => solver.exact_bounds(var).1,
            None if value.is_cell() => None,
            None => match self.integer(value) {
                Some(integer) => Some(integer),
                None => Some(self.known_integer(asker.name(), "argument", value)?.into()),
            },
        };
        let end = Value::int(if is_least { -LARGEST } else { LARGEST });
        Ok(bound.map_or(end, |bound| self.store_number(bound.into())))
    }

    fn domain_of(&mut self, asker: Primitive, value: Value) -> Step<Vec<(i64, i64)>> {
        Ok(match self.solver_variable(value) {
            Some(var) => self.finite_domains.solver.ranges(var),
            None if value.is_cell() => vec![(INF, SUP)],
            None => self
                .known_integer(if asker == FdRanges { "fd_set" } else { asker.name() }, "argument", value)
                .map(|n| vec![(n, n)])?,
        })
    }

    fn pairs(&mut self, ranges: &[(i64, i64)]) -> Value {
        ranges.iter().rfold(Value::NIL, |rest, &(low, high)| {
            let pair = self.heap.tuple([Value::int(low), Value::int(high)]);
            self.heap.cons(pair, rest)
        })
    }

    /// A variable, and those that share a constraint with it.
    fn neighbors(&self, var: Option<Var>) -> Vec<Var> {
        let Some(var) = var else { return Vec::new() };
        let shared = self.finite_domains.solver.residue().into_iter().map(|constraint| constraint.vars());
        shared.filter(|vars| vars.contains(&var)).flatten().chain([var]).collect()
    }

    fn closure(&mut self, list: Value) -> Step<Value> {
        let mut wanted: Vec<Var> =
            self.known_list("fd_closure", list)?.into_iter().filter_map(|value| self.solver_variable(value)).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Ok(self.variables(self.extract_finite(&wanted, |_| false).domains.into_iter().map(|(var, _)| var).collect()))
    }

    /// The unbound logic variables of `vars`, oldest first.
    fn variables(&mut self, mut vars: Vec<Var>) -> Value {
        vars.sort_unstable();
        vars.dedup();
        let cells = vars
            .into_iter()
            .filter_map(|var| self.finite_domains.cell(var.index()))
            .map(|cell| self.heap.resolve(cell));
        let unbound: Vec<Value> = cells.filter(|cell| cell.is_cell()).collect();
        self.heap.list(unbound.into_iter())
    }

    fn read_counter(&mut self, counter: usize) -> u64 {
        let all = self.finite_domains.solver.statistics();
        let total = [all.propagations, all.entailments, all.prunings, all.failures, all.constraints][counter];
        total - std::mem::replace(&mut self.memo.counters_read[counter], total)
    }
}
