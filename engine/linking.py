"""A compiler for inner kernels that leaves optimising and machine code to the kernel that Python calls.

Numba does both for every function, with all that it calls linked in, so a step three calls deep would be
optimised four times.
"""

import platform
from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

if platform.machine().lower() in ("x86_64", "amd64"):
    # LLVM would turn the `max` in a loop into a branch, which on longest paths is a toss of a coin.
    binding.set_option("apsbench", "-x86-cmov-converter=false")


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), "inner kernel")
        return super().define_pipelines()


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    # Only code that handles Python objects, such as `print`, has an environment to set.
    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
