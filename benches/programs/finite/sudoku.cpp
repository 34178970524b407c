// Three grids in turn, each with one solution and no clue to spare.

#include "common.hpp"

const char* const GRIDS[] = {
    ".97...52.......3.....7.......2....7.8...54...6..1.3..4...8.1.......458....4.....6",
    "4.............9.3.61...39.....9...67...2.8...1.4.....8..5..6..4.......9.26...1.73",
    ".5.13....9..........1........6.8.31.8....6.....52...7........3...745.8...1.86...9",
};

Owned sudoku(const char* grid) {
    auto home = std::make_unique<Problem>(81, 1, 9);
    IntVarArgs cells(home->xs);
    for (int cell = 0; cell < 81; cell++) {
        if (grid[cell] != '.') rel(*home, cells[cell], IRT_EQ, grid[cell] - '0');
    }
    for (int group = 0; group < 9; group++) {
        int corner = group / 3 * 27 + group % 3 * 3;
        distinct(*home, cells.slice(group * 9, 1, 9));
        distinct(*home, cells.slice(group, 9, 9));
        distinct(*home, cells.slice(corner, 1, 3) + cells.slice(corner + 9, 1, 3) + cells.slice(corner + 18, 1, 3));
    }
    return home;
}

int main() {
    sum_of_rounds(600, [](int round) { return first_solution(INT_VAR_SIZE_MIN(), sudoku(GRIDS[round % 3])); });
}
