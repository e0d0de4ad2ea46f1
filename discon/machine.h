/* What the compiled step needs of the machine; pycore/step/machine.py has the same in Python. */
#pragma once

#include <stdint.h>
#include <string.h>

#ifdef __GNUC__
#define FLATTENED __attribute__((flatten))
#define prefetch(address) __builtin_prefetch((const void *)(intptr_t)(address), 0, 2)
#else
#define FLATTENED
#define prefetch(address) (void)(address)
#endif

/* Python's % and //, whose results differ from C's when the signs do. */
static inline long long modulo(long long dividend, long long divisor) {
    const long long rest = dividend % divisor;
    return (divisor > 0 ? rest < 0 : rest > 0) ? rest + divisor : rest;
}

static inline long long floor_divide(long long dividend, long long divisor) {
    return (dividend - modulo(dividend, divisor)) / divisor;
}

static inline long long text_length(unsigned char *words) {
    return (long long)strlen((char *)words);
}

static inline int call_discon(long long function, float *records, unsigned char *infile,
                              unsigned char *outname, unsigned char *message) {
    typedef void (*Discon)(float *, int *, void *, void *, void *);
    int outcome = 0;
    ((Discon)(intptr_t)function)(records, &outcome, infile, outname, message);
    return outcome;
}

#ifdef _MSC_VER
#include <intrin.h>
static inline long long load_acquire(long long *count) {
    return _InterlockedCompareExchange64(count, 0, 0);
}
static inline void store_release(long long *count, long long value) {
    _InterlockedExchange64(count, value);
}
#else
static inline long long load_acquire(long long *count) {
    return __atomic_load_n(count, __ATOMIC_ACQUIRE);
}
static inline void store_release(long long *count, long long value) {
    __atomic_store_n(count, value, __ATOMIC_RELEASE);
}
#endif

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
static inline long long monotonic_ns(void) {
    LARGE_INTEGER count, rate;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&rate);
    return count.QuadPart / rate.QuadPart * 1000000000 +
           count.QuadPart % rate.QuadPart * 1000000000 / rate.QuadPart;
}
#else
#include <time.h>
static inline long long monotonic_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}
#endif
