//! Writes a unit by hand.

use bytecode_spec::file::write_file;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{FIXED_SYMBOLS, Key, NIL, SymbolId, TUPLE};
use bytecode_spec::operand::*;
use bytecode_spec::types::{Type, TypeNode};
use bytecode_spec::unit::{Contents, Export, Fingerprint, Kind, Origin, Query, QueryKind, Symbol};
use bytecode_spec::{Constant, Primitive};

pub struct Assembler {
    pub unit: Contents,
    /// The first register that is not written on the present path.
    pub free: u32,
    entry: usize,
}

pub fn any_type() -> Type {
    Type(vec![TypeNode::Variable(0)])
}

impl Assembler {
    pub fn new() -> Self {
        let mut assembler = Self { unit: Contents::default(), free: 0, entry: 0 };
        for (name, arity) in FIXED_SYMBOLS {
            assembler.symbol(name, arity, Kind::Constructor { first: 0, count: 0 });
        }
        assembler
    }

    pub fn symbol(&mut self, name: &str, arity: u32, kind: Kind) -> SymbolId {
        self.unit.symbols.push(Symbol { name: name.into(), origin: Origin::Own, arity, kind, signature: any_type() });
        self.unit.symbols.len() as SymbolId - 1
    }

    pub fn export(&mut self, name: &str, id: SymbolId) {
        self.unit.exports.push(Export { name: name.into(), value: Some(id), ..Export::default() });
    }

    pub fn here(&self) -> usize {
        self.unit.code.len()
    }

    pub fn push(&mut self, instruction: Instruction) {
        instruction.write(&mut self.unit.code);
    }

    pub fn function(&mut self, arity: u32) -> Entry {
        (self.entry, self.free) = (self.here(), arity);
        self.push(Instruction::Function { arity: Number(arity), registers: Number(arity) });
        Entry(self.entry as u32)
    }

    /// Starts a function without arguments, which is both an export and the query.
    pub fn start(&mut self, name: &str) {
        let Entry(entry) = self.function(0);
        let id = self.symbol(name, 0, Kind::Function { entry });
        self.export(name, id);
        let variables = ["X", "Y", "Z"].map(String::from).into();
        self.unit.header.query = Some(Query { entry, kind: QueryKind::Goal { variables } });
    }

    /// Takes registers, and gives the first.
    pub fn take(&mut self, count: u32) -> u32 {
        self.free += count;
        let registers = &mut self.unit.code[self.entry + 2];
        *registers = self.free.max(*registers);
        self.free - count
    }

    pub fn define<'a>(&mut self, instruction: impl FnOnce(Dst) -> Instruction<'a>) -> u32 {
        let register = self.take(1);
        self.push(instruction(Dst(register)));
        register
    }

    pub fn word(&mut self, key: Key) -> u32 {
        self.define(|dst| Instruction::LoadWord { dst, word: Word(key.encode()) })
    }

    pub fn int(&mut self, n: i64) -> u32 {
        self.word(Key::Int(n))
    }

    pub fn add_constant(&mut self, constant: &Constant) -> u32 {
        let offset = self.unit.constants.len() as u32;
        constant.write(&mut self.unit.constants);
        offset
    }

    pub fn constant(&mut self, constant: &Constant) -> u32 {
        let constant = ConstantAt(self.add_constant(constant));
        self.define(|dst| Instruction::LoadConstant { dst, constant })
    }

    pub fn variable(&mut self) -> u32 {
        self.define(|dst| Instruction::NewVar { dst })
    }

    pub fn suspend(&mut self, entry: Entry, arguments: &[u32]) -> u32 {
        self.define(|dst| Instruction::Suspend { dst, entry, args: Srcs(arguments) })
    }

    pub fn tuple(&mut self, parts: &[u32]) -> u32 {
        let shape = Shape(Key::Symbol(TUPLE, parts.len() as u32).encode());
        self.define(|dst| Instruction::Build { dst, shape, args: Srcs(parts) })
    }

    /// A term of `depth` pairs that has 2 to the power of `depth` leaves.
    pub fn doubled(&mut self, leaf: u32, depth: u32) -> u32 {
        (0..depth).fold(leaf, |half, _| self.tuple(&[half, half]))
    }

    pub fn list_onto(&mut self, elements: &[u32], end: u32) -> u32 {
        let cons = |tail, &head| self.define(|dst| Instruction::Cons { dst, head: Src(head), tail: Src(tail) });
        elements.iter().rfold(end, cons)
    }

    pub fn list(&mut self, elements: &[u32]) -> u32 {
        let nil = self.word(Key::Symbol(NIL, 0));
        self.list_onto(elements, nil)
    }

    pub fn primitive(&mut self, primitive: Primitive, arguments: &[u32]) -> u32 {
        let (operation, args) = (primitive.into(), Srcs(arguments));
        self.define(|dst| Instruction::Primitive { target: Target(dst.0), operation, args })
    }

    pub fn give(&mut self, register: u32) {
        self.push(Instruction::Return { src: Src(register) });
    }

    /// Writes a `try_else` and its first path, which must end. What follows is the alternative.
    pub fn attempt(&mut self, first: impl FnOnce(&mut Self)) {
        let (start, free) = (self.here(), self.free);
        self.push(Instruction::Try { alternative: Label::FAIL });
        first(self);
        self.land(start, start + 1, free);
    }

    /// Points the label at `word`, of the instruction at `start`, here, where `free` registers are written.
    pub fn land(&mut self, start: usize, word: usize, free: u32) {
        (self.unit.code[word], self.free) = ((self.here() - start) as u32, free);
    }

    pub fn finish(mut self) -> Contents {
        self.unit.exports.sort_by(|a, b| a.name.cmp(&b.name));
        // Units with one digest are taken for one unit.
        self.unit.header.digest = Fingerprint::of(&(&self.unit.code, &self.unit.header));
        self.unit
    }

    pub fn file(self) -> Vec<u8> {
        write_file(&[&self.finish().write().unwrap()], &[Vec::new()]).unwrap()
    }
}
