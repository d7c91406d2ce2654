import importlib
import sys
from typing import NamedTuple

import numpy as np
import pytest

from apsbench.engine import compiled
from apsbench.engine.compiled import inline_kernel, kernel

SOURCES = {
    "__init__": "",
    "limits": "MOST = 7\ndef describe(): return 'text'\n",
    "steps": "from apsbench.engine.compiled import inline_kernel\n@inline_kernel\ndef step(x): return x+1\n",
    "layout": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n",
    "user": "from .layout import Pair\nfrom .limits import MOST, describe\nfrom .steps import step\n",
}


@pytest.mark.parametrize(
    ("module", "old", "new", "is_stale"),
    [
        ("limits", "7", "8", True),
        ("steps", "+1", "+2", True),
        ("layout", "a: int", "c: int", True),
        ("limits", "text", "words", False),
    ],
)
def test_the_cache_follows_what_a_kernel_can_use(tmp_path, monkeypatch, module, old, new, is_stale):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiled, "_PACKAGE", "sample.")
    (tmp_path / "sample").mkdir()
    digests = []
    for sources in (SOURCES, {**SOURCES, module: SOURCES[module].replace(old, new)}):
        for name, source in sources.items():
            (tmp_path / "sample" / f"{name}.py").write_text(source)
        importlib.invalidate_caches()
        importlib.import_module("sample.user")
        digests.append(compiled._source_digest("sample.user"))
        compiled._source_digest.cache_clear()
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]
    assert (digests[0] != digests[1]) == is_stale


@pytest.mark.parametrize("changed", ["processor", "numba", "llvmlite", "numpy"])
def test_another_processor_or_compiler_gets_another_cache_folder(tmp_path, monkeypatch, changed):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    find_root = compiled._cache_root.__wrapped__
    before = find_root()
    assert find_root() == before and before.is_relative_to(tmp_path)
    if changed == "processor":
        generator = type(compiled.cpu_target.target_context.codegen())
        monkeypatch.setattr(generator, "magic_tuple", lambda _: ("x86_64-linux-gnu", "another", "-avx2"))
    else:
        monkeypatch.setattr(f"{changed}.__version__", "0.1")
    assert find_root() != before


class Inner(NamedTuple):
    table: np.ndarray
    factor: float


class Outer(NamedTuple):
    is_negated: bool
    inner: Inner
    sums: np.ndarray


@inline_kernel
def row_sum(inner: Inner, row: int):
    return inner.factor * (inner.table[row, 0] + inner.table[row, 1])


@kernel
def add_rows(outer: Outer):
    for row in range(len(outer.sums)):
        outer.sums[row] = row_sum(outer.inner, row) * (-1 if outer.is_negated else 1)


def test_a_kernel_reads_the_named_tuple_of_each_call():
    for is_negated, table, sums in ((False, [[1, 2], [3, 4]], [1.5, 3.5]), (True, [[5, 7]], [-6.0])):
        outer = Outer(is_negated, Inner(np.array(table), 0.5), np.zeros(len(table)))
        add_rows(outer)
        assert outer.sums.tolist() == sums
