#include "connection.h"

#include <string.h>

#include "child.h"
#include "hmac.h"
#include "options.h"
#include "sockets.h"
#include "text.h"

enum { GRACE_MS = 3000, CHILD_CHECK_MS = 50 };

char bridge_message[MESSAGE_SIZE];

static struct options options;
static socket_id server = NO_SOCKET;
static uint8_t buffer[HEADER_SIZE + LARGEST_BODY];
static int64_t deadline_ms;
static bool in_step;

#define SAY(...) (format(bridge_message, MESSAGE_SIZE, __VA_ARGS__), false)

static const char *server_name(void) {
    return options.server[0] ? options.server : "that the library started";
}

bool is_connected(void) { return server != NO_SOCKET; }

/* Also when the host unloads us. The server then writes its files and ends. */
__attribute__((destructor)) void close_connection(void) {
    close_socket(&server);
    end_child(GRACE_MS);
}

/* Without waiting, so that the host has its answer in time. */
static bool abandon(void) {
    close_socket(&server);
    end_child(0);
    fprintf(stderr, "pydiscon: %s\n", bridge_message); /* some hosts ignore aviFAIL */
    return false;
}

void print_controllers_failure(void) {
    if (options.server[0]) fprintf(stderr, "pydiscon: %s\n", bridge_message);
}

void begin_call(bool is_step) {
    in_step = is_step;
    deadline_ms = now_ms() + (is_step ? options.timeout_ms : options.start_timeout_ms);
}

static bool check_transfer(enum transfer result) {
    if (result == BROKEN)
        return SAY("the server %s ended or broke the connection; see what it printed.",
                   server_name());
    if (result == LATE)
        return SAY("the server %s did not answer in time; if it is only slow, raise `%s` in %s.",
                   server_name(), in_step ? "timeout_s" : "start_timeout_s", options.file);
    return true;
}

static bool say_fault(const char *fault) {
    return SAY("a message from the server %s %s; check that it is `discon serve`, and that this "
               "library came from the same release of pydiscon.", server_name(), fault);
}

bool reject_answer(const char *fault) { return say_fault(fault) || abandon(); }

static bool send_message(enum kind kind, const struct field *fields, int count) {
    const size_t size = pack_message(buffer, kind, fields, count);
    if (size == 0) return SAY("the call is over the bridge's size limit; shorten the input file.");
    return check_transfer(send_all(server, buffer, size, deadline_ms));
}

static bool fill_buffer(size_t *held, size_t wanted) {
    return check_transfer(
        receive_at_least(server, buffer, sizeof buffer, held, wanted, deadline_ms));
}

static bool receive_message(enum kind kind, struct field fields[MOST_FIELDS]) {
    struct header header;
    size_t held = 0;
    if (!fill_buffer(&held, HEADER_SIZE)) return false;
    const char *fault = parse_header(buffer, &header);
    if (fault) return say_fault(fault);
    if (!fill_buffer(&held, HEADER_SIZE + header.body_size)) return false;
    if ((fault = parse_body(&header, buffer + HEADER_SIZE, fields))) return say_fault(fault);
    if (header.kind == REFUSAL)
        return SAY("the server %s refused: %.*s", server_name(), (int)fields[0].size,
                   (const char *)fields[0].bytes);
    const bool is_alone = held == HEADER_SIZE + header.body_size;
    return (header.kind == kind && is_alone) || say_fault("came out of turn");
}

bool exchange(enum kind kind, const struct field *fields, int count, enum kind answer_kind,
              struct field answer[MOST_FIELDS]) {
    return (send_message(kind, fields, count) && receive_message(answer_kind, answer)) || abandon();
}

/* Each end signs both ends' random numbers, so the secret itself never travels. */
static bool prove_secret(void) {
    struct field answer[MOST_FIELDS];
    struct {
        uint8_t signer, servers[NONCE_SIZE], ours[NONCE_SIZE];
    } text = {.signer = 'L'};
    uint8_t proof[DIGEST_SIZE], difference = 0;
    if (!fill_randomly(text.ours, NONCE_SIZE)) return SAY("the system gave no random numbers.");
    if (!receive_message(HELLO, answer)) return false;
    memcpy(text.servers, answer[0].bytes, NONCE_SIZE);
    hmac_sha256(options.secret, strlen(options.secret), &text, sizeof text, proof);
    const struct field fields[] = {{text.ours, NONCE_SIZE}, {proof, DIGEST_SIZE}};
    if (!send_message(PROOF, fields, 2) || !receive_message(WELCOME, answer)) return false;
    text.signer = 'S';
    hmac_sha256(options.secret, strlen(options.secret), &text, sizeof text, proof);
    const uint8_t *theirs = answer[0].bytes;
    for (int at = 0; at < DIGEST_SIZE; at++) difference |= (uint8_t)(proof[at] ^ theirs[at]);
    return difference == 0 ||
           SAY("the server %s does not know the secret in %s; check its address.", server_name(),
               options.file);
}

static bool reach_server(void) {
    const char *why;
    server = connect_to(options.host, options.port, deadline_ms, &why);
    return is_connected() ||
           SAY("cannot reach the server %s (%s); start `discon serve` there, or correct `server` "
               "in %s.", options.server, why, options.file);
}

/* The server calls us, so it needs no port of its own and can have no other client. */
static bool start_server(void) {
    uint8_t random[NONCE_SIZE];
    int port;
    if (!fill_randomly(random, sizeof random)) return SAY("the system gave no random numbers.");
    for (int at = 0; at < NONCE_SIZE; at++) format(options.secret + 2 * at, 3, "%02x", random[at]);
    socket_id listener = listen_on_loopback(&port);
    if (listener == NO_SOCKET) return SAY("cannot listen on 127.0.0.1; check the firewall.");
    const bool started = start_child(options.python, port, options.secret);
    while (started && !is_connected() && !child_has_ended() && now_ms() < deadline_ms)
        server = accept_one(listener, now_ms() + CHILD_CHECK_MS);
    close_socket(&listener);
    if (is_connected()) return true;
    if (started && !child_has_ended()) return check_transfer(LATE);
    return SAY("%s %s; install pydiscon in that Python, or correct `python` in %s.", options.python,
               started ? "ended without starting the server" : "could not be run", options.file);
}

bool open_connection(void) {
    if (!read_options(&options, bridge_message, MESSAGE_SIZE)) return abandon();
    begin_call(false);
    return ((options.server[0] ? reach_server() : start_server()) && prove_secret()) || abandon();
}
