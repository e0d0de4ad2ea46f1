/* cffi would start Python by itself, but it cannot be told which environment to use, and it
   reports a failed import only on stderr. So both are done here first. */
#include <Python.h>

#include "boot.h"
#include "system.h"

#ifdef _WIN32
#include <windows.h>
static SRWLOCK starting = SRWLOCK_INIT;
#define LOCK AcquireSRWLockExclusive
#define UNLOCK ReleaseSRWLockExclusive
#else
#include <pthread.h>
static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
#define LOCK pthread_mutex_lock
#define UNLOCK pthread_mutex_unlock
#endif

static const char IMPORT_RUNTIME[] =
    "try:\n"
    "    import os, site, sys\n"
    "    packages = os.fsdecode(packages)\n"
    "    if os.path.realpath(packages) not in map(os.path.realpath, sys.path):\n"
    "        site.addsitedir(packages)\n"
    "    import _cffi_backend, pycore.runtime.embedded\n"
    "except BaseException as error:\n"
    "    lines = str(error).strip().splitlines() or ['']\n"
    "    problem = f'{type(error).__name__}: {lines[-1]}'.encode(errors='replace')\n";

static PyStatus start_interpreter(const char *python) {
    /* The host keeps its locale and its signal handlers, and PYTHON* variables have no say. */
    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early);
    early.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&early);
    if (PyStatus_Exception(status)) return status;

    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.isolated = 0;
    config.user_site_directory = 1;
    status = PyConfig_SetBytesString(&config, &config.program_name, python);
    if (!PyStatus_Exception(status)) status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (!PyStatus_Exception(status)) PyEval_SaveThread();
    return status;
}

static bool import_runtime(const char *packages, char *message, size_t size) {
    PyGILState_STATE lock = PyGILState_Ensure();
    PyObject *names =
        Py_BuildValue("{sysO}", "packages", packages, "__builtins__", PyEval_GetBuiltins());
    PyObject *done = names ? PyRun_String(IMPORT_RUNTIME, Py_file_input, names, names) : NULL;
    PyObject *problem = done ? PyDict_GetItemString(names, "problem") : NULL;
    bool imported = done && !problem;
    if (!imported)
        snprintf(message, size,
                 "Python could not import the controller from %s (%s); reinstall pydiscon there "
                 "with pip and run `discon doctor`.",
                 packages, problem ? PyBytes_AsString(problem) : "no reason given");
    PyErr_Clear();
    Py_XDECREF(done);
    Py_XDECREF(names);
    PyGILState_Release(lock);
    return imported;
}

/* The suffix is the version of link.h. Raise it with any change there, so that a stale copy of
   the shim is refused. */
EXPORTED boot_function pydiscon_boot_3;

EXPORTED bool pydiscon_boot_3(const char *python, const char *packages, char *message,
                              size_t size) {
    static PyStatus status; /* a failed start cannot be tried again */
    LOCK(&starting);
    if (!Py_IsInitialized() && !PyStatus_Exception(status)) status = start_interpreter(python);
    UNLOCK(&starting);
    if (PyStatus_Exception(status)) {
        snprintf(message, size, "%s did not start (%s); repair that Python and reinstall pydiscon.",
                 python, status.err_msg ? status.err_msg : "no reason given");
        return false;
    }
    return import_runtime(packages, message, size);
}
