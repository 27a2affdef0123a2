// The levels of a ray, and whether it is a facet normal.
//
// polytope/faces.py states the criterion and is the same test for one functional. Of its two
// conditions, the one on the rank holds for every ray of the fan, so only the runs are tested.
#pragma once

#include "walk.hpp"

namespace spinpoly {

// The elements that can take one of the first r + 1 places. Each comes after its parent.
struct Ladder {
    int length = 0;  // positions are 1, ..., length - 1
    Ints parent, move, multiplicity, stops;
    std::vector<Ints> steps;
    int r = 0;
};

class FacetTest {
  public:
    Ladder ladder;
    Longs costs;  // of the first r places, after a call that returned true

    // The values are below 2^31, and so is the rank of an element: costs fit.
    bool run(const Ints& support, const Longs& values) {
        eta.resize(ladder.length);
        for (std::size_t i = 0; i < support.size(); ++i) eta[support[i]] = values[i];
        const std::size_t n = ladder.parent.size();
        order.resize(n);
        order[0] = {0, 0};
        for (std::size_t e = 1; e < n; ++e)
            order[e] = {order[ladder.parent[e]].first + eta[ladder.move[e]], int(e)};
        for (int position : support) eta[position] = 0;

        // Only the elements up to the cost of place r matter.
        auto last = order.begin() + std::min<std::size_t>(ladder.r, n) - 1;
        std::nth_element(order.begin(), last, order.end());
        const std::int64_t worst = last->first;
        auto end = std::partition(last, order.end(), [&](auto x) { return x.first == worst; });
        std::sort(order.begin(), end);

        // Run k lies between support[k - 1] and support[k]. An empty one needs no step.
        covered.assign(support.size() + 1, 0);
        for (std::size_t k = 0; k <= support.size(); ++k)
            covered[k] = (k < support.size() ? support[k] : ladder.length) -
                         (k ? support[k - 1] : 0) == 1;
        costs.clear();
        std::int64_t before = 0;
        for (auto first = order.begin(); first != end && before < ladder.r;) {
            auto next = first;
            std::int64_t after = before;
            for (; next != end && next->first == first->first; ++next)
                after += ladder.multiplicity[next->second];
            costs.resize(std::min<std::int64_t>(after, ladder.r), first->first);
            auto stop = std::upper_bound(ladder.stops.begin(), ladder.stops.end(), before);
            if (stop != ladder.stops.end() && *stop < after)
                for (; first != next; ++first) cover(ladder.steps[first->second], support);
            first = next;
            before = after;
        }
        return std::all_of(covered.begin(), covered.end(), [](char c) { return c; });
    }

  private:
    Longs eta;
    std::vector<std::pair<std::int64_t, int>> order;
    std::vector<char> covered;

    void cover(const Ints& steps, const Ints& support) {
        for (int step : steps) {
            auto at = std::lower_bound(support.begin(), support.end(), step);
            if (at == support.end() || *at != step) covered[at - support.begin()] = 1;
        }
    }
};

}  // namespace spinpoly
