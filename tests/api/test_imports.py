import ast
import subprocess
import sys

import pytest

from tests.support.paths import DATA, ROOT

LAYERS = (
    "problem",
    "engine",
    "verify",
    "formats",
    "models",
    "moga",
    "baselines",
    "hybrid",
    "runner",
    "campaigns",
    "reports",
    "cli",
)
SOLVERS = ("models", "moga", "baselines", "hybrid")


def imported_folders(folder):
    names = set()
    for path in (ROOT / folder).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                names |= {node.module} if node.module else {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0 and node.module.startswith("apsbench."):
                names.add(node.module.removeprefix("apsbench."))
    return {name.split(".")[0] for name in names} - {folder}


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    assert imported_folders(folder) <= set(LAYERS[: LAYERS.index(folder)])


def test_the_verifier_shares_no_code_with_the_solvers():
    assert imported_folders("verify") == {"problem"}
    assert [folder for folder in SOLVERS if "verify" in imported_folders(folder)] == []


@pytest.mark.parametrize("arguments", [["--help"], ["verify", "zg10", DATA / "zg10-as-printed.csv"]])
def test_light_commands_load_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "apsbench", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=False).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "apsbench.verify" in loaded
    # The solvers' timing arithmetic needs NumPy, so this also shows that the verifier does not use it.
    assert not loaded & {"ortools", "numba", "numpy", "scipy", "pandas", "matplotlib", "dask"}
