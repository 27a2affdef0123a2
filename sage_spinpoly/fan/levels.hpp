// The levels of a ray, and whether it is a facet normal.
//
// polytope/faces.py states the criterion and is the same test for one functional. Of its two
// conditions, the one on the rank holds for every ray of the fan with the same stops. So it is
// tested only on request.
#pragma once

#include <stdexcept>

#include "walk.hpp"

namespace spinpoly {

// The elements that can take one of the first r + 1 places. Each comes after its parent.
struct Ladder {
    int length = 0;  // positions are 1, ..., length - 1
    Ints parent, move, multiplicity, stops;
    std::vector<Ints> steps;
    int r = 0;
    bool test_rank = false;
};

class FacetTest {
  public:
    Ladder ladder;
    // After a call that returned true: the costs of the first r places, and the first place of
    // the level that completed the test.
    Longs costs;
    int decisive = 0;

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
        basis.clear();
        decisive = 0;
        std::int64_t before = 0;
        for (auto first = order.begin(); first != end && before < ladder.r;) {
            auto next = first;
            std::int64_t after = before;
            for (; next != end && next->first == first->first; ++next)
                after += ladder.multiplicity[next->second];
            costs.resize(std::min<std::int64_t>(after, ladder.r), first->first);
            auto stop = std::upper_bound(ladder.stops.begin(), ladder.stops.end(), before);
            if (!decisive && stop != ladder.stops.end() && *stop < after)
                for (auto member = first; member != next; ++member) {
                    cover(ladder.steps[member->second], support);
                    if (ladder.test_rank && member != first && basis.size() + 1 < support.size())
                        span(member->second, first->second, support);
                }
            if (!decisive && complete(support)) decisive = int(before) + 1;
            first = next;
            before = after;
        }
        return decisive;
    }

  private:
    Longs eta;
    std::vector<std::pair<std::int64_t, int>> order;
    std::vector<char> covered;
    std::vector<Longs> basis;

    bool complete(const Ints& support) const {
        if (ladder.test_rank && basis.size() + 1 < support.size()) return false;
        return std::all_of(covered.begin(), covered.end(), [](char c) { return c; });
    }

    // Add the difference of two elements to the basis, by elimination without fractions.
    void span(int a, int b, const Ints& support) {
        Longs row(support.size(), 0);
        for (auto [element, sign] : {std::pair{a, 1}, std::pair{b, -1}})
            for (int e = element; e; e = ladder.parent[e]) {
                auto at = std::lower_bound(support.begin(), support.end(), ladder.move[e]);
                if (at != support.end() && *at == ladder.move[e]) row[at - support.begin()] += sign;
            }
        auto nonzero = [](std::int64_t x) { return x != 0; };
        for (const Longs& known : basis) {
            const auto pivot = std::find_if(known.begin(), known.end(), nonzero) - known.begin();
            const std::int64_t factor = row[pivot];
            if (!factor) continue;
            for (std::size_t i = 0; i < row.size(); ++i) {
                row[i] = row[i] * known[pivot] - known[i] * factor;
                if (std::abs(row[i]) >= std::int64_t{1} << 31) throw std::overflow_error("rank");
            }
        }
        if (std::any_of(row.begin(), row.end(), nonzero)) basis.push_back(row);
    }

    void cover(const Ints& steps, const Ints& support) {
        for (int step : steps) {
            auto at = std::lower_bound(support.begin(), support.end(), step);
            if (at == support.end() || *at != step) covered[at - support.begin()] = 1;
        }
    }
};

}  // namespace spinpoly
