//! Code that records a computation tree, for the debugger.
//!
//! Each use of a rule is a node, and its children are the calls written in that rule, whenever they come to be
//! evaluated. So a caller tells the machine its own node just before each call, and a function asks for that as it
//! starts.

use bytecode_spec::Primitive;
use bytecode_spec::key::{Key, TUPLE};

use super::Lowering;
use crate::ir::{Binding, Expr, Head, Position, Site, Var};

impl Lowering<'_, '_> {
    /// Makes a node of the rule with this number. `finish` puts the rule's conditions before its result.
    pub(super) fn traced_rule(
        &mut self,
        number: usize,
        parameters: &[Var],
        site: Site,
        result: Expr,
        finish: impl FnOnce(&Self, Expr) -> Expr,
    ) -> Expr {
        let [node, value, recorded] = [(); 3].map(|()| self.new_var());
        let arguments = Expr::build(TUPLE, parameters.iter().copied().map(Expr::Var).collect());
        let number = Expr::Atom(Head::Key(Key::Int(number as i64)));
        let leave =
            Expr::Primitive(Primitive::TraceLeave, vec![Expr::Var(node), number, arguments, Expr::Var(value)], site);
        let result =
            Expr::bind(Binding::Strict, value, result, Expr::bind(Binding::Strict, recorded, leave, Expr::Var(value)));
        Expr::bind(
            Binding::Strict,
            node,
            Expr::Primitive(Primitive::TraceEnter, Vec::new(), site),
            finish(self, result),
        )
    }
}

/// Has every call in a function's body pass its node on. `fresh` gives new variables.
pub fn pass_nodes_on(body: &mut Expr, site: Site, fresh: &mut dyn FnMut() -> Var) {
    let caller = fresh();
    rewrite(body, Position::Tail, caller, fresh);
    *body = Expr::bind(Binding::Strict, caller, Expr::Primitive(Primitive::TraceCaller, Vec::new(), site), body.take());
}

fn rewrite(expr: &mut Expr, position: Position, node: Var, fresh: &mut dyn FnMut() -> Var) {
    if let Expr::Let(_, own, value, body) = expr
        && let Expr::Primitive(Primitive::TraceEnter, operands, _) = &mut **value
    {
        operands.push(Expr::Var(node));
        return rewrite(body, position, *own, fresh);
    }
    expr.children_mut(position, |child, position| rewrite(child, position, node, fresh));
    let announcement = |site| Expr::Primitive(Primitive::TraceCall, vec![Expr::Var(node)], site);
    *expr = match expr.take() {
        call @ Expr::Call(.., site) => Expr::bind(Binding::Strict, fresh(), announcement(site), call),
        // Evaluating the function, or applying it to one argument, may make other calls.
        Expr::Apply(function, arguments, site) => {
            let mut applied = *function;
            for argument in arguments {
                let function = fresh();
                let told = fresh();
                let call = Expr::Apply(Box::new(Expr::Var(function)), vec![argument], site);
                applied = Expr::bind(
                    Binding::Strict,
                    function,
                    applied,
                    Expr::bind(Binding::Strict, told, announcement(site), call),
                );
            }
            applied
        }
        other => other,
    };
}
