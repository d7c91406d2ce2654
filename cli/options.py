"""Arguments and flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any, TypedDict, get_type_hints

import typer

from ..formats.instances.request import Format
from ..problem import FlowRule, Objective, SetupRule, budget

Command = Callable[..., None]

# Each command says in its own words what these are for, and has its own default.
output = partial(typer.Option, "-o", "--output")
out = partial(typer.Option, "--out", metavar="DIR")
methods = partial(typer.Option, "--methods", metavar="M,M")
start = partial(typer.Option, "--start")
proof = partial(typer.Option, "--proof")
time_limit = partial(typer.Option, "--time-limit")
workers = partial(typer.Option, "--workers")
FROM, TO = "--from", "--to"

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="An instance file, FILE#NAME for one of several, or a bundled name such as zg17.",
    ),
]
Setup = Annotated[SetupRule | None, typer.Option("--setup", help="Override the instance's setup rule.")]
Flow = Annotated[FlowRule | None, typer.Option("--flow", help="Override the instance's flow rule.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Quick = Annotated[bool, typer.Option("--quick", help="Take 3 seeds instead of 30, and shorter time limits.")]
Seed = Annotated[int, typer.Option("--seed", help="The seed of the random choices.")]
Workers = Annotated[
    int | None, workers(help="CPU threads to use, not the shop's workers.", show_default="all cores")
]
BestKnown = Annotated[
    Path | None, typer.Option("--best-known", help="A CSV or JSON file of best-known values and bounds.")
]
Iterations = Annotated[
    int | None,
    typer.Option("--iterations", help="hybrid: stop after this many moves. Repeatable with --workers 1."),
]


class Genetic(TypedDict):
    """The settings of the genetic methods, each with its flag."""

    generations: Annotated[
        int | None, typer.Option("--generations", help="Genetic methods: generations.", show_default="200")
    ]
    population: Annotated[
        int | None, typer.Option("--population", help="Genetic methods: population size.", show_default="100")
    ]
    crossover: Annotated[
        float | None, typer.Option("--crossover", help="Genetic methods: crossover rate.", show_default="0.7")
    ]
    mutation: Annotated[
        float | None, typer.Option("--mutation", help="Genetic methods: mutation rate.", show_default="0.3")
    ]
    fitness: Annotated[
        budget.Fitness | None,
        typer.Option(
            "--fitness", help="Genetic methods: the roulette wheel's scaling.", show_default="inverse"
        ),
    ]
    evaluations: Annotated[
        int | None,
        typer.Option(
            "--evaluations",
            metavar="N",
            help="Genetic methods, and in bench functions with a decoder: stop after this many evaluations.",
        ),
    ]


class Loading(TypedDict):
    """The keywords of `load`, each with its flag."""

    setup: Setup
    flow: Flow
    objective: Annotated[
        Objective | None, typer.Option("--objective", help="Override the instance's objective.")
    ]
    format: Annotated[
        Format | None,
        typer.Option("--format", help="The layout of a text instance, where its numbers are ambiguous."),
    ]
    ineligible: Annotated[
        str | None,
        typer.Option(
            "--ineligible",
            metavar="VALUE",
            help="What marks an ineligible machine in a table: 0, 9999, none.",
        ),
    ]
    machine_columns: Annotated[
        str | None,
        typer.Option(
            "--machine-columns",
            metavar="A,B",
            help="The columns of a table that are machines. Other unknown columns are ignored.",
        ),
    ]
    encoding: Annotated[
        str | None,
        typer.Option("--encoding", help="The text encoding of the input files, where it is unclear."),
    ]


def flag_group(name: str, group: type) -> Callable[[Command], Command]:
    """Give a command the flags of a `TypedDict`, in place of the parameter that gets their values."""
    flags = get_type_hints(group, include_extras=True)
    return lambda command: with_flags(command, name, flags, None, lambda values, _: values)


reads_instances = flag_group("loading", Loading)


def with_flags(
    command: Command,
    name: str,
    flags: dict[str, Any],
    defaults: object,
    gather: Callable[[dict[str, Any], dict[str, Any]], object],
) -> Command:
    """Show Typer these flags in place of one parameter, whose value `gather` makes of them and the others.

    A flag's default is the attribute of that name in `defaults`, or else None.
    """

    @wraps(command)
    def expanded(**arguments: Any) -> None:
        values = {flag: arguments.pop(flag) for flag in flags}
        command(**arguments, **{name: gather(values, arguments)})

    parameters = []
    for own in inspect.signature(command).parameters.values():
        if own.name == name:
            parameters += [
                own.replace(name=flag, annotation=annotation, default=getattr(defaults, flag, None))
                for flag, annotation in flags.items()
            ]
        else:
            parameters.append(own)
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
