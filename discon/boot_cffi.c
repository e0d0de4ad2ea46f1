/* The generated cffi module, with a start-up lock of its own.

   cffi keeps that lock in a field of Python's capsule type. Python 3.11 writes the same field once
   anything looks at a capsule, as `isinstance` does, and cffi then spins for ever. The lock only
   guards the start of Python, which boot.c has done by then, so any other memory will do. */
#include <Python.h>

static PyTypeObject start_up_lock;
#define PyCapsule_Type start_up_lock

#include "embedding.c"
