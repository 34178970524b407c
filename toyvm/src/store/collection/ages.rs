//! Keeps the variables that survive a young collection in order of age.
//!
//! Their addresses decide which of two is bound to the other, the order of the terms of a sum, and Prolog's standard
//! order. Copying would shuffle them, and answers would then depend on when the collector ran.

use crate::store::{Value, tag};

/// The survivors, which will lie from the address `start` on.
pub struct Survivors<'a> {
    pub words: &'a mut [Value],
    pub start: usize,
}

/// A variable that has been copied.
#[derive(Clone, Copy)]
pub struct Moved {
    pub from: usize,
    /// Its position among the survivors' words.
    pub to: usize,
}

impl Survivors<'_> {
    /// Gives the oldest of `moved` the first of their places, and so on. `outside` are the other words that may refer to
    /// survivors.
    pub fn restore_order<'v>(self, moved: &mut [Moved], outside: impl Iterator<Item = &'v mut Value>) {
        let places: Vec<usize> = moved.iter().map(|variable| variable.to).collect();
        moved.sort_unstable_by_key(|variable| variable.from);
        let contents: Vec<Value> = moved.iter().map(|variable| self.words[variable.to]).collect();
        for (variable, &place) in moved.iter().zip(&places) {
            self.words[variable.to] = Value::forward(self.start + place);
        }
        for word in outside {
            *word = self.redirected(*word);
        }
        let mut position = 0;
        while let Some(&word) = self.words.get(position) {
            self.words[position] = self.redirected(word);
            position += if word.as_raw().is_some() { 1 + word.count() } else { 1 };
        }
        for (place, content) in places.into_iter().zip(contents) {
            self.words[place] = content;
        }
    }

    #[inline(always)]
    fn redirected(&self, word: Value) -> Value {
        if !word.is_cell() || word.address() < self.start {
            return word;
        }
        self.words[word.address() - self.start].as_forward().map_or(word, |place| Value::pointer(tag::CELL, place))
    }
}
