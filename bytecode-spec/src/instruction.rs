//! The instruction set. The table at the end is the only list of opcodes: encoding, decoding, dispatch, verification
//! and listings all follow from it. Numbers are only ever appended.

use crate::operand::*;

/// A position in verified code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Pc(pub *const u32);

impl Pc {
    #[inline(always)]
    pub fn forward(self, words: u32) -> Self {
        Self(self.0.wrapping_add(words as usize))
    }
}

/// Reads without bounds checks. Only [`dispatch`] makes one, from a position it trusts.
struct Trusted(Pc);

impl<'a> Words<'a> for Trusted {
    #[inline(always)]
    fn take(&mut self, count: usize) -> Option<&'a [u32]> {
        // SAFETY: the verifier decoded this instruction with checks, so its words are all there.
        let words = unsafe { std::slice::from_raw_parts(self.0.0, count) };
        self.0.0 = self.0.0.wrapping_add(count);
        Some(words)
    }
}

macro_rules! instructions {
    ($($(#[doc = $doc:literal])* $number:literal $variant:ident $name:ident { $($field:ident: $kind:ty),* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Instruction<'a> {
            $($(#[doc = $doc])* $variant { $($field: $kind),* },)*
        }

        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u32)]
        pub enum Opcode {
            $($variant = $number,)*
        }

        /// Each instruction's number, name, operands and description, for the specification.
        pub const INSTRUCTIONS: &[(u32, &str, &[(&str, &str)], &str)] = &[
            $(($number, stringify!($name), &[$((stringify!($field), stringify!($kind))),*], concat!($($doc),*)),)*
        ];

        impl<'a> Instruction<'a> {
            pub fn write(self, code: &mut Vec<u32>) {
                match self {
                    $(Self::$variant { $($field),* } => {
                        code.push($number);
                        $($field.write(code);)*
                    })*
                }
            }

            /// Takes one instruction off `words`; `None` if it is unknown or cut short.
            #[inline(always)]
            pub fn read(words: &mut impl Words<'a>) -> Option<Self> {
                match u32::read(words)? {
                    $($number => Some(Self::$variant { $($field: Codec::read(words)?),* }),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => stringify!($name),)*
                }
            }

            pub fn for_each_operand(self, mut visit: impl FnMut(Operand<'a>)) {
                match self {
                    $(Self::$variant { $($field),* } => { $(visit($field.into());)* })*
                }
            }
        }

        /// An interpreter: a method for each instruction, given the position of the next one and the operands.
        pub trait Handler<'a> {
            type Outcome;
            $($(#[doc = $doc])* fn $name(&mut self, next: Pc $(, $field: $kind)*) -> Self::Outcome;)*
        }

        /// Decodes the instruction at `pc` and hands it to `handler`.
        ///
        /// # Safety
        /// `pc` must be the start of an instruction in a verified module that outlives `'a`.
        #[inline(always)]
        pub unsafe fn dispatch<'a, H: Handler<'a>>(pc: Pc, handler: &mut H) -> H::Outcome {
            let words = &mut Trusted(pc);
            match trusted::<u32>(words) {
                $($number => {
                    $(let $field = trusted(words);)*
                    handler.$name(words.0 $(, $field)*)
                })*
                // SAFETY: the verifier refuses unknown opcodes.
                _ => unsafe { std::hint::unreachable_unchecked() },
            }
        }
    };
}

#[inline(always)]
fn trusted<'a, T: Codec<'a>>(words: &mut Trusted) -> T {
    T::read(words).expect("trusted words never run out")
}

instructions! {
    /// Starts a function whose first `arity` registers are its arguments. Never executed.
    0 Function function { arity: Number, registers: Number }

    /// Loads a small integer, a character or a symbol without arguments.
    1 LoadWord load_word { dst: Dst, word: Word }
    /// Builds a real, a big integer or a string.
    2 LoadConstant load_constant { dst: Dst, constant: ConstantAt }
    /// Makes an unbound variable.
    3 NewVar new_var { dst: Dst }
    /// Makes an unbound variable that knows its type, which limits the functions guessed for it.
    4 NewTypedVar new_typed_var { dst: Dst, type_id: TypeId }
    /// Builds a list cell.
    5 Cons cons { dst: Dst, head: Src, tail: Src }
    /// Builds any other constructor application, or a partial application.
    6 Build build { dst: Dst, shape: Shape, args: Srcs<'a> }

    /// Builds a suspension of a call.
    7 Suspend suspend { dst: Dst, entry: Entry, args: Srcs<'a> }
    /// Like `suspend`, marking the suspension as one of `add`, `subtract`, `multiply`, `divide` or `modulo`.
    8 SuspendArithmetic suspend_arithmetic { dst: Dst, operation: Operation, entry: Entry, left: Src, right: Src }
    /// Computes at once if the operands and the result are small integers; else acts as `suspend_arithmetic`.
    9 Speculate speculate { dst: Dst, operation: Operation, entry: Entry, left: Src, right: Src }
    /// `speculate` for the addition of a constant.
    10 SpeculateAdd speculate_add { dst: Dst, entry: Entry, left: Src, right: Int }
    /// Evaluates a register to head normal form.
    11 Force force { src: Src }

    /// Calls a function.
    12 Call call { target: Target, entry: Entry, args: Srcs<'a> }
    /// Evaluates `callee` and applies it to one or two arguments. If it is unbound, guesses functions in turn.
    13 Apply apply { target: Target, callee: Src, args: Srcs<'a> }
    /// Evaluates the arguments from left to right, and runs a primitive on them.
    14 Primitive primitive { target: Target, operation: Operation, args: Srcs<'a> }
    /// Evaluates a register and returns its value.
    15 Return return_register { src: Src }
    /// Returns a constant.
    16 ReturnWord return_word { word: Word }
    /// Returns a new list cell.
    17 ReturnCons return_cons { head: Src, tail: Src }

    /// Evaluates `src`, stores its arguments and jumps to its case, or else to `otherwise`. An unbound variable is bound
    /// to each case in turn, under a choice point.
    18 Switch switch { src: Src, fields: Fields, otherwise: Label, cases: Cases<'a> }
    /// `switch` by binary search.
    19 SwitchMany switch_many { src: Src, fields: Fields, otherwise: Label, cases: Cases<'a>, index: Index<'a> }
    /// `switch` that goes on for a list cell and jumps for anything else. Narrowing tries `[]` first if `order` is 0,
    /// second if it is 1, and otherwise not at all.
    20 SwitchList switch_list { src: Src, fields: Fields, on_nil: Label, order: Number }
    /// `switch` that goes on for `true` and jumps for anything else. Narrowing tries `true`, then `false`.
    21 Branch branch { src: Src, on_false: Label }

    /// The primitive `+`.
    22 Add add { dst: Dst, left: Src, right: Src }
    /// The primitive `+`, with a constant.
    23 AddInt add_int { dst: Dst, left: Src, right: Int }
    /// The primitive `-`.
    24 Subtract subtract { dst: Dst, left: Src, right: Src }
    /// The primitive `*`.
    25 Multiply multiply { dst: Dst, left: Src, right: Src }
    /// The primitive `div`.
    26 Divide divide { dst: Dst, left: Src, right: Src }
    /// The primitive `mod`.
    27 Modulo modulo { dst: Dst, left: Src, right: Src }

    /// The primitive `<`, `<=`, `>` or `>=`, for an `accept` of 1, 3, 4 or 6. A `branch` on `dst` must follow.
    28 Compare compare { dst: Dst, accept: Number, left: Src, right: Src }
    /// `compare` with a constant.
    29 CompareInt compare_int { dst: Dst, accept: Number, left: Src, right: Int }
    /// The primitive `==`, or `/=` if `negated` is not 0. A `branch` on `dst` must follow.
    30 Equal equal { dst: Dst, negated: Number, left: Src, right: Src }
    /// `equal` with a constant.
    31 EqualWord equal_word { dst: Dst, negated: Number, left: Src, right: Word }
    /// The primitive `primUnify`: imposes an equality.
    32 Unify unify { target: Target, left: Src, right: Src }
    /// The primitive `primSeparate`: imposes a disequality.
    33 Separate separate { target: Target, left: Src, right: Src }

    /// Backtracks: undoes the trail to the newest choice point, removes it and resumes there.
    34 Fail fail {}
    /// Pushes a choice point that resumes at `alternative`.
    35 Try try_else { alternative: Label }
    /// `try_else` for an alternative that the coming tests exclude. Pushes nothing if `tested` has registers, and each
    /// already holds a small integer or a constant.
    36 Guard guard { token: Dst, alternative: Label, tested: Srcs<'a> }
    /// The guard's tests passed. Removes its choice point, if nothing was chosen or bound since.
    37 Commit commit { token: Src }
    /// The guard's tests failed. Jumps to its alternative if it pushed nothing. If `keep` is not 0 and `commit` would
    /// remove the choice point, does that and jumps, keeping what was evaluated. Otherwise fails.
    38 Otherwise otherwise { token: Src, alternative: Label, keep: Number }

    /// Returns a new structure.
    39 ReturnBuild return_build { shape: Shape, args: Srcs<'a> }
    /// `suspend` for a function that gives the first component of a pair, or the second if `second` is not 0. The machine
    /// may take the component itself.
    40 SuspendComponent suspend_component { dst: Dst, second: Number, entry: Entry, pair: Src }
    /// Makes an unbound variable that takes no fraction, nor a term that holds one.
    41 NewIntVar new_int_var { dst: Dst }
    /// `new_var` where the type is polymorphic, so that the variable may turn out to stand for a function.
    42 NewOpenVar new_open_var { dst: Dst }
    /// Stands where a `function` would, for applying an imported symbol or a parameter to `arity` arguments. Linking
    /// replaces it.
    43 External external { arity: Number, symbol: Number }
    /// `suspend_component` for a tuple of more than two components, which count from 0.
    44 SuspendField suspend_field { dst: Dst, position: Number, entry: Entry, tuple: Src }
    /// `new_int_var` if the type holds integers and no reals once it is linked, and otherwise `new_var`.
    45 NewAbstractVar new_abstract_var { dst: Dst, type_id: TypeId }
    /// Keeps fractions from a value if it is an unbound variable. It evaluates nothing.
    46 MarkWhole mark_whole { src: Src }
}

impl<'a> Instruction<'a> {
    /// The words of a `function` instruction.
    pub const FUNCTION_WORDS: u32 = 3;
    /// The words of a `branch` instruction.
    pub const BRANCH_WORDS: u32 = 3;

    /// The instruction at `offset`, and the offset of the next.
    pub fn decode(code: &'a [u32], offset: usize) -> Option<(Self, usize)> {
        let mut rest = code.get(offset..)?;
        Self::read(&mut rest).map(|instruction| (instruction, code.len() - rest.len()))
    }

    /// Whether execution can go on with the next instruction.
    pub fn falls_through(self) -> bool {
        match self {
            Self::Call { target, .. }
            | Self::Apply { target, .. }
            | Self::Primitive { target, .. }
            | Self::Unify { target, .. }
            | Self::Separate { target, .. } => target != Target::TAIL,
            Self::Return { .. }
            | Self::ReturnWord { .. }
            | Self::ReturnCons { .. }
            | Self::ReturnBuild { .. }
            | Self::Switch { .. }
            | Self::SwitchMany { .. }
            | Self::Fail { .. }
            | Self::Otherwise { .. } => false,
            Self::Function { .. }
            | Self::LoadWord { .. }
            | Self::LoadConstant { .. }
            | Self::NewVar { .. }
            | Self::NewTypedVar { .. }
            | Self::Cons { .. }
            | Self::Build { .. }
            | Self::Suspend { .. }
            | Self::SuspendArithmetic { .. }
            | Self::Speculate { .. }
            | Self::SpeculateAdd { .. }
            | Self::Force { .. }
            | Self::SwitchList { .. }
            | Self::Branch { .. }
            | Self::Add { .. }
            | Self::AddInt { .. }
            | Self::Subtract { .. }
            | Self::Multiply { .. }
            | Self::Divide { .. }
            | Self::Modulo { .. }
            | Self::Compare { .. }
            | Self::CompareInt { .. }
            | Self::Equal { .. }
            | Self::EqualWord { .. }
            | Self::Try { .. }
            | Self::Guard { .. }
            | Self::Commit { .. }
            | Self::SuspendComponent { .. }
            | Self::NewIntVar { .. }
            | Self::NewOpenVar { .. }
            | Self::External { .. }
            | Self::SuspendField { .. }
            | Self::NewAbstractVar { .. }
            | Self::MarkWhole { .. } => true,
        }
    }
}

impl Pc {
    /// The register count of the `function` instruction here.
    ///
    /// # Safety
    /// This must be a `function` instruction in verified code.
    #[inline(always)]
    pub unsafe fn function_registers(self) -> u32 {
        // SAFETY: the count is the last of the instruction's three words.
        unsafe { *self.0.add(2) }
    }

    /// The label of the `branch` instruction here.
    ///
    /// # Safety
    /// This must be a `branch` instruction in verified code.
    #[inline(always)]
    pub unsafe fn branch_label(self) -> Label {
        // SAFETY: the label is the last of the instruction's three words.
        Label(unsafe { *self.0.add(2) })
    }

    /// The two sides, if this is a `unify`.
    ///
    /// # Safety
    /// This must point at an instruction of a verified module.
    #[inline(always)]
    pub unsafe fn unify_sides(self) -> Option<[Src; 2]> {
        // SAFETY: the caller's promise.
        unsafe { (self.0.read() == Opcode::Unify as u32).then(|| [2, 3].map(|word| Src(self.0.add(word).read()))) }
    }
}
