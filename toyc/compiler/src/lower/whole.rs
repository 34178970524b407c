//! The code that keeps fractions from the unknowns of type `int` that could not be marked when they were made.

use bytecode_spec::Primitive;
use bytecode_spec::key::TUPLE;

use super::{Lowering, Step};
use crate::ir::{Expr, Site};
use crate::names::tree::{self, ExprKind, Pattern};

impl Lowering<'_, '_> {
    /// `lowered`, which is the code of `expr`, with its value marked if that is needed.
    pub(super) fn marked(&self, expr: &tree::Expr, lowered: Expr) -> Expr {
        let wholeness = &self.context.findings.wholeness;
        let head = if let ExprKind::Apply(function, _) = &expr.kind { function } else { expr };
        let is_needed = match (&expr.kind, &head.kind) {
            (ExprKind::Variable(var), _) => wholeness.marks_local(self.symbol, *var),
            (_, ExprKind::Symbol(callee)) => wholeness.marks_result(expr.span, *callee),
            _ => false,
        };
        if is_needed { Expr::Primitive(Primitive::Whole, vec![lowered], self.site(expr.span)) } else { lowered }
    }

    /// The condition that marks the integers that a rule's patterns have taken out from among reals.
    pub(super) fn marking_of_parameters(&self, patterns: &[Pattern], site: Site) -> Option<Step> {
        let mut variables = Vec::new();
        for pattern in patterns {
            pattern.for_each_variable(&mut |var| {
                if self.context.findings.wholeness.marks_parameter(self.symbol, var) {
                    variables.push(Expr::Var(var));
                }
            });
        }
        if variables.is_empty() {
            return None;
        }
        // The machine wants a tuple, and one component would not make one.
        variables.push(Expr::TRUE);
        Some(Step::Require(Expr::Primitive(Primitive::AreWhole, vec![Expr::Build(TUPLE, variables)], site)))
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
