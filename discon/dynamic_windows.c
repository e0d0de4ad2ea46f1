#include <string.h>
#include <windows.h>

#include "dynamic.h"
#include "system.h"
#include "text.h"

enum { NEWEST_PYTHON_MINOR = 40 };

void *open_library(const char *path, enum loading how) {
    char full[PATH_SIZE];
    wchar_t wide[PATH_SIZE];
    const bool bare = !strpbrk(path, "/\\");
    if (!(bare || resolve_path(path, full)) || !widen_path(bare ? path : full, wide)) return NULL;
    /* So that Python's DLL finds the C runtime that lies beside it. */
    HMODULE library = LoadLibraryExW(wide, NULL, bare ? 0 : LOAD_WITH_ALTERED_SEARCH_PATH);
    const DWORD pin = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
    if (library && how != AS_A_HOST) GetModuleHandleExW(pin, (const void *)library, &library);
    return library;
}

void close_library(void *library) { FreeLibrary(library); }

void *find_symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

void *find_python_symbol(const char *name) {
    for (int minor = 0; minor <= NEWEST_PYTHON_MINOR; minor++) {
        char file[32];
        format(file, sizeof file, "python3%d.dll", minor);
        HMODULE python = GetModuleHandleA(file);
        if (python) return find_symbol(python, name);
    }
    return NULL;
}

const char *loading_error(void) {
    static char reason[64];
    const DWORD code = GetLastError();
    if (code == ERROR_BAD_EXE_FORMAT) return "32-bit and 64-bit do not mix";
    if (code == ERROR_MOD_NOT_FOUND) return "it, or a DLL that it needs, was not found";
    format(reason, sizeof reason, "Windows error %lu", code);
    return reason;
}
