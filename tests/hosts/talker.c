/* A DISCON library to wrap. It holds steady demands, speaks at each whole second and at a
   checkpoint, and fails at 500 s. */
#include <stdio.h>

void DISCON(float *records, int *fail, const char *input, char *name, char *message) {
    (void)name;
    const int second = (int)records[1];
    records[41] = records[42] = records[43] = records[44] = 0.1f;
    records[46] = 40000;
    *fail = second >= 500 ? -1 : records[0] == -8 || (float)second == records[1];
    if (records[0] == -8)
        snprintf(message, (size_t)records[48], "saved %s", input);
    else if (*fail)
        snprintf(message, (size_t)records[48], " second %d   ", second);
}
