"""A result in words, for the terminal."""

import textwrap
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from operator import attrgetter

from ..formats.files.escape import terminal_text
from ..problem import Instance, LateOrder, Result, Schedule
from ..problem.clock import TimeWords
from ..problem.phrases import counted
from ..problem.times import time_text
from ..runner.claims import Standing

_LATE_ORDERS_SHOWN = 30


def result_lines(instance: Instance, result: Result) -> list[str]:
    """What was found, under which rules, and by what."""
    if result.makespan is not None:
        value = f"{result.objective} {time_text(result.value or 0)}, {result.status}"
        words = TimeWords.of(instance)
        if result.objective != "makespan":
            found = f"{value}; makespan {words.makespan(result.makespan)}"
        else:
            found = value if words.clock is None else f"{value}; ends {words.moment(result.makespan)}"
    elif result.status == "infeasible":
        shifts = "shifts, " * bool(instance.calendars)
        found = f"infeasible: no schedule keeps all {shifts}capacities, deadlines and fixed operations"
    else:
        found = "unknown: no schedule was found within the capacities, deadlines and fixed operations"
        found += "; allow more time with --time-limit, or give hybrid a feasible schedule with --start"
    facts = [f"method {result.method}", f"seed {result.seed}", f"{result.seconds:.2f} s"]
    if result.status == "feasible" and result.lower_bound is not None:
        facts.append(f"lower bound {time_text(result.lower_bound)}")
        if result.gap is not None:
            facts.append(f"gap {result.gap:.2%}")
    if result.evaluations is not None:
        facts.append(f"{result.evaluations:,} evaluations")
    # These notes say why a claim is missing.
    notes = [] if result.status in ("optimal", "infeasible") else result.parameters.get("notes", [])
    if "start_note" in result.parameters:
        notes = [result.parameters["start_note"], *notes]
    return [
        f"{result.instance} under {result.rules}: {found}",
        *(f"  {reason}" for reason in result.reasons),
        f"  {', '.join(facts)}",
        *(f"  note: {note}" for note in notes),
        *_change_lines(result.changes),
        *route_lines(result.routes, _LATE_ORDERS_SHOWN),
        *late_lines(instance, result.late_orders, _LATE_ORDERS_SHOWN),
    ]


def _change_lines(changes: Sequence[str] | None) -> list[str]:
    if not changes:
        return [] if changes is None else ["  no change to the previous plan"]
    listing = textwrap.wrap(", ".join(map(terminal_text, changes)), 100, break_on_hyphens=False)
    heading = f"  {counted(len(changes), 'operation')} changed in machine, worker, predecessor or route:"
    return [heading, *(f"    {line}" for line in listing)]


def standing_lines(standing: Standing, rounded: bool) -> Iterator[str]:
    """What a certificate's claim rests on: a checked proof, an unverified bound, or nothing."""
    status, bound, checked_bound, checked = standing
    if checked_bound is not None and not checked:
        yield f"checked proof: no schedule is shorter than {time_text(checked_bound)}"
    if status == "infeasible" and checked:
        yield "checked proof: no schedule exists"
    elif status == "infeasible":
        yield "unverified: the claim that no schedule exists rests on the solver and is not checked"
    elif checked and checked_bound is not None:
        yield f"checked proof: no schedule is shorter than {time_text(checked_bound)}, so this one is optimal"
    elif bound and (checked_bound is None or bound > checked_bound):
        yield f"unverified bound: its lower bound, {time_text(bound)}, rests on the solver and is not checked"
    if status not in ("optimal", "infeasible"):
        yield f"no claim: not proved optimal{'' if status == 'feasible' else ' or infeasible'}"
    if rounded:
        yield "times were rounded: this concerns the rounded times, and limits widened by the rounding error"


def route_lines(routes: Mapping[str, str], most: int) -> Iterator[str]:
    """The route that each order takes, where it has a choice."""
    if routes:
        listed = ", ".join(f"{order} takes {route}" for order, route in islice(routes.items(), most))
        more = f", and {len(routes) - most:,} more; --json lists them" if len(routes) > most else ""
        yield f"  routes: {listed}{more}"


def late_lines(instance: Instance, orders: Sequence[LateOrder], most: int | None) -> Iterator[str]:
    """The late orders with their labels, the latest first."""
    words, labels = TimeWords.of(instance), {order.id: order.labels for order in instance.orders}
    if orders:
        yield f"  {counted(len(orders), 'late order')}:"
    for order in sorted(orders, key=attrgetter("tardiness"), reverse=True)[:most]:
        end, due, by = words.moment(order.end), words.moment(order.due_date), words.length(order.tardiness)
        weighing = "" if order.weight == 1 else f", weight {time_text(order.weight)}"
        about = ", ".join(f"{label}: {text}" for label, text in labels[order.id].items())
        yield f"    {order.id}{about and f' ({about})'} is {by} late: due at {due}, ends at {end}{weighing}"
    if most is not None and len(orders) > most:
        yield f"    ... and {len(orders) - most:,} more; --json lists them"


def schedule_lines(instance: Instance, schedule: Schedule | None) -> list[str]:
    """The placements in columns, after a blank line."""
    if schedule is None:
        return []
    moment, has_workers = TimeWords.of(instance).moment, bool(schedule.workers)
    rows = [("operation", "machine", *["worker"] * has_workers, "start", "end")]
    rows += [
        (name, on, *[schedule.workers.get(name, "-")] * has_workers, moment(start), moment(end or 0))
        for name, on, start, end in schedule
    ]
    return ["", *aligned(rows, ids=2 + has_workers)]


def aligned(rows: Sequence[Sequence[str]], *, ids: int) -> Iterator[str]:
    """The first `ids` columns go to the left, and numbers to the right. tabulate takes seconds when large."""
    columns = []
    for place, cells in enumerate(zip(*rows, strict=True)):
        texts = list(map(terminal_text, cells)) if place < ids else cells
        width, pad = max(map(_width, texts)), str.ljust if place < ids else str.rjust
        columns.append([pad(text, width + len(text) - _width(text)) for text in texts])
    return map("  ".join, zip(*columns, strict=True))


def _width(text: str) -> int:
    return len(text) + (0 if text.isascii() else sum(unicodedata.east_asian_width(c) in "WF" for c in text))
