/* Starts the interpreter. Lives beside the cffi module, so once in a process. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

/* On failure, writes the cause and the remedy to `message`. */
typedef bool boot_function(const char *python, const char *packages, char *message, size_t size);
