//! Global constraints. All that differs from one to the next is in the `table`, from which the code here is made.

mod checks;
mod decompositions;
mod operands;

/// Expands the table. Its first line names the variables that the expressions in the rows may use.
macro_rules! globals {
    (
        |$solver:ident, $store:ident, $agenda:ident, $builder:ident|
        $(
            $(#[doc = $doc:literal])*
            $variant:ident $(($only:ident: $only_kind:ty))? $({ $($field:ident: $kind:ty),* })? => {
                named $name:literal $(| $other_name:literal)*;
                $(requires $($check:expr),+;)?
                $(installed $install:expr;)?
                $(decomposed $decomposition:expr;)?
                $(exact [$($compared:ident),+] $exact:expr;)?
            }
        )*
    ) => {
        use $crate::fd::globals::operands::{Operand, OperandSource, Shown};
        use $crate::fd::post::Parts;
        use $crate::fd::{Builder, Solver, Stop, store::Store};

        $crate::fd::constraint::define_constraint! {
            $($(#[doc = $doc])* $variant $(($only_kind))? $({ $($field: $kind),* })?,)*
        }

        /// A pattern for every global constraint, so that a `match` on the others can be exhaustive.
        macro_rules! any_global {
            () => { $(Constraint::$variant { .. })|* };
        }
        pub(in $crate::fd) use any_global;

        // Not every row uses every operand for everything.
        #[allow(unused_variables)]
        impl Constraint {
            /// The global constraint of this name on the next operands of `source`; `None` if there is no such name.
            #[inline]
            pub fn global<S: OperandSource>(name: &str, source: &mut S) -> Result<Option<Self>, S::Error> {
                match name {
                    $($name $(| $other_name)* => {
                        $(let $only = <$only_kind>::read(source)?;)?
                        $($(let $field = <$kind>::read(source)?;)*)?
                        $($($check.map_err(|mistake| source.refuse(mistake))?;)+)?
                        Ok(Some(Self::$variant $(($only))? $({ $($field),* })?))
                    })*
                    _ => Ok(None),
                }
            }

            /// States a constraint as simpler ones, if it is one of those that have no propagator. Tells whether it did.
            pub fn decompose(&self, $builder: &mut impl Builder) -> Result<bool, Stop> {
                match self {
                    $(Self::$variant $(($only))? $({ $($field),* })? => {
                        first_of!($($decomposition.map(|()| true),)? Ok(false))
                    })*
                    _ => Ok(false),
                }
            }

            /// For a global constraint, its name and its operands, without those that are options.
            pub fn as_global(&self) -> Option<(&'static str, Vec<Shown<'_>>)> {
                match self {
                    $(Self::$variant $(($only))? $({ $($field),* })? => {
                        let operands = [$($only.shown())? $($($field.shown()),*)?];
                        Some(($name, operands.into_iter().flatten().collect()))
                    })*
                    _ => None,
                }
            }

            #[inline]
            pub(in $crate::fd) fn for_each_var_of_global(&mut self, mut visit: impl FnMut(&mut Var)) {
                match self {
                    $(Self::$variant $(($only))? $({ $($field),* })? => {
                        $($only.vars_mut().iter_mut().for_each(&mut visit);)?
                        $($($field.vars_mut().iter_mut().for_each(&mut visit);)*)?
                    })*
                    _ => {}
                }
            }

            /// Whether this is a global constraint that needs exact passes, given which variables may lie beyond the range.
            #[inline]
            pub(in $crate::fd) fn global_needs_exact(&self, may_be_large: impl Fn(Var) -> bool) -> bool {
                let any = |vars: &[Var]| vars.iter().any(|&var| may_be_large(var));
                match self {
                    $(Self::$variant $(($only))? $({ $($field),* })? => false $($(|| any($compared.vars()))+)?,)*
                    _ => false,
                }
            }

            /// One such pass.
            pub(in $crate::fd) fn exact_pass_of_global(&self, $store: &mut Store) -> Result<Outcome, Stop> {
                match self {
                    $(Self::$variant $(($only))? $({ $($field),* })? => first_of!($($exact,)? Ok(Outcome::Stable)),)*
                    _ => Ok(Outcome::Stable),
                }
            }
        }

        impl Solver {
            #[inline]
            pub(in $crate::fd) fn install_global(
                &mut self,
                constraint: Constraint,
                $agenda: &mut Vec<Constraint>,
            ) -> Result<(), Stop> {
                let $solver = self;
                match constraint {
                    $(Constraint::$variant $(($only))? $({ $($field),* })? => first_of!($($install,)? {
                        let whole = Constraint::$variant $(($only))? $({ $($field),* })?;
                        whole.decompose(&mut Parts { solver: $solver, agenda: $agenda }).map(drop)
                    }),)*
                    _ => unreachable!("only global constraints are sent here"),
                }
            }
        }
    };
}

/// What a row says, or else what stands in for that.
macro_rules! first_of {
    ($first:expr $(, $otherwise:expr)?) => {
        $first
    };
}

mod table;

pub use self::checks::Mistake;
pub use self::decompositions::Builder;
pub use self::operands::{OperandSource, Shown};
pub use self::table::Constraint;
pub(super) use self::table::any_global;
