"""The shared secret: where it is kept, and how each end proves that it knows it."""

import hmac
import os
import re
import secrets
import socket
import time
from contextlib import suppress
from pathlib import Path

from pycore.bridge.messages import NONCE_SIZE, Kind, pack, receive
from pycore.errors import PydisconError
from pycore.files.text import read_text

# As in discon/bridge/child.h.
SECRET_VARIABLE = "PYDISCON_SECRET"
PROOF_TIME_S = 5.0
_LARGEST_PROOF = 256


def write_privately(path: Path, content: bytes, *, replace: bool) -> None:
    """Write a whole file that only its owner can read. Without `replace`, an existing one stays."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(content)
        with suppress(FileExistsError):
            (os.replace if replace else os.link)(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read_secret(path: Path) -> str:
    """The secret in `path`. If there is no such file, it is made, with a new secret."""
    if not path.exists():
        write_privately(path, secrets.token_hex(32).encode() + b"\n", replace=False)
    secret = read_text(path, "secret file").strip()
    if not re.fullmatch(r"[!#-~]{16,200}", secret):
        raise PydisconError(
            f"{path} must hold one word of 16 to 200 ASCII characters, without quotes; correct it, "
            "or remove it to have a new secret made."
        )
    return secret


def sign(secret: str, signer: bytes, servers_nonce: bytes, librarys_nonce: bytes) -> bytes:
    """`signer` is L for the library and S for the server, so that neither can echo the other."""
    return hmac.digest(secret.encode(), signer + servers_nonce + librarys_nonce, "sha256")


def admit(peer: socket.socket, secret: str) -> None:
    """Have the library prove the secret, and prove it in turn. Nothing else is read before."""
    ours = secrets.token_bytes(NONCE_SIZE)
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    peer.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    peer.sendall(pack(Kind.HELLO, ours))
    deadline_s = time.monotonic() + PROOF_TIME_S
    _, (theirs, proof) = receive(peer, [Kind.PROOF], _LARGEST_PROOF, deadline_s)
    if not hmac.compare_digest(proof, sign(secret, b"L", ours, theirs)):
        raise PydisconError(
            "the secret is wrong; set `secret` in the library's .pydiscon file to the content of "
            "the server's secret file."
        )
    peer.sendall(pack(Kind.WELCOME, sign(secret, b"S", ours, theirs)))
    peer.settimeout(None)
