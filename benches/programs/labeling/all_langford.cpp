// All the ways to arrange two copies of each number from 1 to 11 so that K others stand between the Ks.

#include "../finite/common.hpp"

Owned langford(int size) {
    auto home = std::make_unique<Problem>(2 * size, 1, 2 * size);
    for (int number = 1; number <= size; number++) {
        linear(*home, IntArgs{1, -1}, IntVarArgs{home->xs[2 * number - 1], home->xs[2 * number - 2]}, IRT_EQ, number + 1);
    }
    distinct(*home, home->xs);
    return home;
}

int main() {
    sum_of_rounds(1, [](int) { return solution_count(INT_VAR_SIZE_MIN(), langford(11)); });
}
