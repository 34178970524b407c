//! The definitions after `where`, and where in a rule they and its extra variables are made.

use bytecode_spec::key::TUPLE;
use rustc_hash::{FxHashMap, FxHashSet};

use super::trees::{self, Linearizer, Row, Shape};
use super::{Lowering, Step};
use crate::ir::{Expr, Head, Var};
use crate::names::tree::{self, PatternKind, Rule};

/// Up to this many variables of a pattern each match all of it. For more, that would take quadratic space.
const MOST_SELECTED: usize = 8;

/// A rule's local definitions and extra variables. Each is made just before the first condition that mentions it, so a
/// rule that fails early builds little.
pub(super) struct Definitions<'a> {
    locals: &'a [(tree::Pattern, tree::Expr)],
    definer: FxHashMap<Var, usize>,
    made: Vec<bool>,
    unknowns: FxHashSet<Var>,
}

impl<'a> Definitions<'a> {
    pub fn new(rule: &'a Rule) -> Self {
        let mut definer = FxHashMap::default();
        for (index, (pattern, _)) in rule.locals.iter().enumerate() {
            pattern.for_each_variable(&mut |var| _ = definer.insert(var, index));
        }
        let unknowns = rule.unknowns.iter().copied().collect();
        Self { locals: &rule.locals, definer, made: vec![false; rule.locals.len()], unknowns }
    }

    /// Adds the steps that make whatever `user` needs and has not been made yet.
    pub fn introduce(&mut self, user: &'a tree::Expr, lowering: &mut Lowering, steps: &mut Vec<Step>) {
        let mut users = vec![user];
        let mut needed = Vec::new();
        while let Some(user) = users.pop() {
            user.for_each_variable(&mut |var| match self.definer.get(&var) {
                Some(&index) if !std::mem::replace(&mut self.made[index], true) => {
                    let (_, value) = &self.locals[index];
                    needed.push(index);
                    users.push(value);
                }
                _ if self.unknowns.remove(&var) => steps.push(Step::Fresh(var)),
                _ => {}
            });
        }
        needed.sort_unstable();
        for index in needed {
            lowering.local(&self.locals[index], steps);
        }
    }

    pub fn unknowns_left(self, all: &[Var]) -> impl Iterator<Item = Var> {
        all.iter().copied().filter(move |var| self.unknowns.contains(var))
    }
}

impl Lowering<'_, '_> {
    fn local(&mut self, (pattern, value): &(tree::Pattern, tree::Expr), steps: &mut Vec<Step>) {
        let value = self.lazy(value);
        if let PatternKind::Bind(var, inner) = &pattern.kind
            && let PatternKind::Any = inner.kind
        {
            return steps.push(Step::Let(*var, value));
        }
        let whole = self.new_var();
        let site = self.site(pattern.span);
        let mut variables = Vec::new();
        steps.push(Step::Let(whole, value));
        let shape = Linearizer::new(&mut self.next_var, site).shape(pattern);
        pattern.for_each_variable(&mut |var| variables.push(var));
        // The collector knows only selections from tuples, so any other pattern is first matched into one.
        let is_tuple = matches!(&shape, Shape::Match(head, parts)
            if *head == Head::symbol(TUPLE, parts.len()) && parts.iter().all(Shape::matches_anything));
        self.select(&variables, if is_tuple { MOST_SELECTED } else { 1 }, whole, &shape, steps);
    }

    /// Divides the variables into groups, and binds each to a suspension that matches `whole`. A group of several is a
    /// tuple, which is taken apart in the same way.
    fn select(&mut self, variables: &[Var], most_groups: usize, whole: Var, shape: &Shape, steps: &mut Vec<Step>) {
        for group in variables.chunks(variables.len().div_ceil(most_groups).max(1)) {
            let parts: Vec<Var> = group.iter().map(|_| self.new_var()).collect();
            let selecting = shape.selecting(&group.iter().copied().zip(parts.iter().copied()).collect());
            let (name, selected) = match *group {
                [only] => (only, Expr::Var(parts[0])),
                _ => (self.new_var(), Expr::Build(TUPLE, parts.into_iter().map(Expr::Var).collect())),
            };
            let selector = trees::build(vec![Row::new(vec![(whole, selecting)], selected)], &mut self.next_var);
            steps.push(Step::Let(name, Expr::Delay(Box::new(selector))));
            if group.len() > 1 {
                let components = group.iter().map(|&var| Shape::Bind(var, Box::new(Shape::Any))).collect();
                self.select(
                    group,
                    MOST_SELECTED,
                    name,
                    &Shape::Match(Head::symbol(TUPLE, group.len()), components),
                    steps,
                );
            }
        }
    }
}
