/* Replays recorded inputs through a DISCON library and times it.

   usage: step_host LIBRARY CONFIG OUTNAME INPUTS STEPS
   INPUTS holds rows of the first 130 records as float32; they are played in a loop, and read one
   by one so that they do not count as memory.
   Prints one JSON object. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WIDTH = 130, SLOWEST_NS = 100000, FIRST_OUTPUT = 40, OUTPUTS = 8 };

typedef void discon_function(float *, int *, const char *, char *, char *);

static long long now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static double peak_megabytes(void) {
    char line[256];
    double kilobytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %lf", &kilobytes);
    fclose(status);
    return kilobytes / 1024;
}

/* A histogram, so that the host's own memory does not grow with the run. */
static int counts[SLOWEST_NS + 1];

static int percentile(double share, long steps) {
    long seen = 0;
    int ns = 0;
    while (ns < SLOWEST_NS && (double)(seen += counts[ns]) < share * (double)steps) ns++;
    return ns;
}

int main(int argc, char **argv) {
    if (argc != 6) return 2;
    FILE *file = fopen(argv[4], "rb");
    if (!file) return 2;
    const long steps = atol(argv[5]);

    static float records[3300], outputs[OUTPUTS];
    static char outname[12601], message[8197];
    discon_function *discon = NULL;
    long long first_ns = 0, total_ns = 0;
    for (long step = 0; step <= steps + 1; step++) {
        if (fread(records, sizeof(float), WIDTH, file) != WIDTH) {
            rewind(file);
            if (fread(records, sizeof(float), WIDTH, file) != WIDTH) return 2;
        }
        memcpy(records + FIRST_OUTPUT, outputs, sizeof outputs);
        records[0] = step == 0 ? 0.0f : step > steps ? -1.0f : 1.0f;
        records[1] = (float)((double)step * records[2]);
        records[48] = sizeof message;
        records[49] = (float)strlen(argv[2]) + 1;
        records[50] = (float)strlen(strcpy(outname, argv[3])) + 1;
        int outcome = 0;

        const long long began = now_ns();
        if (step == 0) {
            void *library = dlopen(argv[1], RTLD_LAZY);
            if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
            *(void **)&discon = dlsym(library, "DISCON");
        }
        discon(records, &outcome, argv[2], outname, message);
        const long long took = now_ns() - began;

        if (outcome < 0) return fprintf(stderr, "%s\n", message), 1;
        memcpy(outputs, records + FIRST_OUTPUT, sizeof outputs);
        if (step == 0) first_ns = took;
        else total_ns += took, counts[took < SLOWEST_NS ? took : SLOWEST_NS]++;
    }
    printf("\n{\"first_call_ms\": %g, \"median_ns\": %d, \"mean_ns\": %g, \"p999_ns\": %d, "
           "\"peak_mb\": %g}\n", (double)first_ns / 1e6, percentile(0.5, steps),
           (double)total_ns / (double)steps, percentile(0.999, steps), peak_megabytes());
    return 0;
}
