"""The plan of the source: who may import whom, at the top of a file or late, and how full a folder may be."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
import tomllib

import pytest

from tests.support.paths import DATA, ROOT

# From the ground up. A folder may import only those before it.
LAYERS = (
    "problem",
    "engine",
    "verify",
    "formats",
    "models",
    "search",
    "moga",
    "baselines",
    "hybrid",
    "runner",
    "campaigns",
    "reports",
    "cli",
    "api",
)
SOLVERS = ("engine", "models", "search", "moga", "baselines", "hybrid")
HEAVY = {"ortools", "numba", "numpy", "scipy", "pandas", "matplotlib", "dask"}
TOP_FOLDERS = {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"tests"}
FILES = sorted(path.relative_to(ROOT) for top in TOP_FOLDERS for path in (ROOT / top).rglob("*.py"))
FOLDERS = sorted({path.parent for path in FILES})


def module_name(path):
    parts = [part for part in path.with_suffix("").parts if part not in ("api", "__init__")]
    return ".".join(["apsbench", *parts])


MODULES = {module_name(path): path for path in FILES}


def imports_of(path):
    """The modules that a file names in any import statement, ours or not."""
    names = set()
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(relative, module_name(path.with_name("__init__.py")))
            names |= {name if (name := f"{base}.{alias.name}") in MODULES else base for alias in node.names}
    return names


IMPORTS = {name: imports_of(path) for name, path in MODULES.items()}


def home(name):
    """The top folder of one of our modules, or the library of any other."""
    return MODULES[name].parts[0] if name in MODULES else name.partition(".")[0]


def reached_from(folder):
    """The folders and libraries that any chain of imports leads to."""
    seen = {name for name in MODULES if home(name) == folder}
    waiting = list(seen)
    while waiting:
        name = waiting.pop()
        # Importing a module runs its package's __init__.py as well.
        package = {name.rpartition(".")[0]} - {"apsbench", ""} if name in MODULES else set()
        waiting += (new := (IMPORTS.get(name, set()) | package) - seen)
        seen |= new
    return set(map(home, seen)) - {folder}


def test_every_import_of_ours_leads_to_a_module():
    """A late import that a move has broken would otherwise show only when it is reached."""
    assert [(name, to) for name in MODULES for to in IMPORTS[name] if home(to) == "apsbench"] == []


def test_imports_run_one_way():
    ours = [(name, to) for name in MODULES for to in IMPORTS[name] if to in MODULES]
    assert [(name, to) for name, to in ours if LAYERS.index(home(to)) > LAYERS.index(home(name))] == []


def test_there_is_no_circle_of_imports():
    graphlib.TopologicalSorter(IMPORTS).prepare()  # Its error lists the circle.


def test_the_verifier_reaches_no_solvers_arithmetic():
    assert reached_from("verify") & {*LAYERS, *HEAVY} == {"problem"}


def test_no_solver_imports_the_verifier():
    """But for the search for a proof, whose hints name the constraints that the checker of proofs states."""
    solvers = [name for name in MODULES if home(name) in SOLVERS]
    assert [
        (name, imported)
        for name in solvers
        for imported in IMPORTS[name]
        if home(imported) == "verify"
        and not (name.startswith("apsbench.models.proofs.") and imported.startswith("apsbench.verify.proof"))
    ] == []


def test_the_problem_needs_only_the_standard_library():
    assert reached_from("problem") <= sys.stdlib_module_names


def test_the_hybrid_does_not_stand_on_the_genetic_algorithm():
    assert "moga" not in reached_from("hybrid")


def test_no_folder_has_more_than_20_modules():
    assert [str(folder) for folder in FOLDERS if sum(path.parent == folder for path in FILES) > 20] == []


@pytest.mark.parametrize("folder", [each for each in FOLDERS if each.name != "api"], ids=str)
def test_a_folder_says_what_lives_there_and_what_it_may_import(folder):
    text = ast.get_docstring(ast.parse((ROOT / folder / "__init__.py").read_text(encoding="utf-8")))
    what, _, rule = (text or "").partition("\n\n")
    assert what.endswith(".")
    assert "import" in rule.lower()


def test_the_tests_mirror_the_folders():
    tested = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert tested <= set(FOLDERS)


def test_every_top_folder_is_packaged_and_has_a_layer():
    packaged = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    assert packaged == {"apsbench" if top == "api" else f"apsbench.{top}": top for top in TOP_FOLDERS}
    assert set(LAYERS) == TOP_FOLDERS


@pytest.mark.parametrize("arguments", [["--help"], ["verify", "zg10", DATA / "zg10-as-printed.csv"]])
def test_light_commands_load_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "apsbench", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=False).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "apsbench.verify" in loaded
    assert not loaded & HEAVY
