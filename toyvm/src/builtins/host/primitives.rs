//! The primitives for input and output.

use bytecode_spec::Primitive;
use bytecode_spec::key::TUPLE;
use bytecode_spec::primitive::Host as Operation;

use super::texts::Piece;
use crate::builtins::Host;
use crate::store::{Limits, Number, Step, Stop, Store, Value};

/// The bytes that a character takes in a list.
const BYTES_PER_CHARACTER: usize = 2 * size_of::<Value>();
const UNIT: Value = Value::atom(TUPLE);

impl Host {
    /// In the `sandbox`, a program may open no file or window.
    #[inline(never)]
    pub fn run(&self, store: &mut Store, sandbox: bool, primitive: Primitive, operands: &[Value]) -> Step<Value> {
        use Operation::*;
        let Limits { memory, deadline } = *store.limits();
        let denied = |what: &str| Err(Stop::error(format!("the sandbox denies the program {what}")));
        Ok(match Operation::new(primitive, operands) {
            Open { path, .. } | OpenText { path } if sandbox => {
                return denied(&format!("the file {:?}", known_text(store, path)?));
            }
            OpenWish {} if sandbox => return denied("a window"),

            Open { path, mode } => Value::int(self.open(&known_text(store, path)?, natural(mode)?, memory)?),
            Close { handle } => {
                self.close(natural(handle)?, deadline)?;
                UNIT
            }
            IsOpen { handle } => Value::boolean(self.is_open(natural(handle)?)),
            AtEnd { handle } => Value::boolean(self.read(natural(handle)?, |input| input.is_at_end(), deadline)?),
            GetChar { handle } => Value::char(self.read(natural(handle)?, |input| input.character(), deadline)?),
            GetLine { handle } => store.string(&self.read(
                natural(handle)?,
                |input| input.line(memory / BYTES_PER_CHARACTER),
                deadline,
            )?),
            PutChar { handle, character } => {
                let character = character.as_char().ok_or_else(|| unknown("a character"))?;
                self.write(natural(handle)?, character, memory)?;
                Value::TRUE
            }
            OpenText { path } => {
                self.flush(false)?;
                let piece = self.texts.lock().open(&known_text(store, path)?, deadline, memory)?;
                new_piece(store, piece)
            }
            Text { file, start } => {
                let piece =
                    self.texts.lock().piece(natural(file)? as usize, natural(start)? as usize, deadline, memory)?;
                new_piece(store, piece)
            }
            Arguments {} => {
                let words: Vec<_> = self.arguments.iter().map(|word| store.string(word)).collect();
                store.list(words.into_iter())
            }
            Finish { ends_line } => {
                self.flush(ends_line == Value::TRUE)?;
                Value::TRUE
            }
            Show { number } => store.string(&store.number(number).ok_or_else(|| unknown("a number"))?.to_string()),
            Parse { is_integer, text } => {
                let parsed = Number::parse(known_text(store, text)?.trim());
                let parsed = parsed.filter(|number| is_integer != Value::TRUE || !number.is_real());
                let value = parsed.map(|number| store.new_number(number));
                store.list(value.into_iter())
            }
            OpenWish {} => {
                self.flush(false)?;
                Value::int(self.open_window(deadline)?)
            }
            Tell { handle, script } => {
                self.with_window(natural(handle)?, |window| window.tell(&known_text(store, script)?))?;
                UNIT
            }
            Ask { handle, script } => {
                let reply =
                    self.with_window(natural(handle)?, |window| window.ask(&known_text(store, script)?, deadline))?;
                store.string(&reply)
            }
            Cast { value } => value,
        })
    }
}

fn unknown(what: &str) -> Stop {
    Stop::error(format!("input and output need {what} that is known, but are given an unbound variable"))
}

fn natural(value: Value) -> Step<i64> {
    value.as_int().filter(|&n| n >= 0).ok_or_else(|| unknown("a handle"))
}

/// The characters of a list in normal form.
fn known_text(store: &Store, list: Value) -> Step<String> {
    store.text(list).ok_or_else(|| unknown("a string"))
}

fn new_piece(store: &mut Store, (text, rest): Piece) -> Value {
    let rest = rest.map(|(file, start)| store.tuple([file, start].map(|n| Value::int(n as i64))));
    let parts = [store.string(&text), store.list(rest.into_iter())];
    store.tuple(parts)
}
