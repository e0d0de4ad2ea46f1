"""Where the host's files are on the server, which may be another machine or another system."""

import os
import re
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath

from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically

DEFAULT_MIRROR = Path("pydiscon-hosts")


@dataclass(frozen=True)
class Places:
    """`shared` pairs a host's folder with ours. Files that we cannot see go below `mirror`."""

    mirror: Path
    shared: tuple[tuple[str, Path], ...] = ()
    same_machine: bool = False

    def locate(self, folder: str, name: str) -> Path:
        """The file `name`, of a host that works in `folder`."""
        path = _host_path(folder, name)
        for theirs, ours in sorted(self.shared, key=lambda pair: -len(pair[0])):
            if path.is_relative_to(root := type(path)(theirs.rstrip("/\\") + "/")):
                return ours.joinpath(*path.relative_to(root).parts)
        is_our_style = isinstance(path, PureWindowsPath) == (os.name == "nt")
        if is_our_style and (self.same_machine or os.path.isdir(path.parent)):  # noqa: PTH112
            return Path(path)
        return self._mirrored(path)

    def input_file(self, folder: str, name: str, content: bytes | None) -> Path:
        """A file with the `content` that the host read, which is None if it could not."""
        found = self.locate(folder, name)
        if content is None:
            return found if found.exists() else Path(name)
        if not (found.is_file() and os.access(found, os.R_OK) and found.read_bytes() == content):
            found = self._mirrored(_host_path(folder, name))
            write_atomically(found, content, durable=False)
        return found

    def _mirrored(self, path: PurePath) -> Path:
        parts: list[str] = []
        for part in re.split(r"[/\\:]+", str(path)):
            if part == "..":
                del parts[-1:]
            elif part not in ("", ".", "?"):
                parts.append(part)
        return self.mirror.joinpath(*parts)


def _host_path(folder: str, name: str) -> PurePath:
    is_windows = re.match(r"[A-Za-z]:|//", folder)
    return PureWindowsPath(folder, name) if is_windows else PurePosixPath(folder, name)


def parse_shared(text: str) -> tuple[str, Path]:
    theirs, _, ours = text.partition("=")
    if not theirs or not ours:
        raise PydisconError(f"--map {text} lacks a side; write it as in --map C:=/mnt/c.")
    if not Path(ours).expanduser().is_dir():
        raise PydisconError(f"--map {text}: {ours} is not a folder on this machine; correct it.")
    return theirs, Path(ours).expanduser().absolute()
