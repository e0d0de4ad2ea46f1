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

# Byte by byte, since a file edited on two systems holds both UTF-8 and cp1252.
STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
# As fixed-width exports and power cuts leave at the end of a cell or of the file.
PADDING = re.compile(r'(?<!\0)\0+(?=[\t\r\n,;|" ]|\Z)')


def read_bytes(path: Path, kind: str) -> bytes:
    """The file's content. `kind` says in errors what the file was wanted as."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise PydisconError(f"the {kind} {path} does not exist; check the path.") from None
    except OSError as error:
        raise PydisconError(
            f"cannot read the {kind} {path} ({error.strerror}); check the path and its permissions."
        ) from None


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


def read_text(path: Path, kind: str) -> str:
    """UTF-8, UTF-16, UTF-32 or cp1252 text, with every line ending as a newline."""
    content = read_bytes(path, kind)
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
        text = content.decode(encoding, errors).translate(STRAY_BYTES)
    if "\0" in text and "\0" in (text := PADDING.sub("", text)):
        raise PydisconError(f"the {kind} {path} is not a text file; check the path.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
