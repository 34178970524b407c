// A system of 20 linear equations in 7 unknowns, with random coefficients.

#include "common.hpp"

Owned equations() {
    auto home = std::make_unique<Problem>(7, 0, 10);
    linear(*home, IntArgs{-49719, 60402, 77974, 76310, 51606, 83214, 41738}, home->xs, IRT_EQ, 2360747);
    linear(*home, IntArgs{81012, 96078, -21771, -83441, -26767, 51883, 80106}, home->xs, IRT_EQ, 1507182);
    linear(*home, IntArgs{56241, 14610, -6072, 34446, -97970, 52329, -56157}, home->xs, IRT_EQ, 533007);
    linear(*home, IntArgs{65356, 69167, 95418, 17567, -63822, -86656, 81517}, home->xs, IRT_EQ, 1453133);
    linear(*home, IntArgs{37728, -27735, 3172, 36283, 59419, 8924, 24101}, home->xs, IRT_EQ, 204959);
    linear(*home, IntArgs{-49337, 75995, 13083, 19141, -44380, -97063, -69411}, home->xs, IRT_EQ, -496425);
    linear(*home, IntArgs{-19395, 5598, 63232, 92877, 5396, -79429, 10808}, home->xs, IRT_EQ, 242327);
    linear(*home, IntArgs{-9817, 41771, 18905, 10864, 72577, 97600, -97611}, home->xs, IRT_EQ, 958475);
    linear(*home, IntArgs{93234, 45776, -12131, 63033, 55677, -66526, -2904}, home->xs, IRT_EQ, 146221);
    linear(*home, IntArgs{87804, -50699, -2631, 10469, -12881, 16149, -55558}, home->xs, IRT_EQ, -320231);
    linear(*home, IntArgs{44273, -97342, 77146, 58740, 71942, -68986, 4904}, home->xs, IRT_EQ, -391933);
    linear(*home, IntArgs{79811, 64039, -31175, 15796, -81544, 64739, 2482}, home->xs, IRT_EQ, 1146483);
    linear(*home, IntArgs{40456, -89884, -27551, 23230, 87506, 66314, 43855}, home->xs, IRT_EQ, -77307);
    linear(*home, IntArgs{88280, -27018, 57478, 29074, -29780, 42482, 18848}, home->xs, IRT_EQ, 1160258);
    linear(*home, IntArgs{66072, -6317, 9406, 23168, 60067, 37066, 55261}, home->xs, IRT_EQ, 914826);
    linear(*home, IntArgs{-83016, -65733, -42336, 82890, 42988, 5126, 80633}, home->xs, IRT_EQ, -566036);
    linear(*home, IntArgs{-89900, -37840, 47427, -86103, -3505, 18810, 60615}, home->xs, IRT_EQ, 78066);
    linear(*home, IntArgs{4240, 32117, -7152, 16113, -15289, -71174, 84875}, home->xs, IRT_EQ, 62401);
    linear(*home, IntArgs{-11219, 26958, 63277, -24420, 2411, -71103, 5741}, home->xs, IRT_EQ, 157253);
    linear(*home, IntArgs{30682, -46316, -92398, -66590, 21865, 92722, 12430}, home->xs, IRT_EQ, -551900);
    return home;
}

int main() {
    sum_of_rounds(5000, [](int) { return first_solution(INT_VAR_NONE(), equations()); });
}
