// The cone of the points x >= 0 that keep some classes on the level, by its extreme rays.
//
// A ray is a row of integers: its size, its coordinates, and then one column for the height of each
// class that still matters. All are linear in the ray, so a new ray is a combination of two rows.
// A section owns the rows that it has made, and points to those that it shares with its parent.
//
// Why nothing overflows. The size is a positive form that is at least the absolute value of every
// other entry. That of a new ray is found in 64 bits first, and must be below `bound` <= 2^31.
#pragma once

#include "blocks.hpp"

namespace unrelaxed {

using Entry = std::int32_t;
using Lanes = Entry __attribute__((vector_size(32)));
using Flags = std::uint32_t __attribute__((vector_size(32)));
constexpr int LANES = sizeof(Lanes) / sizeof(Entry);
// Signs are found for so many columns at a time.
constexpr int RUN = 4 * LANES;

NATIVE_INLINE_BEGIN

class Section {
  public:
    int rays = 0;

    Section(int dim, Int bound) : dim(dim), head(padded(1 + dim, LANES)), bound(bound) {}

    // Become all of x >= 0, with a column for each of the `chosen` classes.
    void fill(const std::vector<Blocks::Class>& classes, const Ints& chosen) {
        stride = head + padded(chosen.size(), RUN);
        make_room(rays = dimension = dim);
        made.assign(std::size_t(dim) * stride, 0);
        for (int k = 0; k < dim; ++k) {
            Entry* ray = &made[std::size_t(k) * stride];
            rows[k] = ray, support[k] = Word{1} << k;
            ray[0] = ray[1 + k] = 1;
            for (std::size_t c = 0; c < chosen.size(); ++c) {
                ray[head + c] = k + 1 < dim ? -classes[chosen[c]].cost[k] : 1;
                ray[0] = std::max(ray[0], -ray[head + c]);
            }
        }
    }

    // A bit for each column that is positive on some ray, and for each that is negative on some.
    struct Signs {
        Word plus, minus;
    };

    // Return the signs of the RUN columns from `start` on.
    Signs signs(int start) const {
        Lanes plus[RUN / LANES] = {}, minus[RUN / LANES] = {};
        for (int k = 0; k < rays; ++k)
            for (int j = 0; j < RUN / LANES; ++j) {
                const Lanes heights = load<Lanes>(rows[k] + head + start + j * LANES);
                plus[j] |= -heights, minus[j] |= heights;
            }
        return {sign_bits(plus), sign_bits(minus)};
    }

    // Keep only these columns, in this order.
    void keep(const Ints& columns) {
        const int count = columns.size();
        stride = head + padded(count, RUN);
        narrowed.assign(std::size_t(rays) * stride, 0);
        for (int k = 0; k < rays; ++k) {
            Entry* ray = &narrowed[std::size_t(k) * stride];
            std::copy_n(rows[k], head, ray);
            for (int c = 0; c < count; ++c) ray[head + c] = rows[k][head + columns[c]];
            rows[k] = ray;
        }
    }

    // Become the part of `whole` where a column is zero. That column must have both signs there.
    void slice(const Section& whole, int column) {
        stride = whole.stride, dimension = whole.dimension - 1;
        make_room(whole.rays + whole.rays * whole.rays / 4);
        int *const plus = sides.data(), *const minus = plus + whole.rays;
        int ups = 0, downs = 0, shared = 0;
        for (int k = 0; k < whole.rays; ++k) {
            const Entry height = whole.rows[k][head + column];
            plus[ups] = minus[downs] = k;
            rows[shared] = whole.rows[k], support[shared] = whole.support[k];
            ups += height > 0, downs += height < 0, shared += height == 0;
        }
        if (made.size() < std::size_t(ups) * downs * stride)
            made.resize(std::size_t(ups) * downs * stride);
        rays = shared;
        Entry* ray = made.data();
        for (int i = 0; i < ups; ++i)
            for (int j = 0; j < downs; ++j) {
                const Word both = whole.support[plus[i]] | whole.support[minus[j]];
                if (!whole.is_edge(both)) continue;
                cross(whole.rows[plus[i]], whole.rows[minus[j]], column, ray);
                rows[rays] = ray, support[rays++] = both;
                ray += stride;
            }
    }

    // Return the coordinates of the first ray, without a common divisor.
    std::vector<Int> point() const {
        std::vector<Int> x(rows[0] + 1, rows[0] + 1 + dim);
        Int divisor = 0;
        for (Int entry : x) divisor = std::gcd(divisor, entry);
        for (Int& entry : x) entry /= divisor;
        return x;
    }

  private:
    static constexpr Int SMALL = 1 << 13;  // division is slow, so smaller rays keep their divisor
    const int dim, head;                   // the columns start at `head`
    const Int bound;
    int stride = 0, dimension = 0;
    std::vector<const Entry*> rows;
    std::vector<Word> support;          // the non-zero coordinates of each ray
    std::vector<Entry> made, narrowed;  // the rows that `slice` and `keep` have written
    Ints sides;

    static int padded(int count, int unit) { return (count + unit - 1) / unit * unit; }

    // Return a bit for each negative entry of a run.
    static Word sign_bits(const Lanes* run) {
        const Flags places = {1, 2, 4, 8, 16, 32, 64, 128};
        Flags bits = {};
        for (int j = 0; j < RUN / LANES; ++j) bits |= Flags(run[j] >> 31) & (places << j * LANES);
        Word words[4];
        store(words, bits);
        const Word both = words[0] | words[1] | words[2] | words[3];
        return std::uint32_t(both | both >> 32);
    }

    void make_room(std::size_t count) {
        if (rows.size() < count) rows.resize(count), support.resize(count), sides.resize(2 * count);
    }

    // Return whether two rays span an edge, if these are the coordinates that either of them has.
    bool is_edge(Word both) const {
        if (rays == dimension) return true;  // the cone is simplicial
        if (__builtin_popcountll(both) > dim - dimension + 2) return false;
        int inside = 0;
        for (int k = 0; k < rays; ++k) inside += !(support[k] & ~both);
        return inside == 2;
    }

    // Write the ray on the edge from x to y at which the column is zero.
    void cross(const Entry* x, const Entry* y, int column, Entry* ray) const {
        const Entry a = -y[head + column], b = x[head + column];
        const auto entry = [&](int c) { return Int{a} * x[c] + Int{b} * y[c]; };
        Int divisor = entry(0) < SMALL;
        for (int k = 1; k <= dim && divisor != 1; ++k) divisor = std::gcd(divisor, entry(k));
        if (entry(0) >= bound && entry(0) / divisor >= bound) throw Overflow{};
        const int length = stride;
        if (divisor > 1)
            for (int c = 0; c < length; ++c) ray[c] = entry(c) / divisor;
        else
            for (int c = 0; c < length; c += LANES)
                store(ray + c, a * load<Lanes>(x + c) + b * load<Lanes>(y + c));
    }
};

NATIVE_INLINE_END

}  // namespace unrelaxed
