//! The kinds of operand, and how each is laid out in 32-bit code words.

use crate::Primitive;
use crate::key::Key;

/// A source of code words: a slice when checking, a bare pointer when running.
pub trait Words<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u32]>;
}

impl<'a> Words<'a> for &'a [u32] {
    fn take(&mut self, count: usize) -> Option<&'a [u32]> {
        self.split_off(..count)
    }
}

pub trait Codec<'a>: Sized {
    fn read(words: &mut impl Words<'a>) -> Option<Self>;
    fn write(self, code: &mut Vec<u32>);
}

impl<'a> Codec<'a> for u32 {
    #[inline(always)]
    fn read(words: &mut impl Words<'a>) -> Option<Self> {
        Some(words.take(1)?[0])
    }

    fn write(self, code: &mut Vec<u32>) {
        code.push(self);
    }
}

impl<'a> Codec<'a> for u64 {
    #[inline(always)]
    fn read(words: &mut impl Words<'a>) -> Option<Self> {
        words.take(2).map(join)
    }

    fn write(self, code: &mut Vec<u32>) {
        code.extend([self as u32, (self >> 32) as u32]);
    }
}

impl<'a> Codec<'a> for &'a [u32] {
    #[inline(always)]
    fn read(words: &mut impl Words<'a>) -> Option<Self> {
        let count = u32::read(words)?;
        words.take(count as usize)
    }

    fn write(self, code: &mut Vec<u32>) {
        code.push(self.len() as u32);
        code.extend(self);
    }
}

#[inline(always)]
fn join(halves: &[u32]) -> u64 {
    u64::from(halves[1]) << 32 | u64::from(halves[0])
}

macro_rules! operands {
    ($($(#[$doc:meta])* $name:ident$(<$life:lifetime>)?($repr:ty);)*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub struct $name$(<$life>)?(pub $repr);

            impl<'a> Codec<'a> for $name$(<$life>)? {
                #[inline(always)]
                fn read(words: &mut impl Words<'a>) -> Option<Self> {
                    Codec::read(words).map(Self)
                }

                fn write(self, code: &mut Vec<u32>) {
                    self.0.write(code);
                }
            }

            impl<'a> From<$name$(<$life>)?> for Operand<'a> {
                fn from(operand: $name$(<$life>)?) -> Self {
                    Self::$name(operand)
                }
            }
        )*

        /// Any operand, for code that treats all instructions alike.
        #[derive(Clone, Copy, Debug)]
        pub enum Operand<'a> {
            $($name($name$(<$life>)?),)*
        }
    };
}

operands! {
    /// A register that is read.
    Src(u32);
    /// A count, then that many registers that are read.
    Srcs<'a>(&'a [u32]);
    /// The register that is written: always the first one not yet in use.
    Dst(u32);
    /// The first register not yet in use, from which a match stores the constructor's arguments.
    Fields(u32);
    /// What becomes of a result: a register as for [`Dst`], or one of the constants of this type.
    Target(u32);
    /// A place further on in the function, in words from the start of this instruction.
    Label(u32);
    /// The offset of a `function` instruction in the code section.
    Entry(u32);
    /// An encoded [`Key`] that is a whole value.
    Word(u64);
    /// An encoded [`Key::Int`].
    Int(u64);
    /// An encoded [`Key::Symbol`] with arguments.
    Shape(u64);
    /// A count of words, then a key and a label for each case, in the order in which narrowing tries them.
    Cases<'a>(&'a [u32]);
    /// A count, then the positions of the cases by ascending key.
    Index<'a>(&'a [u32]);
    /// The offset of a record in the constant section.
    ConstantAt(u32);
    /// An index into the metadata's variable types.
    TypeId(u32);
    /// The number of a [`Primitive`].
    Operation(u32);
    /// A plain number, whose meaning the instruction gives.
    Number(u32);
}

impl Target {
    /// The result must be `true`, or the computation fails.
    pub const HOLDS: Self = Self(u32::MAX - 2);
    /// Like `HOLDS`, where nothing remains but to return `true`: a tail call if this function must hold as well.
    pub const LAST: Self = Self(u32::MAX - 1);
    /// The result is this function's result.
    pub const TAIL: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn register(self) -> Option<u32> {
        (self.0 < Self::HOLDS.0).then_some(self.0)
    }
}

impl Label {
    /// Stands for failure in place of a jump.
    pub const FAIL: Self = Self(0);
}

impl Operation {
    pub fn primitive(self) -> Option<Primitive> {
        Primitive::from_number(self.0)
    }
}

impl From<Primitive> for Operation {
    fn from(primitive: Primitive) -> Self {
        Self(primitive as u32)
    }
}

impl<'a> Cases<'a> {
    pub const WORDS_EACH: usize = 3;

    pub fn push(words: &mut Vec<u32>, key: Key, label: Label) {
        key.encode().write(words);
        label.write(words);
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.len() / Self::WORDS_EACH
    }

    #[inline(always)]
    pub fn get(self, position: usize) -> (u64, Label) {
        let case = &self.0[position * Self::WORDS_EACH..][..Self::WORDS_EACH];
        (join(case), Label(case[2]))
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (u64, Label)> + 'a {
        let mut rest = self.0;
        std::iter::from_fn(move || Some((u64::read(&mut rest)?, Label::read(&mut rest)?)))
    }
}

/// The `order` of a `switch_list`: which bindings narrowing tries.
pub mod list_order {
    pub const NIL_THEN_CONS: u32 = 0;
    pub const CONS_THEN_NIL: u32 = 1;
    pub const CONS_ONLY: u32 = 2;
}

/// The bits of a comparison's `accept`: the orderings for which it is true.
pub mod ordering {
    pub const LESS: u32 = 1;
    pub const EQUAL: u32 = 2;
    pub const GREATER: u32 = 4;
}

impl Operand<'_> {
    /// How many words of code it takes.
    pub fn width(self) -> usize {
        match self {
            Self::Srcs(Srcs(words)) | Self::Cases(Cases(words)) | Self::Index(Index(words)) => 1 + words.len(),
            Self::Word(_) | Self::Int(_) | Self::Shape(_) => 2,
            _ => 1,
        }
    }

    /// The register that receives the instruction's result, if this operand names one.
    pub(crate) fn result(self) -> Option<u32> {
        match self {
            Self::Dst(register) => Some(register.0),
            Self::Target(target) => target.register(),
            _ => None,
        }
    }
}
