#include "text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "system.h"

bool format(char *out, size_t size, const char *pattern, ...) {
    va_list arguments;
    va_start(arguments, pattern);
    int length = vsnprintf(out, size, pattern, arguments);
    va_end(arguments);
    return length >= 0 && (size_t)length < size;
}

/* As Notepad and PowerShell can save it. `high` is the place of each unit's high byte. */
static void decode_utf16(const unsigned char *bytes, size_t count, size_t high, char *text) {
    size_t used = 0;
    for (size_t at = 0; at + 1 < count && used + 4 < SETTINGS_SIZE; at += 2) {
        const int code = bytes[at + high] << 8 | bytes[at + 1 - high];
        if (code >= 0x800) {
            text[used++] = (char)(0xE0 | code >> 12);
            text[used++] = (char)(0x80 | (code >> 6 & 0x3F));
        } else if (code >= 0x80) {
            text[used++] = (char)(0xC0 | code >> 6);
        }
        text[used++] = (char)(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
    }
    text[used] = '\0';
}

bool read_settings(const char *path, char *text) {
    FILE *file = open_for_reading(path);
    if (!file) return false;
    unsigned char *bytes = calloc(SETTINGS_SIZE, 1);
    const size_t count = bytes ? fread(bytes, 1, SETTINGS_SIZE - 1, file) : 0;
    fclose(file);
    if (!bytes) return false;
    if (bytes[0] == 0xFF || (bytes[0] && !bytes[1]))
        decode_utf16(bytes, count, 1, text);
    else if (bytes[0] == 0xFE || !bytes[0])
        decode_utf16(bytes, count, 0, text);
    else
        memcpy(text, bytes, count + 1);
    free(bytes);
    if (strncmp(text, "\xEF\xBB\xBF", 3) == 0) memmove(text, text + 3, strlen(text + 3) + 1);
    return true;
}

static struct span trimmed(const char *start, const char *end) {
    while (start < end && strchr(" \t", *start)) start++;
    while (start < end && strchr(" \t\x1A", end[-1])) end--;
    if (end - start >= 2 && *start == '"' && end[-1] == '"') start++, end--;
    return (struct span){start, (int)(end - start)};
}

bool span_is(struct span span, const char *word) {
    return (size_t)span.length == strlen(word) && strncmp(span.start, word, strlen(word)) == 0;
}

bool next_setting(const char **text, struct span *key, struct span *value) {
    while (**text) {
        const char *start = *text, *end = start + strcspn(start, "\r\n");
        const char *sign = start + strcspn(start, "=\r\n");
        *text = end + strspn(end, "\r\n");
        *key = trimmed(start, sign);
        *value = trimmed(sign < end ? sign + 1 : end, end);
        if (key->length > 0 && *key->start != '#') return true;
    }
    return false;
}

bool find_setting(const char *text, const char *key, char *value, size_t size) {
    struct span name, content;
    while (next_setting(&text, &name, &content))
        if (span_is(name, key)) return format(value, size, "%.*s", content.length, content.start);
    return false;
}
