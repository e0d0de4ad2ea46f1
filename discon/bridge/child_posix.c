#define _GNU_SOURCE
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child.h"
#include "system.h"
#include "text.h"

static pid_t child;

bool fill_randomly(void *bytes, size_t size) { return getentropy(bytes, size) == 0; }

bool start_child(const char *python, int port, const char *secret) {
    char port_text[16], variable[256];
    format(port_text, sizeof port_text, "%d", port);
    format(variable, sizeof variable, SECRET_VARIABLE "=%s", secret);
    size_t count = 0, kept = 0;
    while (environ && environ[count]) count++;
    char **environment = calloc(count + 2, sizeof *environment);
    if (!environment) return false;
    for (size_t at = 0; at < count; at++)
        if (strncmp(environ[at], variable, sizeof SECRET_VARIABLE) != 0)
            environment[kept++] = environ[at];
    environment[kept] = variable;
    char *command[] = {(char *)python, "-EPXutf8", "-m", "pycore.bridge", port_text, NULL};
    if (posix_spawn(&child, python, NULL, NULL, command, environment) != 0) child = 0;
    free(environment);
    return child != 0;
}

bool child_has_ended(void) {
    if (child && waitpid(child, NULL, WNOHANG) != 0) child = 0;
    return !child;
}

void end_child(int grace_ms) {
    for (; grace_ms > 0 && !child_has_ended(); grace_ms -= 5) usleep(5000);
    if (child_has_ended()) return;
    kill(child, SIGKILL);
    for (int tries = 0; tries < 200 && !child_has_ended(); tries++) usleep(5000);
    child = 0;
}
