/* What differs between Linux, macOS and Windows. All text is UTF-8, and paths use slashes. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum { PATH_SIZE = 4096 };

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

/* This library's file: as the host named it, and with links resolved. */
const char *own_path(void);
const char *own_target(void);

/* Each `out` holds PATH_SIZE bytes. */
bool resolve_path(const char *path, char *out);
bool current_folder(char *out);
bool environment_value(const char *name, char *out);

bool file_exists(const char *path);
FILE *open_for_reading(const char *path);

/* In place. A Windows host's strings are in its code page. */
void convert_from_host(char *text, size_t size);
void convert_to_host(char *text, size_t size);

#ifdef _WIN32
#include <wchar.h>
/* `out` holds PATH_SIZE characters. */
bool widen_path(const char *path, wchar_t *out);
#endif
