// What the finite-domain benchmarks share. `common.toy` describes the search.

#include <gecode/int.hh>
#include <gecode/search.hh>

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

using namespace Gecode;

// A space with the variables to label. All others live only in its propagators.
struct Problem : Space {
    IntVarArray xs;

    Problem(int count, int low, int high) : xs(*this, count, low, high) {}
    Problem(Problem& other) : Space(other) { xs.update(*this, other.xs); }
    Space* copy() override { return new Problem(*this); }

    // Branch and bound minimises the last variable.
    void constrain(const Space& best) override {
        int last = xs.size() - 1;
        rel(*this, xs[last], IRT_LE, static_cast<const Problem&>(best).xs[last].val());
    }

    long fingerprint() const {
        long hash = 0;
        for (const IntVar& x : xs) hash = (31 * hash + x.val()) % 1000003;
        return hash;
    }
};

using Owned = std::unique_ptr<Problem>;

inline Search::Statistics totals;

// Shows each solution to `visit` for as long as that returns true.
template <template <class> class Engine, class Visit>
void search(IntVarBranch order, Owned problem, Visit visit) {
    bool leftmost = order.select() == IntVarBranch::SEL_NONE;
    branch(*problem, problem->xs, order, leftmost ? INT_VAL_MIN() : INT_VALUES_MIN());
    Search::Options options;
    options.clone = false;
    if (const char* threads = std::getenv("THREADS")) options.threads = std::atoi(threads);
    Engine<Problem> engine(problem.release(), options);
    while (Owned solution{engine.next()}) {
        if (!visit(*solution)) break;
    }
    totals += engine.statistics();
}

inline long first_solution(IntVarBranch order, Owned problem) {
    long result = 0;
    search<DFS>(order, std::move(problem), [&](const Problem& found) { return result = found.fingerprint(), false; });
    return result;
}

inline long solution_count(IntVarBranch order, Owned problem) {
    long count = 0;
    search<DFS>(order, std::move(problem), [&](const Problem&) { return ++count, true; });
    return count;
}

// Prints the sum of the results of `round`.
template <class Round>
void sum_of_rounds(int count, Round round) {
    long sum = 0;
    for (int number = 1; number <= count; number++) sum += round(number);
    std::printf("%ld\n", sum);
    std::fprintf(stderr, "search nodes: %lu\nsearch failures: %lu\n", totals.node, totals.fail);
}
