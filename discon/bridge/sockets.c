#define _GNU_SOURCE
#include "sockets.h"

#ifdef _WIN32
#include <winsock2.h>
#include <ws2tcpip.h>

typedef SOCKET native;
typedef int io_size;
enum { SEND_FLAGS = 0 };

int64_t now_ms(void) { return (int64_t)GetTickCount64(); }

static void start_sockets(void) {
    static bool started;
    WSADATA details;
    if (!started) started = WSAStartup(MAKEWORD(2, 2), &details) == 0;
}

static native new_socket(int family) {
    return WSASocketW(family, SOCK_STREAM, 0, NULL, 0, WSA_FLAG_NO_HANDLE_INHERIT);
}

static native next_caller(native listener) { return accept(listener, NULL, NULL); }

static void unblock(native handle) {
    u_long on = 1;
    ioctlsocket(handle, (long)FIONBIO, &on);
    SetHandleInformation((HANDLE)handle, HANDLE_FLAG_INHERIT, 0);
}

static bool is_pending(void) { return WSAGetLastError() == WSAEWOULDBLOCK; }

/* Not WSAPoll, which on older Windows misses a refused connection. */
static bool is_ready(native handle, bool to_write, int wait_ms) {
    fd_set wanted = {1, {handle}}, failed = wanted;
    struct timeval wait = {wait_ms / 1000, wait_ms % 1000 * 1000};
    return select(0, to_write ? NULL : &wanted, to_write ? &wanted : NULL, &failed, &wait) != 0;
}
#else
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

typedef int native;
typedef size_t io_size;
enum { SEND_FLAGS = MSG_NOSIGNAL }; /* or a dead server would kill the host */
#define closesocket close

int64_t now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void start_sockets(void) {}

/* Not inherited: a server knows by the closing of this socket that its host has ended. */
static native new_socket(int family) { return socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0); }

static native next_caller(native listener) { return accept4(listener, NULL, NULL, SOCK_CLOEXEC); }

static void unblock(native handle) { fcntl(handle, F_SETFL, O_NONBLOCK); }

static bool is_pending(void) { return errno == EAGAIN || errno == EINPROGRESS || errno == EINTR; }

static bool is_ready(native handle, bool to_write, int wait_ms) {
    struct pollfd wanted = {handle, to_write ? POLLOUT : POLLIN, 0};
    return poll(&wanted, 1, wait_ms) > 0;
}
#endif

static bool wait_for(socket_id id, bool to_write, int64_t deadline_ms) {
    for (int64_t left_ms; (left_ms = deadline_ms - now_ms()) > 0;)
        if (is_ready((native)id, to_write, left_ms > 60000 ? 60000 : (int)left_ms)) return true;
    return false;
}

static socket_id prepared(native handle) {
    const int on = 1;
    if ((socket_id)handle == NO_SOCKET) return NO_SOCKET;
    unblock(handle);
    setsockopt(handle, IPPROTO_TCP, TCP_NODELAY, (const void *)&on, sizeof on);
    return (socket_id)handle;
}

void close_socket(socket_id *id) {
    if (*id != NO_SOCKET) closesocket((native)*id);
    *id = NO_SOCKET;
}

static const char *try_address(socket_id id, const struct addrinfo *address, int64_t deadline_ms) {
    static const char REFUSED[] = "nothing there took the connection";
    if (connect((native)id, address->ai_addr, (socklen_t)address->ai_addrlen) == 0) return NULL;
    if (!is_pending()) return REFUSED;
    if (!wait_for(id, true, deadline_ms)) return "no answer within `start_timeout_s`";
    int error = 1;
    socklen_t size = sizeof error;
    getsockopt((native)id, SOL_SOCKET, SO_ERROR, (void *)&error, &size);
    return error ? REFUSED : NULL;
}

socket_id connect_to(const char *host, const char *port, int64_t deadline_ms, const char **why) {
    struct addrinfo *addresses, wanted = {.ai_socktype = SOCK_STREAM};
    socket_id id = NO_SOCKET;
    start_sockets();
    *why = "that name is not known";
    if (getaddrinfo(host, port, &wanted, &addresses) != 0) return NO_SOCKET;
    *why = "the system gave no socket";
    for (struct addrinfo *one = addresses; one && id == NO_SOCKET; one = one->ai_next) {
        id = prepared(new_socket(one->ai_family));
        if (id != NO_SOCKET && (*why = try_address(id, one, deadline_ms))) close_socket(&id);
    }
    freeaddrinfo(addresses);
    return id;
}

socket_id listen_on_loopback(int *port) {
    start_sockets();
    struct sockaddr_in address = {.sin_family = AF_INET};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    struct sockaddr *any = (struct sockaddr *)&address;
    socklen_t size = sizeof address;
    socket_id id = prepared(new_socket(AF_INET));
    if (bind((native)id, any, size) || listen((native)id, 4) || getsockname((native)id, any, &size))
        close_socket(&id);
    *port = ntohs(address.sin_port);
    return id;
}

socket_id accept_one(socket_id listener, int64_t deadline_ms) {
    return wait_for(listener, false, deadline_ms) ? prepared(next_caller((native)listener))
                                                  : NO_SOCKET;
}

enum transfer send_all(socket_id id, const uint8_t *bytes, size_t size, int64_t deadline_ms) {
    while (size > 0) {
        const long sent = send((native)id, (const void *)bytes, (io_size)size, SEND_FLAGS);
        if (sent > 0)
            bytes += sent, size -= (size_t)sent;
        else if (!is_pending())
            return BROKEN;
        else if (!wait_for(id, true, deadline_ms))
            return LATE;
    }
    return DONE;
}

enum transfer receive_at_least(socket_id id, uint8_t *buffer, size_t capacity, size_t *held,
                               size_t wanted, int64_t deadline_ms) {
    while (*held < wanted) {
        if (!wait_for(id, false, deadline_ms)) return LATE;
        const long got = recv((native)id, (void *)(buffer + *held), (io_size)(capacity - *held), 0);
        if (got > 0)
            *held += (size_t)got;
        else if (got == 0 || !is_pending())
            return BROKEN;
    }
    return DONE;
}
