"""Loading and saving schedules."""

import logging
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...problem import InputError, InputWarning, Instance, Schedule
from ...problem.fingerprint import fingerprint
from ..files.garbage import garbage_collection_paused
from ..files.output import PathLike, write_file
from ..files.table import Table
from ..files.table_numbers import DecimalMark
from ..files.table_records import table_from_records
from ..files.table_text import table_from_text
from ..files.text_file import decode, naming, read_bytes
from ..files.workbook import is_workbook, table_from_workbook
from .json_parts import Claims, is_json, parse_schedule_json, split_claims
from .placements import COLUMNS, read_placements
from .writers import WRITERS

# PyJobShop's result holds a solution, which holds the tasks.
_WRAPPERS = ("best", "tasks")
_UNTITLED = ("operation", "machine", "start", "end")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What settles a file that can be read in two ways. Each is as in `load_schedule`."""

    jobs_from: int | None = None
    operations_from: int | None = None
    machines_from: int | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class ScheduleFile:
    """A schedule, what its file claims for it, and notes on how it was read."""

    schedule: Schedule
    claims: Claims
    notes: tuple[str, ...]


def load_schedule(
    source: object,
    instance: Instance,
    *,
    jobs_from: int | None = None,
    operations_from: int | None = None,
    machines_from: int | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Schedule:
    """Read a schedule of `instance`, named or numbered, without judging it.

    `source` is the path of a CSV, TSV, xlsx or JSON file, or the same content in memory: a DataFrame, or rows
    that are dicts, dataclasses or tuples, or PyJobShop's result. The other arguments are needed only when a
    message asks for one: whether numbers count from 0 or 1, the decimal mark (`point` or `comma`), the sheet
    and the code page. How a numbered schedule was read is logged at level INFO.
    """
    options = ReadOptions(
        jobs_from=jobs_from,
        operations_from=operations_from,
        machines_from=machines_from,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
    )
    read = read_schedule(source, instance, options)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the schedule"
    for note in read.notes:
        logging.getLogger("apsbench").info("%s: %s", name, note)
    if read.claims.instance_hash and read.claims.instance_hash != fingerprint(instance):
        warnings.warn(
            f"{name} was made for another instance than {instance.name}", InputWarning, stacklevel=2
        )
    return read.schedule


def read_schedule(source: object, instance: Instance, options: ReadOptions) -> ScheduleFile:
    """As `load_schedule`, but handing back the claims and the notes."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance after the schedule, not {type(instance).__name__}")
    for wrapper in _WRAPPERS:
        if not hasattr(source, "columns"):
            source = getattr(source, wrapper, source)
    if isinstance(source, Schedule):
        return ScheduleFile(source, Claims(), ())
    if not isinstance(source, str | os.PathLike):
        return _from_document(source, instance, options)
    data = read_bytes(source)
    with naming(source), garbage_collection_paused():
        if is_workbook(data):
            return _from_table(table_from_workbook(data, COLUMNS, options.sheet), Claims(), instance, options)
        text = decode(data, encoding=options.encoding, expected=_ids(instance))
        if is_json(text):
            return _from_document(parse_schedule_json(text), instance, options)
        return _from_table(table_from_text(text, COLUMNS), Claims(), instance, options)


def _ids(instance: Instance) -> Iterator[str]:
    for parts in (instance.operations, instance.machines, instance.orders):
        yield from (part.id for part in parts)


def _from_document(document: object, instance: Instance, options: ReadOptions) -> ScheduleFile:
    operations, claims = split_claims(document, instance.rules)
    return _from_table(table_from_records(operations, COLUMNS, _UNTITLED), claims, instance, options)


def _from_table(table: Table, claims: Claims, instance: Instance, options: ReadOptions) -> ScheduleFile:
    firsts = {
        "--jobs-from": options.jobs_from,
        "--operations-from": options.operations_from,
        "--machines-from": options.machines_from,
    }
    placements, footer, notes = read_placements(table, instance, firsts, options.decimal)
    makespan = footer if claims.makespan is None else claims.makespan
    schedule = Schedule(placements, makespan=makespan, rules=claims.rules)
    return ScheduleFile(schedule, claims, (*notes, *claims.notes))


def check_schedule_suffix(path: PathLike) -> None:
    """Refuse, before any work is done, a file name that does not tell how to write a schedule."""
    if Path(path).suffix.lower() not in WRITERS:
        raise InputError(
            f"{os.fspath(path)}: the name of a schedule file ends in one of {', '.join(WRITERS)}"
        )


def save_schedule(schedule: Schedule, path: PathLike) -> None:
    """Write a schedule as .csv, .tsv, .xlsx or .json. Only JSON keeps its makespan and rules."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule first, not {type(schedule).__name__}; a result holds one")
    check_schedule_suffix(path)
    write_file(path, WRITERS[Path(path).suffix.lower()](schedule))
