#define _GNU_SOURCE
#include "locate.h"

#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LIBPYTHON "libpython" PYTHON_VERSION ".so.1.0"
#define INTERPRETER "python" PYTHON_VERSION

static char own_path[PATH_SIZE];   /* as the host named it */
static char own_target[PATH_SIZE]; /* with links resolved */

bool format(char *out, size_t size, const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    int length = vsnprintf(out, size, pattern, arguments);
    va_end(arguments);
    return length >= 0 && (size_t)length < size;
}

/* At load time, because a relative name means nothing once the host has changed folder. */
__attribute__((constructor)) static void remember_own_path(void) {
    Dl_info info;
    char folder[PATH_SIZE];
    if (!dladdr(own_path, &info) || !info.dli_fname) return;
    if (info.dli_fname[0] == '/' || !getcwd(folder, sizeof folder))
        format(own_path, PATH_SIZE, "%s", info.dli_fname);
    else
        format(own_path, PATH_SIZE, "%s/%s", folder, info.dli_fname);
    if (!realpath(own_path, own_target)) strcpy(own_target, own_path);
}

static bool go_up(char *path) {
    char *slash = strrchr(path, '/');
    if (slash) *slash = '\0';
    return slash != NULL;
}

/* Keeps folder/name in `out` if that file exists, and clears `out` otherwise. */
static bool take_if_present(char *out, const char *folder, const char *name) {
    if (format(out, PATH_SIZE, "%s/%s", folder, name) && access(out, F_OK) == 0) return true;
    out[0] = '\0';
    return false;
}

/* Reads `key = value` from a text file; `value` is left alone if the key is not there. */
static bool read_setting(const char *path, const char *key, char *value, size_t size) {
    FILE *file = fopen(path, "r");
    if (!file) return false;
    char line[PATH_SIZE + 64];
    bool found = false;
    while (!found && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0) continue;
        char *rest = line + strlen(key);
        rest += strspn(rest, " \t");
        if (*rest++ != '=') continue;
        rest += strspn(rest, " \t");
        rest[strcspn(rest, "\r\n")] = '\0';
        found = format(value, size, "%s", rest);
    }
    fclose(file);
    return found;
}

/* The file that `discon lib --copy` writes beside a copy. */
static bool read_pointer_file(const char *library, struct installation *found) {
    char path[PATH_SIZE];
    if (!format(path, PATH_SIZE, "%s.pydiscon", library)) return false;
    if (!read_setting(path, "packages", found->packages, PATH_SIZE)) return false;
    read_setting(path, "python", found->python, PATH_SIZE);
    read_setting(path, "libpython", found->libpython, PATH_SIZE);
    read_setting(path, "runtime", found->runtime, sizeof found->runtime);
    return true;
}

/* An environment keeps its interpreter in a bin folder above its packages. Debian's system
   packages and per-user ones do not; they belong to the first fitting Python on the path. */
static void find_interpreter(struct installation *found) {
    char folder[PATH_SIZE];
    strcpy(folder, found->packages);
    for (int level = 0; level < 3; level++) go_up(folder);
    if (take_if_present(found->python, folder, "bin/" INTERPRETER)) return;
    char marker[PATH_SIZE];
    if (take_if_present(marker, folder, "pyvenv.cfg")) {
        take_if_present(found->python, folder, "bin/python");
        return;
    }
    const char *path = getenv("PATH");
    format(folder, PATH_SIZE, "%s:/usr/local/bin:/usr/bin", path ? path : "");
    char *rest = NULL;
    for (char *entry = strtok_r(folder, ":", &rest); entry; entry = strtok_r(NULL, ":", &rest)) {
        if (strstr(entry, "/shims")) continue; /* a version manager's script, not an interpreter */
        if (take_if_present(found->python, entry, INTERPRETER)) return;
    }
}

static void find_libpython(struct installation *found) {
    char base[PATH_SIZE], settings[PATH_SIZE];
    if (!realpath(found->python, base)) return;
    go_up(base);
    /* A venv made with --copies has no link to follow, but names its parent's bin folder. */
    if (take_if_present(settings, base, "../pyvenv.cfg"))
        read_setting(settings, "home", base, PATH_SIZE);
    if (!take_if_present(found->libpython, base, "../lib/" LIBPYTHON) &&
        !take_if_present(found->libpython, base, "../lib64/" LIBPYTHON))
        strcpy(found->libpython, LIBPYTHON);
}

bool locate(struct installation *found, char *message, size_t size) {
    char sibling[PATH_SIZE];
    memset(found, 0, sizeof *found);
    if (!read_pointer_file(own_path, found) && !read_pointer_file(own_target, found)) {
        strcpy(found->packages, own_target);
        go_up(found->packages);
        if (!take_if_present(sibling, found->packages, "libdiscon_python.so")) {
            format(message, size,
                   "%s lies outside its installation and has no .pydiscon file beside it; "
                   "make the copy with `discon lib --copy PATH`.", own_path);
            return false;
        }
        go_up(found->packages);
        go_up(found->packages);
        find_interpreter(found);
    }
    if (!found->libpython[0]) find_libpython(found);
    return true;
}
