% Prolog programs of one shape each.

grammar([N], [Count]) :- length(Tokens, N), phrase(pairs(Pairs), Tokens), length(Pairs, Count).

pairs([]) --> [].
pairs([Key-Value|Rest]) --> token(Key), token(Value), pairs(Rest).

token(Token, [Token|Rest], Rest).

base_case_last([N], [Total]) :- add_down(N, 0, Total).

add_down(N, SoFar, Total) :- N > 0, Next is SoFar + N, M is N - 1, add_down(M, Next, Total).
add_down(0, Total, Total).
