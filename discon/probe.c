/* The least forgiving host: no Python, 84 records, unterminated strings, and every buffer on the
   heap at its exact size. `discon doctor` and the tests load the library through it.

   usage: discon_probe LIBRARY CONFIG OUTNAME [CYCLES [STEPS [MESSAGE_BYTES [RECORDS]]]]
   Prints messages, then the last demands. Exits with 1 on a negative aviFAIL. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dynamic.h"
#include "records.h"
#include "system.h"
#include "text.h"

static const float STEP_S = 0.0125f;

typedef void discon_function(float *, int *, const char *, char *, char *);

static char *unterminated(const char *text) {
    const size_t length = strlen(text);
    return memcpy(malloc(length), text, length);
}

static int run_once(discon_function *discon, char **argv, int steps, int message_bytes,
                    int record_count) {
    float *records = calloc((size_t)record_count, sizeof *records);
    char *infile = unterminated(argv[2]), *outname = unterminated(argv[3]);
    char *message = calloc((size_t)message_bytes, 1);
    records[AT_INFILE_LENGTH] = (float)strlen(argv[2]);
    records[AT_OUTNAME_LENGTH] = (float)strlen(argv[3]);
    records[AT_MESSAGE_CAPACITY] = (float)message_bytes;
    records[AT_STEP] = STEP_S;
    records[AT_BLADE_COUNT] = 3.0f;
    records[AT_INDIVIDUAL_PITCH] = 1.0f;
    records[AT_PITCH_1] = records[AT_PITCH_2] = records[AT_PITCH_3] = 0.1f;

    int failed = 0;
    for (int step = 0; step <= steps; step++) {
        int outcome = 0;
        if (failed) step = steps;
        records[AT_STATUS] = step == steps ? -1.0f : step == 0 ? 0.0f : 1.0f;
        records[AT_TIME] = (float)step * STEP_S;
        discon(records, &outcome, infile, outname, message);
        if (outcome != 0) printf("aviFAIL %d: %s\n", outcome, message);
        failed |= outcome < 0;
    }
    printf("demands: pitch %.9g rad, torque %.9g Nm\n", records[AT_PITCH_DEMAND],
           records[AT_TORQUE_DEMAND]);
    free(records), free(infile), free(outname), free(message);
    return failed;
}

int main(int argc, char **argv) {
    if (argc < 4) {
        fputs("usage: discon_probe LIBRARY CONFIG OUTNAME "
              "[CYCLES [STEPS [MESSAGE_BYTES [RECORDS]]]]\n",
              stderr);
        return 2;
    }
    const int cycles = argc > 4 ? atoi(argv[4]) : 1;
    const int steps = argc > 5 ? atoi(argv[5]) : 10;
    const int message_bytes = argc > 6 ? atoi(argv[6]) : 1024;
    const int record_count = argc > 7 ? atoi(argv[7]) : GUARANTEED_COUNT;
    char path[PATH_SIZE];
    format(path, sizeof path, "%s", argv[1]);
    convert_from_host(path, sizeof path);
    for (int cycle = 0; cycle < cycles; cycle++) {
        void *library = open_library(path, AS_A_HOST);
        discon_function *discon = NULL;
        if (library) *(void **)&discon = find_symbol(library, "DISCON");
        if (!discon) {
            printf("the library did not load: %s\n", loading_error());
            return 1;
        }
        const int failed = run_once(discon, argv, steps, message_bytes, record_count);
        close_library(library);
        if (failed) return 1;
    }
    return 0;
}
