:- include(linear).

mortgage(Debt, 0, _, _) :- {Debt = 0}.
mortgage(Debt, Months, Factor, Payment) :-
    Months > 0, {Debt >= 0, Next = Debt * Factor - Payment}, Left is Months - 1, mortgage(Next, Left, Factor, Payment).

payment(Rate, Cents) :-
    {Factor = (200 + Rate) / 200}, mortgage(Loan, 360, Factor, Payment), {Loan = 120000}, !, Cents is round(100 * Payment).

main :- aggregate_all(sum(Cents), (between(1, 3, Rate), payment(Rate, Cents)), Sum), writeln(Sum).
