/* The controller behind a server: each call's records go there, and come back changed. */
#include <string.h>

#include "connection.h"
#include "controller.h"
#include "records.h"
#include "system.h"
#include "text.h"

enum { LARGEST_INFILE = 1 << 18 };

static size_t record_count;
static bool has_failed;
static char channels[16384];

static struct field text_field(const char *text) { return (struct field){text, strlen(text)}; }

static void take_text(char *out, size_t size, struct field field) {
    format(out, size, "%.*s", (int)field.size, (const char *)field.bytes);
}

static int forward(float *records) {
    const struct field call = {records, record_count * sizeof *records};
    struct field result[MOST_FIELDS];
    if (!exchange(CALL, &call, 1, RESULT, result)) return -1;
    if (result[1].size != call.size) return reject_answer("has another number of records"), -1;
    memcpy(records, result[1].bytes, call.size);
    const int outcome = (int32_t)word_at(result[0].bytes);
    if (result[2].size > 0) take_text(channels, sizeof channels, result[2]);
    if (outcome != 0) take_text(bridge_message, MESSAGE_SIZE, result[3]);
    if (outcome < 0 && !has_failed) print_controllers_failure();
    has_failed = outcome < 0;
    return outcome;
}

/* Bladed writes its parameter file where a server on another machine cannot see it. */
static bool read_infile(const char *path, struct field *content) {
    static char bytes[LARGEST_INFILE];
    FILE *file = open_for_reading(path);
    if (!file) return false;
    *content = (struct field){bytes, fread(bytes, 1, sizeof bytes, file)};
    const bool is_whole = feof(file) && !ferror(file);
    fclose(file);
    return is_whole;
}

/* The server answers with the length of the host's array, judged from its first records. */
static bool send_names(enum status status, const float *records, const char *infile,
                       const char *outname) {
    static char folder[PATH_SIZE];
    if (!current_folder(folder)) folder[0] = '\0';
    const bool shows_more = count_in(records[AT_LOGGING_CAPACITY]) > 0 &&
                            count_in(records[AT_LOGGING_START]) > AT_RECORD_COUNT + 1;
    const size_t shown = shows_more ? AT_RECORD_COUNT + 1 : GUARANTEED_COUNT;
    struct field content, answer[MOST_FIELDS];
    const uint8_t has_content = status == FIRST_CALL && read_infile(infile, &content);
    const struct field names[] = {
        {records, shown * sizeof *records}, text_field(folder), text_field(infile),
        text_field(outname), {&has_content, 1}, has_content ? content : text_field(""),
    };
    if (!exchange(NAMES, names, MOST_FIELDS, COUNT, answer)) return false;
    record_count = word_at(answer[0].bytes);
    return (record_count >= GUARANTEED_COUNT && record_count <= MOST_RECORDS) ||
           reject_answer("asks for an impossible number of records");
}

/* The cause of a lost connection stays in the message. */
static int not_started(void) {
    if (!bridge_message[0]) strcpy(bridge_message, STEP_BEFORE_START);
    return -1;
}

int controller_step(float *records) {
    if (!is_connected()) return not_started();
    begin_call(true);
    return forward(records);
}

int controller_event(enum status status, float *records, const char *infile, const char *outname) {
    channels[0] = '\0';
    has_failed = false;
    if (is_connected())
        begin_call(false);
    else if (status == LAST_CALL)
        return 0;
    else if (status == SAVE_STATE)
        return not_started();
    else if (!open_connection())
        return -1;
    if (status != LAST_CALL) {
        bridge_message[0] = '\0';
        return send_names(status, records, infile, outname) ? forward(records) : -1;
    }
    const int outcome = forward(records);
    close_connection();
    if (outcome == 0) bridge_message[0] = '\0';
    return outcome;
}

const char *controller_message(void) { return bridge_message; }

const char *controller_channels(void) { return channels; }
