// What kernels share: the ways in which their work can end, and their use of vector instructions.
//
// A kernel is compiled for any processor of its family. On x86, its hot code is compiled a second
// time for AVX2, inside `with_avx2`, and NATIVE_HAS_AVX2 picks one of the two at run time. Only code
// that is inlined into that function gets AVX2. GCC's `flatten` inlines all the way down, but
// clang's goes one call deep. So hot classes stand between NATIVE_INLINE_BEGIN and
// NATIVE_INLINE_END, where clang inlines every function. NATIVE_INLINE does that for one function.
#pragma once

#include <cstdint>
#include <cstring>

#if defined(__x86_64__) && defined(__GNUC__)
#define NATIVE_AVX2 __attribute__((target("avx2,popcnt"), flatten))
#define NATIVE_HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt"))
#else
#define NATIVE_AVX2
#define NATIVE_HAS_AVX2 false
#endif

#if defined(__x86_64__) && defined(__clang__)
#define NATIVE_INLINE __attribute__((always_inline))
#define NATIVE_INLINE_BEGIN \
    _Pragma("clang attribute push(__attribute__((always_inline)), apply_to = function)")
#define NATIVE_INLINE_END _Pragma("clang attribute pop")
#else
#define NATIVE_INLINE
#define NATIVE_INLINE_BEGIN
#define NATIVE_INLINE_END
#endif

// Compilers warn that a vector is passed differently with AVX. `load` and `store` are always
// inlined, so none is ever passed.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace native {

template <class Work>
NATIVE_AVX2 auto with_avx2(Work work) { return work(); }

// Read and write a vector of numbers at any address. A cast of the pointer would let the compiler
// assume that the address is aligned, and clang does so whatever the attributes of the type say.
template <class Lanes, class Number>
__attribute__((always_inline)) inline Lanes load(const Number* from) {
    Lanes lanes;
    std::memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

template <class Lanes, class Number>
__attribute__((always_inline)) inline void store(Number* to, const Lanes& lanes) {
    std::memcpy(to, &lanes, sizeof lanes);
}

using Int = std::int64_t;
using Word = std::uint64_t;

// A number is too large, or the caller has called the work off.
struct Overflow {};
struct Interrupted {};

enum Status { DONE, OVERFLOWED, INTERRUPTED };

template <class Work>
Status attempt(Work work) {
    try {
        work();
    } catch (Overflow) {
        return OVERFLOWED;
    } catch (Interrupted) {
        return INTERRUPTED;
    }
    return DONE;
}

// Asks whether to go on, after each few million steps of work. See interrupt.pxi.
struct Clock {
    bool (*interrupted)(void*);
    void* context;
    Int work = 0;

    void spend(Int amount) {
        if ((work += amount) < (1 << 22)) return;
        work = 0;
        if (interrupted(context)) throw Interrupted{};
    }
};

}  // namespace native
