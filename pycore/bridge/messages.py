"""The bridge's messages. discon/bridge/messages.c is the other end.

A message is `PYDB`, a 16-bit version, a 16-bit kind and the 32-bit size of its body. The body is a
row of fields, each a 32-bit size and that many bytes. Numbers are little-endian, and text is UTF-8.
"""

import socket
import struct
import time
from collections.abc import Sequence
from contextlib import suppress
from enum import IntEnum

from pycore.errors import PydisconError

VERSION = 1
LARGEST_BODY = 1 << 19
MOST_RECORDS = 16384
NONCE_SIZE = 32

_MAGIC = b"PYDB"
HEADER = struct.Struct("<4sHHI")
WORD = struct.Struct("<I")


class Kind(IntEnum):
    HELLO = 1  # server: its random number
    PROOF = 2  # library: its random number, and its signature of both
    WELCOME = 3  # server: its signature of both
    NAMES = 4  # library: first records, folder, accINFILE, avcOUTNAME, file was read, its content
    COUNT = 5  # server: how many records each call carries
    CALL = 6  # library: the records
    RESULT = 7  # server: aviFAIL, the records, avcOUTNAME if it changed, avcMSG
    REFUSAL = 8  # server: why it ends the connection


# The size of each field, or None for any.
_LAYOUTS: dict[int, tuple[int | None, ...]] = {
    Kind.HELLO: (NONCE_SIZE,),
    Kind.PROOF: (NONCE_SIZE, NONCE_SIZE),
    Kind.WELCOME: (NONCE_SIZE,),
    Kind.NAMES: (None, None, None, None, 1, None),
    Kind.COUNT: (WORD.size,),
    Kind.CALL: (None,),
    Kind.RESULT: (WORD.size, None, None, None),
    Kind.REFUSAL: (None,),
}


class BadMessage(PydisconError):
    def __init__(self, fault: str) -> None:
        super().__init__(
            f"a message {fault}; make the library again with this installation's "
            "`discon lib --bridge`."
        )


def pack(kind: Kind, *fields: bytes) -> bytes:
    parts = [part for field in fields for part in (WORD.pack(len(field)), field)]
    return b"".join([HEADER.pack(_MAGIC, VERSION, kind, sum(map(len, parts))), *parts])


def parse_header(header: bytes, largest_body: int = LARGEST_BODY) -> tuple[int, int]:
    """The kind, and the size of the body."""
    magic, version, kind, size = HEADER.unpack(header)
    if magic != _MAGIC:
        raise BadMessage("is not of the bridge's protocol")
    if version != VERSION:
        raise BadMessage(f"is of version {version} of the protocol, and the server of {VERSION}")
    if kind not in _LAYOUTS:
        raise BadMessage("is of no known kind")
    if size > largest_body:
        raise BadMessage(f"of {size} bytes is over the size limit of {largest_body}")
    return kind, size


def parse_body(kind: int, body: bytes) -> list[bytes]:
    fields, end = [], 0
    for wanted in _LAYOUTS[kind]:
        start = end + WORD.size
        if start > len(body) or (end := start + WORD.unpack_from(body, end)[0]) > len(body):
            raise BadMessage("ends within a field")
        if wanted not in (None, end - start):
            raise BadMessage("has a field of the wrong size")
        fields.append(body[start:end])
    if end < len(body):
        raise BadMessage("goes on after its last field")
    return fields


def receive(
    peer: socket.socket,
    kinds: Sequence[Kind],
    largest_body: int = LARGEST_BODY,
    deadline_s: float | None = None,
) -> tuple[int, list[bytes]]:
    """The next message, which must be one of `kinds`. The deadline is in `time.monotonic`."""
    kind, size = parse_header(_read(peer, HEADER.size, deadline_s), largest_body)
    fields = parse_body(kind, _read(peer, size, deadline_s))
    if kind not in kinds:
        raise BadMessage("came out of turn")
    return kind, fields


def refuse(peer: socket.socket, reason: Exception) -> None:
    with suppress(OSError):
        peer.sendall(pack(Kind.REFUSAL, str(reason).encode(errors="replace")))


def _read(peer: socket.socket, size: int, deadline_s: float | None) -> bytes:
    content = b""
    while len(content) < size:
        if deadline_s is not None:
            peer.settimeout(max(deadline_s - time.monotonic(), 1e-3))
        if not (part := peer.recv(size - len(content))):
            raise ConnectionError("the connection was closed")
        content += part
    return content
