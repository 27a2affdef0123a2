// The cone of the points x >= 0 that keep some classes on the level, by its extreme rays.
//
// A ray is a row of integers: its size, its coordinates, and the heights of the classes that still
// matter. All are linear in the ray, so a new ray is a combination of two rows.
//
// Why nothing overflows. The size is a positive form that is at least the absolute value of every
// other entry. That of a new ray is found in 64 bits first, and must be below `bound` <= 2^31.
#pragma once

#include "blocks.hpp"

namespace unrelaxed {

using Entry = std::int32_t;
using Lanes = Entry __attribute__((vector_size(32)));
constexpr int LANES = sizeof(Lanes) / sizeof(Entry);

class Section {
  public:
    int rays = 0;

    Section(int dim, Int bound) : dim(dim), bound(bound) {}

    // Become all of x >= 0, with a column for each class.
    void fill(const std::vector<Blocks::Class>& classes) {
        stride = padded(classes.size());
        reserve(rays = dim);
        for (int k = 0; k < dim; ++k) {
            Entry* ray = row(k);
            support[k] = Word{1} << k;
            ray[0] = ray[1 + k] = 1;
            for (std::size_t e = 0; e < classes.size(); ++e) {
                ray[1 + dim + e] = k + 1 < dim ? -classes[e].cost[k] : 1;
                ray[0] = std::max(ray[0], -ray[1 + dim + e]);
            }
        }
    }

    // Make `up` negative in the columns that are positive on some ray, and `down` in the negative.
    void signs(const Entry*& up, const Entry*& down) {
        Entry *const ups = row(rays), *const downs = row(rays + 1);
        for (int c = (1 + dim) / LANES * LANES; c < stride; c += LANES) {
            Lanes plus = {}, minus = {};
            for (int k = 0; k < rays; ++k) {
                const Lanes heights = load<Lanes>(row(k) + c);
                plus |= -heights, minus |= heights;
            }
            store(ups + c, plus), store(downs + c, minus);
        }
        up = ups + 1 + dim, down = downs + 1 + dim;
    }

    // Keep only these columns, which increase.
    void keep(const int* columns, int count) {
        const int wide = stride;
        stride = padded(count);
        for (int k = 0; k < rays; ++k) {
            const Entry* from = &table[k * wide];
            Entry* to = row(k);
            std::memmove(to, from, (1 + dim) * sizeof(Entry));
            for (int c = 0; c < count; ++c) to[1 + dim + c] = from[1 + dim + columns[c]];
            std::fill(to + 1 + dim + count, to + stride, 0);
        }
    }

    // Become the part of `whole` where a column is zero. A ray has at most `most` coordinates.
    void slice(Section& whole, int column, int most) {
        stride = whole.stride;
        rays = 0;
        reserve(whole.rays);
        sides.resize(2 * whole.support.size());
        int *const plus = sides.data(), *const minus = plus + whole.rays, ups = 0, downs = 0;
        for (int k = 0; k < whole.rays; ++k) {
            const Entry height = whole.row(k)[1 + dim + column];
            plus[ups] = minus[downs] = k;
            ups += height > 0, downs += height < 0;
            if (height) continue;
            for (int c = 0; c < stride; c += LANES) store(row(rays) + c, load<Lanes>(whole.row(k) + c));
            support[rays++] = whole.support[k];
        }
        for (int i = 0; i < ups; ++i)
            for (int j = 0; j < downs; ++j) {
                const Word both = whole.support[plus[i]] | whole.support[minus[j]];
                if (__builtin_popcountll(both) > most) continue;
                int inside = 0;
                for (int k = 0; k < whole.rays; ++k) inside += !(whole.support[k] & ~both);
                if (inside == 2) cross(whole.row(plus[i]), whole.row(minus[j]), column, both);
            }
    }

    // Return the coordinates of the first ray, without a common divisor.
    std::vector<Int> point() {
        std::vector<Int> x(row(0) + 1, row(0) + 1 + dim);
        Int divisor = 0;
        for (Int entry : x) divisor = std::gcd(divisor, entry);
        for (Int& entry : x) entry /= divisor;
        return x;
    }

  private:
    static constexpr Int SMALL = 1 << 13;  // division is slow, so smaller rays keep their divisor
    const int dim;
    const Int bound;
    int stride = 0;
    std::vector<Entry> table;   // two more rows than rays, for the signs
    std::vector<Word> support;  // the non-zero coordinates of each ray
    Ints sides;

    Entry* row(int k) { return &table[k * stride]; }
    int padded(int columns) const { return (dim + columns + LANES) / LANES * LANES; }

    void reserve(std::size_t count) {
        if (table.size() < (count + 2) * stride) table.resize(2 * (count + 2) * stride);
        if (support.size() < count) support.resize(2 * count);
    }

    // Add the ray on the edge from x to y.
    void cross(Entry* x, Entry* y, int column, Word both) {
        const Entry a = -y[1 + dim + column], b = x[1 + dim + column];
        const auto entry = [&](int c) { return Int{a} * x[c] + Int{b} * y[c]; };
        Int divisor = entry(0) < SMALL;
        for (int k = 1; k <= dim && divisor != 1; ++k) divisor = std::gcd(divisor, entry(k));
        if (entry(0) >= bound && entry(0) / divisor >= bound) throw Overflow{};
        reserve(rays + 1);
        Entry* ray = row(rays);
        if (divisor > 1)
            for (int c = 0; c < stride; ++c) ray[c] = entry(c) / divisor;
        else
            for (int c = 0; c < stride; c += LANES)
                store(ray + c, a * load<Lanes>(x + c) + b * load<Lanes>(y + c));
        support[rays++] = both;
    }
};

}  // namespace unrelaxed
