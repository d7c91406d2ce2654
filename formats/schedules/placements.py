"""From a table with starts to placements."""

import copy
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ...problem import InputError, Instance, Placement, Rules, Schedule, Time
from ...problem.clock import Clock
from ...problem.features import used_features
from ...problem.times import time_text
from ...verify import check
from ..files.table import Table, shown
from ..files.table_numbers import Numbers, first_difference, number_in, number_readings
from .ambiguity import compare_alternatives
from .columns import require
from .dates import CalendarTimes, from_serial_days, may_be_serial_days, read_dates
from .matching.numbering import MatchedRows, match_rows
from .matching.stated_times import Durations, Lengths, StatedTimes, lengths_between, usual_unit, wrong_lengths
from .matching.workers import match_workers
from .options import ReadOptions
from .remarks import conflicting_makespans

_FEATURES_WITH_DATES = ("release_date", "due_date", "deadline", "breaks", "calendar", "fixed", "now")
_ROWS_SAMPLED = 1000


class NotedSchedule(NamedTuple):
    """A schedule, and what a user should know about how it was read."""

    schedule: Schedule
    notes: list[str]

    def claiming(self, makespan: Time | None, rules: Rules | None = None) -> "NotedSchedule":
        """With the claims of its file. A shallow copy avoids validating every placement again."""
        schedule = copy.copy(self.schedule)
        if makespan is not None and schedule.makespan not in (None, makespan):
            raise conflicting_makespans(schedule.makespan, makespan)
        for name, claim in (("makespan", makespan), ("rules", rules)):
            if claim is not None:
                object.__setattr__(schedule, name, claim)
        return NotedSchedule(schedule, self.notes)


def read_placements(table: Table, instance: Instance, options: ReadOptions) -> NotedSchedule:
    """Times that could be a spreadsheet's serial days are read so if, as numbers, they make no schedule."""
    serial = may_be_serial_days(table)
    if not serial or (options.time_unit is None and options.origin is None):
        try:
            listed = _read(table, instance, options, read_dates(table, options, instance))
            if not serial or 2 * len(check(instance, listed.schedule).violations) < len(table):
                return listed
        except InputError:
            if not serial:
                raise
    return _read(table, instance, options, read_dates(from_serial_days(table), options, instance))


def _read(
    table: Table, instance: Instance, options: ReadOptions, dated: CalendarTimes | None
) -> NotedSchedule:
    times = (
        number_readings(table, ("start", "end"), options.decimal)
        if dated is None
        else [Numbers("point", dated.seconds)]
    )
    starts = times[0].columns["start"]
    require(table, "start", starts)
    lengths = [_lengths(table, numbers, dated) for numbers in times]
    if dated is not None and instance.time_unit is not None:
        lengths = [_lengths(table, Numbers("point", dated.in_units((), options, instance)[0]), dated)]
    in_any_unit = dated is not None and instance.time_unit is None
    stated = StatedTimes(starts, lengths if any(lengths) else (), in_any_unit)  # type: ignore[arg-type]
    found = match_rows(table, instance, stated, options)
    if found.needs_jobs:
        require(table, "job")
    workers = match_workers(table, instance, found, stated, options)
    found = found._replace(durations=workers.durations)
    if dated is None and len(times) == 1 and "end" in table.columns and not options.outdated:
        _refuse_ends_of_another_meaning(found.durations, starts, times[0].columns["end"])

    def listed(reading: MatchedRows) -> NotedSchedule:
        columns, note = times[0].columns, None
        if dated is not None:
            columns, note = dated.in_units(found.durations, options, instance)
            is_own_clock = Clock.of(instance) is not None and options.origin is options.time_unit is None
            note = None if is_own_clock else note
        elif len(times) > 1:
            wrong = [wrong_lengths(reading.durations, one) if one else 0 for one in lengths]
            numbers, note = choose_decimal_mark(table, instance, times, wrong)
            columns = numbers.columns
        ends: Lengths | None = columns.get("end")
        remark = None
        if ends is None and stated.lengths:
            ends, remark = _ends_from_durations(table, instance, reading.durations, columns["start"], lengths)
        rows = zip(
            reading.operations, reading.machines, columns["start"], ends or [None] * len(table), strict=True
        )
        schedule = Schedule(
            list(map(Placement._make, rows)), workers=workers.by_operation(reading.operations)
        )
        return NotedSchedule(schedule, [*reading.notes, *workers.notes, *filter(None, (note, remark))])

    read = listed(found)
    read.notes.extend(
        compare_alternatives(instance, read.schedule, found, lambda alternative: listed(alternative).schedule)
    )
    if dated is not None and dated.origin_is_guessed:
        _refuse_a_guessed_origin(instance, read.schedule)
    return read


def _lengths(table: Table, numbers: Numbers, dated: CalendarTimes | None) -> Lengths:
    if "end" in numbers.columns:
        return lengths_between(numbers.columns["start"], numbers.columns["end"])
    return [] if dated else [number_in(cell, numbers.mark) for cell in table.columns.get("duration", ())]


def _ends_from_durations(
    table: Table, instance: Instance, durations: Durations, starts: Lengths, readings: Sequence[Lengths]
) -> tuple[Lengths | None, str | None]:
    """A wrong duration is a wrong end, unless the column may mean something else, or be rounded."""
    lengths = min(readings, key=lambda one: wrong_lengths(durations, one))
    wrong = [row for row, own in enumerate(durations) if own and wrong_lengths([own], [lengths[row]])]
    if not wrong:
        return None, None
    has_setups = instance.setups or any(machine.setups for machine in instance.machines)
    has_transport = instance.transport.times or instance.transport.between_plants
    has_lots_or_fractions = instance.scale > 1 or any(order.lot_size > 1 for order in instance.orders)
    if has_setups or has_transport or has_lots_or_fractions or 2 * len(wrong) > len(table):
        return None, (
            f"the column {shown(table.titles['duration'])} differs from the instance's processing times in "
            f"{len(wrong):,} of {len(table):,} rows, first on {table.place(wrong[0])}, and was not used"
        )
    ends: list[Time | None] = [None] * len(table)
    for row in wrong:
        ends[row] = starts[row] + lengths[row]  # type: ignore[operator]
    return ends, None


def _refuse_ends_of_another_meaning(durations: Durations, starts: Lengths, ends: Lengths) -> None:
    """Where most ends are wrong in one and the same way, the columns mean something else."""
    # A row that may pause has no one right length.
    rows = [row for row, own in enumerate(durations[:_ROWS_SAMPLED]) if own is None or own.longest is None]
    durations = [durations[row] for row in rows]
    starts, ends = ([column[row] for row in rows] for column in (starts, ends))
    lengths = lengths_between(starts, ends)
    if len(set(durations)) <= 2 or 2 * wrong_lengths(durations, lengths) <= len(lengths):
        return
    if not wrong_lengths(durations, [None if one is None else one + 1 for one in lengths]):
        raise InputError(
            "each of its operations lasts 1 less than the instance's; if start and end are the first "
            "and the last period of work, write the moments at which it starts and ends"
        )
    if not wrong_lengths(durations, ends):
        raise InputError("its ends are the operations' processing times; call that column 'duration'")
    if not wrong_lengths(durations, lengths_between(ends, starts)):
        raise InputError("each of its operations ends before it starts; swap the titles of start and end")
    # Solvers that need whole numbers scale all times, and may write them so.
    if (factor := usual_unit(durations, lengths)) not in (None, 1):
        raise InputError(
            f"its operations last {factor:.6g} times as long as the instance's; "
            "if its times are in another unit, write them in the instance's"
        )


def _refuse_a_guessed_origin(instance: Instance, schedule: Schedule) -> None:
    """The earliest start can stand for time 0 only if no verdict or lateness depends on when that is."""
    features = used_features(instance)
    if dates := [name for name in features if name in _FEATURES_WITH_DATES]:
        cause = f"the starts are dates, and the instance has times of its own ({', '.join(dates)})"
    elif "initial_family" in features and (violations := check(instance, schedule).violations):
        # Equation 2 for one operation alone is its machine's initial setup.
        if any((one.equation, len(one.operations)) != (2, 1) for one in violations):
            return
        cause = f"if the earliest start is time 0, then {violations[0].message}"
    else:
        return
    raise InputError(f"{cause}; say which date is the instance's time 0, as in --origin '2026-03-02 06:00'")


def choose_decimal_mark(
    table: Table, instance: Instance, times: Sequence[Numbers], wrong_ends: Sequence[int]
) -> tuple[Numbers, str | None]:
    """Whether 1,102 is a thousand or a fraction. The ends decide, or else the delimiter and the instance."""
    cell, *values = first_difference(table, times)
    texts = [time_text(value or 0) for value in values]
    customary = 1 if table.delimiter == ";" else 0
    is_fraction = abs(Decimal(values[customary] or 0)) < abs(Decimal(values[1 - customary] or 0))
    if wrong_ends[0] != wrong_ends[1]:
        chosen = wrong_ends.index(min(wrong_ends))
    elif is_fraction == (instance.scale >= 1000) or (is_fraction and table.delimiter == ","):
        chosen = customary
    else:
        raise InputError(
            f"{cell} is {texts[0]} with a decimal point and {texts[1]} with a decimal comma; "
            "say which with --decimal point or --decimal comma"
        )
    as_programs_write = chosen == customary == 0 and is_fraction
    return times[chosen], None if as_programs_write else f"{cell} was read as {texts[chosen]}"
