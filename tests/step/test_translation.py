"""What the translation of the step takes means the same in C, and the rest is refused by line."""

import os
import subprocess
import sys
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from textwrap import dedent, indent

import numpy as np
import pytest
from helpers import ROOT

from pycore.step.machine import address_of, doubles

HEAD = "from pycore.step.block import *\nfrom pycore.step.machine import *\nDEBT = -3.0\n"


def load(path):
    spec = spec_from_file_location(path.name.partition(".")[0], path)
    sys.modules[spec.name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def translated(folder, members, base="Block"):
    """The plain module of one block, and its Cython."""
    members = indent(dedent(members).strip(), "    ")
    (path := folder / "trial.py").write_text(f"{HEAD}class Trial({base}):\n{members}\n")
    plain = load(path)
    return plain, load(ROOT / "build" / "step_source.py").Module([plain]).text()


ARITHMETIC = """
    records: Records
    found: list[float] = zeros(9)
    before: list[float] = zeros(9)

    def update(self, count: int, parts: int) -> None:
        self.before = self.found
        self.found[0] = count / parts
        self.found[1] = count // parts
        self.found[2] = count % parts
        self.found[3] = DEBT**2
        self.found[4] = self.records[0] + self.records[1]
        count %= parts
        self.found[5] = count
        self.found[6] = self.before[0] - self.found[0]
        self.found[7] = 2**parts
        self.found[8] = 1 << (40 + parts)
"""


def test_arithmetic_and_arrays_mean_in_c_what_they_mean_in_python(tmp_path):
    plain, text = translated(tmp_path, ARITHMETIC)
    (tmp_path / "twin.pyx").write_text(text)
    script = "import translate as t; t.cythonize('twin.pyx', compiler_directives=t.DIRECTIVES)"
    includes = f"-I{sysconfig.get_path('include')}", f"-I{ROOT / 'discon'}"
    for command in (
        [sys.executable, "-c", script],
        ["cc", "-shared", "-fPIC", *includes, "twin.c", "-o", "twin.so"],
    ):
        environment = os.environ | {"PYTHONPATH": str(ROOT / "build")}
        subprocess.run(command, check=True, cwd=tmp_path, env=environment)
    records = np.array([2**24, 1], np.float32)  # whose sum single precision cannot hold
    block, twin = plain.Trial(records=records.tolist()), load(tmp_path / "twin.so").Trial()
    twin.point_records(address_of(doubles(records.view(float))))
    for count, parts in ((7, 2), (-7, 2), (7, -2), (-7, -2), (-6, 3)):
        block.update(count, parts), twin.update(count, parts)
        assert twin.found == block.found


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("assert step_s > 0.0", "statement like `assert"),
        ("raise ValueError", "statement like `raise"),
        ("self.held[0] = given[-1]", "from the end"),
        ("self.held[3] = step_s", "`self.held` holds 3 numbers"),
        ("own = zeros(2); own[2] = step_s", "`own` holds 2 numbers"),
        ("same = self.held == given", "addresses"),
    ],
)
def test_a_statement_that_c_would_take_otherwise_is_refused(tmp_path, statement, words):
    head = "held: list[float] = zeros(3)\ndef update(self, given: list[float], step_s: float)"
    with pytest.raises(SystemExit, match=rf"trial\.py:7: .*{words}"):
        translated(tmp_path, f"{head} -> None:\n    {statement}")


@pytest.mark.parametrize(
    ("member", "words"),
    [
        ("held: list[float]", "length from a start"),
        ("@property\ndef active(self) -> bool: return False", "no decorator"),
        ("def update(self, gain: float = 1.0) -> None: pass", "no defaults"),
        ("def update(self, gain) -> None: pass", "need a type"),
        ("def update(self): pass", "need a type"),
        ("def three(self) -> list[float]: return zeros(3)", "may not outlive"),
    ],
)
def test_a_member_that_c_cannot_have_is_refused(tmp_path, member, words):
    with pytest.raises(SystemExit, match=words):
        translated(tmp_path, member)


def test_a_block_inherits_from_no_other(tmp_path):
    with pytest.raises(SystemExit, match="extends only `Block`"):
        translated(tmp_path, "gain: float", base="type('Other', (Block,), {})")
