// The letters stand for the numbers from 1 to 26, and the sum of the letters of each of these birds is known.

#include "common.hpp"

const std::vector<std::pair<const char*, int>> WORDS = {
    {"albatross", 162}, {"buzzard", 157}, {"chaffinch", 98}, {"crow", 35}, {"dove", 41}, {"duck", 69},
    {"eagle", 69}, {"emu", 41}, {"falcon", 70}, {"grouse", 103}, {"hawk", 43}, {"ibis", 87},
    {"jay", 50}, {"kestrel", 103}, {"lark", 67}, {"magpie", 83}, {"osprey", 91}, {"phoenix", 78},
    {"quail", 87}, {"raven", 79}, {"swift", 61}, {"toucan", 86}, {"wren", 54},
};

Owned letters() {
    auto home = std::make_unique<Problem>(26, 1, 26);
    distinct(*home, home->xs);
    for (auto [word, sum] : WORDS) {
        IntVarArgs spelling;
        for (const char* letter = word; *letter; letter++) spelling << home->xs[*letter - 'a'];
        linear(*home, spelling, IRT_EQ, sum);
    }
    return home;
}

int main() {
    sum_of_rounds(1, [](int) { return first_solution(INT_VAR_NONE(), letters()); });
}
