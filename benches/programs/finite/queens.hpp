// The model of the queens benchmarks: a column for each row, and no two queens on a line.

#include "common.hpp"

// Three `distinct` prune exactly as the disequalities between pairs do, and leave far less to copy.
inline Owned queens(int size) {
    auto home = std::make_unique<Problem>(size, 1, size);
    distinct(*home, home->xs);
    distinct(*home, IntArgs::create(size, 0, 1), home->xs);
    distinct(*home, IntArgs::create(size, 0, -1), home->xs);
    return home;
}
