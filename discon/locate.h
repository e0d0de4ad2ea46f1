/* Finds the installation that a copy of the shim belongs to. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { PATH_SIZE = 4096 };

struct installation {
    char packages[PATH_SIZE];  /* the folder that holds pycore */
    char python[PATH_SIZE];    /* its interpreter; empty if none was found */
    char libpython[PATH_SIZE]; /* that interpreter's shared library, or a bare name for dlopen */
    char runtime[256];         /* the Python module that serves the calls */
};

/* On failure, writes the cause and the remedy to `message`. */
bool locate(struct installation *found, char *message, size_t size);

/* snprintf that reports whether all of the text fitted. */
bool format(char *out, size_t size, const char *pattern, ...) __attribute__((format(printf, 3, 4)));
