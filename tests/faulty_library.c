/* A DISCON library that demands nothing, and ends as the first letter of its input file says. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void DISCON(float *records, int *fail, const char *input, char *name, char *message) {
    char marker[4096];
    (void)name, (void)message;
    *fail = 0;
    static int way;
    if (way == 'a' && records[1] > 2) raise(SIGSEGV); /* after a while */
    if (records[0] != 0) return;
    FILE *file = fopen(input, "r");
    way = fgetc(file);
    fclose(file);
    snprintf(marker, sizeof marker, "%s.tried", input);
    int again = access(marker, F_OK) == 0;
    file = fopen(marker, "w");
    fprintf(file, "%d", (int)getpid());
    fclose(file);

    if (way == 'c') raise(SIGSEGV);
    if (way == 'e') puts("no table for this turbine"), exit(0);
    if (way == 'h' || (way == 's' && !again)) sleep(60);
    if (way == 'k' && !again) raise(SIGKILL);
    if (way == 'w' && !again) kill(getppid(), SIGKILL), sleep(60);
    if (way == 'd') { /* rewrites its own input */
        file = fopen(input, "a");
        fputc('d', file);
        fclose(file);
    }
}
