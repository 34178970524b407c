//! Rewrites that save work. None changes the answers or their order, and one switch turns them all off.

pub mod cut;
pub mod guards;
mod inline;
pub mod lookahead;
mod simplify;
mod strictness;

use bytecode_spec::key::SymbolId;
use rustc_hash::FxHashMap;

use self::inline::Variables;
use crate::graph::dependency_groups;
use crate::ir::{Expr, Function};
use crate::lower::pass_nodes_on;
use crate::options::Switches;
use crate::program::Program;
use crate::reach::Reachable;

/// A function of at most this many nodes is inlined, unless it is recursive.
const INLINE_SIZE: usize = 28;

/// What callers may rely on, for the functions that are done.
#[derive(Default)]
struct Summaries {
    inlinable: FxHashMap<SymbolId, Function>,
    /// The positions of the arguments that a function evaluates, in order, before it does anything else.
    demands: FxHashMap<SymbolId, Vec<usize>>,
}

#[derive(Default)]
pub struct Prepared {
    /// The code of each reachable function.
    pub functions: FxHashMap<SymbolId, Function>,
    /// For each recursive function, a number that it shares with those that it calls and is called by.
    pub cycles: FxHashMap<SymbolId, usize>,
}

/// Moves the code out of the program.
pub fn prepare(program: &mut Program, reachable: &Reachable, switches: Switches) -> Prepared {
    let optimize = switches.optimize;
    let mut summaries = Summaries::default();
    let mut prepared = Prepared::default();
    for (number, group) in dependency_groups(&reachable.uses).into_iter().enumerate() {
        let mut members = Vec::new();
        for symbol in group.members.iter().map(|&index| reachable.functions[index]) {
            let mut variables = Variables::default();
            let mut function = variables.instantiate(program.take_function(symbol), None);
            inline::expand_wrappers(&mut function.body, program, &mut variables);
            if switches.trace {
                pass_nodes_on(&mut function.body, function.site, &mut || variables.fresh());
            }
            if optimize && !program.symbol(symbol).is_verbatim {
                function.body = simplify::simplify(function.body, program, &summaries.inlinable, &mut variables);
                summaries.demands.insert(symbol, strictness::demanded_parameters(&function, &summaries.demands));
                if !group.is_recursive && function.body.has_at_most(INLINE_SIZE) {
                    summaries.inlinable.insert(symbol, function.clone());
                }
            }
            members.push((symbol, function, variables));
        }
        for (symbol, mut function, mut variables) in members {
            if optimize && !program.symbol(symbol).is_verbatim {
                strictness::evaluate_early(&mut function.body, &summaries.demands, &mut variables);
            }
            prepared.functions.insert(symbol, function);
            if group.is_recursive {
                prepared.cycles.insert(symbol, number);
            }
        }
    }
    prepared
}

/// Rewrites what remains of `expr` under its leading bindings.
fn under_bindings(mut expr: Expr, rewrite: impl FnOnce(Expr) -> Expr) -> Expr {
    let mut core = &mut expr;
    while let Expr::Let(_, _, _, body) | Expr::Fresh(_, _, body) = core {
        core = body;
    }
    *core = rewrite(core.take());
    expr
}
