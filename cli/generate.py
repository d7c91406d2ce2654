"""`apsbench generate`"""

from pathlib import Path
from typing import Annotated

import typer

from ..problem import InputError
from . import options
from .console import say, say_json


def command(
    orders: Annotated[int, typer.Option("--orders", help="The number of orders.")],
    operations: Annotated[int, typer.Option("--operations", help="The number of operations, in all orders.")],
    plants: Annotated[int, typer.Option("--plants", help="The number of plants.")],
    machines: Annotated[int, typer.Option("--machines", help="The number of machines, in all plants.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The JSON file to write.")],
    seed: options.Seed = 0,
    families: Annotated[
        int | None,
        typer.Option(
            "--families",
            help="Draw setups between this many families of operations, which keeps a large file small.",
            show_default="a setup for each pair of operations",
        ),
    ] = None,
    setup: options.Setup = None,
    flow: options.Flow = None,
    as_json: options.Json = False,
) -> None:
    """Write a random instance with the value ranges of the paper. A seed always gives the same one."""
    from ..formats.files.output import check_output
    from ..formats.instances.loading import save_instance
    from ..problem.generator import generate

    if output.suffix.lower() not in (".json", ""):
        raise InputError(f"{output}: the name must end in .json, the one layout that holds such an instance")
    check_output(output)
    sizes = {"orders": orders, "operations": operations, "plants": plants, "machines": machines}
    instance = generate(**sizes, seed=seed, families=families).with_rules(setup, flow)
    save_instance(instance, output)
    if output.is_char_device() or output.is_fifo():
        return  # Standard output may be the instance itself.
    if as_json:
        say_json({"instance": instance.name, "rules": instance.rules.to_dict(), "output": output})
    else:
        say(f"wrote {instance.name} to {output} ({instance.rules})")
