#define _GNU_SOURCE
#include <dlfcn.h>

#include "dynamic.h"

void *open_library(const char *path, enum loading how) {
    if (how == AS_A_HOST) return dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    return dlopen(path, RTLD_NOW | RTLD_NODELETE | (how == FOR_GOOD ? RTLD_LOCAL : RTLD_GLOBAL));
}

void close_library(void *library) { dlclose(library); }

void *find_symbol(void *library, const char *name) { return dlsym(library, name); }

void *find_python_symbol(const char *name) { return dlsym(RTLD_DEFAULT, name); }

const char *loading_error(void) {
    const char *reason = dlerror();
    return reason ? reason : "no reason given";
}
