//! `truth C` reads the constraint `C` as it is written, because evaluating `C` would choose between true and false.

use bytecode_spec::key::SymbolId;

use super::{Lowering, suspend};
use crate::ir::Expr;
use crate::names::tree::{self, ExprKind};

/// What the library's counterpart of a function takes.
#[derive(Clone, Copy)]
enum Takes {
    /// The function itself, and then its arguments.
    Relation,
    Arguments,
    /// The truth of each argument.
    Truths,
}

fn counterpart(function: &str) -> Option<(&'static str, Takes)> {
    Some(match function {
        "#=" | "#\\=" | "#<" | "#<=" | "#>" | "#>=" => ("truthOfRelation", Takes::Relation),
        "sum" => ("truthOfSum", Takes::Arguments),
        "scalar_product" => ("truthOfScalarProduct", Takes::Arguments),
        "count" => ("truthOfCount", Takes::Arguments),
        "domain" => ("truthOfDomain", Takes::Arguments),
        "belongs" => ("truthOfBelongs", Takes::Arguments),
        "fdset_member" => ("truthOfMember", Takes::Arguments),
        "exactly" => ("truthOfExactly", Takes::Arguments),
        "subset" => ("truthOfSubset", Takes::Arguments),
        "setcomplement" => ("truthOfSetComplement", Takes::Arguments),
        "all_different" => ("truthOfAllDifferent", Takes::Arguments),
        "all_different'" => ("truthOfAllDifferent'", Takes::Arguments),
        "element" => ("truthOfElement", Takes::Arguments),
        "assignment" => ("truthOfAssignment", Takes::Arguments),
        "circuit" => ("truthOfCircuit", Takes::Arguments),
        "circuit'" => ("truthOfCircuit'", Takes::Arguments),
        "table" => ("truthOfTable", Takes::Arguments),
        "global_cardinality" => ("truthOfCardinality", Takes::Arguments),
        "lex_less" => ("truthOfLexLess", Takes::Arguments),
        "lex_lesseq" => ("truthOfLexLessEq", Takes::Arguments),
        "serialized" => ("truthOfSerialized", Takes::Arguments),
        "serialized'" => ("truthOfSerialized'", Takes::Arguments),
        "cumulative" => ("truthOfCumulative", Takes::Arguments),
        "cumulative'" => ("truthOfCumulative'", Takes::Arguments),
        "not" => ("truthOfNot", Takes::Truths),
        "/\\" => ("truthOfBoth", Takes::Truths),
        "\\/" | "#\\/" => ("truthOfEither", Takes::Truths),
        "#=>" => ("truthOfImplication", Takes::Truths),
        "#<=>" => ("truthOfEquivalence", Takes::Truths),
        _ => return None,
    })
}

impl Lowering<'_, '_> {
    /// `truth` is the library's function of that name, which serves for what cannot be read.
    pub(super) fn truth(&mut self, truth: SymbolId, constraint: &tree::Expr) -> Expr {
        let (site, program) = (self.site(constraint.span), &*self.context.program);
        if let ExprKind::Apply(function, arguments) = &constraint.kind
            && let ExprKind::Symbol(id) = function.kind
            && let Some((name, takes)) = program.library_name(id).and_then(counterpart)
        {
            let counterpart = program.built_in(name);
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
