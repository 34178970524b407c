// A series in which element I is the number of times that I occurs, with the two usual redundant sums.

#include "common.hpp"

Owned magic(int size) {
    auto home = std::make_unique<Problem>(size, 0, size - 1);
    for (int value = 0; value < size; value++) count(*home, home->xs, value, IRT_EQ, home->xs[value]);
    linear(*home, home->xs, IRT_EQ, size);
    linear(*home, IntArgs::create(size, 0), home->xs, IRT_EQ, size);
    return home;
}

int main() {
    sum_of_rounds(25, [](int) { return first_solution(INT_VAR_NONE(), magic(125)); });
}
