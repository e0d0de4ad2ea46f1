"""Names for the files of a restart that cannot continue the files of its run."""

import os
from itertools import count
from pathlib import Path


def restart_path(path: Path, number: int) -> Path:
    """NAME.pydiscon.out for 0, then NAME.pydiscon.restarted.out, ….restarted-2.out and so on."""
    if number == 0:
        return path
    return path.with_suffix(f".restarted{f'-{number}' if number > 1 else ''}{path.suffix}")


def free_restart(path: Path) -> int:
    """The first number that neither a log nor findings have, so that the two get the same."""
    pair = path.with_suffix(".out"), path.with_suffix(".json")
    taken = os.path.lexists  # unlike Path.exists, it never raises
    return next(n for n in count() if not any(taken(restart_path(one, n)) for one in pair))
