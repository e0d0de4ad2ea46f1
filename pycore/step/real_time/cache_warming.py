"""Between a bench's calls, other work pushes the step out of the processor's caches."""

import sys
from typing import Any

from pycore.step.block import Block, entry_point, twins_of, zeros
from pycore.step.machine import prefetch

_LINE_BYTES, _MOST_STRETCHES = 64, 256
# What every step reads lies at the start of a block, and of the entry's code.
_BLOCK_BYTES, _CODE_BYTES = 512, 32768


class CacheWarming(Block):
    """Asks for all of the step's memory at once, so that the waits for it overlap.

    `stretches` holds the first and the last address of each.
    """

    count: int = 0
    stretches: list[float] = zeros(2 * _MOST_STRETCHES)

    def update(self) -> None:
        for at in range(self.count):
            address, last = int(self.stretches[2 * at]), int(self.stretches[2 * at + 1])
            while address <= last:
                prefetch(address)
                address += _LINE_BYTES


def keep_warm(warming: CacheWarming, step: Any) -> None:
    """`step` is compiled, and holds `warming`."""
    if isinstance(step, Block):
        return
    sizes = {id(twin): min(sys.getsizeof(twin), _BLOCK_BYTES) for twin in twins_of(step)}
    sizes[entry_point(step)[0]] = _CODE_BYTES
    ends = [end for at, size in sizes.items() for end in (at - at % _LINE_BYTES, at + size)]
    warming.count, warming.stretches = len(sizes), ends + zeros(2 * _MOST_STRETCHES - len(ends))
