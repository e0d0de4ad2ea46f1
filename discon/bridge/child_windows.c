#include <stdlib.h>
#include <string.h>
#include <windows.h>

#include <bcrypt.h>

#include "child.h"
#include "system.h"
#include "text.h"

static HANDLE child; /* NULL also under Wine, which gives none for a Linux program */

bool fill_randomly(void *bytes, size_t size) {
    return BCryptGenRandom(NULL, bytes, (ULONG)size, BCRYPT_USE_SYSTEM_PREFERRED_RNG) == 0;
}

/* The host's environment with our secret. Its own is left alone, since threads share it. */
static wchar_t *environment_with(const char *secret) {
    wchar_t *inherited = GetEnvironmentStringsW();
    if (!inherited) return NULL;
    size_t length = 0;
    while (inherited[length]) length += wcslen(inherited + length) + 1;
    wchar_t *block = calloc(length + PATH_SIZE + 1, sizeof *block), *end = block;
    for (const wchar_t *entry = inherited; block && *entry; entry += wcslen(entry) + 1)
        if (_wcsnicmp(entry, L"" SECRET_VARIABLE "=", sizeof SECRET_VARIABLE) != 0)
            end += wcslen(wcscpy(end, entry)) + 1;
    char variable[256];
    format(variable, sizeof variable, SECRET_VARIABLE "=%s", secret);
    if (block) MultiByteToWideChar(CP_UTF8, 0, variable, -1, end, PATH_SIZE);
    FreeEnvironmentStringsW(inherited);
    return block;
}

bool start_child(const char *python, int port, const char *secret) {
    static char command[PATH_SIZE];
    static wchar_t wide_program[PATH_SIZE], wide_command[PATH_SIZE];
    if (!format(command, sizeof command, "\"%s\" -EPXutf8 -m pycore.bridge %d", python, port) ||
        !MultiByteToWideChar(CP_UTF8, 0, command, -1, wide_command, PATH_SIZE) ||
        !widen_path(python, wide_program))
        return false;
    wchar_t *environment = environment_with(secret);
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION process = {0};
    /* It shares the host's console if there is one, and opens none. */
    const DWORD flags = CREATE_UNICODE_ENVIRONMENT | (GetConsoleCP() ? 0 : CREATE_NO_WINDOW);
    const bool started =
        environment && CreateProcessW(wide_program, wide_command, NULL, NULL, FALSE, flags,
                                      environment, NULL, &startup, &process);
    free(environment);
    if (process.hThread) CloseHandle(process.hThread);
    child = process.hProcess;
    return started;
}

bool child_has_ended(void) { return child && WaitForSingleObject(child, 0) == WAIT_OBJECT_0; }

void end_child(int grace_ms) {
    if (!child) return;
    if (WaitForSingleObject(child, (DWORD)grace_ms) != WAIT_OBJECT_0) TerminateProcess(child, 1);
    CloseHandle(child);
    child = NULL;
}
