//! The one list of primitives. A new one gets the next free number, and goes under its subject.

primitives! {
    /// Functions of numbers and characters.
    Arithmetic {
        0 Add "+" (left, right) "Num -> Num -> Num"
        1 Subtract "-" (left, right) "Num -> Num -> Num"
        2 Multiply "*" (left, right) "Num -> Num -> Num"
        3 Div "div" (left, right) "int -> int -> int"
        4 Mod "mod" (left, right) "int -> int -> int"
        5 Quotient "/" (left, right) "real -> real -> real"
        6 Power "^" (base, exponent) "Num -> int -> Num"
        7 RealPower "**" (base, exponent) "real -> real -> real"
        8 Negate "uminus" (x) "Num -> Num"
        9 Abs "abs" (x) "Num -> Num"
        10 Min "min" (left, right) "Num -> Num -> Num"
        11 Max "max" (left, right) "Num -> Num -> Num"
        12 Gcd "gcd" (left, right) "int -> int -> int"
        13 Round "round" (x) "real -> int"
        14 Trunc "trunc" (x) "real -> int"
        15 Floor "floor" (x) "real -> int"
        16 Ceiling "ceiling" (x) "real -> int"
        17 ToReal "toReal" (x) "int -> real"
        18 Sqrt "sqrt" (x) "real -> real"
        19 Exp "exp" (x) "real -> real"
        20 Ln "ln" (x) "real -> real"
        21 Log "log" (base, x) "real -> real -> real"
        22 Sin "sin" (x) "real -> real"
        23 Cos "cos" (x) "real -> real"
        24 Tan "tan" (x) "real -> real"
        25 Cot "cot" (x) "real -> real"
        26 Asin "asin" (x) "real -> real"
        27 Acos "acos" (x) "real -> real"
        28 Atan "atan" (x) "real -> real"
        29 Acot "acot" (x) "real -> real"
        30 Sinh "sinh" (x) "real -> real"
        31 Cosh "cosh" (x) "real -> real"
        32 Tanh "tanh" (x) "real -> real"
        33 Coth "coth" (x) "real -> real"
        34 Asinh "asinh" (x) "real -> real"
        35 Acosh "acosh" (x) "real -> real"
        36 Atanh "atanh" (x) "real -> real"
        37 Acoth "acoth" (x) "real -> real"
        38 Ord "ord" (character) "char -> int"
        39 Chr "chr" (code) "int -> char"
        40 Less "<" (left, right) "Num -> Num -> bool"
        41 LessOrEqual "<=" (left, right) "Num -> Num -> bool"
        42 Greater ">" (left, right) "Num -> Num -> bool"
        43 GreaterOrEqual ">=" (left, right) "Num -> Num -> bool"
    }

    /// Equality, disequality, and what else applies to values of any type.
    Terms {
        44 Equal "==" (left, right) "A -> A -> bool"
        45 Unequal "/=" (left, right) "A -> A -> bool"
        /// Imposes an equality. Gives `false` for two different numbers or constants, and fails if it is otherwise
        /// unsolvable.
        46 Unify "primUnify" (left, right) "A -> A -> bool"
        /// Imposes a disequality. Gives `false` for two equal numbers or constants, and fails if it is otherwise
        /// unsolvable.
        47 Separate "primSeparate" (left, right) "A -> A -> bool"
        /// Gives `true`; its use is that the argument gets evaluated.
        48 Defined "primDefined" (term) "A -> bool"
        /// Tells whether its argument is anything but an unbound variable.
        65 Known "primKnown" (term) "A -> bool"
        /// Stops the run with a message, which is in normal form.
        66 Error "primError" (message) "[char] -> A"
        /// Prolog's `dif`: a disequality of terms without suspensions, which waits and never chooses.
        127 Differ "primDiffer" (left, right) "A -> A -> bool"
        /// Drops patterns from the start of a list while they cannot match a term. It evaluates and binds nothing.
        149 MayMatch "primMayMatch" (term, patterns) "A -> [A] -> [A]"
        /// Gives its argument, whose variables take no fraction from now on. Fails if it holds one.
        156 Whole "primWhole" (term) "A -> A"
        /// Keeps fractions from those components of a tuple that are unbound variables. It evaluates none.
        157 AreWhole "primAreWhole" (tuple) "A -> bool"
        /// Adds to a count that backtracking does not take back, and gives it. A split of the search adds to it too.
        158 Separations "primSeparations" (more) "int -> int"
        /// `primWhole` for its second argument, if its first is a variable that takes no fraction and the program makes
        /// unknowns of a polymorphic type. Otherwise gives its second argument.
        159 WholeAs "primWholeAs" (witness, term) "A -> A -> A"
    }

    /// Operations and relations on integer unknowns.
    FiniteDomains {
        52 FdAdd "#+" (left, right) "int -> int -> int"
        53 FdSubtract "#-" (left, right) "int -> int -> int"
        54 FdMultiply "#*" (left, right) "int -> int -> int"
        55 FdEqual "#=" (left, right) "int -> int -> bool"
        56 FdUnequal "#\\=" (left, right) "int -> int -> bool"
        57 FdLess "#<" (left, right) "int -> int -> bool"
        58 FdLessOrEqual "#<=" (left, right) "int -> int -> bool"
        59 FdGreater "#>" (left, right) "int -> int -> bool"
        60 FdGreaterOrEqual "#>=" (left, right) "int -> int -> bool"
        /// Gives `true` with every element of a normal form between two bounds, then `false` with one outside.
        61 FdDomain "primDomain" (list, low, high) "[int] -> int -> int -> bool"
        /// Gives a variable that counts the occurrences of a known value in a normal form.
        62 FdCount "primCount" (value, list) "int -> [int] -> int"
        67 FdQuotient "#/" (dividend, divisor) "int -> int -> int"
        68 FdRemainder "#&" (dividend, divisor) "int -> int -> int"
        69 FdAbs "fd_abs" (value) "int -> int"
        /// Gives the least element. From here on, lists are in normal form.
        70 FdMinimum "primMinimum" (list) "[int] -> int"
        /// Gives the greatest element.
        71 FdMaximum "primMaximum" (list) "[int] -> int"
        /// Gives `true` with a variable inside some ranges, then `false` with it outside.
        72 FdMember "primMember" (value, set) "int -> [(int, int)] -> bool"
        /// Gives a variable that is 1 if the argument is inside the ranges, and otherwise 0.
        73 FdReifyMember "primReifyMember" (value, set) "int -> [(int, int)] -> int"
        /// Gives a variable that is 1 if a relation holds, and otherwise 0. The relations are numbered from `#=` on.
        74 FdReify "primReify" (relation, left, right) "int -> int -> int -> int"
        /// The first argument plus the product of the other two.
        96 FdAddProduct "primAddProduct" (total, weight, term) "int -> int -> int -> int"
        /// Whether a known value occurs in the list as often as the last argument says.
        97 FdExactly "primExactly" (value, list, times) "int -> [int] -> int -> bool"
        /// `belongs`.
        98 FdBelongs "primBelongs" (value, set) "int -> [int] -> bool"
        /// Gives the element that labeling in a variable order would branch on, or none if all are known.
        99 FdChoose "primChoose" (order, list) "int -> [int] -> [int]"
        /// A power of unknown integers. Only 1 and -1 have negative powers.
        150 FdPower "primPower" (base, exponent) "int -> int -> int"
        /// Gives a list from the first cell that holds something unevaluated, or `[]`.
        152 FdPending "primPending" (list) "[int] -> [int]"
        /// Tells whether `primLabel` would see all that bears on its search.
        153 FdCanLabel "primCanLabel" (strategy) "(int, int, bool, int, int) -> bool"
        /// Gives a handle for choosing among the elements in a variable order, which lasts until backtracking passes
        /// here.
        154 FdChooser "primChooser" (order, list) "int -> [int] -> int"
        /// `primChoose`, for such a handle.
        155 FdChooseNext "primChooseNext" (chooser) "int -> [int]"
    }

    /// Global constraints. A new one needs no primitive of its own.
    Globals {
        /// `all_different`, on a normal form.
        63 FdAllDifferent "primAllDifferent" (list) "[int] -> bool"
        /// Keeps the first within the domain of the second.
        75 FdSubset "primSubset" (inner, outer) "int -> int -> bool"
        /// `all_different`, consistent on values, bounds or domains for 0, 1 or 2.
        76 FdDistinct "primDistinct" (level, list) "int -> [int] -> bool"
        /// `element`.
        77 FdElement "primElement" (index, list, value) "int -> [int] -> int -> bool"
        /// `assignment`.
        78 FdAssignment "primAssignment" (forward, backward) "[int] -> [int] -> bool"
        /// `circuit`.
        79 FdCircuit "primCircuit" (list) "[int] -> bool"
        /// `serialized`, with edge finding or without.
        80 FdSerialized "primSerialized" (edge_finding, starts, durations) "bool -> [int] -> [int] -> bool"
        /// `cumulative`, with edge finding or without.
        81 FdCumulative "primCumulative" (edges, starts, durations, uses, limit) "bool -> [int] -> [int] -> [int] -> int -> bool"
        /// `table`.
        82 FdTable "primTable" (list, rows) "[int] -> [[int]] -> bool"
        /// `global_cardinality`.
        83 FdCardinality "primCardinality" (list, values, counts) "[int] -> [int] -> [int] -> bool"
        /// `lex_less`, or `lex_lesseq` for `false`.
        84 FdLexicographic "primLexicographic" (strict, left, right) "bool -> [int] -> [int] -> bool"
        /// Gives the truth of what `primGlobal` would post.
        151 FdReifyGlobal "primReifyGlobal" (name, operands) "[char] -> [int] -> int"
        /// The global constraint of this name, on a list of its operands, which are evaluated.
        160 FdGlobal "primGlobal" (name, operands) "[char] -> [int] -> bool"
    }

    /// What a program can ask of the finite-domain solver.
    Reflection {
        85 FdIsVariable "fd_var" (value) "A -> bool"
        86 FdMin "fd_min" (value) "int -> int"
        87 FdMax "fd_max" (value) "int -> int"
        88 FdSize "fd_size" (value) "int -> int"
        89 FdDegree "fd_degree" (value) "int -> int"
        90 FdNeighbors "fd_neighbors" (value) "int -> [int]"
        /// `fd_closure`.
        91 FdClosure "primClosure" (list) "[int] -> [int]"
        /// Gives the ranges of a domain.
        92 FdRanges "primRanges" (value) "int -> [(int, int)]"
        /// Sorts ranges, and joins those that touch.
        93 FdMerge "primMerge" (ranges) "[(int, int)] -> [(int, int)]"
        /// Reads and zeroes the count of resumptions, entailments, prunings, backtracks or constraints, from 0 on.
        94 FdCounter "primCounter" (counter) "int -> int"
        95 FdStatistics "fd_statistics" () "bool"
    }

    /// The real solver, and what involves both solvers.
    Cooperation {
        /// Solves again a constraint that the machine has delayed and woken.
        100 Resume "primResume" (record) "A -> bool"
        /// `bb_maximize`, or `bb_minimize` for `false`.
        101 Optimum "primOptimum" (is_maximum, cost, integers) "bool -> real -> [real] -> real"
        102 Bridge "#==" (integer, real) "int -> real -> bool"
        103 Antibridge "#/=" (integer, real) "int -> real -> bool"
        /// Gives the real end of an integer's bridge, which is made if need be.
        104 RealMate "primRealMate" (integer) "int -> real"
        /// Gives the integer end of a real's bridge, or none.
        105 IntegerMate "primIntegerMate" (real) "real -> [int]"
        /// Tells whether the real solver has a say in some finite-domain variable.
        106 AreCoupled "primAreCoupled" () "bool"
        107 IsReal "checkR" (value) "A -> bool"
        108 IsProjecting "projectionEnabled" () "bool"
        /// Runs the primitive of this name on a tuple in normal form, with no strategy and no projection.
        109 Direct "primDirect" (name, operands) "[char] -> A -> B"
        /// Hands a variable that has disequalities to the finite-domain solver, or for `true` to the real one.
        110 Adopt "primAdopt" (is_real, value) "bool -> A -> bool"
        /// Puts a list of unevaluated goals aside for the finite-domain solver, or for `true` for the real one.
        111 Defer "primDefer" (is_real, goals) "bool -> [bool] -> bool"
    }

    /// The values that an inner search finds.
    Bags {
        /// Starts collecting at most this many values, or all if the number is negative.
        49 OpenBag "primOpenBag" (most) "int -> bool"
        /// Copies a normal form into the newest bag, and fails. If that fills the bag, all but the first of the choice
        /// points made since it was opened are removed first.
        50 Keep "primKeep" (value) "A -> B"
        /// Ends the newest bag and gives its values.
        51 CloseBag "primCloseBag" () "[A]"
    }

    /// What compiled Prolog needs.
    Prolog {
        /// Tests a Prolog term against a sum of kinds: 1 variable, 2 integer, 4 float, 8 atom, 16 compound.
        116 IsKind "primIsKind" (kinds, term) "int -> A -> bool"
        /// Evaluates one or two Prolog terms, and applies the function or comparison of this number.
        117 Calculate "primCalculate" (operation, left, right) "int -> A -> A -> B"
        /// Gives -1, 0 or 1, by Prolog's standard order of terms.
        118 Order "primOrder" (left, right) "A -> A -> int"
        /// Sorts Prolog terms stably by their first arguments, and for `true` keeps one for each.
        119 Sort "primSort" (pairs, unique) "[A] -> bool -> [A]"
        /// Gives the name and the arity of a Prolog term.
        120 Functor "primFunctor" (term) "A -> (A, int)"
        /// Gives an argument of a Prolog term, counting from 1, or fails.
        121 Argument "primArgument" (position, term) "int -> A -> A"
        /// Gives a Prolog term further arguments.
        122 Extend "primExtend" (term, more) "A -> [A] -> A"
        /// Gives the variables of a Prolog term.
        123 Variables "primVariables" (term) "A -> [A]"
        /// Copies a Prolog term with new variables. For `true`, constrained ones made in the newest bag's search stay.
        124 Rename "primRename" (term, is_collected) "A -> bool -> A"
        /// Stops the run with the name of an atom as the message, and a term in the place of its `~`.
        125 Complain "primComplain" (message, culprit) "A -> A -> B"
        /// Gives the module's Prolog atom of this name, or none.
        126 FindAtom "primFindAtom" (name) "[char] -> [A]"
    }

    /// Input and output.
    Host {
        /// Opens a file for reading, writing or appending, for 0, 1 or 2, and gives a handle. The standard streams are
        /// 0 to 2.
        128 Open "primOpen" (path, mode) "[char] -> int -> int"
        /// Closes a file or a window.
        129 Close "primClose" (handle) "int -> ()"
        /// `end_of_file`.
        130 AtEnd "primAtEnd" (handle) "int -> bool"
        /// `getCharFile`.
        131 GetChar "primGetChar" (handle) "int -> char"
        /// `getLineFile`, or `readWish`.
        132 GetLine "primGetLine" (handle) "int -> [char]"
        /// `putCharFile`; gives `true`.
        133 PutChar "primPutChar" (handle, character) "int -> char -> bool"
        /// Starts on a file for `readFile`. Gives its first piece and, if there is more, the arguments for `primText`.
        134 OpenText "primOpenText" (path) "[char] -> ([char], [(int, int)])"
        /// The same for a later piece, however often it is asked for.
        135 Text "primText" (file, start) "int -> int -> ([char], [(int, int)])"
        /// `getArgs`.
        136 Arguments "primArguments" () "[[char]]"
        /// Writes out all that waits to be written; for `true`, ends an unfinished line of standard output first.
        137 Finish "primFinish" (ends_line) "bool -> bool"
        /// A number as answers show it.
        138 Show "primShow" (number) "real -> [char]"
        /// `parseInt`, or `parseReal` for `false`.
        139 Parse "primParse" (is_integer, text) "bool -> [char] -> [A]"
        /// Gives its argument.
        140 Cast "primCast" (value) "A -> B"
        /// Starts `wish`, and gives a handle.
        141 OpenWish "primOpenWish" () "int"
        /// Has a window run a script. An error in it is reported by the next read.
        142 Tell "primTell" (handle, script) "int -> [char] -> ()"
        /// Has a window run a script, and gives its result.
        143 Ask "primAsk" (handle, script) "int -> [char] -> [char]"
        /// Tells whether a handle is open.
        144 IsOpen "primIsOpen" (handle) "int -> bool"
    }

    /// Recording a computation tree.
    Tracing {
        /// Gives a new node of the computation tree, under another.
        145 TraceEnter "primTraceEnter" (parent) "A -> A"
        /// Records a node's rule number, tuple of arguments, and result.
        146 TraceLeave "primTraceLeave" (node, rule, arguments, result) "A -> int -> B -> C -> bool"
        /// Notes the node that makes the next call.
        147 TraceCall "primTraceCall" (node) "A -> bool"
        /// Gives that node.
        148 TraceCaller "primTraceCaller" () "A"
    }

    /// Those that work on choice points or frames.
    Control {
        /// Searches for values of a list, and gives the number of choices made. The tuple holds the variable order, the
        /// branching, whether values descend, the sign of the cost to minimise (0 for none), and the cost.
        64 FdLabel "primLabel" (strategy, list) "(int, int, bool, int, int) -> [int] -> int"
        /// Starts a labeling that learns, and gives its number, or -1 if some variable is too wide for it. The second tuple
        /// says whether it may depart from the variable order, holds its time limit if it has one, and says whether each
        /// better solution is wanted.
        161 FdStartLearning "primStartLearning" (strategy, extras, list)
            "(int, int, bool, int, int) -> (bool, [real], bool) -> [int] -> int"
        /// Goes on with it, given whether its last candidate holds. Gives a kind, the values of the cost and of the unknowns,
        /// the bound on the cost, and the number of choices. The kinds are 0 for a candidate to be tried, 1 for a
        /// solution, 2 for the last one, and 3 if any solution has a cost that is too wide.
        162 FdLearn "primLearn" (search, holds) "int -> bool -> (int, [int], int, int)"
        /// Gives what has been put aside, newest first, and forgets it.
        112 TakeDeferred "primTakeDeferred" (is_real) "bool -> [[bool]]"
        /// Pushes a choice point with no alternative, above which none is given to another worker, and gives its
        /// position.
        113 Fence "primFence" () "int"
        /// Removes the choice points above a fence, and for `false` the fence too. No bag may have been opened since.
        114 Cut "primCut" (fence, stays) "int -> bool -> bool"
        /// Gives up a fence, and keeps the choice points above it.
        115 Lower "primLower" (fence) "int -> bool"
    }
}
