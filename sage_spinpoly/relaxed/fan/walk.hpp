// The walk over the tree of lineups. tree.py defines the tree, and walk.py is the same walk in
// Python: both give the same nodes, in the same order, for the same request.
#pragma once

#include <ctime>
#include <memory>
#include <utility>

#include "cone.hpp"
#include "tree.hpp"

namespace spinpoly {

// Unlike the clock on the wall, this does not depend on what else the machine does.
inline double thread_time() {
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

template <class Int, class Bits>
class Walk {
  public:
    Walk(const Tree& tree, const Request& request, std::int64_t bound, Outcome& out)
        : tree(tree), request(request), out(out), column(tree.axes, 0), axis(1, -1),
          is_placed(tree.moves.size(), 0) {
        shop.bound = Int(std::min(bound, request.bound));
        Entries form;
        for (const Ints& moves : tree.moves) {
            if (std::int64_t(moves.size()) >= bound) throw Overflow{};
            form.clear();
            for (int move : moves)
                if (form.empty() || form.back().position != move) form.push_back({move, 1});
                else ++form.back().value;
            forms.add(form);
        }
        for (int stop : tree.stops) stop_after.resize(stop, stop);
        shop.poll = [&request] { if (request.interrupted(request.context)) throw native::Interrupted{}; };
    }

    void run() {
        Frame& root = frame(0);
        root.frontier = {0};
        root.group.resize(tree.group.size());
        std::iota(root.group.begin(), root.group.end(), 0);
        enter(root);
        out.rays = known.representatives(tree.axis_group);
        out.seconds = thread_time() - start;
    }

  private:
    using Shape = Cone<Int, Bits>;
    // Deeper trees are left to the walk in Python, which does not use the stack.
    static constexpr std::size_t DEEPEST = 600;

    // One node. Between two stops, `inside`, `outside` and `across` hold the decisions so far.
    struct Frame {
        Shape cone;
        Ints frontier, inside, outside, group, children;
        int across = -1, placed = 0, filled = 0;
    };

    const Tree& tree;
    const Request& request;
    Outcome& out;
    const bool avx2 = NATIVE_HAS_AVX2 && !request.portable;
    Workshop<Int, Bits> shop;
    std::vector<std::unique_ptr<Frame>> frames;
    Ints stop_after, path, column, axis, trail, image, original;
    std::vector<char> is_placed;
    std::vector<std::pair<std::int64_t, int>> ranking;
    Vectors forms;  // the moves of each element, with their counts
    RaySet known;
    double start = 0;

    Frame& frame(std::size_t depth) {
        if (depth > DEEPEST) throw Overflow{};
        if (depth == frames.size()) frames.push_back(std::make_unique<Frame>());
        return *frames[depth];
    }

    // Do work on cones, with vector instructions if the processor has them.
    template <class Work>
    auto quickly(Work work) {
        if constexpr (sizeof(Bits) == 8)  // larger sets are rare, and slow to compile
            if (avx2) return native::with_avx2(work);
        return work();
    }

    // Take back, on leaving a node, the elements that it placed and the columns that it opened.
    struct Undo {
        Walk& walk;
        std::size_t elements = walk.trail.size(), columns = walk.axis.size();
        ~Undo() {
            for (; walk.trail.size() > elements; walk.trail.pop_back())
                walk.is_placed[walk.trail.back()] = 0;
            for (; walk.axis.size() > columns; walk.axis.pop_back())
                walk.column[walk.axis.back()] = 0;
        }
    };

    void place(Frame& node, int element) {
        is_placed[element] = 1;
        trail.push_back(element);
        for (int lower : tree.below[element]) {
            const Ints& covers = tree.above[lower];
            if (std::all_of(covers.begin(), covers.end(), [&](int e) { return is_placed[e]; }))
                insert(node.frontier, lower);
        }
    }

    static void insert(Ints& sorted, int element) {
        sorted.insert(std::lower_bound(sorted.begin(), sorted.end(), element), element);
    }

    // An axis gets a column only when a candidate of this branch first moves along it.
    int open_columns(const Ints& elements) {
        if (int(axis.size()) > tree.axes) return tree.axes;
        for (int element : elements)
            for (int move : tree.moves[element])
                if (!column[move]) {
                    column[move] = int(axis.size());
                    axis.push_back(move);
                }
        return int(axis.size()) - 1;
    }

    Form cost(int element) const { return {forms.begin(element), forms.end(element), column.data()}; }

    bool wanted(int decision) const {
        return path.size() >= request.path.size() || request.path[path.size()] == decision;
    }

    int next_stop(int placed) const { return placed < int(stop_after.size()) ? stop_after[placed] : 0; }

    // Keep the symmetries that fix a choice. Return false if one maps it to a smaller choice.
    bool stabilise(const Ints& group, const Ints& inside, int across, Ints& fixing) {
        fixing.resize(1);  // the identity
        for (std::size_t g = 1; g < group.size(); ++g) {
            const Ints& map = tree.group[group[g]];
            original = inside;
            image.clear();
            for (int element : inside) insert(image, map[element]);
            if (across >= 0) {
                original.push_back(across);
                image.push_back(map[across]);
            }
            if (image < original) return false;
            if (image == original) fixing.push_back(group[g]);
        }
        return true;
    }

    // Start the node of the current path, at a stop. Its cone is plain.
    void enter(Frame& node) {
        Undo undo{*this};
        if (path.size() == request.path.size()) start = thread_time();
        const int stop = quickly([&] { return settle(node); });
        node.inside.clear();
        node.outside.clear();
        node.across = -1;
        node.filled = 0;
        if (!stop) out.leaves += orbit(node);
        if (request.depth < 0 ? !stop : listed(node, !stop)) return;
        if (stop == node.placed + 1) return choose_next(node);
        node.cone.lift();
        decide(node, stop - node.placed);
    }

    // Place candidates while there is no choice, and return the next stop. Where no path is
    // followed or listed, a candidate that is best in the whole cone needs no node either.
    NATIVE_INLINE int settle(Frame& node) {
        const bool unseen = request.depth < 0 && path.size() >= request.path.size();
        auto form = [&](int i) { return cost(node.frontier[i]); };
        while (const int stop = next_stop(node.placed)) {
            int best = 0;
            if (const int candidates = int(node.frontier.size()); candidates > 1) {
                node.cone.widen(open_columns(node.frontier));
                if (stop > node.placed + 1) return stop;
                if (!node.cone.rank(candidates, form, ranking, shop) || !unseen) return stop;
                best = ranking[0].second;
            }
            const int element = node.frontier[best];
            node.frontier.erase(node.frontier.begin() + best);
            node.placed += tree.multiplicity[element];
            place(node, element);
        }
        return 0;
    }

    int orbit(const Frame& node) const { return int(tree.group.size() / node.group.size()); }

    bool listed(const Frame& node, bool leaf) {
        if (!leaf && int(path.size()) != request.depth) return false;
        Longs centre(tree.axes, 0);
        for (int c = 1; c <= node.cone.dim; ++c) centre[axis[c]] = node.cone.centre(c);
        out.nodes.push_back({path, centre, node.placed + node.filled, orbit(node), leaf});
        return true;
    }

    // The next place is a stop: find all candidates that can take it, with one raised cone.
    void choose_next(Frame& node) {
        Shape& cone = node.cone;
        node.children.resize(node.frontier.size());
        quickly([&] {
            // Candidates that are good in the middle go first, so that most others never cut.
            for (auto [_, i] : ranking) node.children[i] = cone.add_roof(cost(node.frontier[i]), shop);
            for (int& roof : node.children)
                if (roof >= 0 && !cone.is_facet(roof)) roof = -1;
            // The first leaf that has a ray or an image of it is always walked. Leave the ray to it.
            for (int k = cone.first_new(); k < cone.size(); ++k)
                if (!cone.is_shared(k)) collect(cone, k);
        });

        Frame& child = frame(path.size() + 1);
        Bits seen;
        for (std::size_t i = 0; i < node.frontier.size(); ++i) {
            const int element = node.frontier[i], roof = node.children[i];
            if (roof < 0) continue;
            const Bits earlier = std::exchange(seen, seen | Bits::only(roof));
            if (!wanted(ROLES * element + NEXT)) continue;
            if (!stabilise(node.group, {}, element, child.group)) continue;
            child.placed = node.placed + tree.multiplicity[element];
            if (request.depth < 0 && child.placed >= tree.stops.back()) {
                if (path.size() < request.path.size()) start = thread_time();
                out.leaves += orbit(child);  // a leaf adds no ray, so it needs no cone
                continue;
            }
            Undo undo{*this};
            child.frontier = node.frontier;
            child.frontier.erase(child.frontier.begin() + i);
            place(child, element);
            path.push_back(ROLES * element + NEXT);
            quickly([&] { child.cone.take_facet(cone, roof, earlier, shop); });
            enter(child);
            path.pop_back();
        }
    }

    // The next stop is `need` places away: put the first open candidate on one side of it.
    void decide(Frame& node, int need) {
        const int element = node.frontier.front(), size = tree.multiplicity[element];
        const bool whole = node.across < 0;
        const bool allowed[ROLES] = {
            false, node.filled + size <= need - !whole, true, whole && size > 1 && node.filled < need};
        const auto [less, more] = quickly([&] { return node.cone.divide(cost(element), shop); });
        const bool possible[ROLES] = {false, less, more, less && more};
        Frame& child = frame(path.size() + 1);
        for (int role : {INSIDE, OUTSIDE, ACROSS}) {
            if (!allowed[role] || !possible[role] || !wanted(ROLES * element + role)) continue;
            Undo undo{*this};
            child.frontier.assign(node.frontier.begin() + 1, node.frontier.end());
            child.inside = node.inside;
            child.outside = node.outside;
            child.group = node.group;
            child.across = role == ACROSS ? element : node.across;
            child.placed = node.placed;
            child.filled = node.filled + (role == INSIDE ? size : 0);
            if (role == OUTSIDE) insert(child.outside, element);
            if (role == INSIDE) {
                insert(child.inside, element);
                place(child, element);
            }
            const bool done = child.frontier.empty();
            if (done ? !reaches_stop(child, need) : !may_be_least(child)) continue;
            if (done && !stabilise(node.group, child.inside, child.across, child.group)) continue;
            const int sign = (role == OUTSIDE) - (role == INSIDE);
            if (possible[ACROSS]) quickly([&] { child.cone.take_part(node.cone, sign, shop); });
            else std::swap(child.cone, node.cone);
            child.cone.widen(open_columns(child.frontier));
            path.push_back(ROLES * element + role);
            if (path.size() == request.path.size()) start = thread_time();
            if (done) close_block(child);
            else if (!listed(child, false)) decide(child, need);
            path.pop_back();
        }
    }

    // Elements are decided in increasing order, so a smaller image can show before a block ends.
    bool may_be_least(const Frame& node) const {
        const int open = node.frontier.front();
        for (std::size_t g = 1; g < node.group.size(); ++g) {
            const Ints& map = tree.group[node.group[g]];
            int e = 0;
            while (e < open && map[e] < open && is_placed[e] == is_placed[map[e]]) ++e;
            if (e < open && map[e] < open && is_placed[map[e]]) return false;
        }
        return true;
    }

    bool reaches_stop(const Frame& node, int need) const {
        if (node.across < 0) return node.filled == need;
        return node.filled + tree.multiplicity[node.across] > need;
    }

    void close_block(Frame& node) {
        quickly([&] {
            for (int k = 0; k < node.cone.size(); ++k)
                if (node.cone.is_pinned(k)) collect(node.cone, k);
        });
        node.frontier = node.outside;
        node.placed += node.filled;
        if (node.across >= 0) {
            node.placed += tree.multiplicity[node.across];
            place(node, node.across);
        }
        if (request.depth >= 0 || next_stop(node.placed)) quickly([&] { node.cone.project(shop); });
        enter(node);
    }

    NATIVE_INLINE void collect(const Shape& cone, int k) {
        if (request.depth >= 0 || !request.rays) return;
        known.add([&](int c) { return cone.column(c)[k]; }, cone.dim, axis, column);
    }
};

template <class Int, std::size_t words>
bool walk_fits(const Tree& tree, const Request& request, Outcome& out) {
    out = Outcome{};
    try {
        Walk<Int, Set<words>>(tree, request, std::int64_t{1} << (4 * sizeof(Int) - 1), out).run();
    } catch (Overflow&) {
        return false;
    }
    return true;
}

// Walk with small numbers and small sets, and start again with larger ones if those overflow.
inline native::Status explore(const Tree& tree, const Request& request, Outcome& out) {
    try {
        const bool done = walk_fits<std::int32_t, 1>(tree, request, out) ||
                          walk_fits<std::int32_t, 3>(tree, request, out) ||
                          walk_fits<std::int64_t, 0>(tree, request, out);
        return done ? native::DONE : native::OVERFLOWED;
    } catch (native::Interrupted&) {
        return native::INTERRUPTED;
    }
}

}  // namespace spinpoly
