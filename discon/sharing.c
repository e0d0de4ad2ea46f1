/* A start without an end is no proof, since hosts restart like that. The proof is that the
   turbine which was displaced goes on calling. */
#include "sharing.h"

#include <math.h>
#include <string.h>

#ifdef _MSC_VER
#include <intrin.h>
#define EXCHANGE(flag, value) _InterlockedExchange(&flag, value)
#define STORE(flag, value) _InterlockedExchange(&flag, value)
#define LOAD(flag) flag
#else
#define EXCHANGE(flag, value) __atomic_exchange_n(&flag, value, __ATOMIC_ACQUIRE)
#define STORE(flag, value) __atomic_store_n(&flag, value, __ATOMIC_RELEASE)
#define LOAD(flag) __atomic_load_n(&flag, __ATOMIC_RELAXED)
#endif

/* Turbines of one simulation keep in step, so a second one shows long before this. */
enum { WATCHED_STEPS = 1000 };

static volatile long busy, shared;
static struct caller current, displaced;
static bool running, stepped, displaced_stepped;
static int steps_to_watch;
static uintptr_t last_array, earlier_array;

bool enter_alone(void) { return !EXCHANGE(busy, 1); }

void leave(void) { STORE(busy, 0); }

bool note_sharing(void) { return !EXCHANGE(shared, 1); }

/* The length of ROOT in FAST.Farm's ROOT.T<n>.SrvD, or -1 for any other name. */
static int farm_root_length(const char *name) {
    int at = (int)strlen(name) - (int)strlen(".SrvD");
    if (at < 0 || strcmp(name + at, ".SrvD") != 0) return -1;
    const int digits_end = at;
    while (at > 0 && name[at - 1] >= '0' && name[at - 1] <= '9') at--;
    return at < digits_end && at >= 2 && strncmp(name + at - 2, ".T", 2) == 0 ? at - 2 : -1;
}

static bool are_neighbours(const char *one, const char *other) {
    const int root = farm_root_length(one);
    return root >= 0 && root == farm_root_length(other) &&
           strncmp(one, other, (size_t)root) == 0 && strcmp(one, other) != 0;
}

bool note_start(const struct caller *caller, bool is_restore) {
    if (running && !stepped && are_neighbours(current.outname, caller->outname)) return false;
    displaced = current;
    /* A host that goes back to a checkpoint steps on under its first names. */
    if (is_restore) displaced.infile[0] = displaced.outname[0] = '\0';
    displaced.array = last_array;
    displaced_stepped = stepped;
    steps_to_watch = running ? WATCHED_STEPS : 0;
    current = *caller;
    current.time_s = -INFINITY;
    last_array = caller->array;
    running = true;
    stepped = false;
    STORE(shared, 0);
    return true;
}

void note_end(void) {
    running = false;
    steps_to_watch = 0;
}

bool note_step(const float *records) {
    earlier_array = last_array;
    last_array = (uintptr_t)records;
    stepped = true;
    return steps_to_watch > 0 || LOAD(shared);
}

static bool is_displaced_name(const char *name, const char *displaced_name, const char *own) {
    return name[0] && strcmp(name, displaced_name) == 0 && strcmp(name, own) != 0;
}

bool is_second_turbine(const struct caller *caller) {
    if (LOAD(shared)) return true;
    steps_to_watch--;
    const bool advanced = !islessequal(caller->time_s, current.time_s);
    current.time_s = caller->time_s;
    if (is_displaced_name(caller->outname, displaced.outname, current.outname) ||
        is_displaced_name(caller->infile, displaced.infile, current.infile))
        return true;
    /* Rotors of one turbine have the same names, but each its own array. An address alone says
       nothing, since some hosts move the array on every call. */
    if (advanced || caller->array == earlier_array) return false;
    return !displaced_stepped || caller->array == displaced.array ||
           earlier_array == displaced.array;
}
