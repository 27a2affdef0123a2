// The rearrangements of one candidate whose inversions give a basis of the states above its level.
//
// A *member* is an orbital or a copy, and its value is its entry of the normal, or minus its level.
// A pair of members with the difference g gives a vector among the states of height g, so each
// height is a matrix of its own. Placing a member makes inversions of its pairs with the higher
// members that wait, and gives up its pairs with the lower ones. The inversions are a basis exactly
// if the pairs given up are a basis of the dual matroid. So both sets must stay independent, and if
// they do to the end, the rearrangement is valid.
#pragma once

#include <map>

#include "candidates.hpp"

namespace unrelaxed {

using Residue = std::uint64_t;
using Residues = std::vector<Residue>;
constexpr Residue PRIME = (Residue{1} << 61) - 1;

// Return a * x - b * y.
inline Residue cross(Residue a, Residue x, Residue b, Residue y) {
    const auto wide = (unsigned __int128)a * x + (unsigned __int128)(PRIME - b) * y;
    Residue sum = (Residue(wide) & PRIME) + Residue(wide >> 61);
    sum = (sum & PRIME) + (sum >> 61);
    return sum >= PRIME ? sum - PRIME : sum;
}

// A stack of independent vectors, in echelon form on their first `width` entries.
struct Echelon {
    int width = 0;
    Residues rows;
    Ints pivots;

    // Reduce `vector`, and push it unless nothing is left of those entries.
    bool push(Residues& vector) {
        const int length = vector.size();
        const Residue* row = rows.data();
        for (int pivot : pivots) {
            if (const Residue factor = vector[pivot])
                for (int k = 0; k < length; ++k)
                    vector[k] = cross(row[pivot], vector[k], factor, row[k]);
            row += length;
        }
        int pivot = 0;
        while (pivot < width && !vector[pivot]) ++pivot;
        if (pivot == width) return false;
        rows.resize(pivots.size() * length);
        rows.insert(rows.end(), vector.begin(), vector.end());
        pivots.push_back(pivot);
        return true;
    }
};

class Arrangements {
  public:
    Arrangements(const Top& top, const Blocks& blocks, const std::vector<Int>& x, Clock& clock)
        : top(top), clock(clock), n(top.r + top.d), gaps(n - 2), value(n), pairs(n * n),
          waits(n, 1) {
        for (std::size_t k = 0; k < blocks.gaps.size(); ++k) gaps[blocks.gaps[k]] = x[k];
        value[0] = x.back();
        for (int j = 1; j < top.r; ++j) value[j] = value[j - 1] - gaps[top.d + j - 2];
        for (int i = top.d - 2; i >= 0; --i) value[top.r + i] = value[top.r + i + 1] + gaps[i];
    }

    // Append the rows of searcher.py to `found`.
    void list(std::vector<Int>& found) {
        if (tabulate()) place(found);
    }

  private:
    struct Height {
        std::vector<const Residue*> states;  // their amplitudes in the first copy
        Ints copies, pairs;
        Echelon taken, spared;
    };
    struct Pair {
        Height* height = nullptr;
        Residues primal, dual;
    };

    const Top& top;
    Clock& clock;
    const int n;  // the copies are the first members. The value of one is the height of its top.
    std::vector<Int> gaps, value;
    std::map<Int, Height> heights;
    std::vector<Pair> pairs;
    Ints waits, order;
    std::vector<Echelon*> pushed;
    Residues scratch;

    int side_start(int member) const { return member < top.r ? 0 : top.r; }
    int side_end(int member) const { return member < top.r ? top.r : n; }

    // Find the vectors of all pairs, and the relations among them. Return whether they span.
    bool tabulate() {
        const int d = top.d, r = top.r;
        const std::size_t copy_size = std::size_t(top.states) * d * d;
        const Residue* state = top.amplitudes;
        for (std::size_t c = 0; c < top.moves.size(); ++c) {
            const Ints& moves = top.moves[c];
            const Int cost = std::inner_product(moves.begin(), moves.end(), gaps.begin(), Int{});
            for (int k = 0; k < top.multiplicities[c]; ++k, state += d * d)
                for (int j = 0; j < r && value[j] > cost; ++j) {
                    heights[value[j] - cost].states.push_back(state);
                    heights[value[j] - cost].copies.push_back(j);
                }
        }
        for (int p = 0; p < n; ++p)
            for (int q = p + 1; q < side_end(p); ++q) {
                if (value[p] == value[q]) continue;
                Pair& pair = pairs[p * n + q];
                Height& height = *(pair.height = &heights[value[p] - value[q]]);
                height.pairs.push_back(p * n + q);
                for (std::size_t s = 0; s < height.states.size(); ++s) {
                    const int j = height.copies[s];
                    const Residue* own = height.states[s];
                    pair.primal.push_back(p >= r   ? own[j * copy_size + (p - r) * d + q - r]
                                          : p == j ? own[q * copy_size]
                                                   : 0);
                }
            }
        for (auto& [_, height] : heights) {
            const int rank = height.taken.width = height.states.size(), count = height.pairs.size();
            Echelon all{rank, {}, {}};
            for (int k = 0; k < count; ++k) {
                scratch = pairs[height.pairs[k]].primal;
                scratch.resize(rank + count);
                scratch[rank + k] = 1;
                if (all.push(scratch)) continue;
                for (int i = 0; i < count; ++i)
                    pairs[height.pairs[i]].dual.push_back(scratch[rank + i]);
                ++height.spared.width;
            }
            clock.spend(rank * count * count);
            if (int(all.pivots.size()) < rank) return false;
        }
        return true;
    }

    bool push(Echelon& echelon, const Residues& vector) {
        if (int(echelon.pivots.size()) == echelon.width) return false;
        scratch = vector;
        if (!echelon.push(scratch)) return false;
        pushed.push_back(&echelon);
        return true;
    }

    bool admits(int member) {
        for (int other = side_start(member); other < side_end(member); ++other) {
            if (!waits[other] || value[other] == value[member]) continue;
            const Pair& pair = pairs[std::min(other, member) * n + std::max(other, member)];
            if (!(other < member ? push(pair.height->taken, pair.primal)
                                 : push(pair.height->spared, pair.dual)))
                return false;
        }
        return true;
    }

    void place(std::vector<Int>& found) {
        const int next = order.size(), start = side_start(next);
        if (next == n) {
            for (int k = 0; k < n; ++k) found.push_back(value[order[(k + top.r) % n]]);
            return;
        }
        clock.spend(200);
        for (int member = start; member < side_end(next); ++member) {
            // Equal members go in turn. Equal weights take their levels in decreasing order.
            if (!waits[member]) continue;
            if (member > start && waits[member - 1] && value[member - 1] == value[member]) continue;
            if (next < top.r && top.tied[next] && value[member] < value[order.back()]) continue;
            const std::size_t before = pushed.size();
            if (admits(member)) {
                waits[member] = 0;
                order.push_back(member);
                place(found);
                order.pop_back();
                waits[member] = 1;
            }
            for (; pushed.size() > before; pushed.pop_back()) pushed.back()->pivots.pop_back();
        }
    }
};

// Append the valid rows of a task, or of its part, to `found`.
inline Status search(const Top& top, const Request& request, Clock clock, std::vector<Int>& found) {
    return attempt([&] {
        const Blocks blocks(top, request.task);
        for (const auto& x : candidates(blocks, request, clock))
            Arrangements(top, blocks, x, clock).list(found);
    });
}

}  // namespace unrelaxed
