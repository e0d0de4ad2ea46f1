import platform
import zipfile
from pathlib import Path

import pytest
from helpers import compile_c

from benchmarks.installs import CheckError, audited


def test_a_wheel_that_holds_a_path_of_its_build_is_refused(tmp_path):
    source = '#include <stdio.h>\nvoid where(void) { puts("/built/here/step.c"); }'
    library = compile_c(tmp_path / "step.so", source, "-shared", "-fPIC")
    tag = f"py3-none-linux_{platform.machine()}"
    with zipfile.ZipFile(wheel := tmp_path / f"sample-1-{tag}.whl", "w") as archive:
        archive.write(library, "sample/step.so")
        archive.writestr("sample-1.dist-info/METADATA", "Name: sample\nVersion: 1\n")
        archive.writestr("sample-1.dist-info/WHEEL", f"Root-Is-Purelib: false\nTag: {tag}\n")
        archive.writestr("sample-1.dist-info/RECORD", "sample/step.so,,\n")
    with pytest.raises(CheckError, match=r"step\.so.* path /built/here"):
        audited(wheel, tmp_path / "audited", [Path("/built/here")])
