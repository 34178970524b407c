//! Writes any instruction from the kinds of its operands, and the paths that leave it.

use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{CONS, Key};
use bytecode_spec::operand::{Cases, Codec, Label, Number, Src, Target};
use itertools::Itertools;
use rand::seq::IndexedRandom;

use super::Generator;

/// An instruction whose operands are in registers.
#[derive(Default)]
struct Draft {
    words: Vec<u32>,
    /// The positions of the words that name the first free register.
    results: Vec<usize>,
    takes_register: bool,
    /// The position of each label, and the number of registers that the jump fills.
    labels: Vec<(usize, u32)>,
}

impl Generator<'_> {
    pub fn instruction(&mut self, opcode: u32, name: &str, operands: &[(&str, &str)], steps: u32) {
        match (name, &mut self.guard) {
            ("function" | "external" | "primitive", _) | ("commit" | "otherwise", None) => return self.path(steps),
            ("commit", Some((token, _))) => {
                self.code.push(Instruction::Commit { token: Src(*token) });
                let guard = self.guard.take();
                self.path(steps);
                return self.guard = guard;
            }
            ("otherwise", Some((token, exits))) => {
                exits.push(self.code.here());
                let (token, keep) = (Src(*token), Number(steps % 2));
                return self.code.push(Instruction::Otherwise { token, alternative: Label::FAIL, keep });
            }
            _ => {}
        }
        let Draft { mut words, results, takes_register, labels } = self.draft(opcode, name, operands);
        let (start, free) = (self.code.here(), self.code.free);
        results.into_iter().for_each(|position| words[position] = free);
        self.code.unit.code.extend(&words);
        self.code.take(if name == "switch_list" { 2 } else { takes_register.into() });
        let steps = if labels.is_empty() { steps } else { steps / 2 };
        match Instruction::decode(&words, 0).unwrap().0 {
            Instruction::Guard { token, .. } => self.guarded(token.0, steps),
            _ if name.starts_with("compare") || name.starts_with("equal") => {
                self.code.push(Instruction::Branch { src: Src(free), on_false: Label::FAIL });
                self.path(steps);
            }
            instruction if instruction.falls_through() => self.branch(steps),
            _ => {}
        }
        for (position, fields) in labels {
            self.code.land(start, start + position, free);
            self.code.take(fields);
            self.branch(steps);
        }
    }

    /// The tests of a guard. Its alternative comes next.
    fn guarded(&mut self, token: u32, steps: u32) {
        let (outer, numbers) = (self.guard.replace((token, Vec::new())), self.numbers.clone());
        if self.pick(2) == 0 {
            let src = Src(self.register());
            self.code.push(Instruction::Force { src });
        }
        let next = ["commit", "otherwise", "primitive"][self.pick(3) as usize];
        self.instruction(0, next, &[], steps);
        self.numbers = numbers;
        for exit in std::mem::replace(&mut self.guard, outer).into_iter().flat_map(|(_, exits)| exits) {
            self.code.land(exit, exit + 2, token);
        }
    }

    fn draft(&mut self, opcode: u32, name: &str, operands: &[(&str, &str)]) -> Draft {
        let mut draft = Draft { words: vec![opcode], ..Draft::default() };
        let (mut count, mut keys) = (1 + self.pick(2), Vec::new());
        for &(field, kind) in operands {
            let (at, words) = (draft.words.len(), &mut draft.words);
            match kind.split('<').next().unwrap().trim() {
                "Target" if self.pick(3) == 0 => {
                    [Target::HOLDS, Target::LAST, Target::TAIL].choose(self.random).unwrap().write(words)
                }
                kind @ ("Dst" | "Target" | "Fields") => {
                    draft.results.push(at);
                    draft.takes_register = kind != "Fields";
                    words.push(0);
                }
                "Src" if matches!(field, "left" | "right") => words.extend(self.registers(1)),
                "Src" => words.push(self.any()),
                "Srcs" => self.registers(count).as_slice().write(words),
                "Label" => {
                    draft.labels.push((at, 0));
                    words.push(0);
                }
                "Entry" => {
                    count = match operands.last() {
                        Some(("args", _)) => self.helpers.choose(self.random).unwrap().1,
                        Some(("pair" | "tuple", _)) => 1,
                        _ => 2,
                    };
                    self.helper_of_arity(count).write(words);
                }
                "Word" => self.inline_key().encode().write(words),
                "Int" => Key::Int(self.integer()).encode().write(words),
                "Shape" => {
                    let (key, held) = self.shape(1);
                    count = held;
                    key.encode().write(words);
                }
                "Cases" => {
                    keys = (0..1 + self.pick(3)).map(|_| self.case_key()).unique().collect();
                    words.push((keys.len() * Cases::WORDS_EACH) as u32);
                    for &key in &keys {
                        Cases::push(words, key, Label::FAIL);
                        draft.labels.push((words.len() - 1, key.fields()));
                    }
                }
                // Linking sorts it.
                "Index" => Vec::from_iter(0..keys.len() as u32).as_slice().write(words),
                "ConstantAt" => {
                    let constant = self.boxed_number();
                    words.push(self.code.add_constant(&constant));
                }
                "Operation" => words.push(self.pick(5)),
                "Number" if field == "accept" => words.push([1, 3, 4, 6][self.pick(4) as usize]),
                "Number" | "TypeId" => words.push(self.pick(3)),
                kind => panic!("`{name}` has an operand of a new kind, {kind}"),
            }
        }
        draft
    }

    fn inline_key(&mut self) -> Key {
        match self.pick(4) {
            0 => Key::Char('a'),
            1 => Key::Int(self.integer()),
            _ => Key::Symbol(self.symbols.choose(self.random).unwrap().0, 0),
        }
    }

    fn case_key(&mut self) -> Key {
        match self.pick(6) {
            0 => Key::Symbol(CONS, 2),
            1 => {
                let constant = self.boxed_number();
                Key::Number(self.code.add_constant(&constant))
            }
            2 | 3 => self.shape(0).0,
            _ => self.inline_key(),
        }
    }
}
