"""Write the C that is derived from Python: the cffi embedding module and the record indices."""

import runpy
import sys
from pathlib import Path

import cffi

ROOT = Path(__file__).resolve().parent.parent

START_UP = """
from _pydiscon_embedding import ffi
from pycore.runtime.embedded import make_entry
ffi.def_extern(name="pydiscon_call", error=-1)(make_entry(ffi))
"""

# The shim looks `pydiscon_call` up by name, so the module must export it.
PREAMBLE = """
#ifdef _WIN32
struct pydiscon_link;
__declspec(dllexport) int pydiscon_call(struct pydiscon_link *, int, float *);
#include "link.h"
#else
#pragma GCC visibility push(default)
#include "link.h"
#pragma GCC visibility pop
#endif
"""


def write_embedding(target: Path) -> None:
    header = (ROOT / "discon" / "link.h").read_text(encoding="utf-8")
    declarations = "\n".join(line for line in header.splitlines() if not line.startswith("#"))
    builder = cffi.FFI()
    builder.embedding_api(declarations)
    builder.set_source("_pydiscon_embedding", PREAMBLE)
    builder.embedding_init_code(START_UP)
    builder.emit_c_code(str(target))
    target.touch()  # cffi leaves an unchanged file alone, which would look stale for ever


def write_records(target: Path) -> None:
    layout = runpy.run_path(str(ROOT / "pycore" / "step" / "host" / "records.py"))
    lines = [f"    AT_{record.name} = {record.at},\n" for record in layout["Record"]]
    lines.append(f"    GUARANTEED_COUNT = {layout['GUARANTEED_COUNT']},\n")
    target.write_text("#pragma once\nenum {\n" + "".join(lines) + "};\n", encoding="utf-8")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    write_embedding(folder / "embedding.c")
    write_records(folder / "records.h")
