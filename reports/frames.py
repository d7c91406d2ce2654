"""A schedule as a pandas DataFrame."""

import datetime
from contextlib import suppress
from typing import TYPE_CHECKING

from ..formats.schedules.writing.rows import label_titles
from ..problem import Instance, LimitError, Number, Result, Schedule, Time
from ..problem.clock import Clock
from ..problem.errors import check_choice
from ..problem.features import PAPER, used_features
from ..problem.modes import routes_run
from ..verify.checker import check, schedule_of
from ..verify.trace import trace
from .transfers import transfer_frame

if TYPE_CHECKING:
    import pandas as pd

_TIMES = ("start", "end", "duration", "setup")
_COLUMNS = ("operation", "order", "plant", "machine", *_TIMES, "lot_size", "feeders", "critical")


def to_frame(instance: Instance, schedule: Schedule | Result, *, kind: str = "operations") -> "pd.DataFrame":
    """A row for each operation that the schedule places, by start. The schedule need not be feasible.

    The columns are operation, order, plant, machine, start, end, duration, setup (the one before it),
    lot_size, feeders (a tuple of ids) and critical. Times are integers if all are whole, and else floats.
    An instance with dated keys adds fixed, and its order's release_date, due_date, deadline, weight and
    tardiness, as floats. Where the instance has them, worker, route and the orders' labels follow, and with
    an origin and a time unit the dates start_at, end_at and due_at.

    With `kind="transfers"`, a row for each feeder and operation instead: from, to, order, from_machine,
    to_machine, and the paper's u, v, t and T as unit_load, trips, trip_time and transition_time.
    """
    import pandas as pd

    if check_choice(kind, ("operations", "transfers"), "kind") == "transfers":
        return transfer_frame(instance, schedule)
    traced = trace(instance, schedule_of(schedule))
    lot_sizes = {order.id: order.lot_size for order in instance.orders}
    rows = [
        {**row._asdict(), "duration": row.end - row.start, "lot_size": lot_sizes[row.order]} for row in traced
    ]
    time_type = "int64" if all(_is_int64(row[name]) for row in rows for name in _TIMES) else "float64"
    types = {**dict.fromkeys(_TIMES, time_type), "lot_size": "int64", "critical": "bool"}
    frame = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(types)
    if used_features(instance, beyond=PAPER - {"weight"}):
        frame["fixed"] = frame["operation"].isin(
            [op.id for op in instance.operations if op.fixed is not None]
        )
        for name in ("release_date", "due_date", "deadline", "weight"):
            by_order = {order.id: getattr(order, name) for order in instance.orders}
            frame[name] = frame["order"].map(by_order).astype("float64")
        late = {order.id: float(order.tardiness) for order in check(instance, schedule).late_orders}
        frame["tardiness"] = frame["order"].map(late).astype("float64").fillna(0.0)
    if instance.workers:
        frame["worker"] = [row.worker for row in traced]
    if any(order.routes for order in instance.orders):
        routes = routes_run(instance, frame["operation"])
        frame["route"] = [routes.get(row.order) for row in traced]
    orders = {order.id: order for order in instance.orders}
    if (clock := Clock.of(instance)) is not None:
        moments: dict[str, list[Number | None]] = {
            "start_at": [row.start for row in traced],
            "end_at": [row.end for row in traced],
            "due_at": [orders[row.order].due_date for row in traced],
        }
        for name, times in moments.items():
            dates = [_date(time, clock) for time in times]
            frame[name] = pd.Series(dates, dtype="datetime64[us]")
    for label, title in label_titles(instance, list(frame.columns)).items():
        frame[title] = [orders[row.order].labels.get(label) for row in traced]
    return frame


def _date(time: Number | None, clock: Clock) -> datetime.datetime | None:
    """None also past the year 9999, where a due date that stands for "never" may lie."""
    with suppress(LimitError):
        return None if time is None else clock.moment(time)
    return None


def _is_int64(time: Time) -> bool:
    return time == int(time) and abs(int(time)) < 2**63
