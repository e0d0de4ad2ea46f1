/* The bridge's settings, from the file that `discon lib --bridge` writes beside it. */
#pragma once
#include <stdint.h>

#include "system.h"

struct options {
    char file[PATH_SIZE];     /* where they were read */
    char python[PATH_SIZE];   /* starts a server, unless there is a `server` */
    char server[256];         /* HOST:PORT, as written */
    char host[256], port[8];  /* its parts */
    char secret[256];
    int64_t timeout_ms;       /* for a step */
    int64_t start_timeout_ms; /* for any other call */
};

/* On failure, writes the cause and the remedy to `message`. */
bool read_options(struct options *options, char *message, size_t size);
