// The extreme rays of a cone, kept up to date as inequalities cut it: double description.
//
// Why the rays are right. A cut keeps the rays on its good side, and adds one on each edge that it
// crosses. Two rays span an edge exactly if no third one is tight on all cuts that are tight on
// both. Of many forms only those are taken that some ray violates, and the work ends when each ray
// has been compared with all of them. Floats choose the next cut, which changes only the time.
//
// Why it is exact. A product of a form and a ray is computed only in a type that holds each of its
// partial sums exactly, by a bound on the entries. Other products have 128 bits. What does not fit
// throws Overflow, and the cone is then of no further use.
#pragma once

#include <deque>

#include "forms.hpp"

namespace incremental {

NATIVE_INLINE_BEGIN

class Cone {
  public:
    Clock clock;
    std::vector<Vector> lines;

    explicit Cone(int size) : lines(size, Vector(size)), size(size) {
        for (int k = 0; k < size; ++k) lines[k][k] = 1;
    }

    // Cut with these forms, or set them to zero, which must come before any cut.
    Status add(const Int* entries, const double* units, int count, bool equations) {
        return attempt([&] {
            const Forms forms(entries, units, count, size);
            if (NATIVE_HAS_AVX2) with_avx2([&] { add(forms, equations); });
            else add(forms, equations);
        });
    }

    int cuts() const { return holds.size(); }

    std::vector<Vector> rays() {
        std::vector<Vector> result;
        for (int slot = 0; slot < slots(); ++slot)
            if (alive[slot]) result.emplace_back(ray(slot), ray(slot) + size);
        return result;
    }

  private:
    const int size;
    int rank = 0;  // of the cuts, on the space of the equations
    Int largest = 1;
    Vector entries, heights;               // for each slot, which holds a ray or is vacant
    std::vector<char> alive, queued;       // the same
    std::vector<std::vector<int>> tight;   // for each slot its cuts
    std::vector<std::vector<Word>> holds;  // for each cut its slots, as bits
    std::vector<int> vacant, near, sizes, order, ends;
    std::vector<Word> counters, shared;
    std::deque<int> waiting;  // the slots that are still to be compared with the forms

    int slots() const { return alive.size(); }
    Int* ray(int slot) { return &entries[std::size_t(slot) * size]; }

    void add(const Forms& forms, bool equations) {
        for (int i = 0; i < forms.count && !lines.empty(); ++i) {
            check(forms);
            clock.spend(size * lines.size());
            use_line(forms.at(i), equations);
        }
        waiting.resize(slots());
        std::iota(waiting.begin(), waiting.end(), 0);
        queued.assign(slots(), true);
        std::vector<Forms::Query> queries;
        while (!waiting.empty()) {
            for (queries.clear(); queries.size() < 8 && !waiting.empty(); waiting.pop_front()) {
                queued[waiting.front()] = false;
                if (alive[waiting.front()]) queries.push_back({waiting.front(), -1, 0});
            }
            check(forms);
            clock.spend(Int(forms.count) * size);
            forms.answer(queries, entries.data(), largest);
            for (auto [slot, form, _] : queries)
                if (form >= 0 && alive[slot] && !queued[slot]) {  // or else it is cut off already
                    check(forms);
                    cut(forms.at(form));
                }
        }
    }

    void check(const Forms& forms) const {
        if (Wide(forms.norm) * largest >= MOST) throw Overflow{};
    }

    // Return a x - b y, with coprime entries.
    Vector combined(Int a, const Int* x, Int b, const Int* y) {
        const auto entry = [&](int k) { return Wide(a) * x[k] - Wide(b) * y[k]; };
        Wide divisor = 0;
        for (int k = 0; k < size && divisor != 1; ++k)
            for (Wide rest = absolute(entry(k)); rest; std::swap(divisor, rest)) divisor %= rest;
        Vector result(size);
        for (int k = 0; k < size; ++k) {
            const Wide reduced = divisor > 1 ? entry(k) / divisor : entry(k);
            if (absolute(reduced) >= MOST) throw Overflow{};
            largest = std::max(largest, std::abs(result[k] = reduced));
        }
        return result;
    }

    void join(int slot, int cut) {
        if (int(holds[cut].size()) <= slot / 64) holds[cut].resize(slots() / 64 + 1);
        holds[cut][slot / 64] |= Word{1} << slot % 64;
        tight[slot].push_back(cut);
    }

    void insert(const Vector& x, const std::vector<int>& cuts) {
        if (vacant.empty()) {
            vacant.push_back(slots());
            alive.push_back(false);
            queued.push_back(false);
            tight.emplace_back();
            entries.resize(entries.size() + size);
        }
        const int slot = vacant.back();
        vacant.pop_back();
        alive[slot] = true;
        std::copy(x.begin(), x.end(), ray(slot));
        for (int cut : cuts) join(slot, cut);
        if (!queued[slot]) waiting.push_back(slot);
        queued[slot] = true;
    }

    // If the form is not zero on some line, make it zero on all else, and keep half of that line.
    void use_line(const Int* form, bool equation) {
        const auto found = std::find_if(lines.begin(), lines.end(), [&](const Vector& line) {
            return product(form, line.data(), size);
        });
        if (found == lines.end()) return;
        Vector line = *found;
        lines.erase(found);
        if (product(form, line.data(), size) < 0)
            for (Int& entry : line) entry = -entry;
        const Int height = product(form, line.data(), size);
        const auto flatten = [&](Int* x) {
            if (const Int own = product(form, x, size))
                std::copy_n(combined(height, x, own, line.data()).begin(), size, x);
        };
        for (Vector& other : lines) flatten(other.data());
        if (equation) return;
        std::vector<int> earlier(holds.size());
        std::iota(earlier.begin(), earlier.end(), 0);
        holds.emplace_back();
        for (int slot = 0; slot < slots(); ++slot)
            if (alive[slot]) flatten(ray(slot)), join(slot, earlier.size());
        insert(line, earlier);
        ++rank;
    }

    // List in `near` the other rays that share enough cuts with this one to span an edge.
    void find_near(int slot) {
        const int words = slots() / 64 + 1, needed = rank - 2;
        near.clear();
        if (needed <= 0) {
            for (int other = 0; other < slots(); ++other)
                if (alive[other] && other != slot) near.push_back(other);
            return;
        }
        // Binary counters for 64 slots a word, which run over when they have counted so far.
        int digits = 0;
        while (1 << digits < needed) ++digits;
        counters.assign((digits + 2) * words, 0);
        for (int k = 0; k < digits; ++k)
            if (((1 << digits) - needed) >> k & 1)
                std::fill_n(&counters[k * words], words, ~Word{});
        Word *const full = &counters[digits * words], *const carry = full + words;
        for (int cut : tight[slot]) {
            holds[cut].resize(words);
            const Word* from = holds[cut].data();
            for (Word* digit = counters.data(); digit < full; digit += words, from = carry)
                for (int w = 0; w < words; ++w) {
                    const Word old = digit[w], added = from[w];
                    digit[w] = old ^ added;
                    carry[w] = old & added;
                }
            for (int w = 0; w < words; ++w) full[w] |= from[w];
        }
        full[slot / 64] &= ~(Word{1} << slot % 64);
        for (int w = 0; w < words; ++w)
            for (Word bits = full[w]; bits; bits &= bits - 1)
                near.push_back(64 * w + __builtin_ctzll(bits));
    }

    // List in `ends` the places in `near` of the rays that span an edge with this one. Those share
    // a maximal set of cuts with it, since a larger face has an edge here that shares more.
    void find_ends(int slot, int words) {
        const std::vector<int>& cuts = tight[slot];
        const int count = near.size();
        shared.assign(count * words, 0);
        sizes.assign(count, 0);
        for (std::size_t k = 0; k < cuts.size(); ++k) {
            holds[cuts[k]].resize(slots() / 64 + 1);
            const Word* bits = holds[cuts[k]].data();
            for (int i = 0; i < count; ++i) {
                const Word bit = bits[near[i] >> 6] >> (near[i] & 63) & 1;
                shared[i * words + k / 64] |= bit << k % 64;
                sizes[i] += bit;
            }
        }
        order.resize(count);
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [&](int i, int k) { return sizes[i] > sizes[k]; });
        ends.clear();
        for (int i : order) {
            const auto covers = [&](int end) {
                for (int w = 0; w < words; ++w)
                    if (shared[i * words + w] & ~shared[end * words + w]) return false;
                return true;
            };
            if (std::none_of(ends.begin(), ends.end(), covers)) ends.push_back(i);
        }
        clock.spend(cuts.size() * (count + slots() / 16) + count * ends.size());
    }

    void cut(const Int* form) {
        std::vector<int> lost, kept;
        heights.resize(slots());
        for (int slot = 0; slot < slots(); ++slot)
            if (alive[slot] && (heights[slot] = product(form, ray(slot), size)) <= 0)
                (heights[slot] ? lost : kept).push_back(slot);
        clock.spend(Int(slots()) * size);
        const int number = holds.size();
        std::vector<std::pair<Vector, std::vector<int>>> made;
        for (int slot : lost) {
            const int words = tight[slot].size() / 64 + 1;
            find_near(slot);
            find_ends(slot, words);
            for (int i : ends) {
                if (heights[near[i]] <= 0) continue;
                std::vector<int> cuts{number};
                for (std::size_t k = 0; k < tight[slot].size(); ++k)
                    if (shared[i * words + k / 64] >> k % 64 & 1) cuts.push_back(tight[slot][k]);
                Vector x = combined(heights[near[i]], ray(slot), heights[slot], ray(near[i]));
                made.emplace_back(std::move(x), std::move(cuts));
            }
        }
        for (int slot : lost) {
            for (int cut : tight[slot]) holds[cut][slot / 64] &= ~(Word{1} << slot % 64);
            tight[slot].clear();
            alive[slot] = false;
            vacant.push_back(slot);
        }
        holds.emplace_back();
        for (int slot : kept) join(slot, number);
        for (auto& [x, cuts] : made) insert(x, cuts);
    }
};

NATIVE_INLINE_END

}  // namespace incremental
