/* A controller to be wrapped. It counts its steps into its demands and into record 120, and
   warns or fails when record 121 is 1 or 2. Record 122 gets the torque that it was shown. */
#include <stdio.h>
#include <string.h>

static float count;

void Control(float *records, int *fail, const char *input, char *name, char *message);

void Control(float *records, int *fail, const char *input, char *name, char *message) {
    const int status = (int)records[0];
    *fail = 0;
    if (status == -8 || status == -9) {
        FILE *file = fopen(input, status == -8 ? "wb" : "rb");
        if (!file || (status == -8 ? fwrite(&count, sizeof count, 1, file)
                                   : fread(&count, sizeof count, 1, file)) != 1)
            *fail = -1, strcpy(message, "no checkpoint");
        if (file) fclose(file);
        return;
    }
    if (status == -1) {
        *fail = 1, sprintf(message, "ended after %.0f steps", (double)count);
        return;
    }
    if (status == 0) {
        *fail = 1, sprintf(message, "read %.*s", (int)records[49] - 1, input);
        strcpy(name, "Count:N;");
        records[64] = 1;
    }
    records[119] = records[(int)records[62] - 1] = ++count;
    records[121] = records[22];
    records[41] = records[42] = records[43] = records[44] = 0.1f;
    records[46] = 30000.0f + count;
    records[47] = 0.004f;
    if (records[120] == 1) *fail = 1, strcpy(message, "oil is hot");
    if (records[120] == 2) *fail = -1, strcpy(message, "oil is gone");
}
