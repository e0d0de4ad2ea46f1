#include "loader.h"

#include <string.h>

#include "boot.h"
#include "dynamic.h"
#include "locate.h"
#include "text.h"

/* Python is never unloaded: NumPy does not survive a second start in one process. */
static bool provide_libpython(const struct installation *found, char *message, size_t size) {
    const char *(*version)(void);
    *(void **)&version = find_python_symbol("Py_GetVersion");
    if (version) {
        /* By the number, because Py_GetVersion rewrites its text while other threads read it. */
        const unsigned long *number = find_python_symbol("Py_Version");
        if (number && *number >> 16 == (3 << 8 | PYTHON_MINOR)) return true;
        format(message, size,
               "this process runs Python %.*s but the library was built for " PYTHON_VERSION
               "; install pydiscon into the host's Python and use that `discon lib`.",
               (int)strcspn(version(), " "), version());
        return false;
    }
    if (!file_exists(found->python)) {
        format(message, size,
               "Python " PYTHON_VERSION " was not found %s %s; reinstall pydiscon and point the "
               "host at a fresh `discon lib --copy PATH`.",
               found->python[0] ? "at" : "for the packages in",
               found->python[0] ? found->python : found->packages);
        return false;
    }
    /* For all, because extension modules look for Python's symbols in the process. */
    if (open_library(found->libpython, FOR_GOOD_AND_FOR_ALL)) return true;
    format(message, size,
           "the shared library of %s did not load (%s); install it (on Debian, the package "
           "libpython" PYTHON_VERSION ") or use a Python built with --enable-shared.",
           found->python, loading_error());
    return false;
}

python_entry load_python(struct pydiscon_link *link) {
    static struct installation found; /* too large for the stacks of some hosts' threads */
    char *message = link->message;
    const size_t size = sizeof link->message;
    if (!locate(&found, message, size) || !provide_libpython(&found, message, size)) return NULL;

    char path[PATH_SIZE];
    format(path, sizeof path, "%s/pycore/lib/" PYTHON_MODULE, found.packages);
    void *module = open_library(path, FOR_GOOD);
    boot_function *boot = NULL;
    python_entry entry = NULL;
    if (module) {
        *(void **)&boot = find_symbol(module, "pydiscon_boot_3");
        *(void **)&entry = find_symbol(module, "pydiscon_call");
    }
    if (!boot || !entry) {
        format(message, size,
               "the installation in %s is gone or does not match this library (%s); reinstall "
               "pydiscon and point the host at a fresh `discon lib --copy PATH`.",
               found.packages, module ? "another version" : loading_error());
        return NULL;
    }
    strcpy(link->runtime, found.runtime);
    return boot(found.python, found.packages, message, size) ? entry : NULL;
}
