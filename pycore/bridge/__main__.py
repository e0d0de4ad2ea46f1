"""The server that a bridge library starts for itself. It calls the library back, on loopback."""

import os
import socket
import sys

from pycore.bridge.places import DEFAULT_MIRROR, Places
from pycore.bridge.secret import PROOF_TIME_S, SECRET_VARIABLE, admit
from pycore.bridge.worker import Worker
from pycore.errors import PydisconError


def main() -> None:
    secret = os.environ.pop(SECRET_VARIABLE, "")
    if not secret or len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit("Only a bridge library starts this. To run a server yourself: discon serve")
    try:
        peer = socket.create_connection(("127.0.0.1", int(sys.argv[1])), PROOF_TIME_S)
        admit(peer, secret)
    except (PydisconError, OSError) as error:
        sys.exit(f"discon serve: the library that started this server has gone ({error}).")
    Worker(peer, Places(DEFAULT_MIRROR.absolute(), same_machine=True)).run()


if __name__ == "__main__":
    main()
