/* The server that the library starts for itself, and the randomness for its secret. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

#define SECRET_VARIABLE "PYDISCON_SECRET"

bool fill_randomly(void *bytes, size_t size);

/* The server calls back on `port`. The secret goes in its environment, where other users cannot
   read it. */
bool start_child(const char *python, int port, const char *secret);

bool child_has_ended(void);

/* Gives it `grace_ms` to end by itself. */
void end_child(int grace_ms);
