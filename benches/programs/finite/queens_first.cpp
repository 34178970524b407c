// The first placing of 26 queens, row by row.

#include "queens.hpp"

int main() {
    sum_of_rounds(3, [](int) { return first_solution(INT_VAR_NONE(), queens(26)); });
}
