"""Writing the template's sheets Workers, Shifts and Holidays, and its dates."""

from collections.abc import Sequence

from ....problem import Instance, LimitError
from ....problem.clock import DAYS, Clock
from ....problem.times import Number, as_written
from ...files.names import list_entry, quoted
from .styled import Cell, StyledTable


def floor_sheets(instance: Instance) -> dict[str, StyledTable]:
    """The three sheets by title."""
    calendars = [(quoted(name), calendar) for name, calendar in instance.calendars.items()]
    tables: dict[str, tuple[list[str], list[list[Cell]]]] = {
        "Workers": (
            ["worker", "machine"],
            [
                [quoted(worker.id), None if machine is None else list_entry(machine)]
                for worker in instance.workers
                for machine in (*worker.machines,) or (None,)
            ],
        ),
        "Shifts": (
            ["calendar", "days", "from", "to"],
            [[name, _days(s.days), s.begin, s.end] for name, each in calendars for s in each.shifts],
        ),
        "Holidays": (
            ["date", "calendar"],
            [[day, name] for name, each in calendars for day in each.holidays],
        ),
    }
    return {title: StyledTable(header, rows, text=header) for title, (header, rows) in tables.items()}


def moment_cell(time: Number | None, clock: Clock | None) -> Cell:
    """A date, if the instance has a clock and the date reads back as exactly this time."""
    if time is None or clock is None:
        return time
    try:
        moment = clock.moment(time).replace(microsecond=0)
    except LimitError:
        return time
    return moment.isoformat(" ").removesuffix(":00") if clock.time(moment) == as_written(time) else time


def _days(days: Sequence[str]) -> str:
    is_range = len(days) > 2 and DAYS.index(days[-1]) - DAYS.index(days[0]) == len(days) - 1
    return f"{days[0]}-{days[-1]}" if is_range else ", ".join(days)
