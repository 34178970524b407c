//! The arguments of a call, packed so that they take no more memory than they will on the heap.

use crate::store::Number;

/// A part of an argument. Its own parts come right before it, so no depth needs recursion.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    Integer(i64),
    /// A position in [`Terms::numbers`].
    Number(u32),
    Char(char),
    /// A range of [`Terms::text`].
    Text(u32, u32),
    Variable(u32),
    List(Parts),
    Tuple(Parts),
    /// With the number of a name.
    Applied(u32, Parts),
}

#[derive(Clone, Copy, Debug)]
pub struct Parts {
    pub count: u32,
    /// The position at which the first of them begins.
    pub start: u32,
}

#[derive(Default)]
pub struct Terms {
    pub all: Vec<Term>,
    pub numbers: Vec<Number>,
    pub text: String,
}

impl Term {
    pub fn parts(self) -> Option<Parts> {
        if let Self::List(parts) | Self::Tuple(parts) | Self::Applied(_, parts) = self { Some(parts) } else { None }
    }

    pub fn part_count(self) -> usize {
        self.parts().map_or(0, |parts| parts.count as usize)
    }
}

impl Terms {
    /// The positions of the `count` whole terms that end before `end`, the last first.
    pub fn before(&self, mut end: u32, count: usize) -> Vec<u32> {
        let mut positions = Vec::with_capacity(count);
        for _ in 0..count {
            positions.push(end - 1);
            end = self.all[end as usize - 1].parts().map_or(end - 1, |parts| parts.start);
        }
        positions
    }
}
