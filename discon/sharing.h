/* Tells two turbines on one library file from one turbine that starts again. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#include "system.h"

struct caller {
    char infile[PATH_SIZE], outname[PATH_SIZE];
    uintptr_t array;
    float time_s;
};

/* False if another thread is inside the library. All below but note_sharing need the entry. */
bool enter_alone(void);
void leave(void);

/* False if the start itself shows a second turbine. */
bool note_start(const struct caller *caller, bool is_restore);
void note_end(void);

/* True if this step must be put to is_second_turbine. */
bool note_step(const float *records);
bool is_second_turbine(const struct caller *caller);

/* Every step is then refused until the next start. True the first time. */
bool note_sharing(void);
