// The states of one task, in classes that no candidate of the task can tell apart.
//
// A class is known by its `cost`: how often each non-zero gap lies between it and the top. A point
// x lists those gaps and then the height t of the top, so the class has the height t - cost.x.
// A root is a pair of blocks. It stands for all pairs of their orbitals, or of their copies. Those
// pairs are numbered in a row, and a root has the number of its first pair.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "../../core/native.hpp"

namespace unrelaxed {

using namespace native;
using Ints = std::vector<int>;

// See searcher.py.
struct Top {
    int d, r, states;
    std::vector<Ints> moves;
    Ints multiplicities, tied;
    const std::uint64_t* amplitudes;
};

class Blocks {
  public:
    struct Root {
        int number, pairs;
        int start, end;  // the gaps that it crosses
    };
    struct Step {
        int root, upper;
    };
    struct Class {
        Ints cost;
        int states;               // more than `pairs` if it cannot lie above the level
        std::vector<Step> steps;  // from the classes that are one root above
        Ints uppers;              // those that are one gap above
    };

    Ints gaps;  // which of the d + r - 2 are not zero
    std::vector<Root> roots;
    int pairs = 0;
    std::vector<Class> classes;  // upper ones first

    Blocks(const Top& top, std::uint64_t task) {
        for (int i = 0; i < top.d + top.r - 2; ++i)
            if (task >> i & 1) gaps.push_back(i);
        const Ints orbitals = sizes(task, top.d), copies = sizes(task >> (top.d - 1), top.r);
        orbital_gaps = orbitals.size() - 1;
        add_roots(orbitals, 0);
        add_roots(copies, orbital_gaps);
        add_classes(top, copies);
        add_steps();
    }

    // Return the class that the exchange of particles and holes makes of e, or -1.
    int mirror_image(int e) const {
        Ints cost = classes[e].cost;
        std::reverse(cost.begin(), cost.begin() + orbital_gaps);
        return table[slot(hash(cost), [&](int k) { return cost[k]; })].e;
    }

  private:
    struct Slot {
        Word hash;
        int e;
    };
    int orbital_gaps;
    std::vector<Slot> table;  // the classes by the hash of their cost, with linear probing
    int shift = 60;           // a hash shifted by this is a place in the table

    static Ints sizes(std::uint64_t cuts, int length) {
        Ints result{1};
        for (int i = 0; i < length - 1; ++i)
            if (cuts >> i & 1) result.push_back(1);
            else ++result.back();
        return result;
    }

    // The hash is linear in the cost, so a step adds the hash of its root.
    static Word hash(const Ints& cost) {
        Word sum = 0;
        for (int entry : cost) sum = (sum + entry) * 0x9E3779B97F4A7C15;
        return sum;
    }

    // Return the slot of the class with this hash and these entries, or else an empty one.
    template <class Cost>
    std::size_t slot(Word hash, Cost cost) const {
        for (std::size_t at = hash >> shift;; at = (at + 1) & (table.size() - 1)) {
            if (table[at].e < 0) return at;
            bool same = table[at].hash == hash;
            for (int k = 0; same && k < int(gaps.size()); ++k)
                same = classes[table[at].e].cost[k] == cost(k);
            if (same) return at;
        }
    }

    void add_roots(const Ints& blocks, int first_gap) {
        for (int last = 1; last < int(blocks.size()); ++last)
            for (int first = 0; first < last; ++first) {
                const int count = blocks[first] * blocks[last];
                roots.push_back({pairs, count, first_gap + first, first_gap + last});
                pairs += count;
            }
    }

    void add_classes(const Top& top, const Ints& copies) {
        while (Word{1} << (64 - shift) < 4 * top.moves.size() * copies.size()) --shift;
        table.assign(Word{1} << (64 - shift), {0, -1});
        Ints cost(gaps.size());
        const auto entry = [&](int k) { return cost[k]; };
        for (std::size_t c = 0; c < top.moves.size(); ++c)
            for (int block = 0; block < int(copies.size()); ++block) {
                for (int k = 0; k < int(gaps.size()); ++k)
                    cost[k] = k < orbital_gaps ? top.moves[c][gaps[k]] : k - orbital_gaps < block;
                Slot& own = table[slot(hash(cost), entry)];
                if (own.e < 0) {
                    own = {hash(cost), int(classes.size())};
                    classes.push_back({cost, 0, {}, {}});
                }
                const int states = top.multiplicities[c] * copies[block];
                classes[own.e].states += states ? states : pairs + 1;
            }
        // In the lexicographic order of the costs, upper classes come first.
        Ints order(classes.size()), rank(classes.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(),
                  [&](int e, int f) { return classes[e].cost < classes[f].cost; });
        std::vector<Class> sorted;
        for (int e : order) rank[e] = sorted.size(), sorted.push_back(std::move(classes[e]));
        classes = std::move(sorted);
        for (Slot& own : table)
            if (own.e >= 0) own.e = rank[own.e];
    }

    void add_steps() {
        std::vector<Word> hashes;
        for (const Root& root : roots) {
            Ints cost(gaps.size());
            std::fill(cost.begin() + root.start, cost.begin() + root.end, 1);
            hashes.push_back(hash(cost));
        }
        for (int e = 0; e < int(classes.size()); ++e) {
            if (classes[e].states > pairs) continue;
            const Ints& cost = classes[e].cost;
            const Word own = hash(cost);
            for (std::size_t i = 0; i < roots.size(); ++i) {
                const Root& root = roots[i];
                const auto entry = [&](int k) { return cost[k] + (root.start <= k && k < root.end); };
                const int lower = table[slot(own + hashes[i], entry)].e;
                if (lower < 0) continue;
                if (classes[lower].steps.empty()) classes[lower].steps.reserve(16);
                classes[lower].steps.push_back({root.number, e});
                if (root.start + 1 == root.end) classes[lower].uppers.push_back(e);
            }
        }
    }
};

}  // namespace unrelaxed
