//! Choosing a rule and applying it. The definitional tree is never built: each call walks it afresh.

use std::slice;

use itertools::Itertools;

use super::heap::{Head, Operation, Scope, Term};
use super::{Flow, Machine, Then, With};
use crate::syntax::{Arithmetic, Comparison, Expr, Function, Pattern, Primitive, Rule};

/// A rule that is still in the running, with its pattern for each position not yet evaluated.
struct Row<'p> {
    rule: usize,
    patterns: Vec<&'p Pattern>,
}

impl<'p> Row<'p> {
    /// The row that goes on when `head` is found at a position, with the arguments in that position's place.
    fn after(&self, position: usize, head: Head) -> Option<Self> {
        let (_, arguments) = demand(self.patterns[position]).filter(|(demanded, _)| *demanded == head)?;
        let mut patterns = self.patterns.clone();
        patterns.splice(position..=position, arguments);
        Some(Self { rule: self.rule, patterns })
    }
}

fn demand(pattern: &Pattern) -> Option<(Head<'_>, &[Pattern])> {
    match pattern {
        Pattern::Int(value) => Some((Head::Int(*value), &[])),
        Pattern::Symbol(name, arguments) => Some((Head::Symbol(name, arguments.len()), arguments)),
        Pattern::As(_, inner) => demand(inner),
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::Plus(..) => None,
    }
}

/// The leftmost position that all the rows demand.
fn shared_position(rows: &[Row]) -> Option<usize> {
    (0..rows[0].patterns.len()).find(|&position| rows.iter().all(|row| demand(row.patterns[position]).is_some()))
}

enum Condition<'p> {
    Equal(Term<'p>, Term<'p>),
    Differ(Term<'p>, Term<'p>),
    Holds(Term<'p>),
}

/// What a rule's patterns give once they have matched.
#[derive(Default)]
struct Match<'p> {
    scope: Scope<'p>,
    conditions: Vec<Condition<'p>>,
}

impl<'p> Machine<'p> {
    pub(super) fn call(
        &mut self,
        function: &'p Function,
        arguments: &[Term<'p>],
        then: With<'_, 'p, Term<'p>>,
    ) -> Flow {
        let row = |(index, rule): (usize, &'p Rule)| Row { rule: index, patterns: rule.patterns.iter().collect() };
        let rows = function.rules.iter().enumerate().map(row).collect_vec();
        self.choose(&rows, arguments, &mut |m, index| m.apply(&function.rules[index], arguments, then))
    }

    /// Evaluates one variable of a `where` pattern. The subject is shared, so only the first match can do any work.
    pub(super) fn project(
        &mut self,
        pattern: &'p Pattern,
        subject: &Term<'p>,
        variable: &str,
        then: With<'_, 'p, Term<'p>>,
    ) -> Flow {
        self.choose(&[Row { rule: 0, patterns: vec![pattern] }], slice::from_ref(subject), &mut |m, _| {
            let mut matched = Match::default();
            m.name_parts(pattern, subject, &mut matched);
            m.evaluate(&matched.scope[variable], then)
        })
    }

    /// Evaluates the terms as far as the rows demand, and gives each rule that matches.
    fn choose(&mut self, rows: &[Row<'p>], terms: &[Term<'p>], then: With<'_, 'p, usize>) -> Flow {
        if let Some(position) = shared_position(rows) {
            let heads = rows.iter().filter_map(|row| demand(row.patterns[position])).map(|(head, _)| head);
            return self.narrow(&terms[position], &heads.unique().collect_vec(), &mut |m, (head, arguments)| {
                let rows = rows.iter().filter_map(|row| row.after(position, head)).collect_vec();
                m.choose(&rows, &[&terms[..position], &arguments, &terms[position + 1..]].concat(), then)
            });
        }
        if let [row] = rows {
            return then(self, row.rule);
        }
        let run = (1..rows.len()).rfind(|&length| shared_position(&rows[..length]).is_some()).unwrap_or(1);
        self.branch(|m| m.choose(&rows[..run], terms, then))?;
        self.choose(&rows[run..], terms, then)
    }

    fn apply(&mut self, rule: &'p Rule, arguments: &[Term<'p>], then: With<'_, 'p, Term<'p>>) -> Flow {
        let mut matched = Match::default();
        for (pattern, argument) in rule.patterns.iter().zip(arguments) {
            self.name_parts(pattern, argument, &mut matched);
        }
        let Match { mut scope, mut conditions } = matched;
        for (pattern, value) in &rule.locals {
            self.add_extra_variables(value, &mut scope);
            let subject = self.build(value, &scope);
            for variable in pattern.variables() {
                let part = match pattern {
                    Pattern::Variable(_) => subject.clone(),
                    _ => self.heap.suspend(Operation::Project { pattern, subject: subject.clone(), variable }),
                };
                scope.insert(variable, part);
            }
        }
        for expr in rule.conditions.iter().chain([&rule.body]) {
            self.add_extra_variables(expr, &mut scope);
        }
        conditions.extend(rule.conditions.iter().map(|condition| self.build_condition(condition, &scope)));
        let body = self.build(&rule.body, &scope);
        self.solve_all(&conditions, &mut |m| m.evaluate(&body, then))
    }

    /// Gives a pattern's variables their parts of a term that is known to match.
    fn name_parts(&mut self, pattern: &'p Pattern, term: &Term<'p>, matched: &mut Match<'p>) {
        let mut name = |name: &'p str, term: Term<'p>| match matched.scope.get(name) {
            Some(first) => matched.conditions.push(Condition::Equal(first.clone(), term)),
            None => _ = matched.scope.insert(name, term),
        };
        match pattern {
            Pattern::Wildcard | Pattern::Int(_) => {}
            Pattern::Variable(variable) => name(variable, term.clone()),
            Pattern::As(variable, inner) => {
                name(variable, term.clone());
                self.name_parts(inner, term, matched);
            }
            Pattern::Plus(variable, amount) => {
                let [test, difference] =
                    [Primitive::Compare(Comparison::AtLeast), Primitive::Arithmetic(Arithmetic::Subtract)].map(
                        |primitive| {
                            self.heap.suspend(Operation::Primitive(primitive, vec![term.clone(), Term::int(*amount)]))
                        },
                    );
                name(variable, difference);
                matched.conditions.push(Condition::Holds(test));
            }
            Pattern::Symbol(_, patterns) => {
                let Term::Data(_, arguments) = self.heap.resolve(term) else { unreachable!("the pattern has matched") };
                for (pattern, argument) in patterns.iter().zip(arguments.iter()) {
                    self.name_parts(pattern, argument, matched);
                }
            }
        }
    }

    fn add_extra_variables(&mut self, expr: &'p Expr, scope: &mut Scope<'p>) {
        for name in expr.variables() {
            scope.entry(name).or_insert_with(|| self.heap.variable());
        }
    }

    fn build_condition(&mut self, condition: &'p Expr, scope: &Scope<'p>) -> Condition<'p> {
        let mut build = |expr| self.build(expr, scope);
        match condition {
            Expr::Primitive(Primitive::Equal, sides) => Condition::Equal(build(&sides[0]), build(&sides[1])),
            Expr::Primitive(Primitive::Differ, sides) => Condition::Differ(build(&sides[0]), build(&sides[1])),
            _ => Condition::Holds(build(condition)),
        }
    }

    pub(super) fn solve_conditions(&mut self, conditions: &'p [Expr], scope: &Scope<'p>, then: Then<'_, 'p>) -> Flow {
        let conditions = conditions.iter().map(|condition| self.build_condition(condition, scope)).collect_vec();
        self.solve_all(&conditions, then)
    }

    fn solve_all(&mut self, conditions: &[Condition<'p>], then: Then<'_, 'p>) -> Flow {
        let Some((first, others)) = conditions.split_first() else { return then(self) };
        let mut go_on = |m: &mut Self| m.solve_all(others, then);
        match first {
            Condition::Equal(left, right) => self.equal(left, right, &mut go_on),
            Condition::Differ(left, right) => self.differ(left, right, &mut go_on),
            Condition::Holds(test) => self.narrow(test, &[Head::TRUE], &mut |m, _| go_on(m)),
        }
    }
}
