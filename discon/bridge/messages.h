/* The bridge's messages. pycore/bridge/messages.py is the other end, and describes them. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PROTOCOL_VERSION = 1, HEADER_SIZE = 12, LARGEST_BODY = 1 << 19, MOST_FIELDS = 6 };
enum { MOST_RECORDS = 16384, NONCE_SIZE = 32 };

enum kind { HELLO = 1, PROOF, WELCOME, NAMES, COUNT, CALL, RESULT, REFUSAL };

struct field {
    const void *bytes;
    size_t size;
};

struct header {
    unsigned version, kind;
    size_t body_size;
};

/* Returns the size written to `out`, which holds a header and the largest body; 0 if too large. */
size_t pack_message(uint8_t *out, enum kind kind, const struct field *fields, int count);

/* Each returns what is wrong, or NULL. */
const char *parse_header(const uint8_t bytes[HEADER_SIZE], struct header *header);
const char *parse_body(const struct header *header, const uint8_t *body,
                       struct field fields[MOST_FIELDS]);

uint32_t word_at(const void *bytes);
