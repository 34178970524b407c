// All the orders in which 10 cars of 6 classes can be built. Each option can be fitted to at most so many cars of any
// window, so those before the last few windows must take their share of its total.

#include "common.hpp"

void option(Problem& home, int most, int window, int total, IntArgs by_class) {
    BoolVarArgs fitted(home, 10, 0, 1);
    IntSharedArray table(by_class);
    for (int car = 0; car < 10; car++) element(home, table, home.xs[car], fitted[car]);
    for (int first = 0; first + window <= 10; first++) linear(home, fitted.slice(first, 1, window), IRT_LQ, most);
    for (int length = 10, share = total; share > 0; length -= window, share -= most) {
        linear(home, fitted.slice(0, 1, length), IRT_GQ, share);
    }
}

// Classes count from 1, so each table starts with an unused entry.
Owned line() {
    auto home = std::make_unique<Problem>(10, 1, 6);
    const int demands[] = {0, 1, 2, 4, 1, 1, 1};
    for (int kind = 1; kind <= 6; kind++) count(*home, home->xs, kind, IRT_LQ, demands[kind]);
    option(*home, 1, 2, 5, {0, 0, 1, 0, 1, 1, 1});
    option(*home, 2, 3, 7, {0, 0, 1, 1, 0, 1, 0});
    option(*home, 1, 3, 3, {0, 1, 0, 0, 1, 0, 1});
    option(*home, 2, 5, 4, {0, 1, 1, 0, 1, 0, 0});
    option(*home, 1, 5, 2, {0, 1, 0, 0, 1, 0, 0});
    return home;
}

int main() {
    sum_of_rounds(2000, [](int) { return solution_count(INT_VAR_NONE(), line()); });
}
