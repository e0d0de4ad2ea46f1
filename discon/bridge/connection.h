/* The authenticated connection to the server. Any failure closes it, and says why. */
#pragma once
#include "messages.h"

enum { MESSAGE_SIZE = 4096 };

/* Why the connection failed, or what the controller last said. */
extern char bridge_message[MESSAGE_SIZE];

bool is_connected(void);
bool open_connection(void);
void close_connection(void);

/* Sets the deadline for all that one call of the host does. */
void begin_call(bool is_step);

/* Sends a message and takes its answer, whose fields last until the next exchange. */
bool exchange(enum kind kind, const struct field *fields, int count, enum kind answer_kind,
              struct field answer[MOST_FIELDS]);

/* For hosts that ignore aviFAIL. A server that the library started has printed it already. */
void print_controllers_failure(void);

/* For an answer that is well formed but wrong. Returns false. */
bool reject_answer(const char *fault);
