//! Random expressions of a given type.

use rand::seq::IndexedRandom;

use super::types::{Signature, arguments_to_reach};
use super::{EITHER, FIRST, Generator, NONE, SAME};
use crate::syntax::Arithmetic::{Add, Div, Mod, Multiply, Subtract};
use crate::syntax::Comparison::{AtLeast, AtMost, Greater, Less};
use crate::syntax::{Constructor, Expr, Primitive, Qualifier, Type};

/// Writes one form of expression, with parts of the given depth, if that form can have the type.
type Form = fn(&mut Generator, &Type, u32) -> Option<Expr>;

const FORMS: [(u32, Form); 13] = [
    (10, |g, ty, _| Some(g.leaf(ty))),
    (16, |g, ty, depth| g.construction(ty, |g, field| g.expr(field, depth))),
    (24, Generator::call),
    (50, Generator::recursive_call),
    (40, Generator::variable_application),
    (20, Generator::arithmetic),
    (20, Generator::comparison),
    (7, Generator::conditional),
    (7, Generator::comprehension),
    (6, Generator::inner_search),
    (6, |g, ty, depth| Some(Expr::symbol(EITHER, [g.expr(ty, depth), g.expr(ty, depth)]))),
    (2, |g, ty, depth| Some(Expr::symbol(SAME, [g.expr(ty, depth)]))),
    (1, |_, _, _| Some(Expr::symbol(NONE, []))),
];

impl Generator {
    pub(super) fn expr(&mut self, ty: &Type, depth: u32) -> Expr {
        if depth == 0 {
            return self.leaf(ty);
        }
        loop {
            let (_, form) = FORMS[self.weighted(&FORMS.map(|(weight, _)| weight))];
            if let Some(expr) = form(self, ty, depth - 1) {
                return expr;
            }
        }
    }

    /// An argument that is likely to be unbound, suspended, non-deterministic or failing, in whole or in part.
    pub(super) fn awkward(&mut self, ty: &Type, depth: u32) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        let unbound_weight = if *ty == Type::Int { 3 } else { 7 };
        let expr = match self.weighted(&[5, 9, unbound_weight, 7, 3, 1, 4]) {
            0 => Some(self.constant(ty, 3)),
            1 => self.construction(ty, |g, field| g.awkward(field, depth)),
            2 => self.extra_variable(ty),
            3 => Some(Expr::symbol(EITHER, [self.awkward(ty, depth), self.awkward(ty, depth)])),
            4 => Some(Expr::symbol(SAME, [self.awkward(ty, depth)])),
            5 => Some(Expr::symbol(NONE, [])),
            _ => Some(self.expr(ty, depth + 1)),
        };
        expr.unwrap_or_else(|| self.leaf(ty))
    }

    pub(super) fn condition(&mut self, depth: u32) -> Expr {
        let ty = self.relevant_type();
        match self.weighted(&[4, 2, 5, 3]) {
            0 => Primitive::Equal.of([self.expr(&ty, depth), self.new_variable(&ty)]),
            1 => Primitive::Equal.of(self.sides(&ty, depth)),
            2 => Primitive::Differ.of(self.sides(&ty, depth)),
            _ => self.expr(&Type::Bool, depth),
        }
    }

    /// Two terms to compare.
    fn sides(&mut self, ty: &Type, depth: u32) -> [Expr; 2] {
        let one = if self.percent(50) { self.leaf(ty) } else { self.awkward(ty, depth) };
        let other = if self.percent(30) { self.other_than(&one, ty, depth) } else { self.awkward(ty, depth + 1) };
        if self.percent(70) { [one, other] } else { [other, one] }
    }

    /// With few variables in scope, comparisons of one with itself would be the rule and not the exception.
    pub(super) fn other_than(&mut self, one: &Expr, ty: &Type, depth: u32) -> Expr {
        let other = self.expr(ty, depth);
        if other == *one && self.percent(90) { self.constant(ty, 2) } else { other }
    }

    fn leaf(&mut self, ty: &Type) -> Expr {
        let variable = match self.weighted(&[15, 1, 4]) {
            0 => self.variable_in_scope(ty).map(Expr::Variable),
            1 => self.extra_variable(ty),
            _ => None,
        };
        variable.unwrap_or_else(|| self.constant(ty, 1))
    }

    /// None is made inside a comprehension, where it could be fresh for each element, or where a function is needed.
    fn extra_variable(&mut self, ty: &Type) -> Option<Expr> {
        (!self.scope.in_comprehension && !matches!(ty, Type::Function(..))).then(|| self.new_variable(ty))
    }

    /// A term without variables or calls.
    fn constant(&mut self, ty: &Type, depth: u32) -> Expr {
        let mut constructors = self.constructors_of(ty);
        if depth == 0 && !matches!(ty, Type::Tuple(_)) {
            constructors.retain(|constructor| constructor.fields.is_empty());
        }
        // Favouring fields keeps lists and numerals from being mostly empty.
        match (constructors.choose_weighted(&mut self.rng, |constructor| 1 + constructor.fields.len()), ty) {
            (Ok(Constructor { name, fields }), _) => {
                Expr::Symbol(name.clone(), fields.iter().map(|ty| self.constant(ty, depth.saturating_sub(1))).collect())
            }
            (Err(_), Type::Function(_, result)) => Expr::symbol(FIRST, [self.constant(result, depth)]),
            (Err(_), _) => Expr::Int(self.small_int()),
        }
    }

    /// A constructor or a partial application.
    fn construction(&mut self, ty: &Type, mut field: impl FnMut(&mut Self, &Type) -> Expr) -> Option<Expr> {
        let constructors = self.constructors_of(ty);
        let chosen =
            constructors.choose_weighted(&mut self.rng, |constructor| 1 + 2 * constructor.fields.len()).ok()?;
        Some(Expr::Symbol(chosen.name.clone(), chosen.fields.iter().map(|ty| field(self, ty)).collect()))
    }

    fn argument(&mut self, ty: &Type, depth: u32) -> Expr {
        if self.percent(15) { self.awkward(ty, 1) } else { self.expr(ty, depth) }
    }

    fn call(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let fit = |function: &Signature| Some((function.name.clone(), arguments_to_reach(&function.whole_type(), ty)?));
        let fitting: Vec<_> = self.functions.iter().filter_map(fit).collect();
        let (name, parameters) = fitting.choose(&mut self.rng)?;
        Some(Expr::Symbol(name.clone(), parameters.iter().map(|ty| self.argument(ty, depth)).collect()))
    }

    fn recursive_call(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let (own, shrinking) = self.scope.recursion.clone().filter(|(own, _)| own.result == *ty)?;
        let smaller = self.scope.smaller.choose(&mut self.rng)?.clone();
        let argument = |(position, ty)| if position == shrinking { smaller.clone() } else { self.argument(ty, depth) };
        Some(Expr::Symbol(own.name, own.parameters.iter().enumerate().map(argument).collect()))
    }

    fn variable_application(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let fit = |(name, own): &(String, Type)| {
            Some((Expr::variable(name), arguments_to_reach(own, ty).filter(|parameters| !parameters.is_empty())?))
        };
        let fitting: Vec<_> = self.scope.variables.iter().filter_map(fit).collect();
        let (function, parameters) = fitting.choose(&mut self.rng)?.clone();
        Some(parameters.iter().fold(function, |function, ty| Primitive::Apply.of([function, self.argument(ty, depth)])))
    }

    fn arithmetic(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        (*ty == Type::Int).then(|| {
            let operator = self.pick(&[Add, Add, Add, Subtract, Subtract, Multiply, Div, Mod]);
            let left = self.expr(ty, depth);
            let right = match operator {
                Div | Mod => Expr::Int(self.pick(&[-2, 1, 2, 2, 3])),
                _ => self.expr(ty, depth),
            };
            Primitive::Arithmetic(operator).of([left, right])
        })
    }

    fn comparison(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        (*ty == Type::Bool).then(|| {
            if self.percent(40) {
                let relation = self.pick(&[Less, AtMost, Greater, AtLeast]);
                let left = self.expr(&Type::Int, depth);
                let right = self.other_than(&left, &Type::Int, depth);
                Primitive::Compare(relation).of([left, right])
            } else {
                let compared = self.relevant_type();
                self.pick(&[Primitive::Equal, Primitive::Differ]).of(self.sides(&compared, depth))
            }
        })
    }

    fn conditional(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let test = self.test(depth);
        let branches = self.several(&[0, 1, 4], |g| g.expr(ty, depth));
        Some(Primitive::If.of([vec![test], branches].concat()))
    }

    /// A boolean that is seldom a constant, even where there is no depth left.
    fn test(&mut self, depth: u32) -> Expr {
        let comparison = if self.percent(60) { self.comparison(&Type::Bool, depth) } else { None };
        comparison.unwrap_or_else(|| self.expr(&Type::Bool, depth))
    }

    fn comprehension(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let Type::List(element) = ty else { return None };
        let outer_variables = self.scope.variables.len();
        let was_inside = std::mem::replace(&mut self.scope.in_comprehension, true);
        let qualifiers = self.several(&[0, 3, 1], |g| {
            let drawn = if g.percent(70) { (**element).clone() } else { g.data_type() };
            let list = g.awkward(&Type::list(&drawn), depth + 1);
            let generator = Qualifier::Generator(g.declare(&drawn), list);
            [vec![generator], g.several(&[1, 1], |g| Qualifier::Test(g.test(depth)))].concat()
        });
        let element = self.expr(element, depth);
        self.scope.variables.truncate(outer_variables);
        self.scope.in_comprehension = was_inside;
        Some(Expr::Comprehension(element.into(), qualifiers.concat()))
    }

    fn inner_search(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let searched =
            |g: &mut Self, ty: &Type| if g.percent(50) { g.awkward(ty, depth + 1) } else { g.expr(ty, depth + 1) };
        Some(match ty {
            Type::Bool if self.percent(80) => {
                let tried = self.relevant_type();
                Primitive::Fails.of([searched(self, &tried)])
            }
            Type::List(element) if self.percent(55) => Primitive::Collect.of([searched(self, element)]),
            Type::List(element) if self.percent(70) => {
                Primitive::CollectN.of([Expr::Int(self.pick(&[1, 1, 2, 2, 3])), searched(self, element)])
            }
            _ => Primitive::Once.of([searched(self, ty)]),
        })
    }
}
