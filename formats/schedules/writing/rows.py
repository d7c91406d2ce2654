"""The table in which a schedule is written, whether as text or as a sheet."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress

from ....problem import Instance, LimitError, Placement, Schedule, Time
from ....problem.clock import Clock
from ....problem.modes import routes_run
from ....problem.times import exact
from ...files.table import title_key
from ..columns import COLUMNS

Cell = str | Time | dt.datetime | dt.timedelta | None
Row = Sequence[Cell]


def schedule_rows(schedule: Schedule, instance: Instance | None) -> list[Row]:
    """The header and a row for each placement. Further columns appear only if there is something in them."""
    names = [placement.operation for placement in schedule]
    times = [None if time is None else exact(time) for placement in schedule for time in placement[2:]]
    moments = _as_dates(times, None if instance is None else Clock.of(instance))
    own = names, [placement.machine for placement in schedule], moments[::2], moments[1::2]
    columns: dict[str, Row] = dict(zip(Placement._fields, own, strict=True))
    if schedule.workers:
        columns["worker"] = [schedule.workers.get(name) for name in names]
    if instance is not None and any(order.routes or order.labels for order in instance.orders):
        order_of = {op.id: order for order in instance.orders for op in order.operations}
        orders = [order_of.get(name) for name in names]
        columns["order"] = [None if order is None else order.id for order in orders]
        if routes := routes_run(instance, names):
            columns["route"] = [None if order is None else routes.get(order.id) for order in orders]
        for label, title in label_titles(instance).items():
            columns[title] = [None if order is None else order.labels.get(label) for order in orders]
    return [list(columns), *zip(*columns.values(), strict=True)]


def label_titles(instance: Instance, taken: Sequence[str] = ()) -> dict[str, str]:
    """The title of each label's column. One that a reader would take for another column gets a prefix."""
    reserved = {"route", *map(title_key, taken), *(key for keys in COLUMNS.titles.values() for key in keys)}
    titles: dict[str, str] = {}
    for label in dict.fromkeys(label for order in instance.orders for label in order.labels):
        title = label
        while title_key(title) in reserved or title in titles.values():
            title = f"label {title}"
        titles[label] = title
    return titles


def _as_dates(times: Sequence[Time | None], clock: Clock | None) -> Row:
    """Dates only if every one of them reads back as exactly its time."""
    if clock is not None:
        with suppress(LimitError):
            dates = [None if time is None else clock.moment(time) for time in times]
            if [None if date is None else clock.time(date) for date in dates] == times:
                return dates
    return times
