// All the ways to arrange three copies of each number from 1 to 10 so that K others stand between one K and the next.
// The unknowns are the positions of the copies.

#include "common.hpp"

Owned langford(int size) {
    auto home = std::make_unique<Problem>(3 * size, 1, 3 * size);
    const IntVarArray& places = home->xs;
    for (int number = 1; number <= size; number++) {
        for (int copy = 3 * number - 2; copy < 3 * number; copy++) {
            linear(*home, IntArgs{1, -1}, IntVarArgs{places[copy], places[copy - 1]}, IRT_EQ, number + 1);
        }
    }
    distinct(*home, places);
    return home;
}

int main() {
    sum_of_rounds(20, [](int) { return solution_count(INT_VAR_SIZE_MIN(), langford(10)); });
}
