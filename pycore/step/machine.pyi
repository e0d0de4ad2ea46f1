from typing import Any

STEP_FAILED: int
STEP_DONE: int
STEP_SERVICE: int
STEP_WARNS: int

def load_acquire(count: Any) -> int: ...
def store_release(count: Any, value: int) -> None: ...
def monotonic_ns() -> int: ...
