// SEND + MORE = MONEY. Nearly all the time goes on stating the problem.

#include "common.hpp"

Owned letters() {
    auto home = std::make_unique<Problem>(8, 0, 9);
    const IntVarArray& xs = home->xs;
    IntVar s = xs[0], e = xs[1], n = xs[2], d = xs[3], m = xs[4], o = xs[5], r = xs[6], y = xs[7];
    distinct(*home, xs);
    rel(*home, s, IRT_GR, 0);
    rel(*home, m, IRT_GR, 0);
    linear(*home, IntArgs{1000, 100, 10, 1, 1000, 100, 10, 1, -10000, -1000, -100, -10, -1},
           IntVarArgs{s, e, n, d, m, o, r, e, m, o, n, e, y}, IRT_EQ, 0);
    return home;
}

int main() {
    sum_of_rounds(40000, [](int) { return first_solution(INT_VAR_NONE(), letters()); });
}
