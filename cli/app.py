"""The `apsbench` command: its subcommands, messages and exit codes."""

import importlib
import io
import logging
import sys
import warnings

import typer

from ..problem import ApsbenchError, InputError, InputWarning
from ..problem.times import exact_arithmetic
from .console import warn
from .help_text import PlainCommand, summary_of

# The module of each subcommand, in the order of `--help`.
COMMANDS = (
    "experiments.table9",
    "experiments.paper",
    "schedules.solve",
    "schedules.certify",
    "schedules.verify",
    "schedules.bundle",
    "schedules.freeze",
    "experiments.bench",
    "experiments.report",
    "schedules.gantt",
    "instances.generate",
    "instances.convert",
    "instances.info",
    "instances.list",
    "instances.best",
    "instances.download",
)

app = typer.Typer(
    help="A benchmark for multi-plant planning and scheduling, after Zhang and Gen (GECCO 2006).",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in COMMANDS:
    _command = importlib.import_module(f".{_module}", __package__).command
    app.command(_module.rpartition(".")[2], cls=PlainCommand, short_help=summary_of(_command))(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"apsbench {version('apsbench')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    pass


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


@exact_arithmetic()
def main() -> None:
    """Exit 0 when done, 1 when the answer is no, 2 on bad input, 3 on a solver's fault, 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logger = logging.getLogger("apsbench")
    logger.addHandler(_ToStandardError())
    logger.setLevel(logging.INFO)
    logger.propagate = False
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
    try:
        app(prog_name="apsbench")
    except ApsbenchError as error:
        warn(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 3)
