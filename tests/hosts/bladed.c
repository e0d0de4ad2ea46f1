/* A host with Bladed's documented conventions, for Linux and Windows: parameters in DISCON.IN,
   unterminated strings, logging channels, record 129 as a user's variable, a message buffer that
   nobody clears, and trapped floating-point errors. Every buffer ends at a forbidden page.

   usage: bladed LIBRARY [PAUSE_STEP]
   Plays inputs.bin, in rows of 130 records, and writes the whole array after each call to
   outputs.bin. Before PAUSE_STEP it waits for a line of input. Exits with 1 on a failure. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { INPUTS = 130, LOGGING_START = 165, LOGGING_ROOM = 20, RECORDS = 184, PAGE = 65536 };
enum { OUTNAME_BYTES = 200, MESSAGE_BYTES = 600 };

#ifdef _WIN32
#include <float.h>
#include <windows.h>
#define dlopen(path, flags) LoadLibraryA(path)
#define dlsym (void *)GetProcAddress
#define dlclose FreeLibrary

static void *guarded(size_t size) {
    char *pages = VirtualAlloc(NULL, 2 * PAGE, MEM_RESERVE, PAGE_NOACCESS);
    return (char *)VirtualAlloc(pages, PAGE, MEM_COMMIT, PAGE_READWRITE) + PAGE - size;
}

static void trap_errors(void) { _controlfp(0, _EM_INVALID | _EM_ZERODIVIDE | _EM_OVERFLOW); }
#else
#include <dlfcn.h>
#include <fenv.h>
#include <sys/mman.h>
#define __cdecl

static void *guarded(size_t size) {
    char *pages = mmap(NULL, 2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages, PAGE, PROT_READ | PROT_WRITE);
    return pages + PAGE - size;
}

static void trap_errors(void) { feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW); }
#endif

#define RECORD(number) records[number - 1]

int main(int argc, char **argv) {
    FILE *inputs = fopen("inputs.bin", "rb"), *outputs = fopen("outputs.bin", "wb");
    void *library = argc > 1 ? dlopen(argv[1], RTLD_LAZY) : NULL;
    if (!inputs || !outputs || !library) return puts("a file did not open"), 2;
    void(__cdecl * discon)(float *, int *, char *, char *, char *);
    *(void **)&discon = dlsym(library, "DISCON");

    float *records = guarded(RECORDS * sizeof *records);
    char *infile = memcpy(guarded(9), "DISCON.IN", 9), *message = guarded(MESSAGE_BYTES);
    char *outname = memcpy(memset(guarded(OUTNAME_BYTES), 'x', OUTNAME_BYTES), "run", 3);
    int outcome = 0;
    trap_errors();
    for (int step = 0, last = 0, failed = 0; !last; step++) {
        if (argc > 2 && step == atoi(argv[2])) puts("paused"), fflush(stdout), getchar();
        last = failed || fread(records, sizeof *records, INPUTS, inputs) != INPUTS;
        RECORD(1) = last ? -1.0f : step ? 1.0f : 0.0f;
        RECORD(49) = MESSAGE_BYTES, RECORD(50) = 9, RECORD(51) = 3;
        RECORD(62) = LOGGING_ROOM, RECORD(63) = LOGGING_START, RECORD(64) = OUTNAME_BYTES;
        RECORD(95) = 0, RECORD(129) = 7;
        discon(records, &outcome, infile, outname, message);
        if (message[0]) printf("step %d, aviFAIL %d: %s\n", step, outcome, message);
        if (step == 0 && outcome >= 0) printf("%d channels: %s\n", (int)RECORD(65), outname);
        if (!last) fwrite(records, sizeof *records, RECORDS, outputs);
        if (outcome < 0) failed = 1;
        if (last) outcome = failed;
    }
    dlclose(library);
    return fclose(outputs) ? 2 : outcome;
}
