import ast
from importlib.util import resolve_name

import pytest
from helpers import ROOT

from pycore.runtime.features import FEATURES

PACKAGE = ROOT / "pycore"
# From the top down. A package imports only from the layers below its own.
LAYERS = [
    {"cli"},
    {"commissioning"},
    {"api"},
    {"sim"},
    {"replay"},
    {"batch", "bridge"},
    {"runtime"},
    set(FEATURES),
    {"feature"},
    {"report"},
    {"config"},
    {"turbine"},
    {"logs", "installation"},
    {"files"},
    {"step"},
    {"errors", "arrays", "signals", "buffers"},
]
DEPTH = {name: number for number, names in enumerate(LAYERS) for name in names}


def imports_in(source, package):
    """The names just below `pycore` that a module of `package` imports, however it spells them."""
    dotted = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            dotted += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            dotted += [f"{module}.{alias.name}" for alias in node.names]
    return {name.split(".")[1] for name in dotted if name.startswith("pycore.")}


def imported_by(name):
    files = [*(PACKAGE / name).rglob("*.py"), *PACKAGE.glob(f"{name}.py")]
    packages = (".".join(file.parent.relative_to(ROOT).parts) for file in files)
    return set().union(*map(imports_in, (file.read_text() for file in files), packages)) - {name}


@pytest.mark.parametrize("package", sorted(DEPTH))
def test_imports_run_one_way(package):
    """What `pycore` itself offers comes from the upper layers, so it counts as the top."""
    assert not [name for name in imported_by(package) if DEPTH.get(name, -1) <= DEPTH[package]]


@pytest.mark.parametrize(
    "line",
    [
        "import pycore.cli",
        "import os, pycore.cli.main as main",
        "from pycore import cli",
        "from pycore.cli.main import app",
        "from ..cli import main",
        "def late():\n    from .. import cli",
    ],
)
def test_every_spelling_of_an_import_is_seen(line):
    assert imports_in(line, "pycore.files") == {"cli"}


def test_every_package_has_a_layer():
    names = {
        file.relative_to(PACKAGE).parts[0].removesuffix(".py") for file in PACKAGE.rglob("*.py")
    }
    assert names - {"__init__"} == DEPTH.keys()


def test_features_are_reached_only_through_their_list():
    assert not imported_by("runtime") & FEATURES.keys()
    # A replay corrects the log before any feature sees it.
    assert imported_by("replay") & FEATURES.keys() == {"calibration"}


def test_no_folder_holds_more_than_fifteen_modules():
    sizes = {
        str(marker.parent): len(list(marker.parent.glob("*.py"))) - 1
        for marker in PACKAGE.rglob("__init__.py")
    }
    assert sizes and {folder: size for folder, size in sizes.items() if size > 15} == {}
