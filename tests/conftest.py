import os
import sys
from pathlib import Path

import pytest
from helpers import Bench, discon_json

from pycore.sim import rosco

# Last, so that the installed pycore, with its compiled parts, comes before the source folder.
sys.path.append(str(Path(__file__).parent.parent))


def _without_skips(report):
    if os.environ.get("CI") == "true" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"With CI=true nothing may be skipped. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _without_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skips((yield))


@pytest.fixture
def bench(tmp_path):
    """Makes hosts for our library, and ends them after the test."""
    made = []

    def make(config="", **options):
        for earlier in made:
            earlier.close()
        made.append(Bench(tmp_path, config, **options))
        return made[-1]

    yield make
    for one in made:
        one.close()


@pytest.fixture(scope="session")
def decks():
    return rosco.rosco_folder() / "Examples" / "Test_Cases"


@pytest.fixture(scope="session")
def tuned(tmp_path_factory):
    """What `discon init` says of the built-in turbine's full baseline."""
    return discon_json("init", tmp_path_factory.mktemp("tuned"), "--rated-power-kw", 5000)
