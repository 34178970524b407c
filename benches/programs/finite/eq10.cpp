// A system of 10 linear equations in 7 unknowns, with random coefficients.

#include "common.hpp"

Owned equations() {
    auto home = std::make_unique<Problem>(7, 0, 10);
    linear(*home, IntArgs{-25203, -63359, 81472, 13336, 40767, -12884, -91890}, home->xs, IRT_EQ, -85127);
    linear(*home, IntArgs{-6489, 52925, -86710, -81683, -21643, -2966, 9279}, home->xs, IRT_EQ, -972775);
    linear(*home, IntArgs{5673, -32711, 4942, 43767, 78458, 69042, 84924}, home->xs, IRT_EQ, 1622800);
    linear(*home, IntArgs{66506, 87828, -60943, 37459, 73255, 93774, 42324}, home->xs, IRT_EQ, 2560756);
    linear(*home, IntArgs{68224, 4899, 74812, 53481, 39129, 9759, 90770}, home->xs, IRT_EQ, 2087984);
    linear(*home, IntArgs{28984, 7858, -50212, 53091, -10573, 83503, 89461}, home->xs, IRT_EQ, 1221231);
    linear(*home, IntArgs{45157, 41790, 2985, 16465, -33294, 14244, 8850}, home->xs, IRT_EQ, 674963);
    linear(*home, IntArgs{64808, -90401, 25692, 67698, 96930, -55949, 51299}, home->xs, IRT_EQ, 809974);
    linear(*home, IntArgs{52754, 28900, -36362, 40864, 28618, -52678, -85126}, home->xs, IRT_EQ, 131456);
    linear(*home, IntArgs{14150, 20183, 58873, -2255, 44116, 51616, 10736}, home->xs, IRT_EQ, 1506520);
    return home;
}

int main() {
    sum_of_rounds(2000, [](int) { return first_solution(INT_VAR_NONE(), equations()); });
}
