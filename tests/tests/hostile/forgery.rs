//! Changes the decoded records of a file, so that they still decode.

use bytecode_spec::Bytes;
use bytecode_spec::file::{read_file, write_file};
use bytecode_spec::types::{Type, TypeNode};
use bytecode_spec::unit::{Associativity, Contents, Fingerprint, Fixity, Header, Kind, Origin, Use};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::Random;
use crate::damage::changed_number;

pub fn forged(original: &[u8], random: &mut Random) -> Vec<u8> {
    let read = read_file(&Bytes::copy(original)).unwrap().into_iter();
    let (mut units, mut wirings): (Vec<_>, Vec<_>) =
        read.map(|(unit, wiring)| (unit.contents().unwrap(), wiring)).unzip();
    let names = units.iter().flat_map(|unit| &unit.symbols).map(|symbol| symbol.name.clone());
    let mut forger = Forger { names: names.chain(["", "item", "bag", "é\n"].map(String::from)).collect(), random };
    for _ in 0..forger.random.random_range(1..4) {
        let position = forger.random.random_range(0..units.len());
        forger.unit(&mut units[position]);
        let wiring = &mut wirings[position];
        wiring.resize(units[position].header.uses.len(), wiring.first().copied().flatten());
        if forger.random.random_ratio(1, 30) {
            forger.list(wiring, |forger, used| *used = forger.random.random_range(0..3_u32).checked_sub(1));
        }
    }
    let units: Vec<_> = units.iter().map(|unit| unit.write().unwrap()).collect();
    write_file(&units.iter().map(Vec::as_slice).collect::<Vec<_>>(), &wirings).unwrap()
}

struct Forger<'a> {
    random: &'a mut Random,
    names: Vec<String>,
}

impl Forger<'_> {
    fn pick(&mut self, count: u32) -> u32 {
        self.random.random_range(0..count)
    }

    /// Changes an element, or else drops, repeats or moves one.
    fn list<T: Clone>(&mut self, list: &mut Vec<T>, change: impl FnOnce(&mut Self, &mut T)) {
        if list.is_empty() {
            return;
        }
        let [one, other] = [(); 2].map(|()| self.random.random_range(0..list.len()));
        match self.pick(12) {
            0 => _ = list.remove(one),
            1 => list.insert(other, list[one].clone()),
            2 => list.swap(one, other),
            _ => change(self, &mut list[one]),
        }
    }

    fn number(&mut self, number: &mut u32) {
        *number = changed_number(*number, self.random);
    }

    fn name(&mut self, name: &mut String) {
        name.clone_from(self.names.choose(self.random).unwrap());
    }

    fn origin(&mut self) -> Origin {
        let shared = Origin::Shared(Fingerprint::of(&self.pick(2)));
        *[Origin::Own, shared, Origin::Imported, Origin::Parameter].choose(self.random).unwrap()
    }

    /// Mostly keeps the nodes one whole type.
    fn of_type(&mut self, own: &mut Type) {
        let (at, mut number, count) = (self.pick(own.0.len() as u32) as usize, self.pick(9), self.pick(3));
        if self.pick(4) == 0 {
            self.number(&mut number);
        }
        let new = match self.pick(4) {
            0 => vec![TypeNode::Variable(number)],
            1 => vec![TypeNode::Numeric(number)],
            _ => Type::generic(number, count).0,
        };
        let is_whole = own.is_well_formed(usize::MAX) && self.pick(10) > 0;
        own.0.splice(at..at + if is_whole { own.part(at).len() } else { 1 }, new);
    }

    fn unit(&mut self, unit: &mut Contents) {
        match self.pick(14) {
            0 => self.list(&mut unit.code, Self::number),
            1 => self.list(&mut unit.constants, Self::number),
            2..6 => self.header(&mut unit.header),
            6..10 => self.list(&mut unit.symbols, |forger, symbol| match (forger.pick(7), &mut symbol.kind) {
                (0, _) => forger.name(&mut symbol.name),
                (1, _) => symbol.origin = forger.origin(),
                (2, _) => forger.number(&mut symbol.arity),
                (3, Kind::Function { entry }) => forger.number(entry),
                (3, Kind::Constructor { first, count }) => {
                    let field = if forger.pick(2) == 0 { first } else { count };
                    forger.number(field)
                }
                (4, kind) => {
                    let constructor = Kind::Constructor { first: forger.pick(8), count: forger.pick(12) };
                    *kind = *[Kind::Name, Kind::Function { entry: 0 }, constructor].choose(forger.random).unwrap();
                }
                _ => forger.of_type(&mut symbol.signature),
            }),
            10..13 => self.list(&mut unit.exports, |forger, export| match (forger.pick(7), &mut export.of_type) {
                (0, _) => forger.name(&mut export.name),
                (1, _) => export.value = forger.pick(20).checked_sub(1),
                (2, _) => {
                    let priority = changed_number(0, forger.random);
                    export.fixity = Some(Fixity { priority, associativity: Associativity::None });
                }
                (3, Some((arity, _))) => forger.number(arity),
                (_, Some((_, meaning))) => forger.of_type(meaning),
                (_, None) => export.of_type = Some((forger.pick(3), Type::generic(forger.pick(10), forger.pick(2)))),
            }),
            _ => self.list(&mut unit.lines, |forger, line| match forger.pick(4) {
                0 => forger.number(&mut line.offset),
                1 => forger.number(line.function.get_or_insert(0)),
                2 => forger.number(&mut line.file),
                _ => line.is_integral ^= true,
            }),
        }
    }

    fn header(&mut self, header: &mut Header) {
        match self.pick(16) {
            0 => header.is_module ^= true,
            1 => header.digest = Fingerprint::default(),
            2..5 => self.list(&mut header.types, |forger, own| match forger.pick(4) {
                0 => forger.name(&mut own.name),
                1 => own.origin = forger.origin(),
                2 => own.holds_function ^= true,
                _ => own.is_sealed ^= true,
            }),
            5 => self.list(&mut header.variable_types, Self::of_type),
            6 => self.list(&mut header.parameters, Self::number),
            7 => header.parameters.push(self.pick(12)),
            8 => self.list(&mut header.guesses, Self::number),
            9 => header.entries.push(("postRCtrOp".into(), changed_number(0, self.random))),
            10 => header.query.iter_mut().for_each(|query| self.number(&mut query.entry)),
            11 => self.list(&mut header.files, |_, file| file.is_library ^= true),
            12 => self.list(&mut header.includes, Self::name),
            _ => self.list(&mut header.uses, Self::used),
        }
    }

    fn used(&mut self, used: &mut Use) {
        match self.pick(5) {
            0 => self.list(&mut used.types, |forger, (_, bound)| forger.of_type(bound)),
            1 => self.list(&mut used.imported_types, |forger, (_, own)| forger.of_type(own)),
            2 => self.list(&mut used.operations, |forger, (_, id)| forger.number(id)),
            3 => self.list(&mut used.imported_symbols, |forger, (_, id)| forger.number(id)),
            _ => self.list(&mut used.imported_symbols, |forger, (name, _)| forger.name(name)),
        }
    }
}
