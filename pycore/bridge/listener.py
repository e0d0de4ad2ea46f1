"""Takes connections, and gives each that proves the secret a process of its own."""

import multiprocessing
import re
import socket
import threading
import time
from collections.abc import Callable

from pycore.bridge.messages import refuse
from pycore.bridge.places import Places
from pycore.bridge.secret import admit
from pycore.bridge.worker import GRACE_S, Worker
from pycore.errors import PydisconError

DEFAULT_ADDRESS = "127.0.0.1:7419"
_MOST_UNPROVEN = 64


def parse_address(text: str) -> tuple[str, int]:
    """HOST:PORT, with an IPv6 address in brackets."""
    parts = re.fullmatch(r"(?:\[([\w:.%]+)\]|([\w.-]+)):(\d{1,5})", text, re.ASCII)
    if parts is None or int(parts[3]) > 65535:
        raise PydisconError(f"{text} is not HOST:PORT; write it as in {DEFAULT_ADDRESS}.")
    return parts[1] or parts[2], int(parts[3])


def _address_text(address: tuple[str, int]) -> str:
    host, port = address[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


class Listener:
    def __init__(
        self, address: str, secret: str, places: Places, say: Callable[[str], None]
    ) -> None:
        host, port = parse_address(address)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._socket = socket.create_server((host, port), family=family)
        except OSError as error:
            raise PydisconError(
                f"cannot listen on {address} ({error.strerror}); choose another with --listen."
            ) from None
        self.address = _address_text(self._socket.getsockname())
        self._secret, self._places, self._say = secret, places, say
        self._unproven = threading.BoundedSemaphore(_MOST_UNPROVEN)
        self._workers: set[multiprocessing.process.BaseProcess] = set()

    def serve(self) -> None:
        """Until an exception, such as Ctrl-C's. The turbines then write their files and end."""
        self._socket.settimeout(0.5)  # Windows hears Ctrl-C only between waits
        try:
            while True:
                self._accept()
        finally:
            self._socket.close()
            self._end_workers()

    def _accept(self) -> None:
        if not self._unproven.acquire(timeout=0.5):
            return
        try:
            peer, address = self._socket.accept()
        except (TimeoutError, ConnectionError):
            self._unproven.release()
        else:
            arguments = peer, _address_text(address)
            threading.Thread(target=self._attend, args=arguments, daemon=True).start()

    def _attend(self, peer: socket.socket, name: str) -> None:
        with peer:
            try:
                admit(peer, self._secret)
                worker = multiprocessing.get_context("spawn").Process(
                    target=Worker(peer, self._places).run
                )
                worker.start()
            except (PydisconError, OSError) as error:
                self._say(f"Refused {name}: {error}")
                refuse(peer, error)
                return
            finally:
                self._unproven.release()
        self._workers.add(worker)
        self._say(f"Serving {name} in process {worker.pid}.")
        worker.join()
        self._workers.discard(worker)
        trouble = f", with status {worker.exitcode}" if worker.exitcode else ""
        self._say(f"Done with {name}{trouble}.")

    def _end_workers(self) -> None:
        for worker in self._workers.copy():
            worker.terminate()
        deadline_s = time.monotonic() + GRACE_S
        while self._workers and time.monotonic() < deadline_s:
            time.sleep(0.02)
        for worker in self._workers.copy():
            worker.kill()
