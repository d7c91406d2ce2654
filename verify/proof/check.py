"""Checks the bundle that this file lies in: `python3 -I -S check.py`. It needs Python 3.11 or later.

Exits 0 only for a checked optimum or checked infeasibility, and else 1.
"""

import importlib
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - a referee's Python may be older than the package's.
        sys.exit("NOT CHECKED: the checker needs Python 3.11 or later")
    if len(sys.argv) > 1:
        sys.exit("NOT CHECKED: check.py takes no arguments; it checks the files of its own folder")
    # Only the sources that a referee can read may run: cached bytecode is neither read nor written.
    sys.dont_write_bytecode, sys.pycache_prefix = True, os.devnull
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    folder = Path(__file__).resolve().parent
    sys.path.append(str(folder))  # Last, so that no file of the folder can stand in for a standard module.
    sys.exit(importlib.import_module("apsbench_checker.standalone").check_folder(folder))
