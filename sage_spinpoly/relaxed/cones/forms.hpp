// Many inequalities, and the one that a ray violates most.
//
// Why the signs are exact. Floats hold integers below 2^24 exactly, and are used only if no partial
// sum of a product can be larger. Otherwise the products have 64 bits, and the caller checks that.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <vector>

#include "../../core/native.hpp"

namespace incremental {

using namespace native;
using Wide = __int128;
using Vector = std::vector<Int>;
constexpr Int MOST = Int{1} << 62;

inline Wide absolute(Wide n) { return n < 0 ? -n : n; }

inline Int product(const Int* form, const Int* ray, int size) {
    return std::inner_product(form, form + size, ray, Int{});
}

NATIVE_INLINE_BEGIN

// Many forms, laid out to be compared with rays.
class Forms {
  public:
    Forms(const Int* entries, const double* units, int count, int size)
        : entries(entries), count(count), size(size), inverses((count / RUN + 1) * RUN),
          runs(inverses.size() * size) {
        for (int i = 0; i < count; ++i) {
            Wide sum = 0;
            for (int k = 0; k < size; ++k) {
                sum += absolute(at(i)[k]);
                runs[(i / RUN * size + k) * RUN + i % RUN] = at(i)[k];
            }
            if (sum >= MOST) throw Overflow{};
            norm = std::max(norm, Int(sum));
            inverses[i] = std::clamp(1 / units[i], 1e-20, 1e10);  // no depth rounds to zero
        }
    }

    const Int* at(int i) const { return entries + std::size_t(i) * size; }

    // A ray, and the form that it violates most, or -1.
    struct Query {
        int slot, form;
        float depth;
    };

    // Answer a few queries in one pass over the forms. No entry of a ray is beyond `largest`.
    void answer(std::vector<Query>& queries, const Int* rays, Int largest) const {
        const auto ray = [&](const Query& query) { return rays + std::size_t(query.slot) * size; };
        const auto offer = [&](Query& query, int i, float value) {
            const float depth = value * inverses[i];
            if (depth < query.depth) query.form = i, query.depth = depth;
        };
        if (Wide(norm) * largest >= 1 << 24) {
            for (int i = 0; i < count; ++i)
                for (Query& query : queries) offer(query, i, product(at(i), ray(query), size));
            return;
        }
        std::vector<float> floats;
        for (Query& query : queries) floats.insert(floats.end(), ray(query), ray(query) + size);
        for (int start = 0; start < count; start += RUN) {
            const float *const run = &runs[std::size_t(start) * size], *x = floats.data();
            for (Query& query : queries) {
                Floats sums[RUN / 8] = {};
                for (int k = 0; k < size; ++k, ++x)
                    for (int j = 0; j < RUN / 8; ++j)
                        sums[j] += *x * load<Floats>(run + k * RUN + 8 * j);
                Flags deeper = {};
                for (int j = 0; j < RUN / 8; ++j)
                    deeper |= sums[j] * load<Floats>(&inverses[start + 8 * j]) < query.depth;
                Word halves[4];
                std::memcpy(halves, &deeper, sizeof deeper);
                if (!(halves[0] | halves[1] | halves[2] | halves[3])) continue;
                for (int i = 0; i < RUN; ++i) offer(query, start + i, sums[i / 8][i % 8]);
            }
        }
    }

    const Int* const entries;
    const int count, size;
    Int norm = 0;  // the largest sum of the absolute entries of a form

  private:
    using Floats = float __attribute__((vector_size(32)));
    using Flags = std::int32_t __attribute__((vector_size(32)));
    static constexpr int RUN = 32;
    std::vector<float> inverses, runs;  // a run holds its forms column by column
};

NATIVE_INLINE_END

}  // namespace incremental
