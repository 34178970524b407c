//! List comprehensions. Each generator becomes a function that puts its elements in front of a given list, so nothing
//! is concatenated.

use bytecode_spec::key::{CONS, NIL};

use super::trees::{self, Linearizer, Row, Shape};
use super::{Lowering, Step, suspend};
use crate::ir::{self, Expr, Head, Var};
use crate::names::tree::{self, Pattern, Qualifier};
use crate::program::{Definition, Symbol, anything};

impl Lowering<'_, '_> {
    /// `[head || qualifiers] ++ rest`.
    pub(super) fn comprehension(&mut self, head: &tree::Expr, qualifiers: &[Qualifier], rest: Expr) -> Expr {
        match qualifiers {
            [] => Expr::Build(CONS, vec![self.lazy(head), suspend(rest)]),
            [Qualifier::Condition(test), later @ ..] => {
                // `rest` is a constant or a simple call. Writing it twice lets a rejected element be a tail call.
                Expr::branch(self.strict(test), self.comprehension(head, later, rest.clone()), Some(rest))
            }
            [Qualifier::Generator { pattern, list, unknowns }, later @ ..] => {
                let call = self.generator(pattern, unknowns, head, later);
                call(self.lazy(list), suspend(rest))
            }
        }
    }

    /// Defines the function for one generator, and gives a way to call it on a list and a rest.
    fn generator(
        &mut self,
        pattern: &Pattern,
        unknowns: &[Var],
        head: &tree::Expr,
        later: &[Qualifier],
    ) -> impl Fn(Expr, Expr) -> Expr + use<> {
        let [list, rest, tail] = [(); 3].map(|()| self.new_var());
        let site = self.site(pattern.span);
        let symbol = self.context.program.symbols.len() as u32;
        let name = self.context.program.symbol(self.symbol).name.clone();
        self.context.program.add_symbol(Symbol::new(&name, 0, anything(), Definition::Pending));

        // The body mentions the recursive call, whose arguments are known only once the body is.
        let again = Expr::Call(symbol, vec![Expr::Var(tail), Expr::Var(rest)], site);
        let each = self.comprehension(head, later, again);
        let each = self.after(unknowns.iter().copied().map(Step::Fresh).collect(), each);
        let element = Linearizer::new(&mut self.next_var, site).shape(pattern);
        let cell = Shape::Match(Head::symbol(CONS, 2), vec![element, Shape::Bind(tail, Box::new(Shape::Any))]);
        let empty = Shape::Match(Head::symbol(NIL, 0), Vec::new());
        let rows = vec![Row::new(vec![(list, empty)], Expr::Var(rest)), Row::new(vec![(list, cell)], each)];
        let mut body = trees::build(rows, &mut self.next_var);

        let captured = self.captured_by(&body, &[list, rest]);
        pass_on(&mut body, symbol, &captured);
        let parameters: Vec<Var> = [list, rest].into_iter().chain(captured.iter().copied()).collect();
        let defined = &mut self.context.program.symbols[symbol as usize];
        defined.arity = parameters.len() as u32;
        defined.definition = Definition::Function(ir::Function { parameters, body, site });
        move |list, rest| {
            Expr::Call(symbol, [list, rest].into_iter().chain(captured.iter().copied().map(Expr::Var)).collect(), site)
        }
    }
}

/// Adds the captured variables to the calls of `function`.
fn pass_on(expr: &mut Expr, function: u32, captured: &[Var]) {
    expr.children_mut(ir::Position::Tail, |child, _| pass_on(child, function, captured));
    if let Expr::Call(callee, arguments, _) = expr
        && *callee == function
    {
        arguments.extend(captured.iter().copied().map(Expr::Var));
    }
}
