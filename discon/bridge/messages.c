#include "messages.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records travel as they lie in memory");

static const char MAGIC[4] = {'P', 'Y', 'D', 'B'};
enum { WORD = 4, ANY = -1 };

static const struct layout {
    int count;
    int sizes[MOST_FIELDS];
} LAYOUTS[] = {
    [HELLO] = {1, {NONCE_SIZE}},
    [PROOF] = {2, {NONCE_SIZE, NONCE_SIZE}},
    [WELCOME] = {1, {NONCE_SIZE}},
    [NAMES] = {6, {ANY, ANY, ANY, ANY, 1, ANY}},
    [COUNT] = {1, {WORD}},
    [CALL] = {1, {ANY}},
    [RESULT] = {4, {WORD, ANY, ANY, ANY}},
    [REFUSAL] = {1, {ANY}},
};

uint32_t word_at(const void *bytes) {
    uint32_t word;
    memcpy(&word, bytes, WORD);
    return word;
}

static void put_word(uint8_t *out, size_t value) {
    const uint32_t word = (uint32_t)value;
    memcpy(out, &word, WORD);
}

size_t pack_message(uint8_t *out, enum kind kind, const struct field *fields, int count) {
    size_t size = 0;
    for (int at = 0; at < count; at++) {
        if (size + WORD + fields[at].size > LARGEST_BODY) return 0;
        put_word(out + HEADER_SIZE + size, fields[at].size);
        memcpy(out + HEADER_SIZE + size + WORD, fields[at].bytes, fields[at].size);
        size += WORD + fields[at].size;
    }
    memcpy(out, MAGIC, sizeof MAGIC);
    put_word(out + WORD, (size_t)kind << 16 | PROTOCOL_VERSION);
    put_word(out + 2 * WORD, size);
    return HEADER_SIZE + size;
}

const char *parse_header(const uint8_t bytes[HEADER_SIZE], struct header *header) {
    header->version = word_at(bytes + WORD) & 0xFFFF;
    header->kind = word_at(bytes + WORD) >> 16;
    header->body_size = word_at(bytes + 2 * WORD);
    if (memcmp(bytes, MAGIC, sizeof MAGIC) != 0) return "is not of the bridge's protocol";
    if (header->version != PROTOCOL_VERSION) return "is of another version of the protocol";
    if (header->kind < HELLO || header->kind > REFUSAL) return "is of no known kind";
    return header->body_size > LARGEST_BODY ? "is over the size limit" : NULL;
}

const char *parse_body(const struct header *header, const uint8_t *body,
                       struct field fields[MOST_FIELDS]) {
    const struct layout *layout = &LAYOUTS[header->kind];
    size_t left = header->body_size;
    for (int at = 0; at < layout->count; at++) {
        if (left < WORD || word_at(body) > left - WORD) return "ends within a field";
        const size_t size = word_at(body);
        if (layout->sizes[at] != ANY && size != (size_t)layout->sizes[at])
            return "has a field of the wrong size";
        fields[at] = (struct field){body + WORD, size};
        body += WORD + size;
        left -= WORD + size;
    }
    return left > 0 ? "goes on after its last field" : NULL;
}
