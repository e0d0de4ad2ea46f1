/* HMAC-SHA-256 (RFC 2104, FIPS 180-4). It is here so that the bridge needs no other library. */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { DIGEST_SIZE = 32 };

void hmac_sha256(const void *key, size_t key_size, const void *text, size_t text_size,
                 uint8_t digest[DIGEST_SIZE]);
