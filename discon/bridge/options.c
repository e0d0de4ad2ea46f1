#include "options.h"

#include <stdlib.h>
#include <string.h>

#include "text.h"

#define STAMP_MARK "pydiscon bridge settings at:"
#define REMEDY "write both anew with `discon lib --bridge SYSTEM --copy PATH`."
enum { SHORTEST_SECRET = 16 };

/* `discon lib` writes the settings' path here, for a host that runs a copy of the library. */
static volatile const char STAMP[1024] = STAMP_MARK;

static char text[SETTINGS_SIZE];

static bool find_file(char *path, char *message, size_t size) {
    if (environment_value("PYDISCON_BRIDGE", path)) {
        format(message, size, "cannot read %s, which PYDISCON_BRIDGE names; correct it.", path);
        return read_settings(path, text);
    }
    const char *libraries[] = {own_path(), own_target()};
    for (int at = 0; at < 2; at++)
        if (format(path, PATH_SIZE, "%s.pydiscon", libraries[at]) && read_settings(path, text))
            return true;
    for (size_t at = strlen(STAMP_MARK); at < sizeof STAMP; at++)
        path[at - strlen(STAMP_MARK)] = STAMP[at];
    format(message, size,
           "the bridge %s has no .pydiscon file beside it; name that file in the environment "
           "variable PYDISCON_BRIDGE, or " REMEDY, own_path());
    return read_settings(path, text);
}

/* By hand, because strtod follows the host's locale. 0 for anything but a plain decimal. */
static int64_t milliseconds_in(struct span seconds) {
    int64_t total_ms = 0, place_ms = 0;
    for (int at = 0; at < seconds.length; at++) {
        const int digit = seconds.start[at] - '0';
        if (seconds.start[at] == '.' && !place_ms)
            place_ms = 1000;
        else if (digit < 0 || digit > 9 || total_ms > 100000000 || place_ms == 1)
            return 0;
        else if (place_ms)
            total_ms += digit * (place_ms /= 10);
        else
            total_ms = 10 * total_ms + 1000 * digit;
    }
    return total_ms;
}

static bool take(char *out, size_t size, struct span value) {
    return format(out, size, "%.*s", value.length, value.start);
}

static bool take_server(struct options *options, struct span value) {
    if (!take(options->server, sizeof options->server, value)) return false;
    const char *start = options->server, *colon = strrchr(start, ':');
    if (!colon || !format(options->port, sizeof options->port, "%s", colon + 1)) return false;
    const int bracket = *start == '[' && colon[-1] == ']'; /* round an IPv6 address */
    take(options->host, sizeof options->host,
         (struct span){start + bracket, (int)(colon - start) - 2 * bracket});
    const int port = atoi(options->port);
    return options->host[0] && port >= 1 && port <= 65535 &&
           !options->port[strspn(options->port, "0123456789")];
}

/* Returns what the key needs, if it did not get it. */
static const char *take_setting(struct options *options, struct span key, struct span value) {
    static const char SECONDS[] = "needs seconds above zero, such as 30 or 0.5";
    if (span_is(key, "format_version"))
        return span_is(value, "1") ? NULL : "is not 1, so the file is from another pydiscon";
    if (span_is(key, "python"))
        return take(options->python, sizeof options->python, value) ? NULL : "is too long";
    if (span_is(key, "server"))
        return take_server(options, value) ? NULL : "needs HOST:PORT, such as 127.0.0.1:7419";
    if (span_is(key, "secret"))
        return take(options->secret, sizeof options->secret, value) ? NULL : "is too long";
    if (span_is(key, "timeout_s"))
        return (options->timeout_ms = milliseconds_in(value)) ? NULL : SECONDS;
    if (span_is(key, "start_timeout_s"))
        return (options->start_timeout_ms = milliseconds_in(value)) ? NULL : SECONDS;
    return "is none of python, server, secret, timeout_s and start_timeout_s";
}

bool read_options(struct options *options, char *message, size_t size) {
    memset(options, 0, sizeof *options);
    options->timeout_ms = options->start_timeout_ms = 60000;
    if (!find_file(options->file, message, size)) return false;
    struct span key, value;
    for (const char *rest = text, *wrong; next_setting(&rest, &key, &value);) {
        if (!(wrong = take_setting(options, key, value))) continue;
        /* No more than a word, in case the line holds the secret. */
        const int word = (int)strcspn(key.start, " \t\r\n=:");
        format(message, size, "%s: `%.*s` %s; correct that line, as `key = value`.", options->file,
               word < 24 ? word : 8, key.start, wrong);
        return false;
    }
    if (options->server[0]) {
        format(message, size,
               "%s names a server, so it needs that server's `secret`, of at least %d characters; "
               "add it.", options->file, SHORTEST_SECRET);
        return strlen(options->secret) >= SHORTEST_SECRET;
    }
    format(message, size, "%s names neither a `server` nor a `python`; " REMEDY, options->file);
    return options->python[0] != '\0';
}
