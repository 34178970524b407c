//! Reading and building the objects on the heap.

use std::ops::Range;

use bytecode_spec::key::{CONS, SymbolId, TUPLE};

use super::words::for_each_below;
use crate::store::{FIRST_COMPONENT, Marks, Store, VARIANT_SHIFT, Value, for_each_of_few, tag};

impl Store {
    /// The word by which a `switch` knows a resolved value.
    #[inline(always)]
    pub fn key(&self, value: Value) -> Value {
        match value.tag() {
            tag::STRUCTURE => self.first(value),
            tag::LIST => Value::CONS,
            _ => value,
        }
    }

    /// The arguments of a list cell or a structure; none for anything else.
    #[inline(always)]
    pub fn arguments(&self, value: Value) -> &[Value] {
        &self.words[self.argument_addresses(value)]
    }

    #[inline(always)]
    pub fn argument_addresses(&self, value: Value) -> Range<usize> {
        match value.tag() {
            tag::LIST => value.address()..value.address() + 2,
            tag::STRUCTURE => value.address() + 1..value.address() + 1 + self.first(value).count(),
            _ => 0..0,
        }
    }

    #[inline(always)]
    pub fn after_header(&self, pointer: Value) -> &[Value] {
        let start = pointer.address() + 1;
        &self.words[start..start + self.first(pointer).count()]
    }

    /// The address of the component that a selection takes, if its argument has become this tuple.
    #[inline(always)]
    pub fn selected_address(&self, selection: Value, tuple: Value) -> Option<usize> {
        if tuple.tag() != tag::STRUCTURE {
            return None;
        }
        let (header, shape) = (self.first(selection), self.first(tuple));
        let position = match *self.after_header(selection) {
            _ if shape == Value::PAIR => usize::from((header.0 as u8 >> VARIANT_SHIFT) - FIRST_COMPONENT),
            [_, position] if shape.payload() == TUPLE && position.address() < shape.count() => position.address(),
            _ => return None,
        };
        Some(tuple.address() + 1 + position)
    }

    /// The resolved elements of a list, as far as it is known, and then what it ends in.
    pub fn elements(&self, list: Value) -> (Vec<Value>, Value) {
        self.first_elements(list, usize::MAX)
    }

    /// The same, but no more than `most`.
    #[inline]
    pub fn first_elements(&self, list: Value, most: usize) -> (Vec<Value>, Value) {
        let (mut elements, mut rest) = (Vec::new(), self.resolve(list));
        while let (tag::LIST, &[head, tail]) = (rest.tag(), self.arguments(rest))
            && elements.len() < most
        {
            elements.push(self.resolve(head));
            rest = self.resolve(tail);
        }
        (elements, rest)
    }

    /// Builds an object for an instruction that has just seen that no collection is wanted.
    #[inline(always)]
    pub fn bump(&mut self, tag: u64, first: Value, rest: impl Iterator<Item = Value>) -> Value {
        let (start, mut top) = (self.top, self.top + 1);
        self.words.write(start, first);
        for word in rest {
            self.words.write(top, word);
            top += 1;
        }
        self.top = top;
        Value::pointer(tag, start)
    }

    /// [`Self::bump`], with a word for each of `items`.
    #[inline(always)]
    pub fn bump_each<T: Copy>(&mut self, tag: u64, header: Value, items: &[T], word: impl Fn(T) -> Value) -> Value {
        let start = self.top;
        self.top = start + 1 + items.len();
        self.words.write(start, header);
        for_each_of_few(items, |offset, item| self.words.write(start + 1 + offset, word(item)));
        Value::pointer(tag, start)
    }

    /// Builds an object at any time, growing the heap if need be. Nothing moves until the next safe point.
    #[inline(always)]
    pub fn allocate(&mut self, tag: u64, first: Value, rest: impl ExactSizeIterator<Item = Value>) -> Value {
        let needed = self.top + 1 + rest.len();
        if needed > self.words.capacity() {
            self.words.grow_to(needed);
        }
        self.bump(tag, first, rest)
    }

    /// A copy of one object, with the same arguments.
    pub fn duplicate(&mut self, pointer: Value) -> Value {
        let (start, size) = (self.top, pointer.object_size(self.first(pointer)));
        self.allocate(pointer.tag(), Value::NIL, std::iter::repeat_n(Value::NIL, size - 1));
        for offset in 0..size {
            self.words[start + offset] = self.words[pointer.address() + offset];
        }
        Value::pointer(pointer.tag(), start)
    }

    #[inline(always)]
    pub fn new_variable(&mut self) -> Value {
        self.allocate(tag::CELL, Value::UNBOUND, [].into_iter())
    }

    #[inline(always)]
    pub fn new_marked_variable(&mut self, marks: Marks) -> Value {
        self.allocate(tag::CELL, Value::UNBOUND.marked(marks), [].into_iter())
    }

    /// Adds marks to a variable without attributes.
    #[inline(always)]
    pub fn mark(&mut self, variable: Value, marks: Marks) {
        let content = self.first(variable);
        if !content.marks().contains(marks) {
            self.set_cell(variable, content.marked(marks));
        }
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.allocate(tag::LIST, head, [tail].into_iter())
    }

    pub fn list(&mut self, elements: impl DoubleEndedIterator<Item = Value>) -> Value {
        elements.rfold(Value::NIL, |tail, head| self.cons(head, tail))
    }

    pub fn string(&mut self, text: &str) -> Value {
        self.list(text.chars().map(Value::char))
    }

    /// What a list spells, if it is whole and every character is known.
    pub fn text(&self, list: Value) -> Option<String> {
        let (characters, end) = self.elements(list);
        (end == Value::NIL).then(|| characters.into_iter().map(Value::as_char).collect())?
    }

    /// A symbol applied to arguments, in whichever form that takes.
    #[inline(always)]
    pub fn applied(&mut self, symbol: SymbolId, mut arguments: impl ExactSizeIterator<Item = Value>) -> Value {
        match (symbol, arguments.len()) {
            (_, 0) => Value::atom(symbol),
            (CONS, 2) => self.allocate(tag::LIST, arguments.next().unwrap_or(Value::NIL), arguments),
            (_, count) => self.allocate(tag::STRUCTURE, Value::shape(symbol, count), arguments),
        }
    }

    pub fn tuple<const N: usize>(&mut self, parts: [Value; N]) -> Value {
        self.applied(TUPLE, parts.into_iter())
    }

    /// The parts of a tuple that the machine made for itself.
    pub fn parts<const N: usize>(&self, tuple: Value) -> [Value; N] {
        self.after_header(tuple).try_into().expect("the machine knows the size of its own records")
    }

    /// A symbol applied to new variables.
    #[inline(always)]
    pub fn most_general(&mut self, symbol: SymbolId, count: usize, marks: Marks) -> Value {
        if count == 0 {
            return Value::atom(symbol);
        }
        let is_list = (symbol, count) == (CONS, 2);
        let (start, arguments) = (self.top, self.top + usize::from(!is_list));
        self.top = arguments + 2 * count;
        if self.top > self.words.capacity() {
            self.words.grow_to(self.top);
        }
        self.words.write(start, Value::shape(symbol, count));
        for_each_below(count, |position| {
            self.words.write(arguments + position, Value::pointer(tag::CELL, arguments + count + position));
            self.words.write(arguments + count + position, Value::UNBOUND.marked(marks));
        });
        Value::pointer(if is_list { tag::LIST } else { tag::STRUCTURE }, start)
    }
}
