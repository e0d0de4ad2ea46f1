"""What the step needs of the machine. The compiled step has these from `discon/machine.h`."""

from math import cos, sin
from time import monotonic_ns as monotonic_ns
from typing import Any, TypeAlias

import _cffi_backend  # type: ignore[import-untyped]

FFI = _cffi_backend.FFI()

# In C these are pointers: to the host's array of float32, to doubles, and to a terminated string.
Records: TypeAlias = list[float]
Doubles: TypeAlias = Any
Text: TypeAlias = Any

# What a step gives the shim, as in `discon/link.h`.
STEP_FAILED, STEP_DONE, STEP_SERVICE, STEP_WARNS = range(-1, 3)


def doubles(array: Any) -> Doubles:
    """A pointer into a contiguous NumPy array of doubles, which it keeps alive."""
    assert array.dtype == float
    return FFI.from_buffer("double[]", array, require_writable=True)


def text(content: bytes, capacity: int = 0) -> Text:
    """With space for at least `capacity` bytes, the terminator included."""
    return FFI.new(f"unsigned char[{max(capacity, len(content) + 1)}]", content)


def text_at(address: int) -> Text:
    return FFI.cast("unsigned char *", address)


def address_of(pointer: Any) -> int:
    return int(FFI.cast("uintptr_t", pointer))


def text_length(words: Text) -> int:
    return len(FFI.string(words))


def cosf(angle: float) -> float:
    """In single precision."""
    return _single(cos(_single(angle)))


def sinf(angle: float) -> float:
    return _single(sin(_single(angle)))


def _single(value: float) -> float:
    return float(FFI.cast("float", value))


def prefetch(address: int) -> None:
    """Ask the processor to bring this address into its cache, without waiting. Any will do."""


def load_acquire(count: list[int]) -> int:
    """What another thread stored, and with it all that it wrote before."""
    return count[0]


def store_release(count: list[int], value: int) -> None:
    count[0] = value


def call_discon(function: int, records: Records, infile: Text, outname: Text, message: Text) -> int:
    """Call the DISCON function at an address, and return its aviFAIL."""
    outcome = FFI.new("int *")
    discon = FFI.cast("void(*)(float *, int *, void *, void *, void *)", function)
    discon(records, outcome, infile, outname, message)
    return int(outcome[0])
