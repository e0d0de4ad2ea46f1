/* Bounded formatting, and small `key = value` files. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { SETTINGS_SIZE = 16384 };

#ifdef __GNUC__
#define LIKE_PRINTF(at) __attribute__((format(printf, at, at + 1)))
#else
#define LIKE_PRINTF(at)
#endif

/* snprintf that reports whether all of the text fitted. */
bool format(char *out, size_t size, const char *pattern, ...) LIKE_PRINTF(3);

/* Reads UTF-8 or UTF-16 into `text`, which holds SETTINGS_SIZE bytes. */
bool read_settings(const char *path, char *text);

struct span {
    const char *start;
    int length;
};

bool span_is(struct span span, const char *word);

/* Takes the next line that is no comment, and moves `*text` past it. A line without an equals
   sign is all key. */
bool next_setting(const char **text, struct span *key, struct span *value);

/* The first value of `key`. `value` is left alone if there is none. */
bool find_setting(const char *text, const char *key, char *value, size_t size);
