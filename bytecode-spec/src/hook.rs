//! The TOY functions that the machine calls: its own library's, and those of a program's strategy.

macro_rules! hooks {
    ($(#[doc = $doc:literal] $variant:ident $name:literal $arity:literal)*) => {
        /// A function of the machine's own library, which it calls where it must evaluate or choose. Hooks are no part
        /// of the format. `Rest` is a flat list of further pairs.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Hook {
            $(#[doc = $doc] $variant,)*
        }

        impl Hook {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn arity(self) -> u32 {
                match self { $(Self::$variant => $arity,)* }
            }
        }
    };
}

hooks! {
    /// `X Y`: imposes their equality.
    UnifyOne "unifyOne" 2
    /// `X Y X2 Y2`: imposes the equality of both pairs.
    UnifyTwo "unifyTwo" 4
    /// `X Y Rest`: imposes the equality of every pair.
    UnifyAll "unifyAll" 3
    /// `X Y Rest`: imposes the disequality of each pair, as alternatives.
    SeparateAny "separateAny" 3
    /// `Alternatives`: the same for triples of a count and a pair, which is tried if `primSeparations` is above that.
    SeparateShared "separateShared" 1
    /// `X Y`: evaluates both fully, and imposes their disequality.
    SeparateNormal "separateNormal" 2
    /// `Woken Result`: applies `primResume` to each of a list, and gives `Result`.
    Wake "wake" 2
    /// `Woken X Y Rest`: `wake`, then `unifyAll`.
    WakeThenUnify "wakeThenUnify" 4
    /// `X Y`: gives `true` with the equality imposed, then `false` with the disequality.
    ChooseEqual "chooseEqual" 2
    /// `X Y`: gives `true` with the disequality imposed, then `false` with the equality.
    ChooseUnequal "chooseUnequal" 2
    /// `X Y Rest`: tells whether every pair is equal.
    AllEqual "allEqual" 3
    /// `X Y Rest`: tells whether some pair is unequal.
    AnyUnequal "anyUnequal" 3
    /// `F X Y`: applies `F` to `X`, and the result to `Y`.
    ApplyTwice "applyTwice" 3
    /// `F X`: applies `F` to `X`.
    ApplyOnce "applyOnce" 2
    /// `X`: evaluates it fully, and gives it.
    NormalForm "normalForm" 1
    /// `X`: applies `primWhole` to it.
    Whole "withoutFractions" 1
    /// `Action`: performs it, and gives a list that holds the normal form of its result.
    Perform "performed" 1
    /// `Action`: performs it, and gives `[]`.
    PerformQuietly "performedQuietly" 1
}

/// A function of the program that a strategy has called in the place of some primitives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Post {
    FdOperator,
    Domain,
    Belongs,
    RealOperator,
}

impl Post {
    pub const ALL: [Self; 4] = [Self::FdOperator, Self::Domain, Self::Belongs, Self::RealOperator];

    pub fn name(self) -> &'static str {
        ["postFDCtrOp", "postFDDomain", "postFDBelongs", "postRCtrOp"][self as usize]
    }

    /// An operator's function takes the left operand, the operator's name, the right operand, and the result.
    pub fn arity(self) -> u32 {
        [4, 3, 2, 4][self as usize]
    }
}
