/* What stands behind the DISCON entry point: Python in this process, or the bridge to a server.
   The calls never overlap. Each returns the value for aviFAIL. */
#pragma once
#include <math.h>
#include <stddef.h>

enum status { FIRST_CALL = 0, STEP = 1, LAST_CALL = -1, SAVE_STATE = -8, RESTORE_STATE = -9 };

#define STEP_BEFORE_START "a step came before any start; call with status 0 or -9 first."

int controller_step(float *records);

/* Any status but a step. The names are terminated, and empty on the last call. */
int controller_event(enum status status, float *records, const char *infile, const char *outname);

/* Goes with the last result that was not zero. */
const char *controller_message(void);

/* After a first call: the logging channels for avcOUTNAME, or nothing. */
const char *controller_channels(void);

/* A record as a count; nonsense is zero. NaN raises nothing, since hosts may trap that. */
static inline size_t count_in(float record) {
    return isgreaterequal(record, 1.0f) && isless(record, 1e7f) ? (size_t)(record + 0.5f) : 0;
}
