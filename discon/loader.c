#include "loader.h"

#include <string.h>

#include "boot.h"
#include "dynamic.h"
#include "locate.h"
#include "text.h"

#define USE_THE_BRIDGE "use the bridge (`discon lib --bridge SYSTEM --copy PATH`)"

/* The host's own interpreter serves, even a statically linked one: a libpython beside it would be
   a second Python in the process. */
static bool fits_host_python(const char *(*version)(void), char *message, size_t size) {
    /* By the number, because Py_GetVersion rewrites its text while other threads read it. */
    const unsigned long *number = find_python_symbol("Py_Version");
    /* Only free-threaded builds have this symbol. Their objects have another layout. */
    const bool free_threaded = find_python_symbol("_Py_DecRefShared");
    if (number && *number >> 16 == (3 << 8 | PYTHON_MINOR) && !free_threaded) return true;
    format(message, size,
           "this process runs %sPython %.*s but the library was built for " PYTHON_VERSION
           "%s, or " USE_THE_BRIDGE ".",
           free_threaded ? "free-threaded " : "", (int)strcspn(version(), " "), version(),
           free_threaded ? " with the GIL; run the host on such a Python"
                         : "; install pydiscon into the host's Python and use that `discon lib`");
    return false;
}

/* Python is never unloaded: NumPy does not survive a second start in one process. */
static bool provide_libpython(const struct installation *found, char *message, size_t size) {
    const char *(*version)(void);
    *(void **)&version = find_python_symbol("Py_GetVersion");
    if (version) return fits_host_python(version, message, size);
    if (!file_exists(found->python)) {
        format(message, size,
               "Python " PYTHON_VERSION " was not found %s %s; reinstall pydiscon and point the "
               "host at a fresh `discon lib --copy PATH`.",
               found->python[0] ? "at" : "for the packages in",
               found->python[0] ? found->python : found->packages);
        return false;
    }
    /* For all, because extension modules look for Python's symbols in the process. */
    if (found->libpython[0] && open_library(found->libpython, FOR_GOOD_AND_FOR_ALL)) return true;
    format(message, size,
           "the shared library of %s did not load (%s); install it (the package libpython"
           PYTHON_VERSION " on Debian, or libpython on conda-forge), use a Python built with "
           "--enable-shared, or " USE_THE_BRIDGE ".",
           found->python, found->libpython[0] ? loading_error() : "it was not found");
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
