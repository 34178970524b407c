// All the placings of 13 queens.

#include "../finite/queens.hpp"

int main() {
    sum_of_rounds(1, [](int) { return solution_count(INT_VAR_SIZE_MIN(), queens(13)); });
}
