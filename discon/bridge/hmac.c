#include "hmac.h"

#include <string.h>

enum { BLOCK_SIZE = 64 };

/* The first 32 fractional bits of the square roots, and of the cube roots, of the first primes. */
static const uint32_t SQUARE_ROOTS[8] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};
static const uint32_t CUBE_ROOTS[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

struct hash {
    uint32_t state[8];
    uint8_t block[BLOCK_SIZE];
    uint64_t size;
};

static uint32_t turned(uint32_t word, int bits) { return word >> bits | word << (32 - bits); }

static void compress(struct hash *hash) {
    uint32_t schedule[64] = {0}, v[8];
    for (int at = 0; at < BLOCK_SIZE; at++)
        schedule[at / 4] = schedule[at / 4] << 8 | hash->block[at];
    for (int at = 16; at < 64; at++) {
        const uint32_t old = schedule[at - 15], recent = schedule[at - 2];
        schedule[at] = schedule[at - 16] + schedule[at - 7] +
                       (turned(old, 7) ^ turned(old, 18) ^ old >> 3) +
                       (turned(recent, 17) ^ turned(recent, 19) ^ recent >> 10);
    }
    memcpy(v, hash->state, sizeof v);
    for (int at = 0; at < 64; at++) {
        const uint32_t choice = (v[4] & v[5]) ^ (~v[4] & v[6]);
        const uint32_t majority = (v[0] & v[1]) ^ (v[0] & v[2]) ^ (v[1] & v[2]);
        const uint32_t sum = v[7] + (turned(v[4], 6) ^ turned(v[4], 11) ^ turned(v[4], 25)) +
                             choice + CUBE_ROOTS[at] + schedule[at];
        memmove(v + 1, v, 7 * sizeof *v);
        v[4] += sum;
        v[0] = sum + (turned(v[1], 2) ^ turned(v[1], 13) ^ turned(v[1], 22)) + majority;
    }
    for (int at = 0; at < 8; at++) hash->state[at] += v[at];
}

static void add_byte(struct hash *hash, uint8_t byte) {
    hash->block[hash->size++ % BLOCK_SIZE] = byte;
    if (hash->size % BLOCK_SIZE == 0) compress(hash);
}

/* Of `key`, masked, and then `text`. `key` is one block, or NULL. */
static void sha256(const uint8_t *key, uint8_t mask, const uint8_t *text, size_t size,
                   uint8_t digest[DIGEST_SIZE]) {
    struct hash hash = {.size = 0};
    memcpy(hash.state, SQUARE_ROOTS, sizeof hash.state);
    for (int at = 0; key && at < BLOCK_SIZE; at++) add_byte(&hash, key[at] ^ mask);
    for (size_t at = 0; at < size; at++) add_byte(&hash, text[at]);
    const uint64_t bits = 8 * hash.size;
    add_byte(&hash, 0x80);
    while (hash.size % BLOCK_SIZE != BLOCK_SIZE - 8) add_byte(&hash, 0);
    for (int shift = 56; shift >= 0; shift -= 8) add_byte(&hash, (uint8_t)(bits >> shift));
    for (int at = 0; at < DIGEST_SIZE; at++)
        digest[at] = (uint8_t)(hash.state[at / 4] >> (24 - 8 * (at % 4)));
}

void hmac_sha256(const void *key, size_t key_size, const void *text, size_t text_size,
                 uint8_t digest[DIGEST_SIZE]) {
    uint8_t block[BLOCK_SIZE] = {0}, inner[DIGEST_SIZE];
    if (key_size > BLOCK_SIZE)
        sha256(NULL, 0, key, key_size, block);
    else
        memcpy(block, key, key_size);
    sha256(block, 0x36, text, text_size, inner);
    sha256(block, 0x5C, inner, sizeof inner, digest);
}
