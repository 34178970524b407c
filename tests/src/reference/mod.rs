//! A plain reading of `docs/evaluation.md`, to say which answers a goal must have.
//!
//! Every step takes a continuation, `then`, and calls it once for each way in which the step succeeds. To return is to
//! backtrack, so failure is just `Ok(())`, and the order of the calls is the order of the answers.

mod encapsulation;
mod equality;
mod evaluation;
mod heap;
mod rules;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::thread;

use crate::answer::Answer;
use crate::syntax::{Expr, Goal, Program};
use heap::{Cell, Disequality, Head, Heap, Scope, Term};

const MAX_STEPS: usize = 50_000;
/// Continuations never return early, so this bounds the length of one path through the search.
const MAX_DEPTH: usize = 2_000;
const STACK_BYTES: usize = 64 << 20;
/// JSON readers refuse values that are nested much deeper.
const MAX_TERM_DEPTH: usize = 55;

/// Why the reference has no verdict on a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Skip {
    /// Too many steps, or too large a term or number.
    OverBudget,
    /// An unbound variable was needed as a number or as a function.
    Unbound,
    /// The outcome depends on something that the documents leave open.
    Unspecified,
}

/// The first `limit` answers of a goal.
pub fn solve(program: &Program, goal: &Goal, limit: usize) -> Result<Vec<Answer>, Skip> {
    let run = || {
        let mut machine = Machine { program, heap: Heap::default(), steps: 0, depth: 0 };
        let variables: Vec<_> = goal.variables().into_iter().map(|name| (name, machine.heap.variable())).collect();
        let scope: Scope = variables.iter().cloned().collect();
        machine.search(limit, |m, found| {
            m.solve_conditions(&goal.conditions, &scope, &mut |m| {
                let answer = m.answer(&variables)?;
                found(m, answer)
            })
        })
    };
    thread::scope(|threads| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(threads, run);
        thread.expect("cannot start a thread").join().expect("the reference evaluator panicked")
    })
}

struct Machine<'p> {
    program: &'p Program,
    heap: Heap<'p>,
    steps: usize,
    depth: usize,
}

/// What ends a search before it is exhausted.
enum Stop {
    Enough,
    Skip(Skip),
}

impl From<Skip> for Stop {
    fn from(reason: Skip) -> Self {
        Self::Skip(reason)
    }
}

type Flow = Result<(), Stop>;
/// What to do after a success.
type Then<'k, 'p> = &'k mut dyn FnMut(&mut Machine<'p>) -> Flow;
/// What to do with a result.
type With<'k, 'p, T> = &'k mut dyn FnMut(&mut Machine<'p>, T) -> Flow;

impl<'p> Machine<'p> {
    fn step(&mut self) -> Result<(), Skip> {
        self.steps += 1;
        if self.steps > MAX_STEPS || self.depth > MAX_DEPTH { Err(Skip::OverBudget) } else { Ok(()) }
    }

    /// Explores one alternative and undoes its effects.
    fn branch(&mut self, alternative: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let mark = self.heap.mark();
        let flow = alternative(self);
        self.heap.undo(mark);
        flow
    }

    /// The first `limit` results of a computation, whose effects are undone.
    fn search<T>(
        &mut self,
        limit: usize,
        run: impl FnOnce(&mut Self, With<'_, 'p, T>) -> Flow,
    ) -> Result<Vec<T>, Skip> {
        let mut results = Vec::new();
        let mut found = |_: &mut Self, result| {
            results.push(result);
            if results.len() < limit { Ok(()) } else { Err(Stop::Enough) }
        };
        let flow = if limit == 0 { Ok(()) } else { self.branch(|m| run(m, &mut found)) };
        match flow {
            Ok(()) | Err(Stop::Enough) => Ok(results),
            Err(Stop::Skip(reason)) => Err(reason),
        }
    }

    fn answer(&mut self, variables: &[(&str, Term<'p>)]) -> Result<Answer, Skip> {
        let mut names = HashMap::new();
        let mut bound = Vec::new();
        let mut visible = Vec::new();
        for (name, variable) in variables {
            let value = self.snapshot(variable)?;
            visible.extend(value.variables());
            match value {
                Term::Variable(cell) if !names.contains_key(&cell) => _ = names.insert(cell, *name),
                _ if value.depth() > MAX_TERM_DEPTH => return Err(Skip::OverBudget),
                _ => bound.push((name, value)),
            }
        }
        let (mut disequalities, mut hidden) = (Vec::new(), self.heap.disequalities.clone());
        while let Some(variable) = visible.pop() {
            let is_on = |(cell, other): &mut Disequality| {
                *cell == variable || matches!(other, Term::Variable(cell) if *cell == variable)
            };
            for (cell, other) in hidden.extract_if(.., is_on).collect::<Vec<_>>() {
                let other = self.snapshot(&other)?;
                if !other.variables().contains(&cell) {
                    visible.extend(other.variables().into_iter().chain([cell]));
                    disequalities.push([Term::Variable(cell), other].map(|side| to_expr(&side, &names).to_string()));
                }
            }
        }
        let bindings: BTreeMap<_, _> =
            bound.iter().map(|(name, value)| (name.to_string(), to_expr(value, &names))).collect();
        Ok(Answer::new(&bindings, &disequalities))
    }
}

fn to_expr(term: &Term, names: &HashMap<Cell, &str>) -> Expr {
    match term {
        Term::Variable(cell) => Expr::Variable(names.get(cell).map_or(format!("_{cell}"), |name| name.to_string())),
        Term::Data(Head::Int(value), _) => Expr::Int(*value),
        Term::Data(Head::Symbol(name, _), arguments) => {
            Expr::Symbol(name.to_string(), arguments.iter().map(|argument| to_expr(argument, names)).collect())
        }
        Term::Suspension(..) => unreachable!("no variable is bound to a term with suspensions"),
    }
}
