"""Cases for the bridge's parsers. As a program, the server's parser under Atheris: `make fuzz`."""

import sys
from pathlib import Path

from pycore.bridge import messages
from pycore.bridge.messages import HEADER, WORD, BadMessage, Kind, pack

SEEDS = [
    pack(Kind.HELLO, bytes(32)),
    pack(Kind.PROOF, bytes(32), bytes(range(32))),
    pack(Kind.WELCOME, bytes(32)),
    pack(Kind.NAMES, bytes(336), b"C:/run", b"DISCON.IN", b"out", b"\1", b"READ a.toml"),
    pack(Kind.COUNT, WORD.pack(84)),
    pack(Kind.CALL, bytes(336)),
    pack(Kind.RESULT, bytes(4), bytes(336), b"Speed:A/T;", b"news"),
    pack(Kind.REFUSAL, b"no"),
]


def verdict(content):
    """What tests/hosts/parse.c prints for it."""
    if len(content) < HEADER.size:
        return "bad"
    try:
        kind, size = messages.parse_header(content[: HEADER.size])
        if len(body := content[HEADER.size :][:size]) < size:
            return "bad"
        fields = messages.parse_body(kind, body)
    except BadMessage:
        return "bad"
    assert pack(kind, *fields) == content[: HEADER.size + size]
    return " ".join(map(str, [kind, *map(len, fields)]))


def mutated(content, random):
    """With bytes changed, cut or added, or a size set to an edge. Often the header stays true."""
    content = bytearray(content)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(min(len(content), random.choice([20, 1000])) + 1)
        edge = random.choice([0, 1, 3, 32, len(content) - at, 1 << 19, 1 << 31, (1 << 32) - 4])
        content[at : at + random.choice([0, 1, 4, 1000])] = random.choice(
            [b"", random.randbytes(random.choice([1, 4, 9])), WORD.pack(edge)]
        )
    if len(content) >= HEADER.size and random.random() < 0.6:
        content[8:12] = WORD.pack(len(content) - HEADER.size)
    return bytes(content)


if __name__ == "__main__":
    if sys.argv[1] == "--seed":
        for number, seed in enumerate(SEEDS):
            Path(sys.argv[2], f"seed_{number}").write_bytes(seed)
    else:
        import atheris

        for function in (messages.parse_header, messages.parse_body):
            atheris.instrument_func(function)
        atheris.Setup(sys.argv, verdict)
        atheris.Fuzz()
