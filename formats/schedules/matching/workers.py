"""The column of workers: ids, or numbers from 0 or from 1. A row without a worker has an empty cell."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from ....problem import InputError, Instance
from ...files.table import Table, has_no_value
from ..options import ReadOptions
from .ids import cell_text
from .numbering import MatchedRows
from .readings import FLAGS, WORKERS, ColumnReader, ColumnReading
from .stated_times import Durations, DurationTable, StatedTimes


class MatchedWorkers(NamedTuple):
    """Each row's worker, and its duration with that worker. An unknown one is named as the file has it."""

    names: list[str | None]
    durations: Durations
    notes: list[str]

    def by_operation(self, operations: Sequence[str]) -> dict[str, str]:
        """Of an operation that is listed twice, the first row counts."""
        first: dict[str, str | None] = {}
        for operation, name in zip(operations, self.names, strict=True):
            first.setdefault(operation, name)
        return {operation: name for operation, name in first.items() if name is not None}


def match_workers(
    table: Table, instance: Instance, found: MatchedRows, stated: StatedTimes, options: ReadOptions
) -> MatchedWorkers:
    """The reading under which most workers are qualified. An instance without workers ignores the column."""
    cells = table.columns.get("worker", ()) if instance.workers else ()
    machines_of = {worker.id: set(worker.machines) for worker in instance.workers}
    rows = [row for row, cell in enumerate(cells) if cell_text(cell) in machines_of or not _is_nobody(cell)]
    names: list[str | None] = [None] * len(table)
    if not rows:
        return MatchedWorkers(names, found.durations, [])
    filled = dataclasses.replace(table, columns={"worker": table.columns["worker"]})
    filled.keep(rows)
    known = DurationTable(instance)

    def durations(reading: ColumnReading) -> Durations:
        workers = dict(zip(rows, reading.ids, strict=True))
        places = enumerate(zip(found.operations, found.machines, strict=True))
        return [known.of(operation, machine, workers.get(row)) for row, (operation, machine) in places]

    def faults(reading: ColumnReading) -> int:
        pairs = zip(rows, reading.ids, strict=True)
        unqualified = sum(found.machines[row] not in machines_of.get(name or "", ()) for row, name in pairs)
        return unqualified + durations(reading).count(None) + stated.misfits(durations(reading))

    readings = ColumnReader(filled, instance, options).workers()
    best, *others = sorted(readings, key=faults)
    if len(rows) > 1 and not any(best.ids) and not options.outdated:
        raise InputError(f"{filled.cell_shown('worker', 0)} is no worker of the instance, nor is any other")
    is_tied = any(one.ids != best.ids and faults(one) == faults(best) for one in others)
    overrules_ids = readings[0].has_ids and any(readings[0].ids)
    if best.counts_from and options.workers_from is None and (is_tied or overrules_ids):
        flag = FLAGS[WORKERS]
        raise InputError(f"the workers may be counted from 0 or from 1; pass {flag} 0 or {flag} 1")
    for row, name in zip(rows, best.ids, strict=True):
        names[row] = name or ("number " if best.counts_from else "") + cell_text(cells[row]).strip()
    notes = [f"read as numbered: workers from {first}" for first in best.counts_from.values()]
    return MatchedWorkers(names, durations(best), notes)


def refuse_workers(instance: Instance, layout: str) -> None:
    """Refuse, for an instance with workers, a layout that has no place for them."""
    if any(worker.machines for worker in instance.workers):
        raise InputError(
            f"the instance has workers, and {layout} names none; write a table with a column 'worker'"
        )


def _is_nobody(cell: object) -> bool:
    """Programs that number their workers write -1 for none."""
    return has_no_value(cell) or cell_text(cell).strip() == "-1"
