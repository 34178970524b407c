% Pseudo-random text in a small imperative language is split into tokens and parsed by recursive descent, with grammar
% rules that leave no choice points. The checksum visits the whole of each tree.

:- set_prolog_flag(double_quotes, codes).

% The text

next_seed(Salt, Seed, Next) :- Next is (75 * Seed + 74 * Salt) mod 65537.

one_of(Items, Seed, Item) :- length(Items, Count), Index is Seed mod Count, nth0(Index, Items, Item).

codes([]) --> [].
codes([C|Cs]) --> [C], codes(Cs).

name_text(Seed) --> { one_of(["x", "count", "total", "i", "width", "elsewhere", "next"], Seed, Name) }, codes(Name).

number_text(N) -->
    ( { N < 10 } -> [] ; { Tens is N // 10 }, number_text(Tens) ),
    { Digit is 0'0 + N mod 10 }, [Digit].

expr_text(Depth, Seed) -->
    { ( Depth =:= 0 -> Kind is Seed mod 2 ; Kind is Seed mod 9 ),
      Less is Depth - 1, next_seed(1, Seed, A), next_seed(2, Seed, B) },
    (   { Kind =:= 0 } -> { N is A mod 1000 }, number_text(N)
    ;   { Kind =:= 1 } -> name_text(A)
    ;   { Kind =:= 2 } -> "-", expr_text(Less, A)
    ;   { Kind =:= 3 } -> "(", expr_text(Less, A), ")"
    ;   { Kind =:= 4 } -> name_text(Seed), "(", expr_text(Less, A), ", ", expr_text(Less, B), ")"
    ;   { one_of("+-*/", B, Op) }, expr_text(Less, A), " ", [Op], " ", expr_text(Less, B)
    ).

statement_text(Depth, Seed) -->
    { ( Depth =:= 0 -> Kind is Seed mod 3 ; Kind is Seed mod 5 ),
      Less is Depth - 1, next_seed(3, Seed, A), next_seed(4, Seed, B) },
    (   { Kind < 3 } -> name_text(B), " = ", expr_text(4, A), ";\n"
    ;   { Kind =:= 3 } -> "while ", expr_text(2, A), block_text(Less, B)
    ;   "if ", expr_text(2, A), block_text(Less, B), "else", block_text(Less, A)
    ).

block_text(Depth, Seed) --> { Count is 1 + Seed mod 3 }, " {\n", statements_text(Count, Depth, Seed), "}\n".

statements_text(Count, Depth, Seed) -->
    (   { Count =:= 0 }
    ->  []
    ;   { Fewer is Count - 1, next_seed(5, Seed, Next) },
        statement_text(Depth, Seed), statements_text(Fewer, Depth, Next)
    ).

% The tokenizer

is_space(C) :- ( C =:= 32 -> true ; C =:= 10 ).
is_digit(C) :- C >= 0'0, C =< 0'9.
is_letter(C) :- C >= 0'a, C =< 0'z.

tokens([], []).
tokens([C|Cs], Tokens) :-
    (   is_space(C) -> tokens(Cs, Tokens)
    ;   is_digit(C) -> First is C - 0'0, digits(First, N, Cs, Rest), Tokens = [number(N)|Ts], tokens(Rest, Ts)
    ;   is_letter(C) -> letters(Letters, Cs, Rest), word([C|Letters], T), Tokens = [T|Ts], tokens(Rest, Ts)
    ;   Tokens = [symbol(C)|Ts], tokens(Cs, Ts)
    ).

digits(N0, N) --> [C], { is_digit(C) }, !, { N1 is 10 * N0 + C - 0'0 }, digits(N1, N).
digits(N, N) --> [].

letters([C|Cs]) --> [C], { is_letter(C) }, !, letters(Cs).
letters([]) --> [].

word("if", if) :- !.
word("else", else) :- !.
word("while", while) :- !.
word(Name, name(Name)).

% The parser

expression(E) --> term(First), more_terms(First, E).

more_terms(Left, E) -->
    [symbol(Op)], { Op =:= 0'+ ; Op =:= 0'- }, !, term(Right), more_terms(binary(Op, Left, Right), E).
more_terms(E, E) --> [].

term(E) --> factor(First), more_factors(First, E).

more_factors(Left, E) -->
    [symbol(Op)], { Op =:= 0'* ; Op =:= 0'/ }, !, factor(Right), more_factors(binary(Op, Left, Right), E).
more_factors(E, E) --> [].

factor(E) --> [Token], factor(Token, E).

factor(number(N), literal(N)) --> [].
factor(name(Name), E) --> ( [symbol(0'()] -> arguments(Args), { E = call(Name, Args) } ; { E = variable(Name) } ).
factor(symbol(0'-), negation(E)) --> !, factor(E).
factor(symbol(0'(), E) --> expression(E), [symbol(0'))].

arguments([E|Es]) --> expression(E), ( [symbol(0',)] -> arguments(Es) ; [symbol(0'))], { Es = [] } ).

statement(name(Name), assign(Name, E)) --> [symbol(0'=)], expression(E), [symbol(0';)].
statement(while, loop(Test, Body)) --> expression(Test), block(Body).
statement(if, branch(Test, Then, Else)) --> expression(Test), block(Then), [else], block(Else).

block(Statements) --> [symbol(0'{)], statements(Statements).

statements([]) --> [symbol(0'})], !.
statements([S|Ss]) --> [Token], statement(Token, S), statements(Ss).

parse(Text, Program) :- tokens(Text, Tokens), phrase(block(Program), Tokens).

% The checksum, which these rules thread in the place of a list

mix(N, Sum0, Sum) :- Sum is (31 * Sum0 + N) mod 1000003.

sum_name([]) --> [].
sum_name([C|Cs]) --> mix(C), sum_name(Cs).

sum_expr(literal(N)) --> mix(N).
sum_expr(variable(Name)) --> sum_name(Name).
sum_expr(call(Name, Args)) --> sum_name(Name), sum_exprs(Args).
sum_expr(negation(E)) --> mix(1), sum_expr(E).
sum_expr(binary(Op, Left, Right)) --> mix(Op), sum_expr(Left), sum_expr(Right).

sum_exprs([]) --> [].
sum_exprs([E|Es]) --> sum_expr(E), sum_exprs(Es).

sum_statement(assign(Name, E)) --> sum_name(Name), sum_expr(E).
sum_statement(loop(Test, Body)) --> mix(2), sum_expr(Test), sum_block(Body).
sum_statement(branch(Test, Then, Else)) --> mix(3), sum_expr(Test), sum_block(Then), sum_block(Else).

sum_block([]) --> mix(4).
sum_block([S|Ss]) --> sum_statement(S), sum_block(Ss).

checksum(Round, Sum) :-
    statements_text(40, 3, Round, Text, "}"), parse([0'{|Text], Program), sum_block(Program, 0, Sum).

main :-
    findall(Result, (between(1, 100, Round), checksum(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
