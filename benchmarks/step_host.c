/* Replays recorded inputs through a DISCON library and times it.

   usage: step_host LIBRARY CONFIG OUTNAME INPUTS LAPS MESSAGE_BYTES
   INPUTS holds rows of the first 130 records as float32. LAPS of them give the mean step, and one
   more the percentiles. Every time includes filling the array record by record, as a host does.
   Prints one JSON object. Compiled with -DEMPTY, it is a library that does nothing. */
#ifdef EMPTY
void DISCON(float *records, int *outcome) { *outcome = records ? 0 : -1; }
#else
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WIDTH = 130, FIRST_OUTPUT = 40, OUTPUTS = 8, MOST_MESSAGE_BYTES = 8197 };

static void (*discon)(float *, int *, const char *, char *, char *);
static float records[3300], *inputs, lengths[3];
static char *config, outname[12601], message[MOST_MESSAGE_BYTES];
static long rows;
static int given[WIDTH], given_count;

static double now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static double peak_megabytes(void) {
    char line[256];
    double kilobytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %lf", &kilobytes);
    fclose(status);
    return kilobytes / 1024;
}

static void call(float status, long step) {
    const float *row = inputs + step % rows * WIDTH;
    for (int at = 0; at < given_count; at++) records[given[at]] = row[given[at]];
    records[0] = status;
    records[1] = (float)((double)step * records[2]);
    memcpy(records + 48, lengths, sizeof lengths);
    int outcome = 0;
    discon(records, &outcome, config, outname, message);
    if (outcome < 0) fprintf(stderr, "%s\n", message), exit(1);
}

static int by_size(const void *one, const void *other) {
    const double difference = *(const double *)one - *(const double *)other;
    return (difference > 0) - (difference < 0);
}

int main(int argc, char **argv) {
    FILE *file = argc == 7 ? fopen(argv[4], "rb") : NULL;
    if (!file || atoi(argv[6]) > MOST_MESSAGE_BYTES) return 2;
    fseek(file, 0, SEEK_END);
    rows = ftell(file) / (long)(WIDTH * sizeof *inputs);
    rewind(file);
    inputs = calloc((size_t)rows, WIDTH * sizeof *inputs);
    if (fread(inputs, WIDTH * sizeof *inputs, (size_t)rows, file) != (size_t)rows) return 2;
    for (int at = 0; at < WIDTH; at++) {
        long row = 0;
        while (row < rows && inputs[row * WIDTH + at] == 0) row++;
        const int is_output = at >= FIRST_OUTPUT && at < FIRST_OUTPUT + OUTPUTS;
        if (row < rows && !is_output) given[given_count++] = at;
    }
    lengths[0] = (float)atoi(argv[6]);
    lengths[1] = (float)strlen(config = argv[2]) + 1;
    lengths[2] = (float)strlen(strcpy(outname, argv[3])) + 1;

    double began = now_ns();
    void *library = dlopen(argv[1], RTLD_LAZY);
    if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
    *(void **)&discon = dlsym(library, "DISCON");
    call(0, 0);
    const double first_ns = now_ns() - began;

    const long steps = rows * atol(argv[5]);
    began = now_ns();
    for (long step = 1; step <= steps; step++) call(1, step);
    const double steps_ns = now_ns() - began;

    double *each = calloc((size_t)rows, sizeof *each);
    for (long at = 0; at < rows; at++) {
        began = now_ns();
        call(1, steps + 1 + at);
        each[at] = now_ns() - began;
    }
    call(-1, steps + rows + 1);
    qsort(each, (size_t)rows, sizeof *each, by_size);
    printf("\n{\"first_call_ms\": %g, \"median_ns\": %g, \"mean_ns\": %g, \"p999_ns\": %g, "
           "\"whole_run_ms\": %g, \"peak_mb\": %g}\n", first_ns / 1e6, each[rows / 2],
           steps_ns / (double)steps, each[rows * 999 / 1000], (first_ns + steps_ns) / 1e6,
           peak_megabytes());
    return 0;
}
#endif
