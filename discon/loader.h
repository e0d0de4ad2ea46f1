/* Brings Python into the host's process. */
#pragma once
#include "link.h"

typedef int (*python_entry)(struct pydiscon_link *link, int event, float *records);

/* Returns the runtime's entry point, or NULL with the cause in link->message. */
python_entry load_python(struct pydiscon_link *link);
