"""Loading files in a process whose memory and processor time are capped."""

import os
import subprocess
import sys

import pytest

needs_caps = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")

_PROGRAM = """
import resource, sys
from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import LimitError
resource.setrlimit(resource.RLIMIT_AS, (600 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
try:
    instance = load(sys.argv[1])
    print(instance, *(load_schedule(path, instance) for path in sys.argv[2:]))
except LimitError as error:
    print(error)
"""


def load_capped(instance, *schedules):
    """What was loaded, or the limit that was met."""
    # openpyxl imports NumPy, which reserves address space for each core.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", _PROGRAM, instance, *schedules]
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout
