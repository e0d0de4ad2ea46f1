/* Counts what a library does on the host's thread between its first call and its last.

   usage: strict LIBRARY CONFIG STEPS
   The speed trips the turbine three quarters through, and a checkpoint is asked for half way.
   Prints the allocations, locks (the GIL is one) and writes, and the calls that had a message. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static __thread long allocations, locks, writes;

void *__libc_malloc(size_t size), *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

ssize_t write(int file, const void *bytes, size_t count) {
    return writes++, syscall(SYS_write, file, bytes, count);
}

int pthread_mutex_lock(pthread_mutex_t *mutex) {
    static int (*lock)(pthread_mutex_t *);
    if (!lock) *(void **)&lock = dlsym(RTLD_NEXT, "pthread_mutex_lock");
    return locks++, lock(mutex);
}

static void (*discon)(float *, int *, const char *, char *, char *);
static float records[3300];

static int call(float status, const char *infile) {
    static char outname[12601] = "strict", message[1024];
    int outcome = 0;
    records[0] = status;
    records[48] = sizeof message;
    records[49] = (float)strlen(infile);
    records[50] = (float)strlen(outname);
    discon(records, &outcome, infile, outname, message);
    if (outcome < 0) puts(message), exit(1);
    return outcome;
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    const long steps = atol(argv[3]);
    *(void **)&discon = dlsym(dlopen(argv[1], RTLD_LAZY), "DISCON");
    records[2] = 0.05f;
    records[19] = 120;
    call(0, argv[2]);
    long messages = allocations = locks = writes = 0;
    for (long step = 1; step < steps; step++) {
        records[1] = (float)step * records[2];
        if (step > 3 * steps / 4 && records[19] < 160) records[19] += 1;
        messages += call(1, argv[2]);
        if (step == steps / 2) messages += call(-8, "strict.chkp");
        if (step % 50 == 0) usleep(5000);
    }
    const long counts[] = {allocations, locks, writes};
    call(-1, argv[2]);
    printf("%ld %ld %ld %ld\n", counts[0], counts[1], counts[2], messages);
    return 0;
}
