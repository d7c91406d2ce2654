"""A schedule as a pandas DataFrame."""

from typing import TYPE_CHECKING

from ..problem import Instance, Result, Schedule, Time
from ..problem.errors import check_choice
from ..problem.features import PAPER, used_features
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
    tardiness, as floats.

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
    return frame


def _is_int64(time: Time) -> bool:
    return time == int(time) and abs(int(time)) < 2**63
