/* Steps several DISCON libraries at once, a thread each, with FAST.Farm's output names.

   usage: farm_host CONFIG ROOT FIRST_NUMBER STEPS PACE_S LIBRARY...
   Turbine n reads ROOT.T<n>.inputs, rows of the first 130 records as float32, in a loop. It
   writes records 41 to 48 after each call to ROOT.T<n>.demands. Each thread loads its own library,
   and all keep within 80 steps of each other. Calls are PACE_S apart by the clock, or at once
   for zero. The wait is a sleep, or for a negative PACE_S a spin. Prints one JSON object; times are the first's. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { INPUTS = 130, RECORDS = 3300, FIRST_DEMAND = 40, DEMANDS = 8, STEPS_APART = 80 };
enum { NAME_BYTES = 4096, FIRST_LIBRARY = 6 };

static char **arguments;
static long steps;
static double *step_us;
static pthread_barrier_t together;

static double now_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

static void wait_until(double time_us, int spinning) {
    while (spinning && now_us() < time_us) continue;
    if (spinning) return;
    const long long ns = (long long)(1e3 * time_us);
    const struct timespec then = {ns / 1000000000, ns % 1000000000};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &then, NULL)) continue;
}

static float name_file(char *out, long turbine, const char *ending) {
    const long number = atol(arguments[3]) + turbine;
    return (float)snprintf(out, NAME_BYTES, "%s.T%ld.%s", arguments[2], number, ending) + 1;
}

static FILE *open_file(long turbine, const char *ending, const char *mode) {
    char name[NAME_BYTES];
    name_file(name, turbine, ending);
    FILE *file = fopen(name, mode);
    if (!file) perror(name), exit(2);
    return file;
}

static void *run_turbine(void *index) {
    const long turbine = (long)index;
    FILE *inputs = open_file(turbine, "inputs", "rb");
    FILE *demands = open_file(turbine, "demands", "wb");
    void (*discon)(float *, int *, const char *, char *, char *);
    void *library = dlopen(arguments[FIRST_LIBRARY + turbine], RTLD_LAZY);
    if (!library) fprintf(stderr, "%s\n", dlerror()), exit(2);
    *(void **)&discon = dlsym(library, "DISCON");

    float records[RECORDS] = {0};
    char outname[12601], message[8197];
    int outcome = 0;
    const int spinning = atof(arguments[5]) < 0;
    const double pace_us = (spinning ? -1e6 : 1e6) * atof(arguments[5]);
    double started_us = 0;
    for (long step = 0; step <= steps; step++) {
        if (step % STEPS_APART == 0) pthread_barrier_wait(&together);
        if (outcome < 0) continue;
        while (fread(records, sizeof *records, INPUTS, inputs) != INPUTS) rewind(inputs);
        records[0] = step == steps ? -1.0f : step ? 1.0f : 0.0f;
        records[1] = (float)((double)step * records[2]);
        records[48] = sizeof message;
        records[49] = (float)strlen(arguments[1]) + 1;
        records[50] = name_file(outname, turbine, "SrvD");
        if (step == 1) started_us = now_us();
        if (step > 0 && pace_us > 0) wait_until(started_us + (double)step * pace_us, spinning);
        const double began_us = now_us();
        discon(records, &outcome, arguments[1], outname, message);
        if (turbine == 0) step_us[step] = now_us() - began_us;
        if (outcome < 0) printf("aviFAIL %d: %s\n", outcome, message);
        if (step < steps) fwrite(records + FIRST_DEMAND, sizeof *records, DEMANDS, demands);
    }
    fclose(demands);
    return (void *)(long)(outcome < 0);
}

static int by_size(const void *one, const void *other) {
    const double difference = *(const double *)one - *(const double *)other;
    return (difference > 0) - (difference < 0);
}

int main(int argc, char **argv) {
    const int count = argc - FIRST_LIBRARY;
    if (count < 1 || (steps = atol(argv[4])) < 2) return 2;
    arguments = argv;
    step_us = calloc((size_t)steps + 1, sizeof *step_us);
    pthread_t threads[count];
    pthread_barrier_init(&together, NULL, (unsigned)count);
    for (long at = 0; at < count; at++) pthread_create(&threads[at], NULL, run_turbine, (void *)at);
    int failed = 0;
    for (int at = 0; at < count; at++) {
        void *result;
        pthread_join(threads[at], &result);
        failed |= result != NULL;
    }
    if (failed) return 1;

    char line[256];
    double peak_kb = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %lf", &peak_kb);
    qsort(step_us + 1, (size_t)steps - 1, sizeof *step_us, by_size);
    printf("{\"first_call_ms\": %g, \"median_us\": %g, \"p99_us\": %g, \"p999_us\": %g, "
           "\"max_us\": %g, \"peak_mb\": %g}\n", step_us[0] / 1e3, step_us[steps / 2],
           step_us[steps * 99 / 100], step_us[steps * 999 / 1000], step_us[steps - 1],
           peak_kb / 1024);
    return 0;
}
