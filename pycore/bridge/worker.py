"""The process that serves one turbine. It ends with its host, whatever the controller is doing."""

import multiprocessing
import os
import selectors
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

from pycore.bridge.messages import Kind, receive, refuse
from pycore.bridge.places import Places
from pycore.errors import PydisconError

# For writing the controller's files once the host has gone.
GRACE_S = 5.0
_LOOK_S = 0.5


class Worker:
    """`peer` has proved the secret."""

    def __init__(self, peer: socket.socket, places: Places) -> None:
        self._peer, self._places = peer, places
        self._call: object = None  # new for each call, and None between them

    def run(self) -> None:
        # Ctrl-C reaches the host or the listener too, and we follow them.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: self._end())
        for watch in (self._watch_host, self._watch_listener):
            threading.Thread(target=watch, daemon=True).start()
        from pycore.bridge.relay import Relay  # NumPy, which the listener does without

        self._peer.setblocking(True)
        relay = None
        try:
            relay = Relay(self._places)
            while True:
                kind, fields = receive(self._peer, (Kind.CALL, Kind.NAMES))
                self._call = fields
                answer = relay.call(fields[0]) if kind == Kind.CALL else relay.take_names(fields)
                self._call = None
                self._peer.sendall(answer)
        except (ConnectionError, TimeoutError):
            pass
        except (PydisconError, OSError) as error:
            print(f"discon serve: {error}", file=sys.stderr)
            refuse(self._peer, error)
        finally:
            self._end()
            if relay is not None:
                relay.finish()

    def _end(self) -> None:
        with suppress(OSError):
            self._peer.shutdown(socket.SHUT_RDWR)
        last_resort = threading.Timer(GRACE_S, os._exit, [1])
        last_resort.daemon = True
        last_resort.start()

    def _watch_host(self) -> None:
        """Between calls the main thread sees the host go. This sees it during a long one."""
        with selectors.DefaultSelector() as selector, suppress(OSError):
            selector.register(self._peer, selectors.EVENT_READ)
            while True:
                call = self._call
                time.sleep(_LOOK_S)
                is_long = call is not None and call is self._call
                if is_long and selector.select(0) and not self._peer.recv(1, socket.MSG_PEEK):
                    break
        self._end()

    def _watch_listener(self) -> None:
        if (listener := multiprocessing.parent_process()) is not None:
            listener.join()
            self._end()
