"""The layout of `--help` where Typer's own would cut a summary short or show Python's types."""

import inspect
from collections.abc import Callable
from typing import Any

from typer.core import TyperArgument, TyperCommand


def summary_of(command: Callable[..., None]) -> str:
    """The first sentence of a command's help. Typer wraps a summary that it is given, but cuts its own."""
    paragraph = " ".join((inspect.getdoc(command) or "").partition("\n\n")[0].split())
    return paragraph.partition(". ")[0].removesuffix(".") + "."


class PlainCommand(TyperCommand):
    """Shows each argument by its name alone, such as `SCHEDULE...`."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(_name(each) for each in self.params if isinstance(each, TyperArgument))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments, options = [], []
        for parameter in self.get_params(ctx):
            if isinstance(parameter, TyperArgument):
                arguments.append((_name(parameter), parameter.help or ""))
            elif record := parameter.get_help_record(ctx):
                options.append(record)
        for title, rows in (("Arguments", arguments), ("Options", options)):
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


def _name(argument: TyperArgument) -> str:
    name = argument.metavar or str(argument.name).upper()
    return name if argument.required else f"[{name}]"
