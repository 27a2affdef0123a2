// Sets of inequalities: in a fixed number of machine words, or in as many as it takes.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "../../core/native.hpp"

namespace spinpoly {

// After an Overflow, the caller starts again with larger numbers and larger sets.
using native::Overflow;

NATIVE_INLINE_BEGIN

// A set of up to 64 * N members, or with N = 0 of any number.
template <std::size_t N>
class Set {
  public:
    static Set only(int i) {
        Set result;
        result.widen(i / 64 + 1);
        result.words[N == 1 ? 0 : i / 64] = Word{1} << i % 64;
        return result;
    }
    int first_free() const {
        std::size_t k = 0;
        while (!~at(k)) ++k;
        if (N && k == N) throw Overflow{};
        return 64 * int(k) + __builtin_ctzll(~at(k));
    }
    int size() const {
        int total = 0;
        for (Word word : words) total += __builtin_popcountll(word);
        return total;
    }
    bool any() const { return !Set{}.contains(*this); }
    bool has(unsigned i) const { return at(N == 1 ? 0 : i / 64) >> i % 64 & 1; }
    bool contains(const Set& other) const {
        Word lacking = 0;
        for (std::size_t k = 0; k < other.words.size(); ++k) lacking |= other.words[k] & ~at(k);
        return !lacking;
    }
    Set operator&(const Set& other) const {
        Set result = *this;
        for (std::size_t k = 0; k < words.size(); ++k) result.words[k] &= other.at(k);
        return result;
    }
    Set operator|(const Set& other) const {
        Set result = *this;
        result.widen(other.words.size());
        for (std::size_t k = 0; k < other.words.size(); ++k) result.words[k] |= other.words[k];
        return result;
    }
    Set without(const Set& other) const {
        Set result = *this;
        for (std::size_t k = 0; k < words.size(); ++k) result.words[k] &= ~other.at(k);
        return result;
    }
    // This set or the empty one, without a branch.
    Set provided(bool condition) const {
        Set result = *this;
        for (Word& word : result.words) word &= -Word{condition};
        return result;
    }
    template <class Visit>
    void each(Visit visit) const {
        for (std::size_t k = 0; k < words.size(); ++k)
            for (Word rest = words[k]; rest; rest &= rest - 1)
                visit(64 * int(k) + __builtin_ctzll(rest));
    }

  private:
    using Word = std::uint64_t;
    std::conditional_t<N == 0, std::vector<Word>, std::array<Word, N>> words{};

    Word at(std::size_t k) const { return k < words.size() ? words[k] : 0; }
    void widen([[maybe_unused]] std::size_t length) {
        if constexpr (N == 0) words.resize(std::max(words.size(), length));
    }
};

NATIVE_INLINE_END

}  // namespace spinpoly
