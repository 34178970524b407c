//! The operations that the machine provides.
//!
//! Besides [`Primitive`], the table gives each subject an enum of its own, such as [`Arithmetic`], whose variants hold the
//! operands. The machine matches on those, so it does not compile until it knows what to do for each.

macro_rules! primitives {
    ($(
        #[doc = $about:literal]
        $subject:ident {
            $($(#[doc = $doc:literal])* $number:literal $variant:ident $name:literal ($($operand:ident),*) $signature:literal)+
        }
    )*) => {
        /// An operation on arguments in head normal form. Numbers are only ever appended.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        #[repr(u32)]
        pub enum Primitive {
            $($($(#[doc = $doc])* $variant = $number,)+)*
        }

        /// What a primitive is about, which says where the machine has its code. Subjects are no part of the format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Subject {
            $(#[doc = $about] $subject,)*
        }

        $(
            #[doc = $about]
            #[derive(Clone, Copy, Debug)]
            pub enum $subject<V> {
                $($variant { $($operand: V),* },)+
            }

            impl<V: Copy> $subject<V> {
                /// # Panics
                /// If the primitive has another subject, or another number of operands.
                #[inline(always)]
                pub fn new(primitive: Primitive, operands: &[V]) -> Self {
                    match (primitive, operands) {
                        $((Primitive::$variant, &[$($operand),*]) => Self::$variant { $($operand),* },)+
                        _ => unreachable!("the verifier has checked the number of operands"),
                    }
                }
            }
        )*

        impl Primitive {
            pub(super) const COUNT: usize = [$($($number,)+)*].len();

            #[inline]
            pub const fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($($number => Some(Self::$variant),)+)*
                    _ => None,
                }
            }

            #[inline(always)]
            pub fn subject(self) -> Subject {
                match self { $($(Self::$variant)|+ => Subject::$subject,)* }
            }

            /// Its name in TOY. Names that start with `prim` are for the standard library alone.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name,)+)* }
            }

            pub fn arity(self) -> usize {
                match self { $($(Self::$variant => <[&str]>::len(&[$(stringify!($operand)),*]),)+)* }
            }

            /// Its type in TOY. A variable whose name starts with `Num` stands for `int` or `real`.
            pub fn signature(self) -> &'static str {
                match self { $($(Self::$variant => $signature,)+)* }
            }

            /// What it does, where the language manual does not say.
            pub fn description(self) -> &'static str {
                match self { $($(Self::$variant => concat!($($doc),*),)+)* }
            }
        }
    };
}

mod table;

pub use self::table::*;

impl Primitive {
    /// In the order of their numbers.
    pub const ALL: &[Self] = &{
        let mut all = [Self::Add; Self::COUNT];
        let mut number = 0;
        while number < Self::COUNT {
            all[number] = Self::from_number(number as u32).expect("the numbers must leave no gap");
            number += 1;
        }
        all
    };

    /// Whether the compiler may compute it early, and a comparison of terms may look through its suspension.
    pub fn is_speculable(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Div | Self::Mod)
    }

    /// The `accept` operand of the instruction for this comparison.
    pub fn accepted_orderings(self) -> Option<u32> {
        use crate::operand::ordering::{EQUAL, GREATER, LESS};
        match self {
            Self::Less => Some(LESS),
            Self::LessOrEqual => Some(LESS | EQUAL),
            Self::Greater => Some(GREATER),
            Self::GreaterOrEqual => Some(GREATER | EQUAL),
            _ => None,
        }
    }

    /// The inverse of [`Self::accepted_orderings`].
    pub fn comparison(accept: u32) -> Option<Self> {
        [Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual]
            .into_iter()
            .find(|comparison| comparison.accepted_orderings() == Some(accept))
    }
}
