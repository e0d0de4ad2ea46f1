/* Stands between a host and the DISCON library $TAP_LIBRARY. It appends each step's first records
   and its demands to $TAP_FILE, and saves STEP.chkp there before each of the steps in $TAP_SAVES. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { INPUT_COUNT = 130, FIRST_DEMAND = 41, DEMAND_COUNT = 7, INFILE_LENGTH = 49 };
typedef void discon(float *, int *, const char *, char *, char *);
discon DISCON;

void DISCON(float *records, int *fail, const char *infile, char *outname, char *message) {
    static discon *inner;
    static FILE *file;
    static char *saves;
    static long step, next_save;
    const float status = records[0], length = records[INFILE_LENGTH];
    if (status == 0) {
        *(void **)&inner = dlsym(dlopen(getenv("TAP_LIBRARY"), RTLD_NOW), "DISCON");
        file = fopen(getenv("TAP_FILE"), "wb");
        next_save = strtol(getenv("TAP_SAVES"), &saves, 10);
    }
    if (step && step == next_save) {
        char name[32];
        records[0] = -8;
        records[INFILE_LENGTH] = (float)(sprintf(name, "%ld.chkp", step) + 1);
        inner(records, fail, name, outname, message);
        records[0] = status, records[INFILE_LENGTH] = length;
        next_save = strtol(saves, &saves, 10);
    }
    if (status >= 0) fwrite(records, sizeof *records, INPUT_COUNT, file);
    inner(records, fail, infile, outname, message);
    if (status >= 0) fwrite(records + FIRST_DEMAND, sizeof *records, DEMAND_COUNT, file);
    if (status == -1) fclose(file);
    step++;
}
