//! The operations that the machine provides.

use serde::{Deserialize, Serialize};

/// What a primitive is about, which says where the machine has its code. Subjects are no part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Arithmetic,
    /// Equality, bags, and the others that are too few to make a subject.
    General,
    FiniteDomains,
    Cooperation,
    Prolog,
    Host,
    Tracing,
}

macro_rules! primitives {
    ($(
        [$subject:ident]
        $($(#[doc = $doc:literal])* $number:literal $variant:ident $name:literal $arity:literal $signature:literal)+
    )*) => {
        /// An operation on arguments in head normal form. Numbers are only ever appended.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[repr(u32)]
        pub enum Primitive {
            $($($(#[doc = $doc])* $variant = $number,)+)*
        }

        impl Primitive {
            pub const ALL: &[Self] = &[$($(Self::$variant,)+)*];

            #[inline]
            pub fn from_number(number: u32) -> Option<Self> {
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
                match self { $($(Self::$variant => $arity,)+)* }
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

// A new primitive goes at the end, under its subject's heading, which may be repeated.
primitives! {
    [Arithmetic]
    0 Add "+" 2 "Num -> Num -> Num"
    1 Subtract "-" 2 "Num -> Num -> Num"
    2 Multiply "*" 2 "Num -> Num -> Num"
    3 Div "div" 2 "int -> int -> int"
    4 Mod "mod" 2 "int -> int -> int"
    5 Quotient "/" 2 "real -> real -> real"
    6 Power "^" 2 "Num -> int -> Num"
    7 RealPower "**" 2 "real -> real -> real"
    8 Negate "uminus" 1 "Num -> Num"
    9 Abs "abs" 1 "Num -> Num"
    10 Min "min" 2 "Num -> Num -> Num"
    11 Max "max" 2 "Num -> Num -> Num"
    12 Gcd "gcd" 2 "int -> int -> int"
    13 Round "round" 1 "real -> int"
    14 Trunc "trunc" 1 "real -> int"
    15 Floor "floor" 1 "real -> int"
    16 Ceiling "ceiling" 1 "real -> int"
    17 ToReal "toReal" 1 "int -> real"
    18 Sqrt "sqrt" 1 "real -> real"
    19 Exp "exp" 1 "real -> real"
    20 Ln "ln" 1 "real -> real"
    21 Log "log" 2 "real -> real -> real"
    22 Sin "sin" 1 "real -> real"
    23 Cos "cos" 1 "real -> real"
    24 Tan "tan" 1 "real -> real"
    25 Cot "cot" 1 "real -> real"
    26 Asin "asin" 1 "real -> real"
    27 Acos "acos" 1 "real -> real"
    28 Atan "atan" 1 "real -> real"
    29 Acot "acot" 1 "real -> real"
    30 Sinh "sinh" 1 "real -> real"
    31 Cosh "cosh" 1 "real -> real"
    32 Tanh "tanh" 1 "real -> real"
    33 Coth "coth" 1 "real -> real"
    34 Asinh "asinh" 1 "real -> real"
    35 Acosh "acosh" 1 "real -> real"
    36 Atanh "atanh" 1 "real -> real"
    37 Acoth "acoth" 1 "real -> real"
    38 Ord "ord" 1 "char -> int"
    39 Chr "chr" 1 "int -> char"
    40 Less "<" 2 "Num -> Num -> bool"
    41 LessOrEqual "<=" 2 "Num -> Num -> bool"
    42 Greater ">" 2 "Num -> Num -> bool"
    43 GreaterOrEqual ">=" 2 "Num -> Num -> bool"

    [General]
    44 Equal "==" 2 "A -> A -> bool"
    45 Unequal "/=" 2 "A -> A -> bool"
    /// Imposes an equality. Gives `false` for two different numbers or constants, and fails if it is otherwise unsolvable.
    46 Unify "primUnify" 2 "A -> A -> bool"
    /// Imposes a disequality. Gives `false` for two equal numbers or constants, and fails if it is otherwise unsolvable.
    47 Separate "primSeparate" 2 "A -> A -> bool"
    /// Gives `true`; its use is that the argument gets evaluated.
    48 Defined "primDefined" 1 "A -> bool"
    /// Starts collecting at most this many values, or all if the number is negative.
    49 OpenBag "primOpenBag" 1 "int -> bool"
    /// Copies a normal form into the newest bag, and fails. If that fills the bag, all but the first of the choice points
    /// made since it was opened are removed first.
    50 Keep "primKeep" 1 "A -> B"
    /// Ends the newest bag and gives its values.
    51 CloseBag "primCloseBag" 0 "[A]"

    [FiniteDomains]
    52 FdAdd "#+" 2 "int -> int -> int"
    53 FdSubtract "#-" 2 "int -> int -> int"
    54 FdMultiply "#*" 2 "int -> int -> int"
    55 FdEqual "#=" 2 "int -> int -> bool"
    56 FdUnequal "#\\=" 2 "int -> int -> bool"
    57 FdLess "#<" 2 "int -> int -> bool"
    58 FdLessOrEqual "#<=" 2 "int -> int -> bool"
    59 FdGreater "#>" 2 "int -> int -> bool"
    60 FdGreaterOrEqual "#>=" 2 "int -> int -> bool"
    /// Gives `true` with every element of a normal form between two bounds, then `false` with one outside.
    61 FdDomain "primDomain" 3 "[int] -> int -> int -> bool"
    /// Gives a variable that counts the occurrences of a known value in a normal form.
    62 FdCount "primCount" 2 "int -> [int] -> int"
    /// `all_different`, on a normal form.
    63 FdAllDifferent "primAllDifferent" 1 "[int] -> bool"
    /// Searches for values of a list, and gives the number of choices made. The tuple holds the variable order, the
    /// branching, whether values descend, the sign of the cost to minimise (0 for none), and the cost.
    64 FdLabel "primLabel" 2 "(int, int, bool, int, int) -> [int] -> int"

    [General]
    /// Tells whether its argument is anything but an unbound variable.
    65 Known "primKnown" 1 "A -> bool"
    /// Stops the run with a message, which is in normal form.
    66 Error "primError" 1 "[char] -> A"

    [FiniteDomains]
    67 FdQuotient "#/" 2 "int -> int -> int"
    68 FdRemainder "#&" 2 "int -> int -> int"
    69 FdAbs "fd_abs" 1 "int -> int"
    /// Gives the least element. From here on, lists are in normal form.
    70 FdMinimum "primMinimum" 1 "[int] -> int"
    /// Gives the greatest element.
    71 FdMaximum "primMaximum" 1 "[int] -> int"
    /// Gives `true` with a variable inside some ranges, then `false` with it outside.
    72 FdMember "primMember" 2 "int -> [(int, int)] -> bool"
    /// Gives a variable that is 1 if the argument is inside the ranges, and otherwise 0.
    73 FdReifyMember "primReifyMember" 2 "int -> [(int, int)] -> int"
    /// Gives a variable that is 1 if a relation holds, and otherwise 0. The relations are numbered from `#=` on.
    74 FdReify "primReify" 3 "int -> int -> int -> int"
    /// Keeps the first within the domain of the second.
    75 FdSubset "primSubset" 2 "int -> int -> bool"
    /// `all_different`, consistent on values, bounds or domains for 0, 1 or 2.
    76 FdDistinct "primDistinct" 2 "int -> [int] -> bool"
    /// `element`.
    77 FdElement "primElement" 3 "int -> [int] -> int -> bool"
    /// `assignment`.
    78 FdAssignment "primAssignment" 2 "[int] -> [int] -> bool"
    /// `circuit`.
    79 FdCircuit "primCircuit" 1 "[int] -> bool"
    /// `serialized`, with edge finding or without.
    80 FdSerialized "primSerialized" 3 "bool -> [int] -> [int] -> bool"
    /// `cumulative`, with edge finding or without.
    81 FdCumulative "primCumulative" 5 "bool -> [int] -> [int] -> [int] -> int -> bool"
    /// `table`.
    82 FdTable "primTable" 2 "[int] -> [[int]] -> bool"
    /// `global_cardinality`.
    83 FdCardinality "primCardinality" 3 "[int] -> [int] -> [int] -> bool"
    /// `lex_less`, or `lex_lesseq` for `false`.
    84 FdLexicographic "primLexicographic" 3 "bool -> [int] -> [int] -> bool"
    85 FdIsVariable "fd_var" 1 "A -> bool"
    86 FdMin "fd_min" 1 "int -> int"
    87 FdMax "fd_max" 1 "int -> int"
    88 FdSize "fd_size" 1 "int -> int"
    89 FdDegree "fd_degree" 1 "int -> int"
    90 FdNeighbors "fd_neighbors" 1 "int -> [int]"
    /// `fd_closure`.
    91 FdClosure "primClosure" 1 "[int] -> [int]"
    /// Gives the ranges of a domain.
    92 FdRanges "primRanges" 1 "int -> [(int, int)]"
    /// Sorts ranges, and joins those that touch.
    93 FdMerge "primMerge" 1 "[(int, int)] -> [(int, int)]"
    /// Reads and zeroes the count of resumptions, entailments, prunings, backtracks or constraints, from 0 on.
    94 FdCounter "primCounter" 1 "int -> int"
    95 FdStatistics "fd_statistics" 0 "bool"
    /// The first argument plus the product of the other two.
    96 FdAddProduct "primAddProduct" 3 "int -> int -> int -> int"
    /// Whether a known value occurs in the list as often as the last argument says.
    97 FdExactly "primExactly" 3 "int -> [int] -> int -> bool"
    /// `belongs`.
    98 FdBelongs "primBelongs" 2 "int -> [int] -> bool"
    /// Gives the element that labeling in a variable order would branch on, or none if all are known.
    99 FdChoose "primChoose" 2 "int -> [int] -> [int]"

    [General]
    /// Solves again a constraint that the machine has delayed and woken.
    100 Resume "primResume" 1 "A -> bool"
    /// `bb_maximize`, or `bb_minimize` for `false`.
    101 Optimum "primOptimum" 3 "bool -> real -> [real] -> real"

    [Cooperation]
    102 Bridge "#==" 2 "int -> real -> bool"
    103 Antibridge "#/=" 2 "int -> real -> bool"
    /// Gives the real end of an integer's bridge, which is made if need be.
    104 RealMate "primRealMate" 1 "int -> real"
    /// Gives the integer end of a real's bridge, or none.
    105 IntegerMate "primIntegerMate" 1 "real -> [int]"
    /// Tells whether the real solver has a say in some finite-domain variable.
    106 AreCoupled "primAreCoupled" 0 "bool"
    107 IsReal "checkR" 1 "A -> bool"
    108 IsProjecting "projectionEnabled" 0 "bool"
    /// Runs the primitive of this name on a tuple in normal form, with no strategy and no projection.
    109 Direct "primDirect" 2 "[char] -> A -> B"
    /// Hands a variable that has disequalities to the finite-domain solver, or for `true` to the real one.
    110 Adopt "primAdopt" 2 "bool -> A -> bool"
    /// Puts a list of unevaluated goals aside for the finite-domain solver, or for `true` for the real one.
    111 Defer "primDefer" 2 "bool -> [bool] -> bool"
    /// Gives what has been put aside, newest first, and forgets it.
    112 TakeDeferred "primTakeDeferred" 1 "bool -> [[bool]]"

    [Prolog]
    /// Pushes a choice point with no alternative, above which none is given to another worker, and gives its position.
    113 Fence "primFence" 0 "int"
    /// Removes the choice points above a fence, and for `false` the fence too. No bag may have been opened since.
    114 Cut "primCut" 2 "int -> bool -> bool"
    /// Gives up a fence, and keeps the choice points above it.
    115 Lower "primLower" 1 "int -> bool"
    /// Tests a Prolog term against a sum of kinds: 1 variable, 2 integer, 4 float, 8 atom, 16 compound.
    116 IsKind "primIsKind" 2 "int -> A -> bool"
    /// Evaluates one or two Prolog terms, and applies the function or comparison of this number.
    117 Calculate "primCalculate" 3 "int -> A -> A -> B"
    /// Gives -1, 0 or 1, by Prolog's standard order of terms.
    118 Order "primOrder" 2 "A -> A -> int"
    /// Sorts Prolog terms stably by their first arguments, and for `true` keeps one for each.
    119 Sort "primSort" 2 "[A] -> bool -> [A]"
    /// Gives the name and the arity of a Prolog term.
    120 Functor "primFunctor" 1 "A -> (A, int)"
    /// Gives an argument of a Prolog term, counting from 1, or fails.
    121 Argument "primArgument" 2 "int -> A -> A"
    /// Gives a Prolog term further arguments.
    122 Extend "primExtend" 2 "A -> [A] -> A"
    /// Gives the variables of a Prolog term.
    123 Variables "primVariables" 1 "A -> [A]"
    /// Copies a Prolog term with new variables. For `true`, constrained ones made in the newest bag's search stay.
    124 Rename "primRename" 2 "A -> bool -> A"
    /// Stops the run with the name of an atom as the message, and a term in the place of its `~`.
    125 Complain "primComplain" 2 "A -> A -> B"
    /// Gives the module's Prolog atom of this name, or none.
    126 FindAtom "primFindAtom" 1 "[char] -> [A]"

    [General]
    /// Prolog's `dif`: a disequality of terms without suspensions, which waits and never chooses.
    127 Differ "primDiffer" 2 "A -> A -> bool"

    [Host]
    /// Opens a file for reading, writing or appending, for 0, 1 or 2, and gives a handle. The standard streams are 0 to 2.
    128 Open "primOpen" 2 "[char] -> int -> int"
    /// Closes a file or a window.
    129 Close "primClose" 1 "int -> ()"
    /// `end_of_file`.
    130 AtEnd "primAtEnd" 1 "int -> bool"
    /// `getCharFile`.
    131 GetChar "primGetChar" 1 "int -> char"
    /// `getLineFile`, or `readWish`.
    132 GetLine "primGetLine" 1 "int -> [char]"
    /// `putCharFile`; gives `true`.
    133 PutChar "primPutChar" 2 "int -> char -> bool"
    /// Starts on a file for `readFile`. Gives its first piece and, if there is more, the arguments for `primText`.
    134 OpenText "primOpenText" 1 "[char] -> ([char], [(int, int)])"
    /// The same for a later piece, however often it is asked for.
    135 Text "primText" 2 "int -> int -> ([char], [(int, int)])"
    /// `getArgs`.
    136 Arguments "primArguments" 0 "[[char]]"
    /// Writes out all that waits to be written; for `true`, ends an unfinished line of standard output first.
    137 Finish "primFinish" 1 "bool -> bool"
    /// A number as answers show it.
    138 Show "primShow" 1 "real -> [char]"
    /// `parseInt`, or `parseReal` for `false`.
    139 Parse "primParse" 2 "bool -> [char] -> [A]"
    /// Gives its argument.
    140 Cast "primCast" 1 "A -> B"
    /// Starts `wish`, and gives a handle.
    141 OpenWish "primOpenWish" 0 "int"
    /// Has a window run a script. An error in it is reported by the next read.
    142 Tell "primTell" 2 "int -> [char] -> ()"
    /// Has a window run a script, and gives its result.
    143 Ask "primAsk" 2 "int -> [char] -> [char]"
    /// Tells whether a handle is open.
    144 IsOpen "primIsOpen" 1 "int -> bool"

    [Tracing]
    /// Gives a new node of the computation tree, under another.
    145 TraceEnter "primTraceEnter" 1 "A -> A"
    /// Records a node's rule number, tuple of arguments, and result.
    146 TraceLeave "primTraceLeave" 4 "A -> int -> B -> C -> bool"
    /// Notes the node that makes the next call.
    147 TraceCall "primTraceCall" 1 "A -> bool"
    /// Gives that node.
    148 TraceCaller "primTraceCaller" 0 "A"

    [General]
    /// Drops patterns from the start of a list while they cannot match a term. It evaluates and binds nothing.
    149 MayMatch "primMayMatch" 2 "A -> [A] -> [A]"

    [FiniteDomains]
    /// A power of unknown integers. Only 1 and -1 have negative powers.
    150 FdPower "primPower" 2 "int -> int -> int"
    /// Gives the truth of the global constraint whose primitive has this name, for a list of its arguments.
    151 FdReifyGlobal "primReifyGlobal" 2 "[char] -> [int] -> int"
    /// Gives a list from the first cell that holds something unevaluated, or `[]`.
    152 FdPending "primPending" 1 "[int] -> [int]"
    /// Tells whether `primLabel` would see all that bears on its search.
    153 FdCanLabel "primCanLabel" 1 "(int, int, bool, int, int) -> bool"
    /// Gives a handle for choosing among the elements in a variable order, which lasts until backtracking passes here.
    154 FdChooser "primChooser" 2 "int -> [int] -> int"
    /// `primChoose`, for such a handle.
    155 FdChooseNext "primChooseNext" 1 "int -> [int]"

    [General]
    /// Gives its argument, whose variables take no fraction from now on. Fails if it holds one.
    156 Whole "primWhole" 1 "A -> A"
    /// Keeps fractions from those components of a tuple that are unbound variables. It evaluates none.
    157 AreWhole "primAreWhole" 1 "A -> bool"
    /// Adds to a count that backtracking does not take back, and gives it. A split of the search adds to it too.
    158 Separations "primSeparations" 1 "int -> int"
    /// `primWhole` for its second argument, if its first is a variable that takes no fraction and the program makes
    /// unknowns of a polymorphic type. Otherwise gives its second argument.
    159 WholeAs "primWholeAs" 2 "A -> A -> A"
}

impl Primitive {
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
