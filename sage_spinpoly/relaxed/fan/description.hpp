// The double description of a pointed cone, and one step of the method of that name.
//
// Why it is right. A cone is kept as its extreme rays, each with the set of inequalities that are
// tight on it. Cutting by one more inequality keeps the rays that satisfy it, and adds one ray on
// each edge that crosses it. Two rays span an edge exactly when no third ray is tight on all that
// is tight on both. That test needs every facet among the inequalities, and tolerates others.
//
// Why nothing overflows. Entries, slacks and the lengths of forms are checked to be below `bound`,
// whose square fits twice into Int. Anything larger throws Overflow.
//
// The rays are stored column by column, and padded with zeros, so that a form is evaluated on
// LANES of them at once.
#pragma once

#include <functional>

#include "bits.hpp"
#include "rays.hpp"

namespace spinpoly {

using native::load, native::store;

// The sum of `value` times the column `column[position]`, over some entries.
struct Form {
    const Entry *first, *last;
    const int* column;
};

// What all cones of one walk share: settings and scratch space.
template <class Int, class Bits>
struct Workshop {
    Int bound;
    std::function<void()> poll;  // may throw, to end the walk
    std::int64_t work = 0;
    Ints below, above, chosen;
    std::vector<Int> row, least;
    std::vector<Bits> sets;

    void spend(std::int64_t amount) {
        if ((work += amount) < (1 << 22)) return;
        work = 0;
        poll();
    }
};

// Return room for `size` items, whatever they hold.
template <class T>
T* room(std::vector<T>& items, std::size_t size) {
    if (items.size() < size) items.resize(2 * size);
    return items.data();
}

NATIVE_INLINE_BEGIN

template <class Int, class Bits>
class Description {
  public:
    using Shop = Workshop<Int, Bits>;

    int dim = 0;  // the columns are 0, ..., dim

    int size() const { return count; }
    const Int* column(int c) const { return &pool[std::size_t(c) * capacity]; }

    // Become the product with an orthant, of `new_dim` columns in all.
    void widen(int new_dim) {
        while (dim < new_dim) {
            room(pool, std::size_t(++dim + 1) * capacity);
            std::fill_n(column(dim), capacity, 0);
            add_axis(dim);
        }
    }

  protected:
    static constexpr int LANES = 8;
    typedef Int Lanes __attribute__((vector_size(LANES * sizeof(Int))));

    int count = 0, capacity = LANES;
    std::vector<Int> pool = std::vector<Int>(LANES), slack = pool;
    std::vector<Bits> tight = std::vector<Bits>(LANES);
    Bits used;

    Int* column(int c) { return &pool[std::size_t(c) * capacity]; }
    int padded() const { return (count + LANES - 1) / LANES * LANES; }

    int take_bit() {
        const int bit = used.first_free();
        used = used | Bits::only(bit);
        return bit;
    }

    // Add a ray of zeros, and return its number.
    int append(const Bits& incidences) {
        if (count + 1 == capacity) grow();  // one ray of zeros always remains
        tight[count] = incidences;
        slack[count] = 0;
        return count++;
    }

    // Add the ray along column c, which is 0 on all others. Return the bit of its wall.
    Bits add_axis(int c) {
        const Bits old = used, wall = Bits::only(take_bit());
        for (int k = 0; k < count; ++k) tight[k] = tight[k] | wall;
        const int k = append(old);
        column(c)[k] = 1;
        return wall;
    }

    // Put the last ray in the place of ray k.
    void remove(int k) {
        --count;
        for (int c = 0; c <= dim; ++c) {
            column(c)[k] = column(c)[count];
            column(c)[count] = 0;
        }
        tight[k] = tight[count];
        tight[count] = Bits{};
    }

    // Become the face or the part of `parent` that has the rays for which `wanted` holds.
    template <class Wanted>
    void select(const Description& parent, Wanted wanted, Shop& shop) {
        int *chosen = room(shop.chosen, parent.count + LANES), n = 0;
        for (int k = 0; k < parent.count; ++k) {
            chosen[n] = k;
            n += wanted(k);
        }
        dim = parent.dim;
        used = parent.used;
        count = n;
        capacity = padded() + LANES;
        std::fill_n(chosen + n, LANES, parent.count);
        const std::size_t from = parent.capacity, to = capacity, columns = dim + 1, end = padded();
        Int* target = room(pool, columns * to);
        room(slack, to);
        room(tight, to);
        for (std::size_t k = 0; k < end; k += LANES) {
            std::size_t at[LANES];
            for (int i = 0; i < LANES; ++i) tight[k + i] = parent.tight[at[i] = chosen[k + i]];
            const Int* x = parent.pool.data();
            for (std::size_t c = 0; c < columns; ++c, x += from)
                store(target + c * to + k, Lanes{x[at[0]], x[at[1]], x[at[2]], x[at[3]],
                                                 x[at[4]], x[at[5]], x[at[6]], x[at[7]]});
        }
        for (std::size_t c = 0; c < columns; ++c) store(target + c * to + end, Lanes{});
        for (int i = 0; i < LANES; ++i) tight[end + i] = Bits{};
        shop.spend(std::int64_t(n) * dim);
    }

    // Forget all inequalities but `kept`.
    void keep(const Bits& kept) {
        used = kept;
        for (int k = 0; k < count; ++k) tight[k] = tight[k] & kept;
    }

    // The inequalities that are tight wherever inequality i is.
    Bits implied_by(int i) const {
        Bits loose;
        for (int k = 0, n = padded(); k < n; ++k)
            loose = loose | used.without(tight[k]).provided(tight[k].has(i));
        return used.without(loose);
    }

    // Keep one inequality for each facet. None of them may hold with equality on all rays.
    void keep_facets() {
        Bits kept = used;
        used.each([&](int i) {
            if ((implied_by(i) & kept).size() > 1) kept = kept.without(Bits::only(i));
        });
        keep(kept);
    }

    // Set `slack` to the form minus column 0.
    void evaluate(Form form) {
        const std::size_t step = capacity;
        Int *entries = pool.data(), *values = slack.data();
        for (int k = 0, n = count; k < n; k += LANES) {
            Lanes sum = -load<Lanes>(entries + k);
            for (const Entry* term = form.first; term != form.last; ++term)
                sum += term->value * load<Lanes>(entries + form.column[term->position] * step + k);
            store(values + k, sum);
        }
    }

    // List in the workshop the rays with negative and with positive slack. Return how many.
    std::pair<int, int> sort_by_sign(Shop& shop) const {
        int *below = room(shop.below, count), *above = room(shop.above, count), low = 0, high = 0;
        for (int k = 0, n = count; k < n; ++k) {
            const Int value = slack[k];
            below[low] = above[high] = k;
            low += value < 0;
            high += value > 0;
        }
        return {low, high};
    }

    // Add a ray on each edge between those two lists that is tight on one of `needed`, if there are
    // any. An edge is tight on `edge` inequalities or more. Return the bit of the new hyperplane.
    int cross(std::pair<int, int> sides, int edge, const Bits& needed, Shop& shop) {
        const int bit = take_bit(), n = count;
        const Bits fresh = Bits::only(bit);
        int* near = room(shop.chosen, n);
        for (int v = 0; v < sides.first; ++v) {
            const int q = shop.below[v];
            const Bits own = tight[q];
            int m = 0;
            for (int a = 0; a < sides.second; ++a) {
                const Bits common = tight[near[m] = shop.above[a]] & own;
                m += (common.size() >= edge) & (!needed.any() | (common & needed).any());
            }
            for (int a = 0; a < m; ++a) {
                const Bits common = tight[near[a]] & own;
                if (is_edge(common, n)) join(near[a], q, common | fresh, shop);
            }
            shop.spend(std::int64_t(m + 1) * n);
        }
        for (int k = 0; k < n; ++k) tight[k] = tight[k] | fresh.provided(slack[k] == 0);
        return bit;
    }

  private:
    void grow() {
        const std::size_t old = capacity, wider = capacity *= 2;
        room(pool, (dim + 1) * wider);
        for (int c = dim; c >= 0; --c) {
            if (c) std::copy_n(&pool[c * old], old, column(c));
            std::fill_n(column(c) + old, old, 0);
        }
        std::fill_n(room(tight, wider) + old, old, Bits{});
        room(slack, wider);
    }

    // Whether only two of the first n rays are tight on all of `common`.
    bool is_edge(const Bits& common, int n) const {
        std::int64_t holders = 0;
        for (int k = 0; k < n && holders <= 2; k += 32)
            for (int i = k, end = std::min(k + 32, n); i < end; ++i)
                holders += tight[i].contains(common);
        return holders == 2;
    }

    // Add the primitive ray with slack zero on the edge from ray p (above) to ray q (below).
    void join(int p, int q, const Bits& incidences, Shop& shop) {
        const Int a = -slack[q], b = slack[p];
        if (a >= shop.bound || b >= shop.bound) throw Overflow{};
        const int k = append(incidences);
        const std::size_t step = capacity, end = step * (dim + 1);
        Int *entries = pool.data(), largest = 0, unit = 0;
        for (std::size_t c = 0; c < end; c += step) {
            const Int entry = entries[c + k] = a * entries[c + p] + b * entries[c + q];
            largest = std::max(largest, entry);
            unit |= entry == 1;
        }
        if (!unit) {
            Int divisor = 0;
            for (std::size_t c = 0; c < end && divisor != 1; c += step)
                divisor = std::gcd(divisor, entries[c + k]);
            if (divisor > 1) {
                for (std::size_t c = 0; c < end; c += step) entries[c + k] /= divisor;
                largest /= divisor;
            }
        }
        if (largest >= shop.bound) throw Overflow{};
    }
};

NATIVE_INLINE_END

}  // namespace spinpoly
