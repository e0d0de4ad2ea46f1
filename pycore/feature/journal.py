"""Messages for the host, and the findings file that keeps them."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

import msgspec

from pycore.errors import PydisconError
from pycore.files.documents import read_json, write_json
from pycore.files.restarts import free_restart, restart_path

# Results that come with no message are written this often; a write costs as much as 5,000 steps.
_QUIET_WRITES_S = 1800.0
_MOST_MESSAGES = 1000


class Message(msgspec.Struct, frozen=True):
    time_s: float
    text: str


class Findings(msgspec.Struct):
    """`results` holds, by feature, what it has found. `topics` are the things said once.

    By `restart` and `file_id`, a checkpoint finds its own file and knows it from another run's.
    """

    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    messages: list[Message] = []
    results: dict[str, Any] = {}
    topics: list[str] = []
    restart: int = 0
    file_id: str = ""


class Journal:
    def __init__(self, path: Path | None, findings: Findings, time_s: float) -> None:
        self.findings = findings
        self.time_s = time_s
        self._path = _claim(path, findings) if path else None
        self._unsent: list[str] = []
        self._changed = True
        self._due_s = time_s

    def say(self, text: str) -> None:
        self._unsent.append(text)
        self.findings.messages.append(Message(round(self.time_s, 3), text))
        del self.findings.messages[:-_MOST_MESSAGES]
        self._changed = True

    def say_once(self, topic: str, text: str) -> None:
        if topic not in self.findings.topics:
            self.findings.topics.append(topic)
            self.say(text)

    def publish(self, feature: str, result: object) -> None:
        self.findings.results[feature] = msgspec.to_builtins(result)
        self._changed = True

    def hurry(self) -> None:
        """The next flush must write whatever is new."""
        self._due_s = self.time_s

    def flush(self) -> str:
        """Bring the file up to date, and return what the host has not yet heard."""
        due = self._changed and (self._unsent or self.time_s >= self._due_s)
        if due and self._path is not None:
            self._changed, self._due_s = False, self.time_s + _QUIET_WRITES_S
            try:
                write_json(self._path, self.findings, durable=False)
            except PydisconError as error:
                self.say_once("findings file", f"Control goes on, but we {error}")
        text = " ".join(self._unsent)
        self._unsent.clear()
        return text


def _claim(path: Path, findings: Findings) -> Path:
    """A new run replaces the file. One that has findings already replaces only its own."""
    if findings != Findings():
        own = restart_path(path, findings.restart)
        with suppress(PydisconError):
            if (
                findings.file_id
                and read_json(own, "findings", Findings).file_id == findings.file_id
            ):
                return own
        findings.restart = free_restart(path)
    findings.file_id = os.urandom(8).hex()
    return restart_path(path, findings.restart)
