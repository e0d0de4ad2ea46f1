/* TCP in which every wait has a deadline. Deadlines are in the time of now_ms. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef intptr_t socket_id;
#define NO_SOCKET ((socket_id)-1)

enum transfer { DONE, BROKEN, LATE };

int64_t now_ms(void);

/* NO_SOCKET on failure, with the reason in `*why`. */
socket_id connect_to(const char *host, const char *port, int64_t deadline_ms, const char **why);
socket_id listen_on_loopback(int *port);
socket_id accept_one(socket_id listener, int64_t deadline_ms);
void close_socket(socket_id *id);

enum transfer send_all(socket_id id, const uint8_t *bytes, size_t size, int64_t deadline_ms);

/* Adds to the `*held` bytes in `buffer` until there are at least `wanted`. */
enum transfer receive_at_least(socket_id id, uint8_t *buffer, size_t capacity, size_t *held,
                               size_t wanted, int64_t deadline_ms);
