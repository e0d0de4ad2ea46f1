"""Text files in the encodings in which people save them."""

import codecs
import re
from pathlib import Path

from pycore.errors import PydisconError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, which it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Of a file that is read whole, such as a configuration or a part of a deck.
MOST_BYTES = 50_000_000

# Byte by byte, since a file edited on two systems holds both UTF-8 and cp1252.
STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
# As fixed-width exports and power cuts leave at the end of a cell or of the file.
PADDING = re.compile(r'(?<!\0)\0+(?=[\t\r\n,;|" ]|\Z)')


def read_bytes(path: Path, kind: str, most_bytes: int = MOST_BYTES) -> bytes:
    """The file's content. `kind` says in errors what the file was wanted as."""
    content = bytearray()
    try:
        with path.open("rb") as file:  # in pieces, since a device or a pipe may never end
            while len(content) <= most_bytes and (piece := file.read(1 << 16)):
                content += piece
    except ValueError:
        raise PydisconError(f"the {kind}'s path {str(path)!r} is no path; correct it.") from None
    except FileNotFoundError:
        raise PydisconError(f"the {kind} {path} does not exist; check the path.") from None
    except OSError as error:
        raise PydisconError(
            f"cannot read the {kind} {path} ({error.strerror}); check the path and its permissions."
        ) from None
    if len(content) > most_bytes:
        raise PydisconError(
            f"the {kind} {path} is over {most_bytes // 10**6:,} MB, which is the limit; check that "
            "it is the right file."
        )
    return bytes(content)


def encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: plain letters leave every other byte zero.
    head = content[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros.count(0) > len(head) // 4:
            return encoding
    return "utf-8"


def read_text(path: Path, kind: str, most_bytes: int = MOST_BYTES) -> str:
    """UTF-8, UTF-16, UTF-32 or cp1252 text, with every line ending as a newline."""
    content = read_bytes(path, kind, most_bytes)
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
        text = content.decode(encoding, errors).translate(STRAY_BYTES)
    if "\0" in text and "\0" in (text := PADDING.sub("", text)):
        raise PydisconError(f"the {kind} {path} is not a text file; check the path.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
