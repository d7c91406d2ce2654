"""Loading and saving schedules."""

import datetime
import logging
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...problem import InputError, InputWarning, Instance, Schedule
from ...problem.fingerprint import fingerprint
from ...problem.instance import require_instance
from ..files.garbage import garbage_collection_paused
from ..files.output import PathLike, write_file
from ..files.table_numbers import DecimalMark
from ..files.text_file import decode, naming, read_bytes
from ..files.workbook import is_workbook
from .certificate_json import is_certificate, schedule_in, stated_in
from .json_parts import Claims, is_json, parse_schedule_json, split_claims
from .layouts import as_written, from_records, from_text, from_workbook
from .matching.numbering import MismatchError
from .minizinc import is_minizinc_output
from .options import DateOrder, MatrixShape, OperationOrder, ReadOptions
from .placements import NotedSchedule
from .writing.writers import WRITERS

# PyJobShop's result holds a solution, which holds the tasks.
_WRAPPERS = ("best", "tasks")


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
    sequence: bool = False,
    origin: str | datetime.date | None = None,
    time_unit: str | datetime.timedelta | None = None,
    date_order: DateOrder | None = None,
    matrix: MatrixShape | None = None,
    operations_by: OperationOrder | None = None,
    workers_from: int | None = None,
    outdated: bool = False,
) -> Schedule:
    """Read a schedule of `instance`, named or numbered, without judging it.

    `source` is the path of a CSV, TSV, xlsx or JSON file, or the same content in memory: a DataFrame, or rows
    that are dicts, dataclasses or tuples, or PyJobShop's result. With `sequence`, a table without starts is a
    plan, and is timed at the earliest. Starts that are dates count from `origin`, in `time_unit`, such as
    `minutes`, by default the instance's own. The other arguments are needed only when a message asks for
    one: whether numbers count from 0 or 1, the decimal mark (`point` or `comma`), the sheet, the code page,
    `day-first` or `month-first`, which way a matrix of starts runs, and whether operations are numbered by
    `job` or by `step`. How the schedule was read is logged at level INFO.

    `outdated` says that the instance has changed since the schedule was made, as for `solve(previous=...)`.
    Names are then read only as ids, however many of them the instance no longer has.
    """
    options = ReadOptions(
        jobs_from=jobs_from,
        operations_from=operations_from,
        machines_from=machines_from,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
        sequence=sequence,
        origin=origin,
        time_unit=time_unit,
        date_order=date_order,
        matrix=matrix,
        operations_by=operations_by,
        workers_from=workers_from,
        outdated=outdated,
    )
    read = read_schedule(source, instance, options)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the schedule"
    for note in read.notes:
        logging.getLogger("apsbench").info("%s: %s", name, note)
    if not outdated and read.claims.instance_hash and read.claims.instance_hash != fingerprint(instance):
        warnings.warn(
            f"{name} was made for another instance than {instance.name}", InputWarning, stacklevel=3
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
        return read_document(source, instance, options)
    data = read_bytes(source)
    with naming(source), garbage_collection_paused():
        if is_workbook(data):
            return _with_claims(from_workbook(data, instance, options), Claims())
        text = decode(data, encoding=options.encoding, expected=_ids(instance), source=source)
        if is_json(text) and not is_minizinc_output(text):
            return read_document(parse_schedule_json(text), instance, options)
        return _with_claims(from_text(text, instance, options), Claims())


def _ids(instance: Instance) -> Iterator[str]:
    for parts in (instance.operations, instance.machines, instance.orders):
        yield from (part.id for part in parts)


def read_document(document: object, instance: Instance, options: ReadOptions) -> ScheduleFile:
    if is_certificate(document):
        stated = stated_in(document)
        keys = ("makespan", "rules", "status", "lower_bound", "instance_hash", "objective")
        claims = Claims(**{key: stated[key] for key in keys if key in stated}, certificate=stated)
        return _with_claims(NotedSchedule(schedule_in(stated), []), claims)
    operations, claims = split_claims(document, instance.rules)
    # A claim that no schedule exists has no operations, and is judged all the same.
    if isinstance(operations, list) and not operations and claims.status == "infeasible":
        return _with_claims(NotedSchedule(Schedule(()), []), claims)
    try:
        return _with_claims(from_records(operations, instance, options), claims)
    except MismatchError:
        if claims.instance_hash in (None, fingerprint(instance)):
            raise
        # The file itself says that it is another instance's, so the fault is not in the reading.
        return _with_claims(as_written(operations), claims)


def _with_claims(noted: NotedSchedule, claims: Claims) -> ScheduleFile:
    schedule = noted.claiming(claims.makespan, claims.rules).schedule
    return ScheduleFile(schedule, claims, (*noted.notes, *claims.notes))


def check_schedule_suffix(path: PathLike) -> None:
    """Refuse, before any work is done, a file name that does not tell how to write a schedule."""
    if Path(path).suffix.lower() not in WRITERS:
        raise InputError(
            f"{os.fspath(path)}: the name of a schedule file ends in one of {', '.join(WRITERS)}"
        )


def save_schedule(schedule: Schedule, path: PathLike, instance: Instance | None = None) -> None:
    """Write a schedule as .csv, .tsv, .xlsx or .json. Only JSON keeps its makespan and rules.

    Given its `instance`, a table has that instance's dates, routes and labels, and a workbook also has the
    late orders and a work list for each machine.
    """
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule first, not {type(schedule).__name__}; a result holds one")
    if instance is not None:
        require_instance(instance)
    check_schedule_suffix(path)
    with naming(path):
        content = WRITERS[Path(path).suffix.lower()](schedule, instance)
    write_file(path, content)
