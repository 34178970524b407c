//! No choice point in a loop for later rules whose patterns cannot match.
//!
//! Where [`super::guards`] finds no tests that exclude the later rules, the machine can still look at the argument that
//! they start with. If that is evaluated already and fits none of their patterns, they would only fail. The look costs
//! more than a choice point does, so it is made only before a tail call that may come round again.

use bytecode_spec::Primitive;
use bytecode_spec::key::{Key, SymbolId, TUPLE};

use crate::ir::{Arm, Binding, Expr, Head, Position, Site, Unknown, Var};

const MOST_PATTERNS: usize = 16;
const MOST_DEPTH: usize = 4;
/// How many nodes of a rule are read to find its tail calls.
const MOST_NODES: u32 = 400;

struct Rewriter<'a> {
    comes_round: &'a dyn Fn(SymbolId) -> bool,
    site: Site,
    /// The function's own variables count up from 0, and those of lifting down from the top.
    next_var: Var,
}

/// `comes_round` tells whether a callee may call this function again.
pub fn add_looks(body: &mut Expr, site: Site, comes_round: &dyn Fn(SymbolId) -> bool) {
    Rewriter { comes_round, site, next_var: Var::MAX / 2 }.rewrite(body);
}

impl Rewriter<'_> {
    fn new_var(&mut self) -> Var {
        self.next_var += 1;
        self.next_var
    }

    fn rewrite(&mut self, expr: &mut Expr) {
        if let Expr::Or(alternatives) = expr
            && let [first, later] = &mut alternatives[..]
            && self.loops(first, &mut { MOST_NODES })
            && let Some(look) = self.look_at(later)
        {
            let verdict = self.new_var();
            let guard = Expr::Guard(vec![verdict], Box::new(first.take()), Box::new(later.take()));
            *expr = Expr::bind(Binding::Strict, verdict, look, guard);
        }
        expr.children_mut(Position::Tail, |child, _| self.rewrite(child));
    }

    fn loops(&self, expr: &Expr, budget: &mut u32) -> bool {
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        match expr {
            Expr::Call(callee, ..) => (self.comes_round)(*callee),
            Expr::Let(_, _, _, body) | Expr::Fresh(_, _, body) | Expr::Commit(body) => self.loops(body, budget),
            Expr::Case(condition, arms, _) => match &arms[..] {
                [Arm { head: Head::TRUE, body: Expr::Atom(Head::TRUE), .. }] => self.loops(condition, budget),
                _ => arms.iter().any(|arm| self.loops(&arm.body, budget)),
            },
            Expr::Or(alternatives) => alternatives.iter().any(|alternative| self.loops(alternative, budget)),
            Expr::Guard(_, first, second) => self.loops(first, budget) || self.loops(second, budget),
            _ => false,
        }
    }

    /// Code that gives `[]` if `later` would fail at once.
    fn look_at(&mut self, later: &Expr) -> Option<Expr> {
        let Expr::Case(scrutinee, arms, _) = later else { return None };
        let Expr::Var(subject) = **scrutinee else { return None };
        let mut wildcards = Vec::new();
        // A primitive evaluates its operands, but not their parts.
        let wrapped = |part| Expr::Build(TUPLE, vec![part, Expr::TRUE]);
        let patterns = self.patterns(arms, 1, &mut wildcards)?.into_iter().map(wrapped).collect();
        let operands = vec![wrapped(Expr::Var(subject)), Expr::list(patterns, None)];
        let look = Expr::Primitive(Primitive::MayMatch, operands, self.site);
        Some(wildcards.into_iter().fold(look, |body, var| Expr::Fresh(var, Unknown::Data, Box::new(body))))
    }

    /// A pattern goes deeper only where a field is the very next thing to be evaluated, since skipping another
    /// evaluation could hide an error.
    fn patterns(&mut self, arms: &[Arm], depth: usize, wildcards: &mut Vec<Var>) -> Option<Vec<Expr>> {
        if arms.len() > MOST_PATTERNS {
            return None;
        }
        let mut patterns = Vec::new();
        for Arm { head, fields, body } in arms {
            let Head::Key(Key::Symbol(symbol, 1..)) = *head else {
                patterns.push(Expr::Atom(head.clone()));
                continue;
            };
            let names: Vec<_> = fields.iter().map(|_| self.new_var()).collect();
            let mut parts: Vec<_> = names.iter().copied().map(Expr::Var).collect();
            wildcards.extend(names);
            if let Expr::Case(next, inner_arms, _) = body
                && let Some(position) =
                    fields.iter().position(|&field| matches!(**next, Expr::Var(var) if var == field))
                && depth < MOST_DEPTH
                && let Some(inner_patterns) = self.patterns(inner_arms, depth + 1, wildcards)
            {
                for inner in inner_patterns {
                    parts[position] = inner;
                    patterns.push(Expr::Build(symbol, parts.clone()));
                }
            } else {
                patterns.push(Expr::Build(symbol, parts));
            }
        }
        (patterns.len() <= MOST_PATTERNS).then_some(patterns)
    }
}
