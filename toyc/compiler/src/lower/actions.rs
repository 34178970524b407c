//! `do` notation. What follows a statement with a pattern becomes a function of that pattern.

use super::trees::{self, Linearizer, Row};
use super::{Lowering, suspend};
use crate::ir::{Expr, Function};
use crate::names::tree::{self, Pattern};
use crate::program::{Definition, Symbol, anything};

impl Lowering<'_, '_> {
    pub(super) fn sequence(&mut self, statements: &[(Option<Pattern>, tree::Expr)], last: &tree::Expr) -> Expr {
        let mut rest = self.strict(last);
        for (pattern, action) in statements.iter().rev() {
            let (operator, next) = match pattern {
                None => (">>", suspend(rest)),
                Some(pattern) => (">>=", self.continuation(pattern, rest)),
            };
            let operator = self.context.program.built_in(operator);
            rest = Expr::Call(operator, vec![self.lazy(action), next], self.site(action.span));
        }
        rest
    }

    /// A partial application that waits for the value of `pattern`.
    fn continuation(&mut self, pattern: &Pattern, body: Expr) -> Expr {
        let value = self.new_var();
        let site = self.site(pattern.span);
        let shape = Linearizer::new(&mut self.next_var, site).shape(pattern);
        let body = trees::build(vec![Row::new(vec![(value, shape)], body)], &mut self.next_var);
        let captured = self.captured_by(&body, &[value]);
        let parameters = [&captured[..], &[value]].concat();
        let name = self.context.program.symbol(self.symbol).name.clone();
        let arity = parameters.len();
        let symbol = Symbol::new(&name, arity, anything(), Definition::Function(Function { parameters, body, site }));
        Expr::build(self.context.program.add_symbol(symbol), captured.into_iter().map(Expr::Var).collect())
    }
}
