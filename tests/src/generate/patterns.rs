//! Random patterns, made in two steps: first a shape with wildcards for leaves, then the names.

use rand::seq::IndexedRandom;

use super::Generator;
use crate::syntax::{Constructor, Expr, Pattern, Type};

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Parameter,
    /// The parameter that shrinks in recursive calls.
    Recursive,
    /// Below a constructor of that parameter.
    InsideRecursive,
    /// A `where` definition, which takes no repeated variables.
    Local,
}

impl Generator {
    /// Any shape. Those of several rules overlap and leave gaps as chance has it.
    pub(super) fn shape(&mut self, ty: &Type, depth: u32) -> Pattern {
        if depth == 0 || self.percent(if matches!(ty, Type::Function(..)) { 85 } else { 35 }) {
            return Pattern::Wildcard;
        }
        self.demanding_shape(ty, depth)
    }

    pub(super) fn demanding_shape(&mut self, ty: &Type, depth: u32) -> Pattern {
        match self.constructors_of(ty).choose(&mut self.rng) {
            Some(Constructor { name, fields }) => {
                Pattern::Symbol(name.clone(), fields.iter().map(|field| self.shape(field, depth - 1)).collect())
            }
            None if *ty == Type::Int => Pattern::Int(self.small_int()),
            None => Pattern::Wildcard,
        }
    }

    /// Shapes that do not overlap and that cover the type, or for `int` its natural numbers.
    pub(super) fn cases(&mut self, ty: &Type) -> Vec<Pattern> {
        match ty {
            Type::Int => {
                let bound = self.pick(&[1, 1, 2]);
                (0..bound).map(Pattern::Int).chain([Pattern::Plus(String::new(), bound)]).collect()
            }
            Type::Function(..) => vec![Pattern::Wildcard],
            _ => self.constructors_of(ty).iter().flat_map(|constructor| self.cases_within(constructor)).collect(),
        }
    }

    fn cases_within(&mut self, Constructor { name, fields }: &Constructor) -> Vec<Pattern> {
        let mut rows = vec![vec![Pattern::Wildcard; fields.len()]];
        if let Some(position) = (0..fields.len()).find(|_| self.percent(12)) {
            rows = self.split(&rows[0], position, &fields[position]);
        }
        rows.into_iter().map(|row| Pattern::Symbol(name.clone(), row)).collect()
    }

    /// A copy of a row for each case at one position.
    pub(super) fn split(&mut self, row: &[Pattern], position: usize, ty: &Type) -> Vec<Vec<Pattern>> {
        let with_case = |case| [&row[..position], &[case], &row[position + 1..]].concat();
        self.cases(ty).into_iter().map(with_case).collect()
    }

    /// Puts variables into a shape, and brings them into scope.
    pub(super) fn name(&mut self, shape: &Pattern, ty: &Type, place: Place) -> Pattern {
        match shape {
            Pattern::Wildcard => self.name_leaf(ty, place),
            Pattern::Plus(_, amount) => {
                let name = self.declare(ty);
                if place == Place::Recursive {
                    self.scope.smaller.push(Expr::variable(&name));
                }
                Pattern::Plus(name, *amount)
            }
            Pattern::Symbol(name, shapes) => {
                let constructor = self.constructors_of(ty).into_iter().find(|own| own.name == *name);
                let fields = constructor.expect("the shape is of this type").fields;
                let place = if place == Place::Recursive { Place::InsideRecursive } else { place };
                let named = shapes.iter().zip(&fields).map(|(shape, field)| self.name(shape, field, place)).collect();
                let pattern = Pattern::Symbol(name.clone(), named);
                if place != Place::Local && self.percent(12) {
                    Pattern::As(self.declare(ty), pattern.into())
                } else {
                    pattern
                }
            }
            _ => shape.clone(),
        }
    }

    fn name_leaf(&mut self, ty: &Type, place: Place) -> Pattern {
        if let Some(earlier) = self.variable_in_scope(ty)
            && place != Place::Local
            && self.percent(12)
        {
            return Pattern::Variable(earlier);
        }
        let is_smaller = place == Place::InsideRecursive
            && self.scope.recursion.as_ref().is_some_and(|(own, position)| own.parameters[*position] == *ty);
        if !is_smaller && self.percent(10) {
            return Pattern::Wildcard;
        }
        let name = self.declare(ty);
        if is_smaller {
            self.scope.smaller.push(Expr::variable(&name));
        }
        Pattern::Variable(name)
    }
}
