//! A value is one tagged word. Pointers are offsets into the heap, so a machine can be moved or copied as it is.

use bytecode_spec::Primitive;
use bytecode_spec::key::{
    self, ATOM_KIND, CHAR_KIND, Key, MAX_SMALL_INT, MIN_SMALL_INT, SHAPE_KIND, SymbolId, TAG_BITS, pack,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(pub u64);

const _: () = assert!(size_of::<Value>() == 8);

pub mod tag {
    pub const INT: u64 = 0;
    /// Points to a cell: a variable or a suspension, or what either has become.
    pub const CELL: u64 = 1;
    /// Points to a head and a tail.
    pub const LIST: u64 = 2;
    /// Points to a shape and its arguments.
    pub const STRUCTURE: u64 = 3;
    // 4 is a character or a symbol without arguments, encoded as in the code.
    /// Points to a header and the raw words of a real, a big integer or a ratio.
    pub const BOXED: u64 = 5;
    /// Only in the cell of an unbound variable. Points to a structure that holds its attributes.
    pub const ATTRIBUTES: u64 = 6;
    /// Never a value: the first word of a heap object.
    pub const HEADER: u64 = 7;
}

/// A header's low five bits give its class, and the three above them a variant.
pub const CLASS: u64 = 0x1f;
pub const VARIANT_SHIFT: u32 = 5;
pub const SUSPENSION: u8 = 0x0f;
const RAW: u8 = 0x17;
const MARKER: u8 = 0x1f;
/// The variants of a suspension below this are plain and arithmetic; this and the next select from a tuple.
pub const FIRST_COMPONENT: u8 = 6;
const FORWARD: u8 = MARKER | 2 << VARIANT_SHIFT;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Raw {
    Real,
    Positive,
    Negative,
    PositiveRatio,
    NegativeRatio,
    Fraction,
}

/// What the cell of a variable without attributes says of it. Binding it passes these on to the variables in its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Marks(pub u64);

impl Marks {
    pub const NONE: Self = Self(0);
    /// No number in its value is a fraction.
    pub const WHOLE: Self = Self(4 << VARIANT_SHIFT);
    /// It may occur in a term that the occurs check remembers.
    pub const REMEMBERED: Self = Self(1 << 8);
    pub const ALL: Self = Self(Self::WHOLE.0 | Self::REMEMBERED.0);

    #[inline(always)]
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl Value {
    pub const FALSE: Self = Self::atom(key::FALSE);
    pub const TRUE: Self = Self::atom(key::TRUE);
    pub const NIL: Self = Self::atom(key::NIL);
    /// The shape that a list cell would have, had it a header.
    pub const CONS: Self = Self::shape(key::CONS, 2);
    pub const PAIR: Self = Self::shape(key::TUPLE, 2);
    /// The content of the cell of a variable without attributes.
    pub const UNBOUND: Self = Self(MARKER as u64);
    /// The same for one that takes no fraction.
    pub const UNBOUND_INTEGER: Self = Self::UNBOUND.marked(Marks::WHOLE);
    /// The content of a suspension's cell during its evaluation, once its arguments are no longer needed.
    pub const RUNNING: Self = Self((MARKER | 1 << VARIANT_SHIFT) as u64);

    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & 7
    }

    #[inline(always)]
    pub const fn int(n: i64) -> Self {
        Self((n << TAG_BITS) as u64)
    }

    #[inline(always)]
    pub fn checked_int(n: i64) -> Option<Self> {
        (MIN_SMALL_INT..=MAX_SMALL_INT).contains(&n).then_some(Self::int(n))
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        (self.tag() == tag::INT).then_some(self.0 as i64 >> TAG_BITS)
    }

    #[inline(always)]
    pub fn both_int(self, other: Self) -> bool {
        (self.0 | other.0) & 7 == tag::INT
    }

    /// Whether this word is the whole value: a small integer or an atom.
    #[inline(always)]
    pub fn is_inline(self) -> bool {
        self.0 & 3 == 0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        matches!(self.tag(), tag::INT | tag::BOXED)
    }

    pub const fn atom(symbol: SymbolId) -> Self {
        Self(pack(symbol, 0, ATOM_KIND))
    }

    #[inline(always)]
    pub const fn boolean(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    pub const fn char(c: char) -> Self {
        Self(Key::Char(c).encode())
    }

    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.payload()).filter(|_| self.0 as u8 == CHAR_KIND)
    }

    pub fn as_atom(self) -> Option<SymbolId> {
        (self.0 as u8 == ATOM_KIND).then_some(self.payload())
    }

    #[inline(always)]
    pub const fn pointer(tag: u64, address: usize) -> Self {
        Self((address as u64) << TAG_BITS | tag)
    }

    #[inline(always)]
    pub const fn address(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        !self.is_inline() && self.tag() != tag::HEADER
    }

    #[inline(always)]
    pub fn is_cell(self) -> bool {
        self.tag() == tag::CELL
    }

    /// For the content of a cell: whether that is a variable without a record of attributes.
    #[inline(always)]
    pub fn is_unbound(self) -> bool {
        self.0 & !Marks::ALL.0 == Self::UNBOUND.0
    }

    /// For the content of such a cell.
    #[inline(always)]
    pub fn marks(self) -> Marks {
        Marks(self.0 & Marks::ALL.0)
    }

    #[inline(always)]
    pub const fn marked(self, more: Marks) -> Self {
        Self(self.0 | more.0)
    }

    #[inline(always)]
    pub fn is_compound(self) -> bool {
        matches!(self.tag(), tag::LIST | tag::STRUCTURE)
    }

    /// For the content of a cell: whether the cell stands for this value.
    #[inline(always)]
    pub fn is_value(self) -> bool {
        self.tag() < tag::ATTRIBUTES
    }

    #[inline(always)]
    pub const fn shape(symbol: SymbolId, arguments: usize) -> Self {
        Self(pack(symbol, arguments as u32, SHAPE_KIND))
    }

    /// The header of a suspension. Arithmetic is marked, so that comparisons can look through it.
    #[inline(always)]
    pub fn suspension(entry: u32, arguments: usize, arithmetic: Option<Primitive>) -> Self {
        let variant = arithmetic.map_or(0, |operation| operation as u8 + 1);
        Self(pack(entry, arguments as u32, SUSPENSION | variant << VARIANT_SHIFT))
    }

    /// The header of a suspension that takes a component of a pair.
    #[inline(always)]
    pub fn selection(entry: u32, second: bool) -> Self {
        Self(pack(entry, 1, SUSPENSION | (FIRST_COMPONENT + u8::from(second)) << VARIANT_SHIFT))
    }

    /// The header of a suspension whose arguments are a longer tuple, and the position of the component to take.
    #[inline(always)]
    pub fn wide_selection(entry: u32) -> Self {
        Self(pack(entry, 2, SUSPENSION | FIRST_COMPONENT << VARIANT_SHIFT))
    }

    /// For the content of a cell: whether that is a suspension of either of those kinds.
    #[inline(always)]
    pub fn is_selection(self) -> bool {
        self.is_suspension() && self.0 as u8 >> VARIANT_SHIFT >= FIRST_COMPONENT
    }

    #[inline(always)]
    pub fn is_suspension(self) -> bool {
        self.0 & CLASS == u64::from(SUSPENSION)
    }

    #[inline(always)]
    pub fn is_arithmetic(self) -> bool {
        self.is_suspension() && (1..FIRST_COMPONENT).contains(&(self.0 as u8 >> VARIANT_SHIFT))
    }

    /// For the header of a suspension: its operation, if it is marked with one.
    #[inline(always)]
    pub fn arithmetic(self) -> Option<Primitive> {
        Primitive::from_number(u32::from(self.0 as u8 >> VARIANT_SHIFT).checked_sub(1)?)
    }

    pub fn raw(kind: Raw, words: usize) -> Self {
        Self(pack(0, words as u32, RAW | (kind as u8) << VARIANT_SHIFT))
    }

    /// For a header whose payload is still 0.
    #[inline(always)]
    pub fn with_payload(self, payload: u32) -> Self {
        Self(self.0 | u64::from(payload) << 32)
    }

    #[inline(always)]
    pub fn as_raw(self) -> Option<Raw> {
        (self.0 & CLASS == u64::from(RAW)).then_some(match self.0 as u8 >> VARIANT_SHIFT {
            0 => Raw::Real,
            1 => Raw::Positive,
            2 => Raw::Negative,
            3 => Raw::PositiveRatio,
            4 => Raw::NegativeRatio,
            _ => Raw::Fraction,
        })
    }

    /// What a copier leaves in place of an object, or of a reference that it keeps elsewhere.
    #[inline(always)]
    pub fn forward(to: usize) -> Self {
        Self((to as u64) << 8 | u64::from(FORWARD))
    }

    #[inline(always)]
    pub fn as_forward(self) -> Option<usize> {
        (self.0 as u8 == FORWARD).then_some((self.0 >> 8) as usize)
    }

    /// The symbol of an atom or a shape, or the entry of a suspension.
    #[inline(always)]
    pub const fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The number of words after a header.
    #[inline(always)]
    pub const fn count(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }

    /// The size of the object that this points to, given its first word.
    #[inline(always)]
    pub fn object_size(self, first: Self) -> usize {
        match self.tag() {
            tag::LIST => 2,
            tag::CELL if !first.is_suspension() => 1,
            _ => 1 + first.count(),
        }
    }
}

/// Speculable arithmetic on small integers; `None` if an operand or the result is anything else.
#[inline(always)]
pub fn small_arithmetic(operation: Primitive, left: Value, right: Value) -> Option<Value> {
    if !left.both_int(right) {
        return None;
    }
    // The tag is zero, so the words can be used as they are, and overflow just when the integers would.
    let (a, b) = (left.0 as i64, right.0 as i64);
    let word = match operation {
        Primitive::Add => a.checked_add(b),
        Primitive::Subtract => a.checked_sub(b),
        Primitive::Multiply => a.checked_mul(b >> TAG_BITS),
        Primitive::Div => a.checked_div(b)?.checked_mul(1 << TAG_BITS),
        Primitive::Mod => a.checked_rem(b),
        _ => None,
    };
    word.map(|word| Value(word as u64))
}

/// The cheap primitives that have no instruction of their own, where everything is held in one word.
#[inline(always)]
pub fn small_primitive(primitive: Primitive, first: Value, second: Value) -> Option<Value> {
    match primitive {
        Primitive::Defined => Some(Value::TRUE),
        Primitive::Abs => Value::checked_int(first.as_int()?.abs()),
        Primitive::Negate => Value::checked_int(-first.as_int()?),
        Primitive::Ord => Some(Value::int(u32::from(first.as_char()?).into())),
        Primitive::Chr => char::from_u32(first.as_int()?.try_into().ok()?).map(Value::char),
        Primitive::Min => Some(Value::int(first.as_int()?.min(second.as_int()?))),
        Primitive::Max => Some(Value::int(first.as_int()?.max(second.as_int()?))),
        Primitive::Equal if first.is_inline() && second.is_inline() => Some(Value::boolean(first == second)),
        Primitive::Unequal if first.is_inline() && second.is_inline() => Some(Value::boolean(first != second)),
        _ => None,
    }
}
