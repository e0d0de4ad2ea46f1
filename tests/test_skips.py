import os
import subprocess
import sys

import pytest
from helpers import ROOT

SKIPPING = {
    "test_marked.py": "import pytest\n@pytest.mark.skip('no tool')\ndef test_it(): pass",
    "test_called.py": "import pytest\ndef test_it(): pytest.skip('no tool')",
    "test_whole.py": "import pytest\npytest.skip('no tool', allow_module_level=True)",
}


@pytest.mark.parametrize(
    ("ci", "status", "summary"), [("", 0, "3 skipped"), ("true", 1, "1 failed, 2 errors")]
)
def test_a_skip_is_a_failure_in_ci_only(tmp_path, ci, status, summary):
    for name, text in SKIPPING.items():
        (tmp_path / name).write_text(text)
    options = ["-ra", "-p", "conftest", "--continue-on-collection-errors"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options],
        cwd=tmp_path,
        env=os.environ
        | {"CI": ci, "PYTHONPATH": str(ROOT / "tests"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == status and summary in done.stdout and "no tool" in done.stdout
