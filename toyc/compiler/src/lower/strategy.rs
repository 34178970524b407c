//! The functions through which the machine calls a program's strategy.

use bytecode_spec::Post;
use bytecode_spec::key::SymbolId;

use super::apply_symbol;
use crate::ir::{Expr, Function, Site, Var};
use crate::names::{Namespace, Reach, Visible};
use crate::program::{Definition, Program, Symbol, anything};

/// Wraps each post function that the program sees. The wrapper has a fixed arity, and gives the result of the primitive
/// that it replaces.
pub fn strategy(program: &mut Program, namespace: &Namespace) -> Vec<(&'static str, SymbolId)> {
    let entry = |post: Post| {
        let own = Visible::new(program, namespace, Reach::Program).value(post.name())?;
        let site = match program.symbol(own).definition {
            Definition::Function(_) | Definition::Packed(_) => program.function(own).site,
            Definition::External => Site { function: Some(own), file: 0, line: 0, is_integral: false },
            _ => return None,
        };
        let parameters: Vec<Var> = (0..post.arity()).collect();
        let call = apply_symbol(program, own, parameters.iter().copied().map(Expr::Var).collect(), site);
        let body = match post {
            Post::FdOperator | Post::RealOperator => Expr::branch(call, Expr::Var(post.arity() - 1), None),
            Post::Domain | Post::Belongs => call,
        };
        let definition = Definition::Function(Function { parameters, body, site });
        let symbol = Symbol::new(post.name(), post.arity() as usize, anything(), definition);
        Some((post.name(), program.add_symbol(symbol)))
    };
    Post::ALL.into_iter().filter_map(entry).collect()
}
