"""Translates the step, and other Python files, to C with Cython: those that have changed.

usage: translate.py OUTPUT_FOLDER FILE...

One process takes many files, since Cython spends longer on getting ready than on a small one.
"""

import os
import sys
from pathlib import Path
from typing import Any

from Cython.Build import cythonize
from setuptools import Extension  # type: ignore[import-untyped]
from step_source import write_step

# Outside the step, .pxd files give the C types.
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "cpow": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
    "binding": False,
}


def main(folder: Path, sources: list[str]) -> None:
    stamp = folder / "stamp"
    # Cython follows the files' imports, but not a change of the directives.
    stale = not stamp.exists() or stamp.stat().st_mtime < Path(__file__).stat().st_mtime
    write_step(step := folder / "pycore" / "step" / "_compiled.pyx")
    options = {"compiler_directives": DIRECTIVES, "force": stale, "quiet": True}
    workers = min(os.cpu_count() or 1, 8)
    translate: Any = cythonize
    translate(Extension("pycore.step._compiled", [str(step)]), **options)
    translate(sources, build_dir=str(folder), nthreads=workers, **options)
    stamp.touch()


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
