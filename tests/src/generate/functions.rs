//! Random functions, in the styles that a compiler treats differently.

use rand::Rng;
use rand::seq::SliceRandom;

use super::patterns::Place;
use super::types::Signature;
use super::{Generator, Scope};
use crate::syntax::Comparison::{AtLeast, AtMost, Greater, Less};
use crate::syntax::Primitive::{Compare, Differ, Equal};
use crate::syntax::{Arithmetic, Expr, Function, Name, Pattern, Primitive, Rule, Type};

/// Guards for rules with the same patterns: some exclusive, some only nearly so.
const NUMBER_GUARDS: &[&[Primitive]] = &[
    &[Compare(Less), Compare(AtLeast)],
    &[Compare(AtMost), Compare(Greater)],
    &[Compare(Less), Equal, Compare(Greater)],
    &[Compare(Less), Compare(Greater)],
    &[Compare(AtMost), Compare(AtLeast)],
    &[Compare(AtMost), Equal, Compare(Greater)],
    &[Compare(Less), Differ],
    &[Equal, Differ],
];
const TERM_GUARDS: &[&[Primitive]] = &[&[Equal, Differ], &[Equal, Differ], &[Equal, Differ, Differ], &[Equal, Equal]];

impl Generator {
    pub(super) fn define_function(&mut self, name: Name) {
        let parameters = self.several(&[1, 5, 6, 2], |g| g.any_type(12));
        // A result that has the type of a parameter lets more of the variables be used.
        let result = if !parameters.is_empty() && self.percent(35) { self.pick(&parameters) } else { self.any_type(4) };
        let mut own = Signature { name, parameters, result };
        let rules = match self.weighted(&[3, 7, 4, 2, 4]) {
            0 => vec![self.small_rule(&own)],
            1 if !own.parameters.is_empty() => self.rules_by_cases(&own),
            2 if !own.parameters.is_empty() => self.guarded_rules(&own),
            3 => {
                let position = self.rng.random_range(0..=own.parameters.len());
                own.parameters.insert(position, Type::Int);
                self.countdown_rules(&own, position)
            }
            _ => self.overlapping_rules(&own),
        };
        self.program.functions.push(Function { name: own.name.clone(), declared_type: Some(own.whole_type()), rules });
        self.functions.push(own);
    }

    /// A rule that invites inlining.
    fn small_rule(&mut self, own: &Signature) -> Rule {
        let patterns = self.start_rule(own, &wildcards(own), None);
        Rule::new(patterns, self.expr(&own.result, 2))
    }

    /// Rules that do not overlap, and recur on the first position that they take apart.
    fn rules_by_cases(&mut self, own: &Signature) -> Vec<Rule> {
        let [main, other] = [(); 2].map(|()| self.rng.random_range(0..own.parameters.len()));
        let mut rows = Vec::new();
        for row in self.split(&wildcards(own), main, &own.parameters[main]) {
            if other != main && self.percent(40) {
                rows.extend(self.split(&row, other, &own.parameters[other]));
            } else {
                rows.push(row);
            }
        }
        if self.percent(30) {
            rows.shuffle(&mut self.rng);
        }
        rows.truncate(6);
        rows.iter().map(|shapes| self.rule(own, shapes, Some(main))).collect()
    }

    fn overlapping_rules(&mut self, own: &Signature) -> Vec<Rule> {
        self.several(&[0, 1, 4, 4, 2], |g| {
            let shapes: Vec<_> = own.parameters.iter().map(|ty| g.shape(ty, 2)).collect();
            g.rule(own, &shapes, (!shapes.is_empty()).then_some(0))
        })
    }

    /// Rules with the same patterns, told apart by comparing the same two operands.
    fn guarded_rules(&mut self, own: &Signature) -> Vec<Rule> {
        let position = self.rng.random_range(0..own.parameters.len());
        let rows = if self.percent(35) {
            self.split(&wildcards(own), position, &own.parameters[position])
        } else {
            vec![wildcards(own)]
        };
        let mut rules = Vec::new();
        for shapes in rows.iter().take(3) {
            let patterns = self.start_rule(own, shapes, Some(position));
            if self.scope.variables.is_empty() {
                rules.push(self.finish_rule(own, patterns, Vec::new()));
                continue;
            }
            let (name, mut ty) = self.pick(&self.scope.variables.clone());
            let mut left = Expr::Variable(name);
            if self.percent(25) {
                ty = Type::Int;
                left = self.expr(&ty, 1);
            }
            let depth = u32::from(self.percent(25));
            let right = self.other_than(&left, &ty, depth);
            let mut relations = self.pick(if ty == Type::Int { NUMBER_GUARDS } else { TERM_GUARDS }).to_vec();
            relations.shuffle(&mut self.rng);
            let scope = self.scope.clone();
            for relation in relations {
                self.scope = scope.clone();
                let guard = match self.weighted(&[16, 3, 1]) {
                    0 => relation.of([left.clone(), right.clone()]),
                    1 => converse(relation).of([right.clone(), left.clone()]),
                    _ => relation.of([right.clone(), left.clone()]),
                };
                rules.push(self.finish_rule(own, patterns.clone(), vec![guard]));
            }
        }
        rules
    }

    /// A rule for a literal, and one whose guard excludes that literal or just fails to.
    fn countdown_rules(&mut self, own: &Signature, position: usize) -> Vec<Rule> {
        let literal = self.pick(&[0, 0, 0, 1]);
        let mut shapes = wildcards(own);
        shapes[position] = Pattern::Int(literal);
        let base = self.rule(own, &shapes, None);

        let mut patterns = self.start_rule(own, &shapes, Some(position));
        let name = self.declare(&Type::Int);
        patterns[position] = Pattern::variable(&name);
        let counter = Expr::Variable(name);
        let relation = self.pick(&[Compare(Greater), Compare(Greater), Compare(AtLeast), Compare(Less), Differ]);
        if matches!(relation, Compare(Greater | AtLeast)) {
            self.scope.smaller.push(Primitive::Arithmetic(Arithmetic::Subtract).of([counter.clone(), Expr::Int(1)]));
        }
        let bound = Expr::Int(literal + self.pick(&[0, 0, 0, 0, 1, -1]));
        let step = self.finish_rule(own, patterns, vec![relation.of([counter, bound])]);
        if self.percent(75) { vec![base, step] } else { vec![step, base] }
    }

    fn rule(&mut self, own: &Signature, shapes: &[Pattern], shrinking: Option<usize>) -> Rule {
        let patterns = self.start_rule(own, shapes, shrinking);
        self.finish_rule(own, patterns, Vec::new())
    }

    /// Opens a new scope with the rule's patterns.
    fn start_rule(&mut self, own: &Signature, shapes: &[Pattern], shrinking: Option<usize>) -> Vec<Pattern> {
        self.scope = Scope { recursion: shrinking.map(|position| (own.clone(), position)), ..Scope::default() };
        let place = |position| if shrinking == Some(position) { Place::Recursive } else { Place::Parameter };
        (0..shapes.len())
            .map(|position| self.name(&shapes[position], &own.parameters[position], place(position)))
            .collect()
    }

    fn finish_rule(&mut self, own: &Signature, patterns: Vec<Pattern>, mut conditions: Vec<Expr>) -> Rule {
        let locals = self.several(&[12, 3, 1], Self::local);
        conditions.extend(self.several(&[12, 3, 1], |g| g.condition(1)));
        let body = if own.result == Type::Bool && !conditions.is_empty() && self.percent(50) {
            Expr::boolean(true)
        } else {
            let depth = self.pick(&[0, 1, 1, 2, 2, 3]);
            self.expr(&own.result, depth)
        };
        Rule { patterns, body, conditions, locals }
    }

    fn local(&mut self) -> (Pattern, Expr) {
        let (ty, shape) = match self.weighted(&[5, 3, 2]) {
            0 => (self.relevant_type(), Pattern::Wildcard),
            1 => {
                let ty = Type::Tuple(vec![self.relevant_type(), self.relevant_type()]);
                (ty.clone(), self.demanding_shape(&ty, 1))
            }
            _ => {
                let ty = self.data_type();
                (ty.clone(), self.demanding_shape(&ty, 2))
            }
        };
        let value = self.expr(&ty, 2);
        let pattern = self.name(&shape, &ty, Place::Local);
        // A definition without variables would never be looked at.
        if pattern.variables().is_empty() { (Pattern::Variable(self.declare(&ty)), value) } else { (pattern, value) }
    }
}

fn wildcards(function: &Signature) -> Vec<Pattern> {
    vec![Pattern::Wildcard; function.parameters.len()]
}

/// The relation that says the same with its operands swapped.
fn converse(relation: Primitive) -> Primitive {
    match relation {
        Compare(Less) => Compare(Greater),
        Compare(AtMost) => Compare(AtLeast),
        Compare(Greater) => Compare(Less),
        Compare(AtLeast) => Compare(AtMost),
        symmetric => symmetric,
    }
}
