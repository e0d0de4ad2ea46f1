"""A text for the host, put together without Python."""

from pycore.step.block import Block
from pycore.step.machine import Text, text, text_length

MESSAGE_BYTES = 2048  # as the shim's message
_SPACE = ord(" ")


class MessageBuffer(Block):
    words: Text
    capacity: int
    used: int = 0

    def __init__(self, capacity: int = MESSAGE_BYTES) -> None:
        self.words, self.capacity = text(b"", capacity), capacity

    def clear(self) -> None:
        self.used = 0
        self.words[0] = 0

    def add(self, words: Text) -> None:
        """After a space, without the blanks that Fortran pads with, and as far as they fit."""
        first, end = 0, text_length(words)
        while end > 0 and words[end - 1] <= _SPACE:
            end -= 1
        while first < end and words[first] <= _SPACE:
            first += 1
        if first < end and 0 < self.used < self.capacity - 1:
            self.words[self.used] = _SPACE
            self.used += 1
        self.append(words + first, end - first)

    def append(self, words: Text, length: int) -> None:
        """As they are, as far as they fit."""
        count = min(length, self.capacity - 1 - self.used)
        for index in range(count):
            self.words[self.used + index] = words[index]
        self.used += count
        self.words[self.used] = 0
