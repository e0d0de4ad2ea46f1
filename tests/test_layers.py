import ast

import pytest
from helpers import ROOT

# A package imports only from lower layers.
LAYERS = [
    {"errors", "arrays", "step"},
    {"files"},
    {"installation", "logs", "turbine"},
    {"drivetrain", "ice", "imbalance", "inflow"},
    {"runtime"},
    {"bridge"},
    {"sim", "report"},
    {"cli"},
]
LAYER_OF = {name: number for number, names in enumerate(LAYERS) for name in names}


@pytest.mark.parametrize("package", sorted(LAYER_OF.keys() - {"errors", "arrays", "installation"}))
def test_imports_run_one_way(package):
    files = list((ROOT / "pycore" / package).rglob("*.py"))
    imported = {
        node.module.split(".")[1]
        for file in files
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pycore.")
    }
    assert files and not [n for n in imported - {package} if LAYER_OF[n] >= LAYER_OF[package]]
