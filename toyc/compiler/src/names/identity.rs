//! Fingerprints, by which a plain file that several units include still counts once.
//!
//! A declaration has one if it is in a plain file and all that it mentions has one. What a module declares has none:
//! the module itself is what is shared.

use bytecode_spec::key::{FIXED_SYMBOLS, SymbolId};
use bytecode_spec::types::{self, Type};
use bytecode_spec::unit::Fingerprint;
use rustc_hash::FxHashMap;

use super::tree::Function;
use super::visible::{Namespace, Reach, Visible};
use crate::graph::{Group, dependency_groups};
use crate::program::{Origin, Program};
use crate::syntax::ast::{TypeDeclaration, TypeDefinition};

/// A type in terms that do not depend on numbering. `in_group` describes the constructors that have no fingerprint yet.
fn describe(own: &Type, program: &Program, in_group: impl Fn(u32) -> bool) -> Option<Fingerprint> {
    let constructor = |id: u32| {
        let constructor = &program.types[id as usize];
        let is_named = (id as usize) < types::NAMES.len() || in_group(id);
        if is_named { Some(Fingerprint::of(&constructor.name)) } else { constructor.fingerprint }
    };
    Some(Fingerprint::of(&(own.renumbered(|_| 0), own.constructors().map(constructor).collect::<Option<Vec<_>>>()?)))
}

/// Gives data types and their constructors fingerprints of their structure. `first` and `first_symbol` number the first
/// type and the first constructor that `declarations` have made.
pub(super) fn identify_types(
    declarations: &[TypeDeclaration],
    first: usize,
    first_symbol: usize,
    groups: &[Group],
    program: &mut Program,
    namespace: &mut Namespace,
) {
    let mut next = first_symbol;
    let constructors_of = |declaration: &TypeDeclaration| {
        let count =
            if let TypeDefinition::Data(constructors) = &declaration.definition { constructors.len() } else { 0 };
        next += count;
        next - count..next
    };
    let constructors: Vec<_> = declarations.iter().map(constructors_of).collect();
    for Group { members, .. } in groups.iter().filter(|group| !constructors[group.members[0]].is_empty()) {
        let in_group =
            |id: u32| (id as usize).checked_sub(first).is_some_and(|index| members.binary_search(&index).is_ok());
        let member = |&index: &usize| {
            let name = &declarations[index].name;
            let home = namespace.homes.get(name.span.file as usize)?.as_ref();
            let each = program.symbols[constructors[index].clone()].iter();
            let each = each.map(|symbol| Some((&symbol.name, describe(&symbol.signature, program, in_group)?)));
            let home = home.filter(|_| !namespace.abstract_types.contains(&name.text))?;
            Some(Fingerprint::of(&(home, each.collect::<Option<Vec<_>>>()?)))
        };
        let Some(mut parts) = members.iter().map(member).collect::<Option<Vec<_>>>() else { continue };
        parts.sort_unstable();
        let group = Fingerprint::of(&parts);
        for &index in members {
            program.types[first + index].fingerprint = Some(Fingerprint::of(&(group, &declarations[index].name.text)));
            for symbol in &mut program.symbols[constructors[index].clone()] {
                symbol.fingerprint = Some(Fingerprint::of(&(group, "constructor", &symbol.name)));
            }
        }
    }
    if !program.uses.is_empty() {
        merge_with_imported(first, first_symbol, program, namespace);
    }
}

/// Where an import has already brought a type with the same fingerprint, makes the new names mean that one.
fn merge_with_imported(first: usize, first_symbol: usize, program: &mut Program, namespace: &mut Namespace) {
    let earlier: FxHashMap<_, u32> =
        (0..).zip(&program.types[..first]).filter_map(|(id, own)| Some((own.fingerprint?, id))).collect();
    let mut meant: Vec<u32> = (0..program.types.len() as u32).collect();
    for (id, meant) in meant.iter_mut().enumerate().skip(first) {
        if let Some(&known) = program.types[id].fingerprint.and_then(|fingerprint| earlier.get(&fingerprint)) {
            // The declared name becomes a synonym of a type that this unit defines too.
            program.types[id].expansion = Some(Type::generic(known, program.types[id].arity));
            program.types[id].fingerprint = None;
            program.types[known as usize].origin = Origin::Own;
            *meant = known;
        }
    }
    let expansions = program.types[first..].iter_mut().filter_map(|own| own.expansion.as_mut());
    for own in expansions.chain(program.symbols[first_symbol..].iter_mut().map(|symbol| &mut symbol.signature)) {
        *own = own.renumbered(|id| meant[id as usize]);
    }
    let earlier: FxHashMap<_, SymbolId> =
        (0..).zip(&program.symbols[..first_symbol]).filter_map(|(id, own)| Some((own.fingerprint?, id))).collect();
    for symbol in &program.symbols[first_symbol..] {
        if let Some(&known) = symbol.fingerprint.and_then(|fingerprint| earlier.get(&fingerprint)) {
            namespace.own.values.insert(symbol.name.clone(), known);
        }
    }
}

/// Gives checked functions fingerprints of their files' text, and of all that they use. `digests` has each source's.
pub fn identify_functions(
    functions: &[Function],
    digests: &[Fingerprint],
    program: &mut Program,
    namespace: &Namespace,
) {
    let position: FxHashMap<SymbolId, usize> = functions.iter().map(|function| function.symbol).zip(0..).collect();
    let uses = |function: &Function| function.uses.iter().filter_map(|used| position.get(used).copied()).collect();
    for Group { members, .. } in dependency_groups(&functions.iter().map(uses).collect::<Vec<_>>()) {
        let visible = Visible::new(program, namespace, Reach::Program);
        let used = |id: &SymbolId| {
            let in_group = position.get(id).is_some_and(|index| members.binary_search(index).is_ok());
            let symbol = program.symbol(*id);
            let is_named = in_group || (*id as usize) < FIXED_SYMBOLS.len();
            Some((
                if is_named { Fingerprint::of(&symbol.name) } else { symbol.fingerprint? },
                visible.fixity(&symbol.name),
            ))
        };
        let member = |&index: &usize| {
            let Function { symbol, rules, uses, .. } = &functions[index];
            let mut files: Vec<_> = rules.iter().map(|rule| rule.span.file as usize).collect();
            files.dedup();
            let texts = files.into_iter().map(|file| Some((namespace.homes.get(file)?.as_ref()?, digests[file])));
            let symbol = program.symbol(*symbol);
            let texts = texts.collect::<Option<Vec<_>>>()?;
            let signature = describe(&symbol.signature, program, |_| false)?;
            Some(Fingerprint::of(&(&symbol.name, texts, signature, uses.iter().map(used).collect::<Option<Vec<_>>>()?)))
        };
        let Some(mut parts) = members.iter().map(member).collect::<Option<Vec<_>>>() else { continue };
        parts.sort_unstable();
        let group = Fingerprint::of(&parts);
        for symbol in members.iter().map(|&index| functions[index].symbol as usize) {
            program.symbols[symbol].fingerprint = Some(Fingerprint::of(&(group, &program.symbols[symbol].name)));
        }
    }
}
