//! Makes functions of the code that cannot stay in line: suspensions, shared branches, and cases that are operands.
//! Afterwards a body is a tree whose branches never join.

use bytecode_spec::key::SymbolId;
use rustc_hash::FxHashMap;

use crate::ir::{Binding, Expr, Function, Position, Site, Var};

struct Lifter<'a> {
    /// Gives a new function its number.
    define: &'a mut dyn FnMut(Function) -> SymbolId,
    shared: FxHashMap<Var, Expr>,
    /// The site seen last, which is the best one for code that has none.
    site: Site,
}

pub fn lift(function: &mut Function, define: &mut dyn FnMut(Function) -> SymbolId) {
    Lifter { define, shared: FxHashMap::default(), site: function.site }.visit(&mut function.body, Position::Tail);
}

impl Lifter<'_> {
    fn visit(&mut self, expr: &mut Expr, position: Position) {
        match expr {
            Expr::Var(var) if self.shared.contains_key(var) => return *expr = self.shared[var].clone(),
            Expr::Let(Binding::ByName, var, code, body) => {
                self.visit(code, Position::Tail);
                self.outline(code);
                self.shared.insert(*var, code.take());
                *expr = body.take();
                return self.visit(expr, position);
            }
            Expr::Delay(body) if position != Position::Lazy => {
                *expr = body.take();
                return self.visit(expr, position);
            }
            Expr::Call(.., site) | Expr::Apply(.., site) | Expr::Primitive(.., site) => self.site = *site,
            _ => {}
        }
        expr.children_mut(position, |child, position| self.visit(child, position));
        match expr {
            Expr::Delay(body) => self.outline(body),
            Expr::Case(..) | Expr::Or(_) | Expr::Fail if position == Position::Operand => self.outline(expr),
            _ => {}
        }
    }

    /// Replaces `code` by a simple call.
    fn outline(&mut self, code: &mut Expr) {
        if !code.is_simple_call() {
            let parameters = code.free_variables();
            let arguments = parameters.iter().copied().map(Expr::Var).collect();
            *code = Expr::Call(
                (self.define)(Function { parameters, body: code.take(), site: self.site }),
                arguments,
                self.site,
            );
        }
    }
}
