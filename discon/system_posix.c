#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "system.h"
#include "text.h"

static char named[PATH_SIZE], target[PATH_SIZE];

/* At load time, because a relative name means nothing once the host has changed folder. */
__attribute__((constructor)) static void remember_own_path(void) {
    Dl_info info;
    char folder[PATH_SIZE];
    if (!dladdr(named, &info) || !info.dli_fname) return;
    if (info.dli_fname[0] == '/' || !current_folder(folder))
        format(named, PATH_SIZE, "%s", info.dli_fname);
    else
        format(named, PATH_SIZE, "%s/%s", folder, info.dli_fname);
    if (!resolve_path(named, target)) strcpy(target, named);
}

const char *own_path(void) { return named; }

const char *own_target(void) { return target; }

bool resolve_path(const char *path, char *out) { return realpath(path, out) != NULL; }

bool current_folder(char *out) { return getcwd(out, PATH_SIZE) != NULL; }

bool environment_value(const char *name, char *out) {
    const char *value = getenv(name);
    return value && value[0] && format(out, PATH_SIZE, "%s", value);
}

bool file_exists(const char *path) { return access(path, F_OK) == 0; }

FILE *open_for_reading(const char *path) { return fopen(path, "rb"); }

void convert_from_host(char *text, size_t size) { (void)text, (void)size; }

void convert_to_host(char *text, size_t size) { (void)text, (void)size; }
