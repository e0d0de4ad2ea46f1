#include <stdlib.h>
#include <string.h>
#include <windows.h>

#include "system.h"

bool widen_path(const char *path, wchar_t *out) {
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, out, PATH_SIZE)) return false;
    for (; *out; out++)
        if (*out == L'/') *out = L'\\';
    return true;
}

/* `length` is what the call that filled `wide` returned. */
static bool narrow(const wchar_t *wide, DWORD length, char *out) {
    return length > 0 && length < PATH_SIZE &&
           WideCharToMultiByte(CP_UTF8, 0, wide, -1, out, PATH_SIZE, NULL, NULL);
}

static bool narrow_path(const wchar_t *wide, DWORD length, char *out) {
    if (!narrow(wide, length, out)) return false;
    while ((out = strchr(out, '\\'))) *out = '/';
    return true;
}

const char *own_path(void) {
    static char path[PATH_SIZE];
    const DWORD by_address =
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE module;
    wchar_t wide[PATH_SIZE];
    if (!path[0] && GetModuleHandleExW(by_address, (const void *)path, &module))
        narrow_path(wide, GetModuleFileNameW(module, wide, PATH_SIZE), path);
    return path;
}

const char *own_target(void) { return own_path(); }

bool resolve_path(const char *path, char *out) {
    wchar_t wide[PATH_SIZE], full[PATH_SIZE];
    return widen_path(path, wide) &&
           narrow_path(full, GetFullPathNameW(wide, PATH_SIZE, full, NULL), out);
}

bool current_folder(char *out) {
    wchar_t wide[PATH_SIZE];
    return narrow_path(wide, GetCurrentDirectoryW(PATH_SIZE, wide), out);
}

bool environment_value(const char *name, char *out) {
    wchar_t key[PATH_SIZE], value[PATH_SIZE];
    return widen_path(name, key) &&
           narrow(value, GetEnvironmentVariableW(key, value, PATH_SIZE), out);
}

bool file_exists(const char *path) {
    wchar_t wide[PATH_SIZE];
    return widen_path(path, wide) && GetFileAttributesW(wide) != INVALID_FILE_ATTRIBUTES;
}

FILE *open_for_reading(const char *path) {
    wchar_t wide[PATH_SIZE];
    return widen_path(path, wide) ? _wfopen(wide, L"rb") : NULL;
}

static void convert(char *text, size_t size, UINT from, UINT to) {
    /* Paths and messages fit on the stack, and a step in real time must not allocate. */
    wchar_t fixed[PATH_SIZE];
    const size_t length = strlen(text) + 1;
    wchar_t *wide = length <= PATH_SIZE ? fixed : calloc(length, sizeof *wide);
    if (wide && MultiByteToWideChar(from, 0, text, -1, wide, (int)length))
        WideCharToMultiByte(to, 0, wide, -1, text, (int)size, NULL, NULL);
    text[size - 1] = '\0';
    if (wide != fixed) free(wide);
}

void convert_from_host(char *text, size_t size) { convert(text, size, CP_ACP, CP_UTF8); }

void convert_to_host(char *text, size_t size) { convert(text, size, CP_UTF8, CP_ACP); }
