// Pairs of orbitals or of copies, given to the states above a level: each state needs its own.
#pragma once

#include "blocks.hpp"

namespace unrelaxed {

NATIVE_INLINE_BEGIN

// A set of pairs, as bits.
template <int WORDS>
struct Pairs {
    Word words[WORDS] = {};

    void flip(int pair) { words[pair >> 6] ^= Word{1} << (pair & 63); }
    bool has(int pair) const { return words[pair >> 6] >> (pair & 63) & 1; }
    explicit operator bool() const {
        Word any = 0;
        for (Word word : words) any |= word;
        return any;
    }
    int first() const {
        int w = 0;
        while (w < WORDS - 1 && !words[w]) ++w;
        return 64 * w + __builtin_ctzll(words[w]);
    }
    Pairs without(const Pairs& other) const {
        Pairs result;
        for (int w = 0; w < WORDS; ++w) result.words[w] = words[w] & ~other.words[w];
        return result;
    }
    void operator|=(const Pairs& other) {
        for (int w = 0; w < WORDS; ++w) words[w] |= other.words[w];
    }
    void operator^=(const Pairs& other) {
        for (int w = 0; w < WORDS; ++w) words[w] ^= other.words[w];
    }
};

template <int WORDS>
struct Matching {
    Pairs<WORDS> taken;
    std::uint16_t owners[64 * WORDS] = {};  // the class that holds each taken pair
};

// The search for an alternating path. If it fails, the classes that it has reached have more
// states than the pairs that it has seen, which are all that they can use.
template <int WORDS>
class Paths {
  public:
    struct Link {
        int owner, pair, from;
    };
    std::vector<Link> reached;
    int count = 0;
    Pairs<WORDS> seen;

    explicit Paths(int classes) : reached(classes + 1), met(classes) {}

    // Find a pair for one more state of class e. `usable` gives the pairs that a class can use.
    template <class Usable>
    bool augment(Matching<WORDS>& matching, int e, Usable usable) {
        met[e] = ++stamp;
        reached[0].owner = e;
        count = 1;
        seen = {};
        for (int i = 0; i < count; ++i) {
            const Pairs<WORDS> own = usable(reached[i].owner);
            if (const auto spare = own.without(matching.taken)) {
                int pair = spare.first();
                matching.taken.flip(pair);
                for (; i; pair = reached[i].pair, i = reached[i].from)
                    matching.owners[pair] = reached[i].owner;
                matching.owners[pair] = e;
                return true;
            }
            const auto fresh = own.without(seen);
            for (int w = 0; w < WORDS; ++w)
                for (Word bits = fresh.words[w]; bits; bits &= bits - 1) {
                    const int pair = 64 * w + __builtin_ctzll(bits), owner = matching.owners[pair];
                    reached[count] = {owner, pair, i};
                    count += met[owner] != stamp;
                    met[owner] = stamp;
                }
            seen |= own;
        }
        return false;
    }

  private:
    std::vector<Int> met;
    Int stamp = 0;
};

NATIVE_INLINE_END

}  // namespace unrelaxed
