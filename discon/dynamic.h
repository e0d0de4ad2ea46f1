/* Loads shared libraries, on each system. */
#pragma once
#include <stdbool.h>

enum loading {
    AS_A_HOST, /* with private symbols, to be closed again */
    FOR_GOOD,
    FOR_GOOD_AND_FOR_ALL, /* later libraries see its symbols */
};

void *open_library(const char *path, enum loading how);
void close_library(void *library);
void *find_symbol(void *library, const char *name);

/* A symbol of whichever Python this process has loaded. */
void *find_python_symbol(const char *name);

/* Why the last of these failed. */
const char *loading_error(void);
