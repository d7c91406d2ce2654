"""`apsbench list`"""

from ...formats.catalogue.public_sets import LICENCE, list_sets
from ...formats.catalogue.records import Record, list_instances
from ..console import say, say_json
from ..options import Json

_HEADERS = ("name", "orders", "operations", "machines", "lower bound", "best", "bound rests on")


def command(as_json: Json = False) -> None:
    """Show the bundled instances with their sizes and bounds, and the public sets."""
    records = list_instances()
    if as_json:
        for record in records:
            say_json(record.to_dict())
        return
    from tabulate import tabulate

    alignment = ("left", *["right"] * 5, "left")
    sets = [(each.name, len(each.instances), each.problem, each.authors) for each in list_sets()]
    say(
        *tabulate(map(_row, records), _HEADERS, colalign=alignment, disable_numparse=True).split("\n"),
        "* Optimal: the bounds meet. `apsbench best NAME -o FILE` writes the schedule.",
        "",
        *tabulate(sets, ("public set", "instances", "problem", "authors")).split("\n"),
        f"`apsbench download SET --out DIR` fetches a set, under the licence {LICENCE}.",
    )


def _row(record: Record) -> tuple[object, ...]:
    sizes = (record.orders, record.operations, record.machines)
    best = f"{'*' * record.optimal}{record.upper_bound}"
    return (record.name, *sizes, record.lower_bound, best, record.evidence)
