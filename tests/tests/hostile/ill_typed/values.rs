//! Puts values of every shape in registers.

use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{Key, MAX_SMALL_INT, MIN_SMALL_INT};
use bytecode_spec::operand::{Shape, Srcs, TypeId};
use bytecode_spec::{Constant, Primitive};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::Generator;

impl Generator<'_> {
    /// Mostly a value of a type, as a primitive's signature writes it.
    pub fn value(&mut self, wanted: &str) -> u32 {
        let inside = wanted.get(1..wanted.len() - 1).unwrap_or_default();
        match wanted {
            _ if self.pick(25) == 0 => self.any(),
            "int" | "real" | "Num" => self.number(),
            "bool" => self.code.word(Key::boolean(self.random.random())),
            "char" => self.code.word(Key::Char(self.random.random())),
            "[char]" => {
                let names = ["+", "*", "/", "<", "==", "/=", "#+", "#*", "#=", "#<", "primDomain", "primBelongs"];
                self.code.constant(&Constant::Text(names.choose(self.random).unwrap().to_string()))
            }
            _ if wanted.starts_with('[') => {
                let length = if self.pick(4) == 0 { self.pick(5) } else { 2 };
                let elements: Vec<_> = (0..length).map(|_| self.value(inside)).collect();
                if self.pick(25) > 0 {
                    return self.code.list(&elements);
                }
                let end = self.any();
                self.code.list_onto(&elements, end)
            }
            _ if wanted.starts_with('(') => {
                let parts: Vec<_> = inside.split(", ").map(|part| self.option_or(part)).collect();
                self.code.tuple(&parts)
            }
            _ => self.any(),
        }
    }

    fn option_or(&mut self, wanted: &str) -> u32 {
        if self.pick(5) == 0 { self.value(wanted) } else { self.code.int(self.random.random_range(0..3)) }
    }

    pub fn integer(&mut self) -> i64 {
        if self.pick(8) > 0 {
            return self.random.random_range(-1..5);
        }
        let power = 1_i64 << [6, 16, 31, 32, 40, 53, 59][self.pick(7) as usize];
        *[power, -power, power - 1, 1 - power, MAX_SMALL_INT, -MAX_SMALL_INT, MIN_SMALL_INT]
            .choose(self.random)
            .unwrap()
    }

    pub fn boxed_number(&mut self) -> Constant {
        let reals = [0.0, -0.0, 0.5, 1.0, -2.5, 0.1, 1e18, 1e300, f64::MAX, f64::MIN_POSITIVE, 5e-324];
        let integers = [0, 1 << 60, 1 << 62, i64::MAX.into(), i64::MIN.into(), 1 << 100, i128::MAX, i128::MIN];
        match self.random.random() {
            true => Constant::Real(reals.choose(self.random).unwrap().to_bits()),
            false => Constant::Integer((*integers.choose(self.random).unwrap()).into()),
        }
    }

    pub fn number(&mut self) -> u32 {
        let register = match self.pick(16) {
            0..6 if !self.numbers.is_empty() => return *self.numbers.choose(self.random).unwrap(),
            0..10 => {
                let integer = self.integer();
                return self.code.int(integer);
            }
            10 => {
                let constant = self.boxed_number();
                self.code.constant(&constant)
            }
            11 | 12 => self.code.variable(),
            13 => self.code.define(|dst| Instruction::NewIntVar { dst }),
            _ => {
                let (variable, bounds) = (self.code.variable(), [self.integer(), self.integer()]);
                let list = self.code.list(&[variable]);
                let bounds = [bounds[0].min(bounds[1]).min(1), bounds[0].max(bounds[1]).max(2)];
                let [low, high] = bounds.map(|bound| self.code.int(bound.max(-MAX_SMALL_INT)));
                self.code.primitive(Primitive::FdDomain, &[list, low, high]);
                variable
            }
        };
        self.numbers.push(register);
        register
    }

    /// Whatever has been computed on this path.
    pub fn register(&mut self) -> u32 {
        match self.code.free {
            0 => self.code.variable(),
            free if self.random.random() => free - 1,
            free => self.pick(free),
        }
    }

    pub fn registers(&mut self, count: u32) -> Vec<u32> {
        (0..count).map(|_| if self.pick(3) == 0 { self.any() } else { self.number() }).collect()
    }

    /// A symbol, and a number of arguments that it can hold.
    pub fn shape(&mut self, least: u32) -> (Key, u32) {
        let fitting: Vec<_> = self.symbols.iter().filter(|symbol| symbol.1 >= least).collect();
        let &(id, most) = *fitting.choose(self.random).unwrap();
        let held = if self.random.random() { most } else { self.random.random_range(least..=most) };
        (Key::Symbol(id, held), held)
    }

    pub fn any(&mut self) -> u32 {
        match self.pick(100) {
            0..35 => self.register(),
            35..50 => self.number(),
            50..65 => {
                let &(entry, arity) = self.helpers.choose(self.random).unwrap();
                let arguments: Vec<_> = (0..arity).map(|_| self.register()).collect();
                self.code.suspend(entry, &arguments)
            }
            65..82 => match self.shape(0) {
                (key, 0) => self.code.word(key),
                (key, held) => {
                    let (shape, parts) = (Shape(key.encode()), self.registers(held));
                    self.code.define(|dst| Instruction::Build { dst, shape, args: Srcs(&parts) })
                }
            },
            82..90 => self.value("[A]"),
            90..95 => {
                let type_id = TypeId(self.pick(3));
                self.code.define(|dst| Instruction::NewTypedVar { dst, type_id })
            }
            95..99 => {
                // What the machine's record of a delayed constraint holds.
                let number = Primitive::ALL.choose(self.random).map(|&primitive| primitive as i64).unwrap();
                let head = vec![self.code.variable(), self.code.int(0), self.code.int(number)];
                let operands = 2 + self.pick(2);
                let parts = [head, self.registers(operands)].concat();
                self.code.tuple(&parts)
            }
            _ => {
                let (leaf, depth) = (self.any(), [3, 6, 6, 40][self.pick(4) as usize]);
                self.code.doubled(leaf, depth)
            }
        }
    }
}
