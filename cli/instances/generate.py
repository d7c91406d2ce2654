"""`apsbench generate`"""

from pathlib import Path
from typing import Annotated, TypedDict

import typer

from ...formats.files.output import check_output, is_device
from ...formats.instances.loading import save_instance
from ...problem import InputError
from ...problem.generator import generate
from .. import options
from ..console import say, say_json


class VariationFlags(TypedDict):
    """The keywords of `generate` that depart from the paper's kind, each with its flag."""

    families: Annotated[
        int | None,
        typer.Option(
            "--families",
            help="Draw setups between this many families of operations, which keeps a large file small.",
            show_default="a setup for each pair of operations",
        ),
    ]
    max_setup: Annotated[
        int | None, typer.Option("--max-setup", help="The longest setup; 0 for none.", show_default="49")
    ]
    trip: Annotated[
        int | None, typer.Option("--trip", help="The time of a trip between plants.", show_default="50")
    ]
    depth: Annotated[
        int | None,
        typer.Option(
            "--depth",
            help="The stages of each order's graph: 1 gives no arcs, and its number of operations a chain.",
            show_default="stages of one or two operations",
        ),
    ]
    eligible: Annotated[
        int | None,
        typer.Option("--eligible", help="The machines that can do each operation.", show_default="2 to 4"),
    ]
    unit_load: Annotated[
        int | None,
        typer.Option("--unit-load", help="The transfer batch; from 70, lots move whole.", show_default="10"),
    ]
    spare_capacity: Annotated[
        float | None,
        typer.Option(
            "--spare-capacity",
            help="Tight capacities: a machine can take the work that is fastest on it, and this share of the"
            " mean load more, such as 0.2.",
        ),
    ]
    due_dates: Annotated[
        float | None,
        typer.Option(
            "--due-dates",
            help="Give orders weights, and due dates with a slack of up to this share of the estimated"
            " makespan: 0.5 is tight, and 2 loose.",
        ),
    ]
    releases: Annotated[
        float | None,
        typer.Option("--releases", help="Release orders within this share of the estimated makespan."),
    ]
    breaks: Annotated[int | None, typer.Option("--breaks", help="The breaks of each machine.")]
    workers: Annotated[
        int | None, options.workers(help="The people who run the machines, in all plants; not CPU threads.")
    ]
    routes: Annotated[
        int | None, typer.Option("--routes", help="The alternative routes through each order's operations.")
    ]
    shifts: Annotated[
        int | None,
        typer.Option("--shifts", help="1 to 3 shifts of eight hours, Monday to Friday; times are minutes."),
    ]


@options.flag_group("variation", VariationFlags)
def command(
    orders: Annotated[int, typer.Option("--orders", help="The number of orders.")],
    operations: Annotated[int, typer.Option("--operations", help="The number of operations, in all orders.")],
    plants: Annotated[int, typer.Option("--plants", help="The number of plants.")],
    machines: Annotated[int, typer.Option("--machines", help="The number of machines, in all plants.")],
    output: Annotated[Path, options.output(help="The JSON file to write.")],
    seed: options.Seed = 0,
    *,
    variation: VariationFlags,
    setup: options.Setup = None,
    flow: options.Flow = None,
    as_json: options.Json = False,
) -> None:
    """Write a random instance like the paper's, or a variation. A seed always gives the same one."""

    if output.suffix.lower() not in (".json", ""):
        raise InputError(f"{output}: the name must end in .json, the one layout that holds such an instance")
    check_output(output)
    instance = generate(
        orders=orders, operations=operations, plants=plants, machines=machines, seed=seed, **variation
    ).with_rules(setup, flow)
    save_instance(instance, output)
    if is_device(output):
        return  # Standard output may be the instance itself.
    if as_json:
        say_json({"instance": instance.name, "rules": instance.rules.to_dict(), "output": output})
    else:
        say(f"wrote {instance.name} to {output} ({instance.rules})")
