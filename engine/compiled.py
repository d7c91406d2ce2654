"""Compiling kernels with Numba, into a cache that cannot go stale.

This module, `linking` and `references` use private parts of Numba, so pyproject.toml caps its version.
"""

import functools
import hashlib
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import event
from numba.core.registry import cpu_target
from numba.extending import is_jitted

from ..problem import InputError
from .linking import LinkOnlyCompiler
from .references import is_named_tuple, pass_by_reference

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but the solvers' kernels only work compiled; unset it, or set it to 0. "
        "Reading, verifying and drawing work either way"
    )

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = __name__.partition(".")[0] + "."
_configuring = threading.Lock()
# Reference counting is off, because counting every array of a tuple at every call costs several times
# the work of a small kernel. So a kernel writes into arrays that its caller owns.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function for Python to call. It releases the GIL and cannot allocate."""
    for named_tuple in filter(is_named_tuple, function.__annotations__.values()):
        pass_by_reference(named_tuple)
    root = _cache_root()
    with _configuring:
        configured = numba.config.CACHE_DIR
        if root is not None:
            numba.config.CACHE_DIR = str(root / _source_digest(function.__module__))
        try:
            compiler = numba.njit(cache=root is not None, nogil=True, **_OPTIONS)
            return cast(Function, compiler(function))
        finally:
            numba.config.CACHE_DIR = configured


def inner_kernel(function: Function) -> Function:
    """Compile a function for kernels to call, which is much quicker. From Python it runs uncompiled."""
    return _for_kernels(function)


def inline_kernel(function: Function) -> Function:
    """An inner kernel whose body is copied into its callers: for the small ones in inner loops."""
    return _for_kernels(function, forceinline=True)


def rare_kernel(function: Function) -> Function:
    """A long inner kernel that most shops do not reach. Others are inlined if an inline kernel calls them."""
    return _for_kernels(function, forceinline=False)


def _for_kernels(function: Function, **options: bool) -> Function:
    # Kernels that meet the function see the compiled form. `register_jitable` does the same, but compiles
    # the function again for each kind of caller.
    compiled = numba.njit(pipeline_class=LinkOnlyCompiler, no_cpython_wrapper=True, **options, **_OPTIONS)(
        function
    )
    vars(function).update(_numba_type_=numba.typeof(compiled), compiled=compiled)
    return function


@functools.cache
def _source_digest(module_name: str) -> str:
    """Numba watches only a kernel's own file, so the cache folder is named after all that it can use.

    That is the file, the numbers that it imports, and in turn the files of its kernels and named tuples.
    """
    module = sys.modules[module_name]
    compiler = (Path(__file__).with_name(name) for name in ("compiled.py", "linking.py", "references.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in (*compiler, Path(module.__file__ or ""))))
    for name, value in list(vars(module).items()):
        if isinstance(value, int | float):
            digest.update(f"{name}={value!r}".encode())
        elif (home := _home(value)) != module_name and home.startswith(_PACKAGE):
            digest.update(_source_digest(home).encode())
    return digest.hexdigest()[:16]


def _home(value: object) -> str:
    """The module that defines a kernel or a named tuple. Empty for anything else."""
    is_kernel = isinstance(value, FunctionType) and "compiled" in vars(value)
    return value.__module__ if is_named_tuple(value) or is_kernel or is_jitted(value) else ""


def _platform_digest() -> str:
    """The nodes of a cluster share a home folder, but machine code suits one processor and one compiler."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = (numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag)
    return hashlib.sha256(repr((processor, versions)).encode()).hexdigest()[:16]


@functools.cache
def _cache_root() -> Path | None:
    """The first writable place for the cache. With none, kernels are compiled anew in each process."""
    home = os.path.expanduser("~")  # noqa: PTH111 (Path.home raises for a user without a home)
    user_cache = os.environ.get("XDG_CACHE_HOME") or Path(home, ".cache")
    for parent in (numba.config.CACHE_DIR, user_cache, Path(__file__).parent / "__pycache__"):
        if not parent or str(parent).startswith("~"):
            continue
        root = Path(parent, "apsbench", _platform_digest())
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return None


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Log one line if something in the block is compiled rather than read from the cache."""
    announce = functools.cache(
        lambda: logging.getLogger("apsbench").info("Compiling the kernels, once. This is not timed.")
    )
    methods = {"on_start": lambda *_: announce(), "on_end": lambda *_: None}
    with event.install_listener("numba:compile", type("Announcer", (event.Listener,), methods)()):
        yield
