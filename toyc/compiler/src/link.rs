//! Decides what a module must contain.

use bytecode_spec::key::{Key, SymbolId};
use bytecode_spec::metadata::{TypeNode, types};
use bytecode_spec::{Hook, Post};
use rustc_hash::FxHashMap;

use crate::ir::{Expr, Head, Unknown};
use crate::program::{Program, Scope};

/// The functions that some roots may call.
#[derive(Default)]
pub struct Reachable {
    pub functions: Vec<SymbolId>,
    /// For each, the positions of those that it mentions.
    pub uses: Vec<Vec<usize>>,
    position: FxHashMap<SymbolId, usize>,
    applies: bool,
    has_unknown_function: bool,
}

/// What goes into a module.
pub struct Plan {
    pub reachable: Reachable,
    pub hooks: Vec<SymbolId>,
    pub guesses: Vec<SymbolId>,
}

impl Plan {
    pub fn new(program: &Program, own: &Scope, roots: &[SymbolId]) -> Self {
        let mut reachable = Reachable::default();
        reachable.extend(program, roots);
        let may_guess = reachable.applies && reachable.has_unknown_function;
        let guesses = if may_guess { guesses(program, own) } else { Vec::new() };
        let hooks: Vec<_> = Hook::ALL.iter().map(|hook| program.built_in(hook.name())).collect();
        reachable.extend(program, &[hooks.as_slice(), &guesses].concat());
        Self { reachable, hooks, guesses }
    }
}

impl Reachable {
    fn add(&mut self, program: &Program, symbol: SymbolId) -> Option<usize> {
        (!program.symbol(symbol).is_constructor()).then(|| {
            *self.position.entry(symbol).or_insert_with(|| {
                self.functions.push(symbol);
                self.functions.len() - 1
            })
        })
    }

    fn extend(&mut self, program: &Program, roots: &[SymbolId]) {
        roots.iter().for_each(|&root| _ = self.add(program, root));
        while let Some(&symbol) = self.functions.get(self.uses.len()) {
            let mut uses = Vec::new();
            program.function(symbol).body.walk(&mut |expr| match expr {
                Expr::Call(used, ..) | Expr::Build(used, _) | Expr::Atom(Head::Key(Key::Symbol(used, _))) => {
                    uses.extend(self.add(program, *used));
                }
                Expr::Case(_, arms, _) => uses.extend(arms.iter().filter_map(|arm| match arm.head {
                    Head::Key(Key::Symbol(used, _)) => self.add(program, used),
                    _ => None,
                })),
                Expr::Apply(..) => self.applies = true,
                Expr::Fresh(_, unknown, _) => {
                    self.has_unknown_function |= !matches!(unknown, Unknown::Data | Unknown::Integer)
                }
                _ => {}
            });
            self.uses.push(uses);
        }
    }
}

/// What an applied variable may be, in the order of trying.
fn guesses(program: &Program, own: &Scope) -> Vec<SymbolId> {
    let takes_arguments = |id: &SymbolId| program.symbol(*id).arity > 0;
    let mut guesses: Vec<_> = own.values.values().copied().filter(takes_arguments).collect();
    guesses.sort_by_key(|&id| (program.symbol(id).is_constructor(), id));

    // A guess that takes a function leads to further guesses without end, and a primitive or its wrapper may refuse an unknown, so
    // these come after the ones that can give answers.
    let rank = |&id: &SymbolId| {
        let symbol = program.symbol(id);
        let arrows =
            symbol.signature.0.iter().filter(|node| matches!(node, TypeNode::Apply(types::FUNCTION, _))).count();
        (arrows > symbol.arity as usize, symbol.always_inline, symbol.primitive().is_some(), id)
    };
    let scopes = program.includable.iter().map(|(_, scope)| scope).chain([&program.predefined]);
    let mut library: Vec<_> = scopes.flat_map(|scope| scope.values.values().copied()).filter(takes_arguments).collect();
    library.retain(|&id| Post::ALL.iter().all(|post| post.name() != program.symbol(id).name));
    library.sort_by_key(rank);
    library.dedup();
    guesses.append(&mut library);
    guesses
}
