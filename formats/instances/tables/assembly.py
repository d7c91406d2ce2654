"""Putting an instance together from its sheets, be they those of a workbook or the files of a folder."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ....problem import Instance, Machine, Order, Rules, Transport
from ....problem.phrases import listed
from ...files.sheet import Sheet, SheetRow, is_decoration
from ...files.table import shown
from ..own_json import warn_of_lookalikes
from ..request import Request
from .calendars import calendars_in
from .further_sheets import among, breaks_in, machines_in, notes_on_families, pairs_in, rules_in, workers_in
from .layout import HeaderReader
from .operations import Context, OperationsTable
from .orders import ORDERS, ROUTINGS, check_routings, orders_in
from .time_cells import TimeCells
from .titles import HEADER, time_columns
from .units import note_on_unit_times

_KEYS_OF_MOMENTS = (*time_columns("order"), "fixed start")
_KEYS_OF_TIMES = (*_KEYS_OF_MOMENTS, "fixed", "time", "time per lot")


def instance_from_sheets(sheets: Mapping[str, Sheet], request: Request) -> Instance:
    """`sheets` are by kind, and have `operations`, or `orders` and `routings`."""
    times = TimeCells(_date_cells(sheets), request.notes)
    rules = rules_in(sheets["rules"], times) if "rules" in sheets else {}
    calendars = calendars_in(sheets.get("shifts"), sheets.get("holidays"), times)
    known = machines_in(sheets["machines"], calendars, times) or None if "machines" in sheets else None
    workers = workers_in(sheets["workers"], known, times) if "workers" in sheets else []
    stated = rules.get("ineligible")
    if request.ineligible is not None and stated not in (None, "none", request.ineligible):
        request.notes.append(f"--ineligible replaces the workbook's own mark, so {stated} is read as a time")
    ineligible = stated if request.ineligible is None else request.ineligible
    context = Context(times, known, {worker.id for worker in workers}, ineligible, request.notes)
    orders, named = _orders(sheets, context, request)
    machines: dict[str, dict[str, Any]] = known or {name: {} for name in named}
    if idle := calendars.keys() - {keys.get("calendar") for keys in machines.values()}:
        names = listed(map(shown, sorted(idle)))
        request.notes.append(
            f"no machine has the calendar {names}; name it in the machines' column `calendar`"
        )

    if "breaks" in sheets:
        for name, pause in breaks_in(sheets["breaks"], machines, times):
            machines[name].setdefault("breaks", []).append(pause)
    families = [each.setup_family for order in orders for each in order.operations]
    families += [keys["initial_family"] for keys in machines.values() if keys.get("initial_family")]
    setups = pairs_in(sheets["setups"], None, "family", times, machines) if "setups" in sheets else {}
    used = dict.fromkeys(families)
    request.notes.extend(notes_on_families(setups.values(), used))
    setups = {machine: among(table, used) for machine, table in setups.items()}
    trips = pairs_in(sheets["trips"], machines, "machine", times) if "trips" in sheets else {}
    instance = Instance(
        [Machine(name, setups=setups.get(name), **keys) for name, keys in machines.items()],
        orders,
        transport=Transport(between_plants=rules.get("between plants", 0), times=trips.get(None, {})),
        setups=setups.get(None, {}),
        rules=Rules(**{key: rules[key] for key in ("setup", "flow") if key in rules}),
        name=rules.get("name", request.name),
        workers=workers,
        calendars=calendars,
        time_unit=rules.get("time unit"),
        **{key: rules[key] for key in ("description", "now", "objective", "origin") if key in rules},
    )
    warn_of_lookalikes(
        instance,
        orders=[order.id for order in orders],
        machines=[] if known else list(machines),
        workers=[worker.id for worker in workers],
        routes=[name for order in orders for name in order.routes],
    )
    return instance


def _orders(
    sheets: Mapping[str, Sheet], context: Context, request: Request
) -> tuple[list[Order], Collection[str]]:
    """The orders, and the machines that their operations name."""
    is_joined = "operations" not in sheets
    sheet = sheets["routings" if is_joined else "operations"]
    header = titles = sheet.required_header(ROUTINGS if is_joined else HEADER)
    sheet = replace(
        sheet, rows=[row for row in sheet.below(header) if not is_decoration(row, header, row.cells)]
    )
    if is_joined:  # A product's rows are read as an order's are.
        [product, *_] = ROUTINGS.find(header.as_list())["product"]
        titles = SheetRow(header.number, header.cells | {product: "order"})
        context = context._replace(owner="product")
    layout = HeaderReader(sheet, titles, context.machines, request).read()
    if request.machine_columns and not context.workers:
        layout.keys.pop("worker", None)  # Without workers it is an unknown column, which the flag leaves out.
    # The id of a listed machine is only a name. "Lathe (S)" and "Lathe (M)" are a small and a medium one.
    machines = [c for c, name in layout.machines.items() if not re.search(r"[(\[][A-Z]\W", name)]
    timed = {*map(layout.column, _KEYS_OF_TIMES), *([] if context.machines else machines)}
    context.times.read_units(sheet, header, (column for column in header.cells if column in timed))
    if not sheet.rows:
        raise sheet.fault(header, None, "there is no operation below this header")
    if is_joined:
        check_routings(sheet, header, layout)
    table = OperationsTable(sheet, layout, context)
    if is_joined:
        orders = list(orders_in(sheets["orders"], table, context.times, request.notes))
    else:
        orders = [table.order(name, lot) for name, lot in table.lots.items()]
    table.note_assumptions(orders)
    request.notes.extend(filter(None, [note_on_unit_times(header, layout.column("time"), orders)]))
    return orders, table.machines


def _date_cells(sheets: Mapping[str, Sheet]) -> Iterator[object]:
    """The cells that may be dates. An id such as 13-1-10 must not be taken for one."""
    for kind, sheet in sheets.items():
        if kind in ("rules", "holidays", "breaks"):
            yield from (cell for row in sheet.rows for cell in row.cells.values())
        elif kind in ("operations", "orders") and (header := sheet.header(ORDERS) or sheet.header(HEADER)):
            found = HEADER.find(header.as_list())
            columns = [column for key in _KEYS_OF_MOMENTS for column in found.get(key, ())]
            yield from (row.cells.get(column) for row in sheet.rows for column in columns)
