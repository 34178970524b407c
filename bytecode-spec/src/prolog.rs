//! How compiled Prolog represents its terms, and the tables that both its compiler and its primitives go by.
//!
//! An atom is a constructor of the greatest arity, and a compound term is that constructor holding fewer arguments.
//! Lists, integers and variables are TOY's own. A float is a tuple of one real, which keeps `1.0` apart from `1`.

use crate::key::MAX_ARGUMENTS;

pub const ATOM_ARITY: u32 = MAX_ARGUMENTS;

/// The loosest operator that an argument or a list element may hold without brackets: just tighter than the comma.
pub const ARGUMENT_PRIORITY: u16 = 999;

/// The bits that `primIsKind` tests.
pub mod kind {
    pub const VARIABLE: i64 = 1;
    pub const INTEGER: i64 = 2;
    pub const FLOAT: i64 = 4;
    pub const ATOM: i64 = 8;
    pub const COMPOUND: i64 = 16;
}

macro_rules! evaluables {
    ($($number:literal $variant:ident $name:literal $arity:literal)*) => {
        /// What `primCalculate` can do. Numbers are only ever appended.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Evaluable {
            $($variant = $number,)*
        }

        impl Evaluable {
            #[inline]
            pub fn from_number(number: i64) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn named(name: &str, arity: usize) -> Option<Self> {
                match (name, arity) {
                    $(($name, $arity) => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            #[inline]
            pub fn arity(self) -> usize {
                match self { $(Self::$variant => $arity,)* }
            }
        }
    };
}

evaluables! {
    0 Equal "=:=" 2
    1 Unequal "=\\=" 2
    2 Less "<" 2
    3 LessOrEqual "=<" 2
    4 Greater ">" 2
    5 GreaterOrEqual ">=" 2
    6 Identity "+" 1
    7 Negate "-" 1
    8 Add "+" 2
    9 Subtract "-" 2
    10 Multiply "*" 2
    11 Quotient "/" 2
    12 Truncated "//" 2
    13 Rem "rem" 2
    14 Div "div" 2
    15 Mod "mod" 2
    16 Min "min" 2
    17 Max "max" 2
    18 Abs "abs" 1
    19 Sign "sign" 1
    20 Gcd "gcd" 2
    21 Power "^" 2
    22 RealPower "**" 2
    23 ShiftLeft "<<" 2
    24 ShiftRight ">>" 2
    25 And "/\\" 2
    26 Or "\\/" 2
    27 Xor "xor" 2
    28 Not "\\" 1
    29 Msb "msb" 1
    30 Float "float" 1
    31 Integer "integer" 1
    32 Round "round" 1
    33 Truncate "truncate" 1
    34 Floor "floor" 1
    35 Ceiling "ceiling" 1
    36 IntegerPart "float_integer_part" 1
    37 FractionalPart "float_fractional_part" 1
    38 Sqrt "sqrt" 1
    39 Exp "exp" 1
    40 Ln "log" 1
    41 Log "log" 2
    42 Sin "sin" 1
    43 Cos "cos" 1
    44 Tan "tan" 1
    45 Asin "asin" 1
    46 Acos "acos" 1
    47 Atan "atan" 1
    48 Atan2 "atan2" 2
    49 Pi "pi" 0
    50 E "e" 0
}

impl Evaluable {
    /// Whether it gives a `bool`, and so is a goal and not a function.
    #[inline]
    pub fn is_comparison(self) -> bool {
        self as u8 <= Self::GreaterOrEqual as u8
    }
}

/// The operators of standard Prolog, and those of `library(clpfd)` in SICStus and SWI-Prolog.
pub const OPERATORS: &[(u16, &str, &[&str])] = &[
    (1200, "xfx", &[":-", "-->"]),
    (1200, "fx", &[":-", "?-"]),
    (1150, "fx", &["dynamic", "discontiguous", "initialization", "meta_predicate", "multifile", "public", "mode"]),
    (1150, "fx", &["table", "block"]),
    (1100, "xfy", &[";", "|", "do"]),
    (1050, "xfy", &["->", "*->"]),
    (1000, "xfy", &[","]),
    (900, "fy", &["\\+"]),
    (760, "yfx", &["#<=>", "#<==>"]),
    (750, "xfy", &["#=>", "#==>"]),
    (750, "yfx", &["#<=", "#<=="]),
    (740, "yfx", &["#\\/"]),
    (730, "yfx", &["#\\"]),
    (720, "yfx", &["#/\\"]),
    (710, "fy", &["#\\"]),
    (700, "xfx", &["=", "\\=", "==", "\\==", "@<", "@>", "@=<", "@>=", "=..", "=@=", "\\=@="]),
    (700, "xfx", &["is", "=:=", "=\\=", "<", ">", "=<", ">="]),
    (700, "xfx", &["#=", "#\\=", "#<", "#>", "#=<", "#>=", "in", "ins", "in_set"]),
    (500, "yfx", &["+", "-", "/\\", "\\/", "xor"]),
    (450, "xfx", &[".."]),
    (400, "yfx", &["*", "/", "//", "mod", "rem", "div", "<<", ">>"]),
    (200, "xfx", &["**"]),
    (200, "xfy", &["^", ":"]),
    (200, "fy", &["-", "+", "\\"]),
    (150, "fx", &["#"]),
];

pub fn is_symbol_char(c: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(c)
}

/// An atom as it must be written to be read again.
pub fn quoted_atom(name: &str) -> String {
    let is_word = name.starts_with(char::is_lowercase) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_symbolic = !name.is_empty() && name != "." && name.chars().all(is_symbol_char);
    if is_word || is_symbolic || matches!(name, "[]" | "{}" | "!" | ";") {
        return name.to_owned();
    }
    format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n").replace('\t', "\\t"))
}
