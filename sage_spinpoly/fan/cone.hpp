// A pointed, full-dimensional cone in the orthant, by incremental double description.
//
// Why it is right. A cone is kept as its extreme rays, each with the set of inequalities that are
// tight on it. Cutting by one more inequality keeps the rays that satisfy it, and adds one ray on
// each edge that crosses it. Two rays span an edge exactly when no third ray is tight on all that
// is tight on both. That test needs every facet among the inequalities, and tolerates others.
//
// Column 0 of a ray is a height t. A cone that is *raised* stands for
//     {(eta, t) : eta in the cone, t <= f(eta) for each roof f},
// whose downward ray is left implicit. The facet under roof f projects onto the part of the cone
// where f is least, so one description of the raised cone gives all children of a node at once.
//
// Why nothing overflows. Entries and slacks are checked to be below `bound`, whose square fits
// twice into Int, before they are multiplied. Anything larger throws Overflow.
#pragma once

#include <functional>
#include <numeric>

#include "bits.hpp"

#if defined(__x86_64__) && defined(__GNUC__)
#define SPINPOLY_AVX2 __attribute__((target("avx2,popcnt")))
#define SPINPOLY_HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt"))
#else
#define SPINPOLY_AVX2
#define SPINPOLY_HAS_AVX2 false
#endif
#define SPINPOLY_INLINE inline __attribute__((always_inline))

namespace spinpoly {

// A sum of columns, each listed as often as it counts.
using Form = std::vector<int>;

// What all cones of one walk share: settings and scratch space.
template <class Bits>
struct Workshop {
    std::int64_t bound;
    bool avx2;
    std::function<void()> poll;  // may throw, to end the walk
    std::int64_t work = 0;
    std::vector<std::int64_t> slack;
    std::vector<int> below, near;
    std::vector<Bits> shared, meet;

    void spend(std::int64_t amount) {
        if ((work += amount) < (1 << 22)) return;
        work = 0;
        poll();
    }
};

template <class Int, class Bits>
class Cone {
  public:
    using Shop = Workshop<Bits>;

    int dim = 0;

    int size() const { return count; }
    const Int* ray(int k) const { return &pool[offset[k]]; }
    // Whether ray k was made by a cut, and not taken over from the parent.
    bool is_new(int k) const { return offset[k] >= inherited; }

    // Become `parent`, or its facet under `roof`, times an orthant, with `new_dim` columns in all.
    void assign(const Cone& parent, int roof, int new_dim, Shop& shop) {
        dim = parent.dim;
        stride = (new_dim + LANES) / LANES * LANES;
        count = 0;
        filled = 0;
        used = parent.used;
        roofs = Bits{};
        reserve(parent.count + new_dim - dim);
        for (int k = 0; k < parent.count; ++k) {
            if (roof >= 0 && !parent.tight[k].has(roof)) continue;
            Int* row = append(parent.tight[k]);
            const Int* source = parent.ray(k);
            for (int c = 0; c < stride; c += LANES)
                for (int i = c; i < c + LANES; ++i) row[i] = c < parent.stride ? source[i] : 0;
            row[0] = 0;
        }
        keep_facets(roof, shop);
        while (dim < new_dim) {
            Bits old = used, wall = Bits::only(take_bit());
            for (int k = 0; k < count; ++k) tight[k] = tight[k] | wall;
            Int* row = append(old);
            std::fill_n(row, stride, 0);
            row[++dim] = 1;
        }
        inherited = filled;
        shop.spend(count * stride);
    }

    // Cut by low <= high. Return false, and leave the cone useless, if no interior remains.
    bool cut(const Form& low, const Form& high, Shop& shop) {
        bool interior = false;
        shop.slack.resize(count);
        for (int k = 0; k < count; ++k) {
            shop.slack[k] = value(high, ray(k)) - value(low, ray(k));
            interior |= shop.slack[k] > 0;
        }
        if (interior) slice(false, shop);
        return interior;
    }

    // Add the roof t <= form. Return its bit, or -1 if the roofs so far are nowhere higher.
    int add_roof(const Form& form, Shop& shop) {
        if (roofs.any()) {
            shop.slack.resize(count);
            for (int k = 0; k < count; ++k) shop.slack[k] = value(form, ray(k)) - ray(k)[0];
            return slice(true, shop);
        }
        int bit = take_bit();
        roofs = Bits::only(bit);
        for (int k = 0; k < count; ++k) {
            std::int64_t height = value(form, ray(k));
            if (height >= shop.bound) throw Overflow{};
            pool[offset[k]] = Int(height);
            tight[k] = tight[k] | roofs;
        }
        return bit;
    }

    // A roof is a facet when no other inequality is tight on all of its rays.
    bool is_facet(int roof) const {
        Bits meet = used;
        for (int k = 0; k < count; ++k) meet = meet & (tight[k].has(roof) ? tight[k] : used);
        return meet.size() == 1;
    }

    // The sum of the rays, which is an interior point.
    void centre(std::vector<std::int64_t>& point) const {
        point.assign(stride, 0);
        for (int k = 0; k < count; ++k)
            for (int c = 0; c < stride; ++c) point[c] += ray(k)[c];
    }

    template <class T>
    static std::int64_t value(const Form& form, const T* point) {
        std::int64_t total = 0;
        for (int column : form) total += point[column];
        return total;
    }

  private:
    static constexpr int LANES = 8;

    int count = 0, stride = LANES;
    std::size_t filled = 0, inherited = 0;  // how much of the pool is in use, and was at the start
    std::vector<Int> pool;
    std::vector<std::size_t> offset;
    std::vector<Bits> tight;
    Bits used, roofs;

    int take_bit() {
        int bit = used.first_free();
        used = used | Bits::only(bit);
        return bit;
    }

    void reserve(std::size_t more) {
        if (filled + more * stride > pool.size()) pool.resize(2 * (filled + more * stride));
        if (count + more > tight.size()) {
            tight.resize(2 * (count + more));
            offset.resize(tight.size());
        }
    }

    SPINPOLY_INLINE Int* append(const Bits& incidences) {
        tight[count] = incidences;
        offset[count++] = filled;
        filled += stride;
        return &pool[filled - stride];
    }

    // Free the bits of all inequalities but one for each facet. `equation` holds on every ray.
    void keep_facets(int equation, Shop& shop) {
        Bits kept;
        used.each([&](int i) {
            if (i == equation) return;
            if (shop.meet.size() <= std::size_t(i)) shop.meet.resize(i + 1);
            Bits meet = used;
            for (int k = 0; k < count; ++k) meet = meet & (tight[k].has(i) ? tight[k] : used);
            shop.meet[i] = meet;
        });
        used.each([&](int i) {
            bool facet = i != equation;
            if (facet)
                shop.meet[i].each([&](int j) {
                    facet &= j == i || j == equation || (j > i && shop.meet[j].has(i));
                });
            if (facet) kept = kept | Bits::only(i);
        });
        used = kept;
        for (int k = 0; k < count; ++k) tight[k] = tight[k] & kept;
    }

    int slice(bool raised, Shop& shop) {
        return shop.avx2 ? slice_avx2(raised, shop) : slice_body(raised, shop);
    }
    SPINPOLY_AVX2 int slice_avx2(bool raised, Shop& shop) { return slice_body(raised, shop); }

    // One step of double description, for the inequality whose values are in shop.slack.
    SPINPOLY_INLINE int slice_body(bool raised, Shop& shop) {
        const int n = count;
        if (shop.near.size() < std::size_t(n)) {
            shop.near.resize(2 * n);
            shop.below.resize(2 * n);
            shop.shared.resize(2 * n);
        }
        const std::int64_t* slack = shop.slack.data();
        int *below = shop.below.data(), *near = shop.near.data(), violated = 0;
        Bits* shared = shop.shared.data();
        for (int k = 0; k < n; ++k) {
            if (slack[k] >= shop.bound || -slack[k] >= shop.bound) throw Overflow{};
            below[violated] = k;
            violated += slack[k] < 0;
        }
        if (!violated) return -1;

        const int bit = take_bit(), edge = dim - (raised ? 1 : 2);
        const Bits fresh = Bits::only(bit);
        for (int v = 0; v < violated; ++v) {
            // A ray that could spoil an edge of this one shares as many inequalities as an edge.
            const int q = below[v];
            const Bits own = tight[q];
            const Bits* all = tight.data();
            int m = 0;
            for (int k = 0; k < n; ++k) {
                near[m] = k;
                m += (all[k] & own).size() >= edge;
            }
            for (int a = 0; a < m; ++a) shared[a] = all[near[a]] & own;
            reserve(m);
            for (int a = 0; a < m; ++a) {
                if (slack[near[a]] <= 0) continue;
                const Bits common = shared[a];
                if (raised && !(common & roofs).any()) continue;  // the downward ray spoils it
                int holders = 0;
                for (int b = 0; b < m; ++b) holders += shared[b].contains(common);
                if (holders == 2) join(near[a], q, common | fresh, shop);
            }
            shop.spend(n + std::int64_t(m) * m);
        }

        // Only the rays of the base cone have an edge downwards. They sink to the new roof.
        Bits walls;
        if (raised) used.each([&](int i) { if (!roofs.has(i)) walls = walls | Bits::only(i); });
        int kept = 0;
        for (int k = 0; k < count; ++k) {
            Bits incidences = tight[k];
            if (k < n && slack[k] <= 0) {
                if (slack[k] < 0) {
                    if (!raised || is_new(k)) continue;
                    pool[offset[k]] += Int(slack[k]);
                    incidences = incidences & walls;
                }
                incidences = incidences | fresh;
            }
            tight[kept] = incidences;
            offset[kept++] = offset[k];
        }
        count = kept;
        if (raised) roofs = roofs | fresh;
        return bit;
    }

    // Add the primitive ray with slack zero on the edge from ray p (above) to ray q (below).
    SPINPOLY_INLINE void join(int p, int q, const Bits& incidences, Shop& shop) {
        const Int a = Int(-shop.slack[q]), b = Int(shop.slack[p]);
        const Int *__restrict x = ray(p), *__restrict y = ray(q);
        Int* __restrict row = append(incidences);
        Int largest = 0, unit = 0;
        for (int c = 0; c < stride; ++c) {
            row[c] = a * x[c] + b * y[c];
            largest = std::max(largest, row[c]);
            unit |= row[c] == 1;
        }
        if (!unit) {
            Int divisor = 0;
            for (int c = 1; c <= dim && divisor != 1; ++c)
                if (row[c]) divisor = std::gcd(divisor, row[c]);
            if (divisor > 1) {
                for (int c = 0; c <= dim; ++c)
                    if (row[c]) row[c] /= divisor;
                largest /= divisor;
            }
        }
        if (largest >= shop.bound) throw Overflow{};
    }
};

}  // namespace spinpoly
