//! One number for each function and constructor, whichever unit mentions it.

use std::ops::Range;

use super::code::Routine;
use super::image::Linker;
use super::{Identity, InstanceId, Loaded, Place};
use crate::key::{CONS, FALSE, FIXED_SYMBOLS, NIL, SymbolId, TRUE, TUPLE};
use crate::metadata::{Symbol, SymbolKind};
use crate::unit::{self, Kind, Origin};
use crate::{Fault, LoadError};

impl Linker<'_> {
    pub fn add_fixed_symbols(&mut self, library: InstanceId) -> Loaded<()> {
        for members in [&[FALSE, TRUE][..], &[NIL, CONS], &[TUPLE]] {
            let kind = SymbolKind::Constructor { family: self.metadata.families.len() as u32 };
            for &id in members {
                let unit::Symbol { name, arity, signature, .. } = self.world.symbol(Place::In(library, id))?;
                self.metadata.symbols.push(Symbol { name, arity, kind, signature });
            }
            self.metadata.families.push(members.to_vec());
        }
        Ok(())
    }

    /// The number of a symbol that an instance builds or matches, so that it may be applied.
    pub fn value(&mut self, instance: InstanceId, id: SymbolId) -> Loaded<SymbolId> {
        if let Some(&known) = self.numbers.get(&(instance, id)) {
            return Ok(known);
        }
        let number = self.value_at(self.world.place(instance, id))?;
        self.numbers.insert((instance, id), number);
        Ok(number)
    }

    pub fn value_at(&mut self, place: Place) -> Loaded<SymbolId> {
        let (number, kind) = self.name_at(place)?;
        if self.metadata.symbols[number as usize].kind != SymbolKind::Name {
            return Ok(number);
        }
        let entry = match (place, kind) {
            (Place::In(instance, _), Kind::Function { entry }) => self.request(Routine::Copy(instance, entry)),
            (Place::In(instance, _), Kind::Constructor { first, count }) => {
                return self.add_family(instance, first..first.saturating_add(count), number);
            }
            (Place::In(instance, _), Kind::Name) => return Err(self.bad_symbol(instance, "a function has no code")),
            (Place::Outside(_), _) => self.request(Routine::Failure(self.metadata.symbols[number as usize].arity)),
        };
        self.metadata.symbols[number as usize].kind = SymbolKind::Function { entry };
        Ok(number)
    }

    /// The number of a symbol, which need have no code, and its kind where it is defined.
    pub fn name_at(&mut self, place: Place) -> Loaded<(SymbolId, Kind)> {
        let symbol = self.world.symbol(place)?;
        match place {
            Place::In(_, id) if (id as usize) < FIXED_SYMBOLS.len() => return Ok((id, symbol.kind)),
            Place::In(instance, _) if matches!(symbol.origin, Origin::Imported | Origin::Parameter) => {
                return Err(self.bad_symbol(instance, "a symbol is defined nowhere"));
            }
            _ => {}
        }
        let new = self.metadata.symbols.len() as SymbolId;
        let number = *self.symbols.entry(Identity::of(&symbol, place)).or_insert(new);
        let unit::Symbol { name, arity, kind, signature, .. } = symbol;
        if number == new {
            self.metadata.symbols.push(Symbol { name, arity, kind: SymbolKind::Name, signature });
        }
        Ok((number, kind))
    }

    /// Adds the constructors of a type, among them `wanted`. A later library may have given a shared type more.
    fn add_family(&mut self, instance: InstanceId, members: Range<SymbolId>, wanted: SymbolId) -> Loaded<SymbolId> {
        let numbers = members.map(|id| self.name_at(Place::In(instance, id)).map(|(number, _)| number));
        let (numbers, metadata) = (numbers.collect::<Loaded<Vec<_>>>()?, &mut self.metadata);
        let known = numbers.iter().find_map(|&number| match metadata.symbols[number as usize].kind {
            SymbolKind::Constructor { family } => Some(family),
            _ => None,
        });
        let family = known.unwrap_or_else(|| {
            metadata.families.push(Vec::new());
            metadata.families.len() as u32 - 1
        });
        for number in numbers {
            if let kind @ SymbolKind::Name = &mut metadata.symbols[number as usize].kind {
                *kind = SymbolKind::Constructor { family };
                metadata.families[family as usize].push(number);
            }
        }
        match metadata.symbols[wanted as usize].kind {
            SymbolKind::Name => Err(self.bad_symbol(instance, "a constructor is not in its own family")),
            _ => Ok(wanted),
        }
    }

    fn bad_symbol(&self, instance: InstanceId, reason: &str) -> LoadError {
        self.world.blame(instance, Fault::invalid("symbol table", reason))
    }
}
