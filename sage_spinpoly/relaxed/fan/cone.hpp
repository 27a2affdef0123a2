// The cone of a node: full-dimensional in the orthant of the columns 1, ..., dim.
//
// Column 0 is a height t, which is 0 in a plain cone. It lets one description serve all children
// of a node, in one of two ways.
//
// A *raised* cone stands for {(eta, t) : eta in the cone, t <= f(eta) for each roof f}, and its
// downward ray is left implicit. The facet under roof f projects onto the part where f is least.
//
// In a *lifted* cone, t is the cost at which a block of tied places ends. An element inside the
// block is a floor, f <= t, and one outside a roof. So a decision is one inequality, and not one
// for each element on the other side. An element across the end pins t = f, and the cone is then
// no longer lifted: column 0 only keeps that cost.
#pragma once

#include "description.hpp"

namespace spinpoly {

NATIVE_INLINE_BEGIN

template <class Int, class Bits>
class Cone : public Description<Int, Bits> {
    using Base = Description<Int, Bits>;
    using Base::count, Base::slack, Base::tight, Base::used, Base::padded, Base::LANES;
    using Lanes = typename Base::Lanes;

  public:
    using Base::dim;
    using Shop = typename Base::Shop;

    // The sum of the entries of column c. Together, these are an interior point.
    std::int64_t centre(int c) const { return total(this->column(c)); }

    // In a plain cone: put (value at the centre, i) into `ranking` for each of n forms, least first.
    // Return whether the first is least everywhere.
    template <class Forms>
    bool rank(int n, Forms form, std::vector<std::pair<std::int64_t, int>>& ranking, Shop& shop) {
        const int end = padded();
        Int *least = room(shop.least, end), *values = slack.data();
        ranking.resize(n);
        for (int i = 0; i < n; ++i) {
            this->evaluate(form(i));
            for (int k = 0; k < end; k += LANES) {
                const Lanes value = load<Lanes>(values + k);
                const Lanes other = load<Lanes>((i ? least : values) + k);
                store(least + k, value < other ? value : other);
            }
            const std::int64_t sum = total(values);
            int j = i;
            for (; j && ranking[j - 1].first > sum; --j) ranking[j] = ranking[j - 1];
            ranking[j] = {sum, i};
        }
        shop.spend(n * end);
        return ranking[0].first == total(least);
    }

    // Add the roof t <= form. Return its bit, or -1 if the roofs so far are nowhere higher.
    int add_roof(Form form, Shop& shop) {
        this->evaluate(form);
        if (!roofs.any()) {
            const int bit = this->take_bit();
            roofs = Bits::only(bit);
            inherited = count;
            Int highest = 0;
            for (int k = 0, n = count; k < n; ++k) {
                highest = std::max(highest, height()[k] = slack[k]);
                tight[k] = tight[k] | roofs;
            }
            if (highest >= shop.bound) throw Overflow{};
            return bit;
        }
        const auto sides = this->sort_by_sign(shop);
        if (!sides.first) return -1;
        // The downward ray spoils an edge that lies under no roof.
        const int bit = this->cross(sides, dim - 1, roofs, shop);
        // Only the rays of the plain cone have an edge downwards. They sink to the new roof.
        for (int v = sides.first; v--;) {
            const int k = shop.below[v];
            if (k >= inherited) {
                this->remove(k);
                continue;
            }
            height()[k] += slack[k];
            tight[k] = tight[k].without(roofs) | Bits::only(bit);
        }
        roofs = roofs | Bits::only(bit);
        return bit;
    }

    // The rays of a raised cone from this number on are not those of the plain one.
    int first_new() const { return inherited; }

    // A roof is a facet when no other inequality is tight on all of its rays.
    bool is_facet(int roof) const { return this->implied_by(roof).size() == 1; }

    // Become the plain cone under one roof of `parent`, whose facets `earlier` are walked before.
    void take_facet(const Cone& parent, int roof, const Bits& earlier, Shop& shop) {
        this->select(parent, [&](int k) { return parent.tight[k].has(roof); }, shop);
        flatten();
        tidy(roof);
        borders = (parent.borders | earlier) & used;
    }

    // Whether ray k lies in the cone of an earlier node too.
    bool is_shared(int k) const { return (tight[k] & borders).any(); }

    // Lift a plain cone. Its first floor is t >= 0.
    void lift() { floors = this->add_axis(0); }

    // Compare a form with t. Return whether it is less somewhere, and whether more. If both, the
    // cone is divided, and is of use only to `take_part`.
    std::pair<bool, bool> divide(Form form, Shop& shop) {
        this->evaluate(form);
        const auto sides = this->sort_by_sign(shop);
        if (sides.first && sides.second)
            divider = this->cross(sides, dim - (floors.any() ? 1 : 2), Bits{}, shop);
        return sides;
    }

    // Become the part of the divided `parent` where the form minus t has this sign.
    void take_part(const Cone& parent, int sign, Shop& shop) {
        const Int* values = parent.slack.data();
        auto wanted = [&](int k) { return (values[k] == 0) | (values[k] * sign > 0); };
        this->select(parent, wanted, shop);
        const bool lifted = sign && parent.floors.any();
        const Bits fresh = Bits::only(parent.divider);
        floors = (parent.floors | fresh.provided(sign < 0)).provided(lifted);
        roofs = (parent.roofs | fresh.provided(sign > 0)).provided(lifted);
        tidy(sign ? -1 : parent.divider);
    }

    // Whether t can be nothing else on ray k. Such a ray projects to an extreme ray, and all other
    // extreme rays of the projection were there before the cone was lifted.
    bool is_pinned(int k) const {
        return !floors.any() || ((tight[k] & floors).any() && (tight[k] & roofs).any());
    }

    // Become plain again, by Fourier and Motzkin: a floor and a roof give an inequality without t.
    void project(Shop& shop) {
        if (floors.any()) {
            this->keep_facets();
            const Bits low = floors & used, high = roofs & used;
            const Bits* old = room(shop.sets, count);
            std::copy_n(tight.begin(), count, shop.sets.begin());
            this->keep(used.without(low | high));
            low.each([&](int floor) {
                high.each([&](int roof) { add_ridge(old, Bits::only(floor) | Bits::only(roof)); });
            });
            // A ray is extreme unless another is tight on all that it is. Without a roof, one is
            // vertical, which its floors show.
            for (int k = count; k--;)
                if (!(old[k] & (low | high)).any()) this->remove(k);
            for (int k = count; k--;) {
                int holders = 0;
                for (int j = 0; j < count; ++j) holders += tight[j].contains(tight[k]);
                if (holders > 1) this->remove(k);
            }
            shop.spend(std::int64_t(count) * count);
        }
        flatten();
    }

  private:
    // So many inequalities more than dimensions cost less to carry along than to sort out.
    static constexpr int SPARE = 12;

    Bits floors, roofs, borders;
    int inherited = 0, divider = 0;

    Int* height() { return this->column(0); }

    std::int64_t total(const Int* values) const {
        std::int64_t sum = 0;
        for (int k = 0; k < count; k += LANES)
            for (int i = 0; i < LANES; ++i) sum += values[k + i];
        return sum;
    }

    void flatten() {
        floors = roofs = borders = Bits{};
        for (int k = 0; k < count; k += LANES) store(height() + k, Lanes{});
    }

    // Forget the `equation` of a face, and inequalities that are no facets if there are many.
    void tidy(int equation) {
        Bits kept;
        for (int k = 0, n = padded(); k < n; ++k) kept = kept | tight[k];
        this->keep(equation < 0 ? kept : kept.without(Bits::only(equation)));
        if (used.size() > dim + SPARE) this->keep_facets();
        floors = floors & used;
        roofs = roofs & used;
    }

    // Give a bit to the sum of two inequalities, if it can be a facet.
    void add_ridge(const Bits* old, const Bits& both) {
        int rays = 0;
        Bits meet = Bits{};
        for (int k = 0; k < count; ++k)
            if (old[k].contains(both)) meet = rays++ ? meet & old[k] : old[k];
        if (meet.size() != 2) return;  // a ridge lies in just two facets
        const Bits fresh = Bits::only(this->take_bit());
        for (int k = 0; k < count; ++k) tight[k] = tight[k] | fresh.provided(old[k].contains(both));
    }
};

NATIVE_INLINE_END

}  // namespace spinpoly
