// Sets of inequalities: one machine word, or as many as it takes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace spinpoly {

// The numbers or the sets at hand are too small. The caller starts again with larger ones.
struct Overflow {};

struct Word {
    std::uint64_t bits = 0;

    static Word only(int i) { return {std::uint64_t{1} << i}; }
    int first_free() const {
        if (!~bits) throw Overflow{};
        return __builtin_ctzll(~bits);
    }
    int size() const { return __builtin_popcountll(bits); }
    bool any() const { return bits != 0; }
    bool has(int i) const { return bits >> i & 1; }
    bool contains(Word other) const { return (bits & other.bits) == other.bits; }
    Word operator&(Word other) const { return {bits & other.bits}; }
    Word operator|(Word other) const { return {bits | other.bits}; }
    template <class Visit>
    void each(Visit visit) const {
        for (std::uint64_t rest = bits; rest; rest &= rest - 1) visit(__builtin_ctzll(rest));
    }
};

struct Words {
    std::vector<Word> words;

    Word at(std::size_t k) const { return k < words.size() ? words[k] : Word{}; }
    static Words only(int i) {
        Words result{std::vector<Word>(i / 64 + 1)};
        result.words.back() = Word::only(i % 64);
        return result;
    }
    int first_free() const {
        int k = 0;
        while (at(k).size() == 64) ++k;
        return 64 * k + at(k).first_free();
    }
    int size() const {
        int total = 0;
        for (Word word : words) total += word.size();
        return total;
    }
    bool any() const { return size() > 0; }
    bool has(int i) const { return at(i / 64).has(i % 64); }
    bool contains(const Words& other) const {
        for (std::size_t k = 0; k < other.words.size(); ++k)
            if (!at(k).contains(other.words[k])) return false;
        return true;
    }
    Words operator&(const Words& other) const {
        Words result = *this;
        for (std::size_t k = 0; k < words.size(); ++k) result.words[k] = words[k] & other.at(k);
        return result;
    }
    Words operator|(const Words& other) const {
        Words result{std::vector<Word>(std::max(words.size(), other.words.size()))};
        for (std::size_t k = 0; k < result.words.size(); ++k) result.words[k] = at(k) | other.at(k);
        return result;
    }
    template <class Visit>
    void each(Visit visit) const {
        for (std::size_t k = 0; k < words.size(); ++k)
            words[k].each([&](int i) { visit(64 * int(k) + i); });
    }
};

}  // namespace spinpoly
