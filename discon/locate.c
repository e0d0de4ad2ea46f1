#include "locate.h"

#include <string.h>

#include "text.h"

/* Where each system keeps things: the interpreter from an environment's root, which lies some
   levels above its packages, and the shared library from the real interpreter's folder. */
#ifdef _WIN32
#define LIBPYTHON "python3" TEXT_OF(PYTHON_MINOR) ".dll"
#define INTERPRETER "python.exe"
#define BASE_INTERPRETER INTERPRETER
#define VENV_INTERPRETER "Scripts/python.exe"
#define PATH_SEPARATOR ";"
#define USUAL_FOLDERS ""
enum { LEVELS_ABOVE_PACKAGES = 2 };
static const char *const LIBPYTHON_PLACES[] = {LIBPYTHON};
#else
#define INTERPRETER "python" PYTHON_VERSION
#define BASE_INTERPRETER "bin/" INTERPRETER
#define VENV_INTERPRETER "bin/python"
#define PATH_SEPARATOR ":"
#define USUAL_FOLDERS ":/usr/local/bin:/usr/bin"
enum { LEVELS_ABOVE_PACKAGES = 3 };
#ifdef __APPLE__
#define LIBPYTHON "libpython" PYTHON_VERSION ".dylib"
static const char *const LIBPYTHON_PLACES[] = {"../lib/" LIBPYTHON, "../Python"};
#else
#define LIBPYTHON "libpython" PYTHON_VERSION ".so.1.0"
#ifdef __aarch64__
#define DEBIAN_LIB "../lib/aarch64-linux-gnu/"
#else
#define DEBIAN_LIB "../lib/x86_64-linux-gnu/"
#endif
static const char *const LIBPYTHON_PLACES[] = {DEBIAN_LIB LIBPYTHON, "../lib64/" LIBPYTHON,
                                               "../lib/" LIBPYTHON};
#endif
#endif

static char settings[SETTINGS_SIZE];

static void go_up(char *path) {
    char *slash = strrchr(path, '/');
    if (slash) *slash = '\0';
}

/* Keeps folder/name in `out` if that file exists, and clears `out` otherwise. */
static bool take_if_present(char *out, const char *folder, const char *name) {
    if (format(out, PATH_SIZE, "%s/%s", folder, name) && file_exists(out)) return true;
    out[0] = '\0';
    return false;
}

/* The file that `discon lib --copy` writes beside a copy. */
static bool read_pointer_file(const char *library, struct installation *found) {
    char path[PATH_SIZE];
    if (!format(path, PATH_SIZE, "%s.pydiscon", library) || !read_settings(path, settings) ||
        !find_setting(settings, "packages", found->packages, PATH_SIZE))
        return false;
    find_setting(settings, "python", found->python, PATH_SIZE);
    find_setting(settings, "libpython", found->libpython, PATH_SIZE);
    find_setting(settings, "runtime", found->runtime, sizeof found->runtime);
    return true;
}

/* An environment keeps its interpreter above its packages. Debian's system packages and per-user
   ones do not; they belong to the first fitting Python on the path. */
static void find_interpreter(struct installation *found) {
    char folder[PATH_SIZE], path[PATH_SIZE];
    strcpy(folder, found->packages);
    for (int level = 0; level < LEVELS_ABOVE_PACKAGES; level++) go_up(folder);
    if (take_if_present(found->python, folder, BASE_INTERPRETER)) return;
    if (take_if_present(path, folder, "pyvenv.cfg")) {
        take_if_present(found->python, folder, VENV_INTERPRETER);
        return;
    }
    format(path, PATH_SIZE, "%s" USUAL_FOLDERS, environment_value("PATH", folder) ? folder : "");
    for (const char *rest = path; *rest; rest += strspn(rest, PATH_SEPARATOR)) {
        const size_t length = strcspn(rest, PATH_SEPARATOR);
        format(folder, PATH_SIZE, "%.*s", (int)length, rest);
        rest += length;
        if (strstr(folder, "/shims")) continue; /* a version manager's script, not an interpreter */
        if (length > 0 && take_if_present(found->python, folder, INTERPRETER)) return;
    }
}

/* Never by its bare name. The system would then search the host's folders first, and OpenFAST
   from conda may have another Python's library there, which lacks this one's built-in modules. */
static void find_libpython(struct installation *found) {
    char base[PATH_SIZE], path[PATH_SIZE];
    if (!resolve_path(found->python, base)) return;
    go_up(base);
    /* A venv made of copies has no link to follow, but names its parent's folder. */
    if (take_if_present(path, base, "../pyvenv.cfg") && read_settings(path, settings))
        find_setting(settings, "home", base, PATH_SIZE);
    for (size_t at = 0; at < sizeof LIBPYTHON_PLACES / sizeof *LIBPYTHON_PLACES; at++)
        if (take_if_present(found->libpython, base, LIBPYTHON_PLACES[at])) return;
}

bool locate(struct installation *found, char *message, size_t size) {
    char sibling[PATH_SIZE];
    memset(found, 0, sizeof *found);
    if (!read_pointer_file(own_path(), found) && !read_pointer_file(own_target(), found)) {
        format(found->packages, PATH_SIZE, "%s", own_target());
        go_up(found->packages);
        if (!take_if_present(sibling, found->packages, PYTHON_MODULE)) {
            format(message, size,
                   "%s lies outside its installation and has no .pydiscon file beside it; "
                   "make the copy with `discon lib --copy PATH`.", own_path());
            return false;
        }
        go_up(found->packages);
        go_up(found->packages);
        find_interpreter(found);
    }
    if (!found->libpython[0]) find_libpython(found);
    return true;
}
