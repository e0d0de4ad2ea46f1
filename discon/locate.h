/* Finds the installation that a copy of the shim belongs to. */
#pragma once
#include "system.h"

#define QUOTED(token) #token
#define TEXT_OF(macro) QUOTED(macro)
#define PYTHON_VERSION "3." TEXT_OF(PYTHON_MINOR)

/* The cffi module, in pycore/lib. */
#ifdef _WIN32
#define PYTHON_MODULE "libdiscon_python.dll"
#else
#define PYTHON_MODULE "libdiscon_python.so"
#endif

struct installation {
    char packages[PATH_SIZE];  /* the folder that holds pycore */
    char python[PATH_SIZE];    /* its interpreter; empty if none was found */
    char libpython[PATH_SIZE]; /* that interpreter's shared library; empty if it has none */
    char runtime[256];         /* the Python module that serves the calls */
};

/* On failure, writes the cause and the remedy to `message`. */
bool locate(struct installation *found, char *message, size_t size);
