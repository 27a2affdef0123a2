// The images of rays under the symmetries, each once, in the order of the finished result.
// polytope/layout.py and polytope/system.py do the same in Python, for integers of any size.
#pragma once

#include <set>

#include "walk.hpp"

namespace spinpoly {

class Normals {
  public:
    // Each map takes the axes to positions. The values are positive, with a sum below 2^31.
    void add(const Ints& support, const Longs& values, const std::vector<Ints>& maps) {
        for (const Ints& map : maps) {
            entries.clear();
            for (std::size_t i = 0; i < support.size(); ++i)
                entries.emplace_back(map[support[i]], int(values[i]));
            std::sort(entries.begin(), entries.end());
            key.assign(1, 0);
            for (auto [position, value] : entries) {
                key[0] += value;
                key.insert(key.end(), {position, -value});
            }
            keys.insert(key);
        }
    }

    // Take out the first normal, or return false if none is left.
    bool take(Ints& support, Longs& values) {
        if (keys.empty()) return false;
        const Ints first = std::move(keys.extract(keys.begin()).value());
        support.clear();
        values.clear();
        for (std::size_t i = 1; i < first.size(); i += 2) {
            support.push_back(first[i]);
            values.push_back(-first[i + 1]);
        }
        return true;
    }

  private:
    // The sum, and then each position and minus its value: that sorts as dense coefficients do.
    std::set<Ints> keys;
    std::vector<std::pair<int, int>> entries;
    Ints key;
};

}  // namespace spinpoly
