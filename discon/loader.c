#define _GNU_SOURCE
#include "loader.h"

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

#include "boot.h"
#include "locate.h"

/* Python is never unloaded: NumPy does not survive a second start in one process. */
enum { FOR_GOOD = RTLD_NOW | RTLD_NODELETE };

static bool provide_libpython(const struct installation *found, char *message, size_t size) {
    const char *(*version)(void);
    *(void **)&version = dlsym(RTLD_DEFAULT, "Py_GetVersion");
    if (version) {
        if (strncmp(version(), PYTHON_VERSION ".", sizeof PYTHON_VERSION) == 0) return true;
        format(message, size,
               "this process runs Python %.*s but the library was built for " PYTHON_VERSION
               "; install pydiscon into the host's Python and use that `discon lib`.",
               (int)strcspn(version(), " "), version());
        return false;
    }
    if (access(found->python, X_OK) != 0) {
        format(message, size,
               "Python " PYTHON_VERSION " was not found %s %s; reinstall pydiscon and point the "
               "host at a fresh `discon lib --copy PATH`.",
               found->python[0] ? "at" : "for the packages in",
               found->python[0] ? found->python : found->packages);
        return false;
    }
    /* Global, because extension modules look for Python's symbols in the process. */
    if (dlopen(found->libpython, FOR_GOOD | RTLD_GLOBAL)) return true;
    format(message, size,
           "the shared library of %s did not load (%s); install it (on Debian, the package "
           "libpython" PYTHON_VERSION ") or use a Python built with --enable-shared.",
           found->python, dlerror());
    return false;
}

python_entry load_python(struct pydiscon_link *link) {
    static struct installation found; /* too large for the stacks of some hosts' threads */
    char *message = link->message;
    const size_t size = sizeof link->message;
    if (!locate(&found, message, size) || !provide_libpython(&found, message, size)) return NULL;

    char path[PATH_SIZE];
    format(path, sizeof path, "%s/pycore/lib/libdiscon_python.so", found.packages);
    void *module = dlopen(path, FOR_GOOD);
    boot_function *boot = NULL;
    python_entry entry = NULL;
    if (module) {
        *(void **)&boot = dlsym(module, "pydiscon_boot_1");
        *(void **)&entry = dlsym(module, "pydiscon_call");
    }
    if (!boot || !entry) {
        const char *reason = dlerror();
        format(message, size,
               "the installation in %s is gone or does not match this library (%s); reinstall "
               "pydiscon and point the host at a fresh `discon lib --copy PATH`.",
               found.packages, reason ? reason : "another version");
        return NULL;
    }
    strcpy(link->runtime, found.runtime);
    return boot(found.python, found.packages, message, size) ? entry : NULL;
}
