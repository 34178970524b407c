// All the right triangles with whole sides of at most 1000.

#include "common.hpp"

Owned triangle(int longest) {
    auto home = std::make_unique<Problem>(3, 1, longest);
    IntVarArgs squares(*home, 3, 1, longest * longest);
    rel(*home, home->xs, IRT_LE);
    for (int side = 0; side < 3; side++) sqr(*home, home->xs[side], squares[side]);
    linear(*home, IntArgs{1, 1, -1}, squares, IRT_EQ, 0);
    return home;
}

int main() {
    sum_of_rounds(4, [](int) { return solution_count(INT_VAR_NONE(), triangle(1000)); });
}
