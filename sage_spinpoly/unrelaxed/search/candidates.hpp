// The candidates of one task: the positive points x that the classes on their level determine, and
// whose states above the level can each be given a pair of its own that leads down to the level.
//
// Why none is lost. A node is the cone of the points x >= 0 that keep some classes on the level,
// and only its relative interior counts. The signs of a class on the extreme rays tell whether it
// is above, on or below the level there, or still open. Each child puts one open class on the
// level, and the later children keep it off. If the classes on the level leave a set of states
// with too few pairs (Hall's condition), one of the open classes next to that set must join them,
// and those are the only children. That keeps the tree small. A class is forgotten once the states
// over it, with those above the level, outnumber the pairs: it can only lie below.
//
// A mirrored task is its own image under the exchange of particles and holes, and needs only one
// candidate of each mirror pair. There the later children of the first node also keep off the image
// of each earlier class. For a candidate and its image, take the first child whose class is on the
// level of either. That one has none of the earlier classes or their images on its level.
#pragma once

#include <climits>

#include "columns.hpp"
#include "matching.hpp"
#include "section.hpp"

namespace unrelaxed {

// What to search. The nodes at one depth are dealt out in turn to the parts of a task.
struct Request {
    std::uint64_t task;
    int part, parts;
    Int bound;
    bool portable;  // use no AVX2, for tests
    bool mirrored;  // find only one of each pair of mirror images, see above
};

template <int WORDS>
class Candidates {
  public:
    Candidates(const Blocks& blocks, const Request& request, Clock& clock)
        : blocks(blocks), classes(blocks.classes), request(request), clock(clock),
          dim(blocks.gaps.size() + 1), count(classes.size()),
          avx2(NATIVE_HAS_AVX2 && !request.portable), first{0}, spans(blocks.pairs), down(count),
          perhaps(count), known(count), trial(count / 64 + 1), best(trial), paths(count),
          tree_size{1 << 30}, weight(count) {
        if (count > 65535) throw Overflow{};  // a matching holds a class in 16 bits
        for (const Blocks::Root& root : blocks.roots)
            for (int k = 0; k < root.pairs; ++k) spans[root.number].flip(root.number + k);
        for (auto& c : classes)
            first.push_back(first.back() + (c.states <= blocks.pairs ? c.states : 0));
        state_words = first.back() / 64 + 1;
        over.resize(std::size_t(count) * state_words);
        for (int e = 0; e < count; ++e)
            for (int upper : classes[e].uppers) {
                for (int w = 0; w < state_words; ++w) states_over(e)[w] |= states_over(upper)[w];
                mark(upper, states_over(e));
            }
        for (int k = 0; k < blocks.pairs; ++k) tree_size.push_back(tree_size[k] - tree_size[k] / 15);
        nodes.reserve(dim + 1);
        for (int depth = 0; depth <= dim; ++depth) nodes.emplace_back(dim, request.bound, count);
    }

    std::vector<std::vector<Int>> all() {
        if (dim == 2 && !request.part) found.push_back({1, 0});  // the top is on the level
        Node& start = nodes[0];  // it stands for the parent of the first node
        start.bits.resize(state_words);
        for (int e = 0; e < count; ++e)
            if (load(start, e) <= blocks.pairs) start.own.classes.push_back(e);
        use_own_columns(start, start.own.classes.size());
        nodes[1].section.fill(classes, start.own.classes);
        visit(1, -1);
        return found;
    }

  private:
    using Set = Pairs<WORDS>;
    static constexpr int DEALT = 3;  // the depth whose nodes are dealt out to the parts
    static constexpr int ROOMY = 8;  // with so many levels below it, a node chooses with care
    struct Need {
        int e, states;
    };
    struct Option {
        int load, e;
    };
    struct Node {
        Node(int dim, Int bound, int count)
            : section(dim, bound), mixed(count / 64 + 1), open(mixed) {}
        Section section;
        const Columns* columns = nullptr;  // its own, or those of its parent
        Columns own;
        std::vector<Word> mixed;      // the columns whose side is not settled
        std::vector<Word> open;       // those of them that may yet join the level
        Ints level, raised;           // the classes that this node puts on the level, and above it
        std::vector<Option> options;  // the classes that make its children
        int states = 0;               // above the level
        std::vector<Word> bits;       // one for each of those states
        Need needs[64 * WORDS];       // the states above the level that lack a pair
        int needy = 0;
        Matching<WORDS> matching;
    };

    const Blocks& blocks;
    const std::vector<Blocks::Class>& classes;
    const Request& request;
    Clock& clock;
    const int dim, count;
    const bool avx2;
    int state_words;
    std::vector<Node> nodes;  // one for each depth
    std::vector<std::vector<Int>> found;
    Ints first;                      // the first bit of each class among the states
    std::vector<Word> over;          // the states that are higher than each class everywhere
    std::vector<Set> spans;          // the pairs of each root
    std::vector<Set> down, perhaps;  // those that lead a class to the level, or also to open ones
    std::vector<Int> known;          // the node for which `perhaps` was found
    Int visited = 0, dealt = 0;
    std::vector<Word> trial, best;  // sets of open columns
    Ints kept;                      // the columns that `narrow` keeps
    Paths<WORDS> paths;
    // A guess at the size of a child's tree, by the number of states that it raises above the level.
    // It is in integers, since the parts of a task must make the same choices on every machine.
    Ints tree_size;
    Ints weight;  // that guess for each open column

    void visit(int depth, int column) {
        if (depth == DEALT && dealt++ % request.parts != request.part) return;
        Node& node = nodes[depth];
        if (avx2 ? with_avx2([&] { return enter(depth, column); }) : enter(depth, column)) {
            if (node.section.rays == 1 && (depth >= DEALT || !request.part))
                found.push_back(node.section.point());
            for (const Option& option : node.options) {
                const int place = open_column(node, option.e);
                if (place < 0) continue;  // its image has had its turn
                visit(depth + 1, place);
                keep_off(node, place);
                if (depth > 1 || !request.mirrored) continue;
                const int image = open_column(node, blocks.mirror_image(option.e));
                if (image >= 0) keep_off(node, image);
            }
        }
        toggle_level(node);
    }

    // Return the column of the class e if it is open, and else -1.
    static int open_column(const Node& node, int e) {
        if (e < 0) return -1;
        const int c = node.columns->column_of[e];
        if (c >= node.columns->opens || node.columns->classes[c] != e) return -1;
        return node.open[c / 64] >> c % 64 & 1 ? c : -1;
    }

    NATIVE_INLINE static void keep_off(Node& node, int column) {
        node.open[column / 64] &= ~(Word{1} << column % 64);
    }

    // Make the child that puts `column` on the level. Return false if it holds no candidate.
    NATIVE_INLINE bool enter(int depth, int column) {
        Node &parent = nodes[depth - 1], &node = nodes[depth];
        clock.spend(parent.section.rays * parent.columns->classes.size() + 100);
        if (column >= 0) node.section.slice(parent.section, column);
        if (!settle(parent, node)) return false;
        if (dim - depth >= ROOMY) {
            mark_states_above(parent, node);
            if (!choose_by_weight(node)) return false;
        } else {
            if (!(node.columns->open_words == 1 ? choose<1>(node) : choose<0>(node))) return false;
            mark_states_above(parent, node);
        }
        list_options(node);
        if (worth_narrowing(node)) narrow(node);
        return true;
    }

    NATIVE_INLINE Word* states_over(int e) { return &over[std::size_t(e) * state_words]; }

    NATIVE_INLINE void mark(int e, Word* bits) const {
        for (int s = first[e]; s < first[e + 1]; ++s) bits[s >> 6] |= Word{1} << (s & 63);
    }

    NATIVE_INLINE void mark_states_above(const Node& parent, Node& node) const {
        node.bits = parent.bits;
        for (int e : node.raised) mark(e, node.bits.data());
    }

    // Return how many states are at least above the level, if the class e is on it.
    NATIVE_INLINE int load(const Node& node, int e) {
        int sum = 0;
        for (int w = 0; w < state_words; ++w)
            sum += __builtin_popcountll(node.bits[w] | states_over(e)[w]);
        return sum;
    }

    // Add the pairs that lead to the node's part of the level to `down`, or take them out again.
    NATIVE_INLINE void toggle_level(const Node& node) {
        for (int e : node.level)
            for (auto [root, upper] : classes[e].steps) down[upper] ^= spans[root];
    }

    // Find the classes whose side the cone now decides. Return false if one has a side that it must
    // not have, or if too many states are above the level.
    NATIVE_INLINE bool settle(const Node& parent, Node& node) {
        const Columns& columns = *(node.columns = parent.columns);
        node.level.clear(), node.raised.clear();
        node.states = parent.states;
        Word kept_off = 0;
        for (int w = 0; w < columns.words; ++w) {
            const Word unsettled = parent.mixed[w];
            Word plus = 0, minus = 0;
            for (int half = 0; half < 64; half += RUN)
                if (std::uint32_t(unsettled >> half)) {
                    const Section::Signs signs = node.section.signs(64 * w + half);
                    plus |= signs.plus << half, minus |= signs.minus << half;
                }
            node.mixed[w] = unsettled & plus & minus;
            node.open[w] = parent.open[w] & plus & minus;
            const Word joined = unsettled & ~plus & ~minus;
            kept_off |= joined & ~parent.open[w];
            each_bit(joined, w, [&](int c) { node.level.push_back(columns.classes[c]); });
            each_bit(unsettled & plus & ~minus, w, [&](int c) {
                node.raised.push_back(columns.classes[c]);
                node.states += classes[columns.classes[c]].states;
            });
        }
        if (kept_off || node.states > blocks.pairs) {
            node.level.clear();
            return false;
        }
        toggle_level(node);
        node.needy = 0;
        for (int e : node.raised) node.needs[node.needy++] = {e, classes[e].states};
        std::copy_n(parent.needs, parent.needy, node.needs + node.needy);
        node.needy += parent.needy;
        node.matching = parent.matching;
        return true;
    }

    // Return the pairs that lead from class e to the level or to an open class.
    template <int OPEN>
    NATIVE_INLINE Set possible(const Node& node, int e) {
        const Word* below = node.columns->below(e);
        const std::uint16_t* roots = node.columns->roots(e);
        Set all = down[e];
        for (int w = 0; w < (OPEN ? OPEN : node.columns->open_words); ++w)
            each_bit(below[w] & node.open[w], w, [&](int c) { all |= spans[roots[c]]; });
        return all;
    }

    // Put into `trial` the open columns that would bring the reached classes a new pair, and return
    // their number. Stop at `enough`.
    template <int OPEN>
    NATIVE_INLINE int helpers(const Node& node, int enough) {
        int size = 0;
        for (int w = 0; w < (OPEN ? OPEN : node.columns->open_words); ++w) {
            Word helping = 0;
            for (int i = 0; i < paths.count; ++i) {
                const int e = paths.reached[i].owner;
                const std::uint16_t* roots = node.columns->roots(e);
                each_bit(node.columns->below(e)[w] & node.open[w] & ~helping, w, [&](int c) {
                    helping |= Word(!paths.seen.has(roots[c])) << (c & 63);
                });
                if (size + __builtin_popcountll(helping) >= enough) return enough;
            }
            trial[w] = helping;
            size += __builtin_popcountll(helping);
        }
        return size;
    }

    // Put into `best` few columns of which one must join the level. Return false if all would not
    // do. OPEN is the number of words of the open columns, or 0 if it is only known at run time.
    //
    // The cheap tests come first. Once a child or two are left, the dearer ones cost more than those
    // do, which make them anyway. At a single ray nothing is open, so none is skipped.
    template <int OPEN>
    NATIVE_INLINE bool choose(Node& node) {
        const int words = OPEN ? OPEN : node.columns->open_words;
        int fewest = INT_MAX, needy = 0;
        std::copy_n(node.open.begin(), words, best.begin());
        for (int k = 0; k < node.needy; ++k) {
            const int e = node.needs[k].e;
            if (down[e]) continue;
            int size = 0;
            for (int w = 0; w < words; ++w)
                size += __builtin_popcountll(trial[w] = node.columns->below(e)[w] & node.open[w]);
            if (!size) return false;
            if (size < fewest) fewest = size, best.swap(trial);
        }
        const auto usable = [&](int e) { return down[e]; };
        for (int k = 0; k < node.needy; ++k) {
            auto [e, left] = node.needs[k];
            if (fewest > 2 && down[e]) {
                while (left && paths.augment(node.matching, e, usable)) --left;
                if (!left) continue;
                const int size = helpers<OPEN>(node, fewest);
                if (!size) return false;
                if (size < fewest) fewest = size, best.swap(trial);
            }
            node.needs[needy++] = {e, left};
        }
        node.needy = needy;
        return fewest == 1 || all_open_would_do<OPEN>(node);
    }

    // Like `choose`, for a node with a large tree below it. This takes the columns whose trees are
    // expected to be smallest in sum, and not the fewest.
    NATIVE_INLINE bool choose_by_weight(Node& node) {
        const int words = node.columns->open_words;
        for (int w = 0; w < words; ++w)
            each_bit(node.open[w], w, [&](int c) {
                const int states = load(node, node.columns->classes[c]);
                if (states <= blocks.pairs) weight[c] = tree_size[states - node.states];
                else keep_off(node, c);
            });
        Int lightest = INT64_MAX;
        int needy = 0;
        std::copy_n(node.open.begin(), words, best.begin());
        const auto usable = [&](int e) { return down[e]; };
        for (int k = 0; k < node.needy; ++k) {
            auto [e, left] = node.needs[k];
            while (left && paths.augment(node.matching, e, usable)) --left;
            if (!left) continue;
            if (!helpers<0>(node, INT_MAX)) return false;
            Int sum = 0;
            for (int w = 0; w < words; ++w) each_bit(trial[w], w, [&](int c) { sum += weight[c]; });
            if (sum < lightest) lightest = sum, best.swap(trial);
            node.needs[needy++] = {e, left};
        }
        node.needy = needy;
        return all_open_would_do<0>(node);
    }

    // Return whether each state above the level would get a pair, if all open classes joined it.
    template <int OPEN>
    NATIVE_INLINE bool all_open_would_do(const Node& node) {
        ++visited;
        Matching<WORDS> wider = node.matching;
        const auto usable = [&](int e) {
            if (known[e] != visited) known[e] = visited, perhaps[e] = possible<OPEN>(node, e);
            return perhaps[e];
        };
        for (int k = 0; k < node.needy; ++k)
            for (auto [e, left] = node.needs[k]; left; --left)
                if (!paths.augment(wider, e, usable)) return false;
        return true;
    }

    // The children with the least room go first, so that the large ones have the most kept off.
    NATIVE_INLINE void list_options(Node& node) {
        node.options.clear();
        for (int w = 0; w < node.columns->open_words; ++w)
            each_bit(best[w], w, [&](int c) {
                const int e = node.columns->classes[c], states = load(node, e);
                if (states <= blocks.pairs) node.options.push_back({states, e});
                else keep_off(node, c);
            });
        std::sort(node.options.begin(), node.options.end(), [](Option a, Option b) {
            return std::pair(a.load, a.e) > std::pair(b.load, b.e);
        });
    }

    // New columns cost as much as a few nodes, so they need many children that they make cheaper.
    NATIVE_INLINE bool worth_narrowing(const Node& node) const {
        const int columns = node.columns->classes.size();
        if (node.options.size() < 6 || columns <= RUN) return false;
        int unsettled = 0;
        for (int w = 0; w < node.columns->words; ++w)
            unsettled += __builtin_popcountll(node.mixed[w]);
        return 3 * unsettled < 2 * columns;
    }

    // Give the node columns of its own, for the classes that still matter.
    NATIVE_INLINE void narrow(Node& node) {
        const Columns& wide = *node.columns;
        kept.clear();
        const auto keep = [&](int c) {
            if (load(node, wide.classes[c]) <= blocks.pairs) kept.push_back(c);
        };
        for (int w = 0; w < wide.open_words; ++w) each_bit(node.open[w], w, keep);
        const int opens = kept.size();
        for (int w = 0; w < wide.words; ++w) each_bit(node.mixed[w] & ~node.open[w], w, keep);
        node.section.keep(kept);
        node.own.classes.clear();
        for (int c : kept) node.own.classes.push_back(wide.classes[c]);
        use_own_columns(node, opens);
    }

    NATIVE_INLINE void use_own_columns(Node& node, int opens) {
        node.own.tabulate(blocks, opens);
        node.columns = &node.own;
        set_first(node.mixed, node.own.classes.size());
        set_first(node.open, opens);
    }
};

// Return the candidates of a task, or of its part.
inline std::vector<std::vector<Int>> candidates(const Blocks& blocks, const Request& request,
                                                Clock& clock) {
    if (blocks.pairs <= 128) return Candidates<2>(blocks, request, clock).all();
    return Candidates<9>(blocks, request, clock).all();  // 32 gaps have at most 528 pairs
}

}  // namespace unrelaxed
