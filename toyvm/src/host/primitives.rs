//! The primitives for input and output.

use bytecode_spec::Primitive::{self, *};
use bytecode_spec::key::TUPLE;

use super::texts::Piece;
use crate::machine::{Machine, Step, Stop};
use crate::number::Number;
use crate::value::Value;

/// The bytes that a character takes in a list.
const BYTES_PER_CHARACTER: usize = 2 * size_of::<Value>();

fn unknown(what: &str) -> Stop {
    Stop::error(format!("input and output need {what} that is known, but are given an unbound variable"))
}

impl Machine<'_> {
    #[inline(never)]
    pub fn host_primitive(&mut self, primitive: Primitive, arguments: &[Value]) -> Step<Value> {
        if self.settings.sandbox && matches!(primitive, Open | OpenText | OpenWish) {
            let what = if primitive == OpenWish {
                "a window".to_owned()
            } else {
                format!("the file {:?}", self.text(arguments[0])?)
            };
            return Err(Stop::error(format!("the sandbox denies the program {what}")));
        }
        let (question, deadline, limit) = (self.question.clone(), self.settings.deadline, self.settings.memory_limit);
        let (host, unit) = (&question.host, Value::atom(TUPLE));
        let number =
            |position: usize| arguments[position].as_int().filter(|&n| n >= 0).ok_or_else(|| unknown("a handle"));
        Ok(match primitive {
            Open => Value::int(host.open(&self.text(arguments[0])?, number(1)?, limit)?),
            Close => host.close(number(0)?, deadline).map(|()| unit)?,
            IsOpen => Value::boolean(host.is_open(number(0)?)),
            AtEnd => Value::boolean(host.read(number(0)?, |input| input.is_at_end(), deadline)?),
            GetChar => Value::char(host.read(number(0)?, |input| input.character(), deadline)?),
            GetLine => {
                self.heap.string(&host.read(number(0)?, |input| input.line(limit / BYTES_PER_CHARACTER), deadline)?)
            }
            PutChar => {
                let c = arguments[1].as_char().ok_or_else(|| unknown("a character"))?;
                host.write(number(0)?, c, limit).map(|()| Value::TRUE)?
            }
            OpenText => {
                host.flush(false)?;
                let piece = host.texts.lock().open(&self.text(arguments[0])?, deadline, limit)?;
                self.piece(piece)
            }
            Text => {
                let piece = host.texts.lock().piece(number(0)? as usize, number(1)? as usize, deadline, limit)?;
                self.piece(piece)
            }
            Arguments => {
                let words: Vec<_> = host.arguments.iter().map(|word| self.heap.string(word)).collect();
                self.heap.list(words.into_iter())
            }
            Finish => host.flush(arguments[0] == Value::TRUE).map(|()| Value::TRUE)?,
            Show => self.heap.string(&self.number(arguments[0]).ok_or_else(|| unknown("a number"))?.to_string()),
            Parse => {
                let parsed = Number::parse(self.text(arguments[1])?.trim());
                let parsed = parsed.filter(|number| arguments[0] != Value::TRUE || !number.is_real());
                let value = parsed.map(|number| self.store_number(number));
                self.heap.list(value.into_iter())
            }
            OpenWish => Value::int(host.flush(false).and_then(|()| host.open_window(deadline))?),
            Tell => host.with_window(number(0)?, |window| window.tell(&self.text(arguments[1])?)).map(|()| unit)?,
            Ask => self
                .heap
                .string(&host.with_window(number(0)?, |window| window.ask(&self.text(arguments[1])?, deadline))?),
            Cast => arguments[0],
            _ => unreachable!("only the host's primitives are sent here"),
        })
    }

    /// The characters of a list in normal form.
    fn text(&self, list: Value) -> Step<String> {
        self.heap.text(list).ok_or_else(|| unknown("a string"))
    }

    fn piece(&mut self, (text, rest): Piece) -> Value {
        let rest = rest.map(|(file, start)| self.heap.tuple([file, start].map(|n| Value::int(n as i64))));
        let parts = [self.heap.string(&text), self.heap.list(rest.into_iter())];
        self.heap.tuple(parts)
    }
}
