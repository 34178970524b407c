// The shortest ruler of 9 marks whose distances all differ, by branch and bound.

#include "common.hpp"

Owned ruler(int size) {
    auto home = std::make_unique<Problem>(size, 0, size * size);
    const IntVarArray& marks = home->xs;
    rel(*home, marks[0], IRT_EQ, 0);
    rel(*home, marks, IRT_LE);
    IntVarArgs distances;
    for (int from = 0; from < size; from++) {
        for (int to = from + 1; to < size; to++) {
            IntVar distance = from == 0 ? marks[to] : IntVar(*home, 1, size * size);
            if (from > 0) linear(*home, IntArgs{1, -1, -1}, IntVarArgs{marks[to], marks[from], distance}, IRT_EQ, 0);
            distances << distance;
        }
    }
    distinct(*home, distances);
    rel(*home, distances[0], IRT_LE, distances[distances.size() - 1]);
    return home;
}

long shortest(Owned problem) {
    long result = 0;
    search<BAB>(INT_VAR_NONE(), std::move(problem), [&](const Problem& found) {
        return result = found.fingerprint(), true;
    });
    return result;
}

int main() {
    sum_of_rounds(3, [](int) { return shortest(ruler(9)); });
}
