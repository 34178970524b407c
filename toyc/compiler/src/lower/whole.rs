//! The code that keeps fractions from the unknowns of type `int` that could not be marked when they were made.

use bytecode_spec::Primitive;
use bytecode_spec::key::TUPLE;

use super::{Lowering, Step};
use crate::ir::{Expr, Site, Unknown};
use crate::names::tree::{self, ExprKind, Pattern};
use crate::types::Marking;

impl Lowering<'_, '_> {
    /// `lowered`, which is the code of `expr`, with its value marked if that is needed.
    pub(super) fn marked(&mut self, expr: &tree::Expr, lowered: Expr) -> Expr {
        let wholeness = &self.context.findings.wholeness;
        let head = if let ExprKind::Apply(function, _) = &expr.kind { function } else { expr };
        let marking = match (&expr.kind, &head.kind) {
            (ExprKind::Variable(var), _) if wholeness.marks_local(self.symbol, *var) => Some(&Marking::Always),
            (_, ExprKind::Symbol(callee)) => wholeness.marking_of_result(expr.span, *callee),
            _ => None,
        };
        match marking {
            None => lowered,
            Some(Marking::Always) => Expr::Primitive(Primitive::Whole, vec![lowered], self.site(expr.span)),
            Some(Marking::AsLinked(own)) => {
                let witness = self.new_var();
                let marked =
                    Expr::Primitive(Primitive::WholeAs, vec![Expr::Var(witness), lowered], self.site(expr.span));
                Expr::Fresh(witness, Unknown::Abstract(own.clone()), Box::new(marked))
            }
        }
    }

    /// Adds the condition that marks the integers that a rule's patterns have taken out from among reals.
    pub(super) fn mark_parameters(&self, patterns: &[Pattern], site: Site, steps: &mut Vec<Step>) {
        let mut variables = Vec::new();
        for pattern in patterns {
            pattern.for_each_variable(&mut |var| {
                if self.context.findings.wholeness.marks_parameter(self.symbol, var) {
                    variables.push(Expr::Var(var));
                }
            });
        }
        if variables.is_empty() {
            return;
        }
        // The machine wants a tuple, and one component would not make one.
        variables.push(Expr::TRUE);
        // The tests stay first, where the optimiser looks for those that exclude other rules.
        let is_test = |step: &&Step| matches!(step, Step::Require(test) if is_on_integers(test));
        let marking = Expr::Primitive(Primitive::AreWhole, vec![Expr::Build(TUPLE, variables)], site);
        steps.insert(steps.iter().take_while(is_test).count(), Step::Require(marking));
    }
}

/// Whether an expression only applies primitives to integers, and so can give none of them a fraction.
fn is_on_integers(expr: &Expr) -> bool {
    match expr {
        Expr::Var(_) | Expr::Atom(_) => true,
        Expr::Primitive(_, operands, site) => site.is_integral && operands.iter().all(is_on_integers),
        _ => false,
    }
}

/// An equality passes a variable's marks on by itself, so its other side needs none.
pub(super) fn without_needless_marks(mut sides: Vec<Expr>) -> Vec<Expr> {
    if sides.iter().any(|side| matches!(side, Expr::Var(_))) {
        for side in &mut sides {
            if let Expr::Primitive(Primitive::Whole, operand, _) = side
                && matches!(operand[0], Expr::Call(..))
            {
                *side = operand[0].take();
            }
        }
    }
    sides
}
