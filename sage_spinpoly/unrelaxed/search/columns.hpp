// A numbering of the classes whose side is not settled, so that a set of them is a few words of bits.
//
// A node of the search passes its numbering on to its children. Classes only leave as the search
// goes down, so it stays right, and a new one is made only when that saves much.
#pragma once

#include "blocks.hpp"

namespace unrelaxed {

NATIVE_INLINE_BEGIN

// Call `work` with the place of each bit of the w-th word of a set.
template <class Work>
inline void each_bit(Word bits, int w, Work work) {
    for (; bits; bits &= bits - 1) work(64 * w + __builtin_ctzll(bits));
}

// Make the set of the first `count` places.
inline void set_first(std::vector<Word>& set, int count) {
    std::fill(set.begin(), set.end(), 0);
    std::fill_n(set.begin(), count / 64, ~Word{});
    if (count % 64) set[count / 64] = (Word{1} << count % 64) - 1;
}

class Columns {
  public:
    Ints classes;    // of each column. The first `opens` are those that may join the level.
    Ints column_of;  // for each of those classes
    int opens = 0, words = 0, open_words = 0;

    // Make the tables, once `classes` is filled.
    void tabulate(const Blocks& blocks, int open_count) {
        const std::size_t count = blocks.classes.size();
        opens = open_count;
        words = (classes.size() + 63) / 64, open_words = (opens + 63) / 64;
        column_of.resize(count);
        lower.assign(count * open_words, 0);
        if (root_table.size() < count * opens) root_table.resize(count * opens);
        for (int c = 0; c < opens; ++c) {
            column_of[classes[c]] = c;
            for (auto [root, upper] : blocks.classes[classes[c]].steps) {
                lower[std::size_t(upper) * open_words + c / 64] |= Word{1} << c % 64;
                root_table[std::size_t(upper) * opens + c] = root;
            }
        }
    }

    // Return the set of the open columns that are one root below the class e.
    const Word* below(int e) const { return lower.data() + std::size_t(e) * open_words; }

    // Return the root from the class e to each of those.
    const std::uint16_t* roots(int e) const { return root_table.data() + std::size_t(e) * opens; }

  private:
    std::vector<Word> lower;
    std::vector<std::uint16_t> root_table;
};

NATIVE_INLINE_END

}  // namespace unrelaxed
