"""Running the command line as a user does."""

import subprocess
import sys

from typer.testing import CliRunner

from apsbench.cli.app import app

COMMAND = [sys.executable, "-m", "apsbench"]


def run(*arguments, **options):
    """The finished process, with its output as text."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False, **options)


def invoke(*arguments):
    """The same within this process, which is much quicker. Errors are raised, not turned into exit codes."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
