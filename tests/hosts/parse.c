/* Feeds bytes to the bridge library's parser, from a block of exactly their size.

   By itself it reads cases from standard input, each after its 32-bit size, and prints for each
   the kind and the fields' sizes, or "bad". With -DLIBFUZZER it is a target for libFuzzer. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/messages.h"

/* The number of fields, or -1. Whatever is accepted must pack to the same bytes again. */
static int parse(const uint8_t *bytes, size_t size, struct header *header, struct field *fields) {
    static uint8_t again[HEADER_SIZE + LARGEST_BODY];
    if (size < HEADER_SIZE || parse_header(bytes, header) ||
        header->body_size > size - HEADER_SIZE || parse_body(header, bytes + HEADER_SIZE, fields))
        return -1;
    int count = 0;
    while (count < MOST_FIELDS && fields[count].bytes) count++;
    size = HEADER_SIZE + header->body_size;
    if (pack_message(again, header->kind, fields, count) != size || memcmp(again, bytes, size))
        abort();
    return count;
}

#ifdef LIBFUZZER
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    struct header header;
    struct field fields[MOST_FIELDS] = {0};
    parse(bytes, size, &header, fields);
    return 0;
}
#else
int main(void) {
    for (uint32_t size; fread(&size, sizeof size, 1, stdin) == 1;) {
        uint8_t *bytes = malloc(size);
        if (fread(bytes, 1, size, stdin) != size) return 2;
        struct header header;
        struct field fields[MOST_FIELDS] = {0};
        const int count = parse(bytes, size, &header, fields);
        count < 0 ? printf("bad") : printf("%u", header.kind);
        for (int at = 0; at < count; at++) printf(" %zu", fields[at].size);
        puts("");
        free(bytes);
    }
    return 0;
}
#endif
