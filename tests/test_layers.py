import ast

import pytest
from helpers import ROOT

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
    {"ice", "drivetrain", "imbalance", "inflow"},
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


def imported_by(package):
    files = [*(PACKAGE / package).rglob("*.py"), *PACKAGE.glob(f"{package}.py")]
    return {
        node.module.split(".")[1]
        for file in files
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pycore.")
    }


@pytest.mark.parametrize("package", sorted(DEPTH))
def test_imports_run_one_way(package):
    assert not [name for name in imported_by(package) - {package} if DEPTH[name] <= DEPTH[package]]


def test_no_folder_holds_more_than_fifteen_modules():
    sizes = {
        str(marker.parent): len(list(marker.parent.glob("*.py"))) - 1
        for marker in PACKAGE.rglob("__init__.py")
    }
    assert sizes and {folder: size for folder, size in sizes.items() if size > 15} == {}
