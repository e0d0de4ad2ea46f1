"""The folder of a run. What an earlier run left there goes only once the new one has ended."""

import fcntl
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path

import msgspec

from pycore.config.schema import path_from
from pycore.errors import PydisconError
from pycore.sim.case import Case
from pycore.sim.preparation import RUN_NAME, own_config

RESULT_FILE = "result.json"
_MARK = ".pydiscon-run"
_EARLIER = ".earlier-run"
_FAILED = f"{RUN_NAME}.failed"
_OUTPUTS = ("outb", "bts", "openfast.txt", "pydiscon.*", "rig.*", "RO.*")
_WRITTEN = (
    *(RESULT_FILE, "report.html", "controller.toml", "turbine.json", "learned.json", "deck"),
    *(f"{RUN_NAME}.{ending}" for ending in _OUTPUTS),
)


@contextmanager
def claimed(out: Path, case: Case, case_folder: Path) -> Iterator[None]:
    """`out` without an earlier run's files. They come back if the new run fails."""
    _check(out, case, case_folder)
    earlier = out / _EARLIER
    with locked(out / _MARK):
        try:
            if last_whole_run(out) == earlier:
                _put_back(out)
            shutil.rmtree(earlier, ignore_errors=True)
            _move(_written_in(out), earlier)
        except OSError as error:
            raise _unusable(out, error) from error
        try:
            yield
        except BaseException as error:
            if earlier.exists():
                _put_back(out)
                if isinstance(error, PydisconError):
                    raise PydisconError(_with_moved_paths(str(error), out)) from error
            raise
        for stale in (earlier, out / _FAILED):
            shutil.rmtree(stale, ignore_errors=True)


def last_whole_run(out: Path) -> Path:
    """`out`, or where the earlier run's files are while a new one runs, or after it was killed."""
    aside = (out / _EARLIER).exists() and not (out / RESULT_FILE).exists()
    return out / _EARLIER if aside else out


def is_run_folder(out: Path) -> bool:
    return (out / _MARK).exists()


@contextmanager
def locked(mark: Path) -> Iterator[None]:
    """Else a second run would take the first for killed, and move its files."""
    out = mark.parent
    try:
        out.mkdir(parents=True, exist_ok=True)
        file = mark.open("ab")
    except OSError as error:
        raise _unusable(out, error) from error
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PydisconError(f"another run is using {out}; wait, or choose another.") from None
        except OSError:
            pass  # some network file systems have no locks
        yield


def wait_until_free(out: Path) -> None:
    with suppress(OSError), (out / _MARK).open("r+b") as mark:
        fcntl.flock(mark, fcntl.LOCK_EX)


def _unusable(out: Path, error: OSError) -> PydisconError:
    return PydisconError(f"cannot use {out} ({error.strerror}); choose another.")


def _with_moved_paths(text: str, out: Path) -> str:
    for moved in (out / _FAILED).glob("*"):
        text = text.replace(str(out / moved.name), str(moved))
    return text


def _check(out: Path, case: Case, case_folder: Path) -> None:
    if out.is_file() or (out.is_dir() and any(out.iterdir()) and not is_run_folder(out)):
        raise PydisconError(f"{out} is not an empty folder or an earlier run's; choose another.")
    if out.resolve() == case_folder.resolve():
        raise PydisconError(f"{out} holds the case itself; choose another folder for the run.")
    inputs = [(f"the input `{key}`", path) for key, path in named_inputs(case, case_folder)]
    for key, path in [("the case's folder", case_folder), *inputs]:
        # A link may lead into the folder, or lie in it.
        for place in (path.resolve(), path.parent.resolve() / path.name):
            if out.resolve() in place.parents:
                top = place.relative_to(out.resolve()).parts[0]
                if _is_written(top) or top in (_FAILED, _EARLIER):
                    raise PydisconError(
                        f"a run in {out} would replace {path}, which is {key}; move that out of "
                        "the folder, or choose another folder for the run."
                    )


def named_inputs(case: Case, folder: Path) -> Iterator[tuple[str, Path]]:
    """The files that the case may name, and those that our configuration does, by key."""
    control = case.controller
    yield from _named(
        folder,
        {
            "wind.file": case.wind.file,
            "turbine.deck": case.turbine.deck,
            "controller.config": control.config,
            "controller.library": control.library,
        },
    )
    if control.library == "pydiscon":
        with suppress(PydisconError):  # preparing the run says what is wrong with it
            config, folder = own_config(case, folder)
            for key, text in _texts(msgspec.to_builtins(config)):
                with suppress(OSError, RuntimeError):  # no path at all, or an unknown ~user
                    path = path_from(folder, text)
                    if key == "analysis.state_file" or (key != "log.name" and path.is_file()):
                        yield key, path


def _texts(content: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(content, str):
        yield key, content
    elif isinstance(content, dict):
        for name, part in content.items():
            yield from _texts(part, f"{key}.{name}".lstrip("."))
    elif isinstance(content, list | tuple):
        for at, part in enumerate(content):
            yield from _texts(part, f"{key}[{at}]")


def _named(folder: Path, names: dict[str, str | None]) -> list[tuple[str, Path]]:
    return [(key, path_from(folder, name)) for key, name in names.items() if name]


def _is_written(name: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in _WRITTEN)


def _written_in(folder: Path) -> list[Path]:
    """The result first: while it is there, the run beside it is whole."""
    written = (path for path in folder.iterdir() if _is_written(path.name))
    return sorted(written, key=lambda path: path.name != RESULT_FILE)


def _move(paths: list[Path], folder: Path) -> None:
    for path in paths:
        folder.mkdir(exist_ok=True)
        path.rename(folder / path.name)


def _put_back(out: Path) -> None:
    """The failed run's files are kept apart, since they show why it failed."""
    if failed := _written_in(out):
        shutil.rmtree(out / _FAILED, ignore_errors=True)
        _move(failed, out / _FAILED)
    _move(_written_in(out / _EARLIER)[::-1], out)
    shutil.rmtree(out / _EARLIER)
