//! Finds the functions that a unit must contain.

use bytecode_spec::key::{Key, SymbolId};
use rustc_hash::FxHashMap;

use crate::ir::{Expr, Head, Unknown};
use crate::program::Program;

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

impl Reachable {
    /// Gives the position of a function; `None` for a symbol without code.
    fn add(&mut self, program: &Program, symbol: SymbolId) -> Option<usize> {
        if !program.symbol(symbol).has_code() {
            return None;
        }
        let position = self.position.entry(symbol).or_insert_with(|| {
            self.functions.push(symbol);
            self.functions.len() - 1
        });
        Some(*position)
    }

    /// Whether an unbound variable may get applied.
    pub fn may_guess(&self) -> bool {
        self.applies && self.has_unknown_function
    }

    pub fn extend(&mut self, program: &Program, roots: &[SymbolId]) {
        for &root in roots {
            self.add(program, root);
        }
        while let Some(&symbol) = self.functions.get(self.uses.len()) {
            let mut uses = Vec::new();
            program.function(symbol).body.walk(&mut |expr| match expr {
                Expr::Call(used, ..) | Expr::Build(used, _) | Expr::Atom(Head::Key(Key::Symbol(used, _))) => {
                    if let Some(position) = self.add(program, *used) {
                        uses.push(position);
                    }
                }
                Expr::Case(_, arms, _) => uses.extend(arms.iter().filter_map(|arm| match arm.head {
                    Head::Key(Key::Symbol(used, _)) => self.add(program, used),
                    _ => None,
                })),
                Expr::Apply(..) => self.applies = true,
                Expr::Fresh(_, unknown, _) => {
                    self.has_unknown_function |= matches!(unknown, Unknown::Polymorphic | Unknown::HoldsFunction(_))
                }
                _ => {}
            });
            self.uses.push(uses);
        }
    }
}
