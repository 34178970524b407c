//! `truth C` reads the constraint `C` as it is written, because evaluating `C` would choose between true and false.

use bytecode_spec::key::SymbolId;

use super::{Lowering, suspend};
use crate::ir::Expr;
use crate::names::tree::{self, ExprKind};
use crate::program::Program;

/// What the library's counterpart of a function takes.
#[derive(Clone, Copy)]
enum Takes {
    /// The function itself, and then its arguments.
    Relation,
    Arguments,
    /// The truth of each argument.
    Truths,
}

/// The function that gives the truth of a constraint of the library, if there is one.
fn counterpart(function: &str, program: &Program) -> Option<(SymbolId, Takes)> {
    let (name, takes) = match function {
        "#=" | "#\\=" | "#<" | "#<=" | "#>" | "#>=" => ("relation", Takes::Relation),
        "not" => ("not", Takes::Truths),
        "/\\" => ("both", Takes::Truths),
        "\\/" | "#\\/" => ("either", Takes::Truths),
        "#=>" => ("implication", Takes::Truths),
        "#<=>" => ("equivalence", Takes::Truths),
        _ => (function, Takes::Arguments),
    };
    program.private.values.get(&counterpart_name(name)).map(|&id| (id, takes))
}

/// `truthOfAllDifferent` for `all_different`.
fn counterpart_name(name: &str) -> String {
    let mut result = "truthOf".to_owned();
    for word in name.split('_') {
        let mut characters = word.chars();
        result.extend(characters.next().map(|first| first.to_ascii_uppercase()));
        result.extend(characters);
    }
    result
}

impl Lowering<'_, '_> {
    /// `truth` is the library's function of that name, which serves for what cannot be read.
    pub(super) fn truth(&mut self, truth: SymbolId, constraint: &tree::Expr) -> Expr {
        let (site, program) = (self.site(constraint.span), &*self.context.program);
        if let ExprKind::Apply(function, arguments) = &constraint.kind
            && let ExprKind::Symbol(id) = function.kind
            && let Some((counterpart, takes)) = program.library_name(id).and_then(|name| counterpart(name, program))
        {
            let arguments = match takes {
                Takes::Relation => [Expr::build(id, Vec::new())].into_iter().chain(self.all_lazy(arguments)).collect(),
                Takes::Arguments => self.all_lazy(arguments),
                Takes::Truths => arguments.iter().map(|argument| suspend(self.truth(truth, argument))).collect(),
            };
            return Expr::Call(counterpart, arguments, site);
        }
        Expr::Call(truth, vec![self.lazy(constraint)], site)
    }
}
