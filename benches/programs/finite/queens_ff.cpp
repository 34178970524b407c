// The first placing of 86 queens, by first fail. The domains are wider than a machine word.

#include "queens.hpp"

int main() {
    sum_of_rounds(1, [](int) { return first_solution(INT_VAR_SIZE_MIN(), queens(86)); });
}
