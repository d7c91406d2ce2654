"""The ways to read a table's columns of jobs, operations and machines: as ids, or as numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ....problem import Instance
from ...files.table import Table
from ..options import ReadOptions
from .ids import Ids, cell_text, is_count, whole_number
from .labels import JOB_WORDS, label_in, mostly, numbers_in, usual_words

FLAGS = {
    "jobs": "--jobs-from",
    "operations within a job": "--operations-from",
    "tasks through the instance": "--operations-from",
    "machines": "--machines-from",
}
JOBS, WITHIN_JOB, TASKS, MACHINES = FLAGS

Counts = Sequence[int | None]


class Reading(NamedTuple):
    """One way to read a column: the id in each row, or None, and the first number of whatever is counted."""

    ids: Sequence[str | None]
    first: Mapping[str, int]
    labelled: bool = False
    """Whether the numbers were taken out of labels such as `M0`."""
    unclear: int | None = None
    """A row whose cells leave its operation open."""
    step_first: bool = False
    """Whether a label such as `O(1,2)` means step 1 of job 2."""


def tasks_in_turn(instance: Instance) -> list[str]:
    """A precedence graph's file numbers its operations O1, O2, ..., and its orders then regroup them."""
    ids = [operation.id for operation in instance.operations]
    if ids[0].startswith("O"):
        numbered = [f"O{number}" for number in range(1, len(ids) + 1)]
        return numbered if set(numbered) == set(ids) else ids
    return ids


class Readings:
    """Every reading of a table that its cells and the flags allow, the plainest first."""

    def __init__(self, table: Table, instance: Instance, options: ReadOptions) -> None:
        self._table, self._instance = table, instance
        self._members = {order.id: order.operations for order in instance.orders}
        given = (options.jobs_from, options.operations_from, options.operations_from, options.machines_from)
        self._firsts = {
            what: (0, 1) if first is None else (int(first),) for what, first in zip(FLAGS, given, strict=True)
        }

    def jobs(self) -> list[Reading]:
        """The column of jobs."""
        return self._column("job", list(self._members), JOBS, trust_ids=False)

    def machines(self, *, trust_ids: bool) -> list[Reading]:
        """The column of machines. With `trust_ids`, bare numbers that are all ids are not counted."""
        ids = [machine.id for machine in self._instance.machines]
        return self._column("machine", ids, MACHINES, trust_ids=trust_ids)

    def operations(self) -> Iterator[Reading]:
        """The column of operations: ids, steps of a job, labels with job and step, or tasks in one count."""
        cells = self._table.columns["operation"]
        through = self._column("operation", tasks_in_turn(self._instance), TASKS, trust_ids=True)
        named = next((reading for reading in through if not reading.first and not reading.labelled), None)
        if named is not None and _each_once(named.ids) and len(self._firsts[TASKS]) > 1:
            yield named
            return
        counted = [reading for reading in through if reading is not named]
        steps, labelled = self._counts(cells, WITHIN_JOB)
        by_job = [] if steps is None or "job" not in self._table.columns else self._by_job(self.jobs(), steps)
        by_job += self._with_job_and_step(cells)
        if labelled or steps is None:
            by_job = [one._replace(labelled=True) for one in by_job if not _echoes(one, named)]
        yield from [] if named is None else [named]
        yield from by_job
        yield from counted

    def _by_job(self, jobs: Sequence[Reading], steps: Counts) -> list[Reading]:
        members = self._members
        return [
            Reading(
                [
                    members[name][step - first].id
                    if name is not None and step is not None and 0 <= step - first < len(members[name])
                    else None
                    for name, step in zip(job.ids, steps, strict=True)
                ],
                {**job.first, WITHIN_JOB: first},
            )
            for job, first in product(jobs, self._firsts[WITHIN_JOB])
        ]

    def _with_job_and_step(self, cells: Sequence[object]) -> Iterator[Reading]:
        """Labels such as `O(1,2)`, or with the two numbers run together, as in `O12` and `102`."""
        words = usual_words(cells)
        if len(words) == 3:
            numbers = numbers_in(cells, words), numbers_in(cells, words, 1)
            for step_first in self._orders_in_labels(words, *numbers):
                jobs, steps = numbers[::-1] if step_first else numbers
                counted = [_counted(list(self._members), jobs, JOBS, first) for first in self._firsts[JOBS]]
                yield from (one._replace(step_first=step_first) for one in self._by_job(counted, steps))
        elif len(words) == 2:
            joined = numbers_in(cells, words)
            if any(number is not None and number > len(self._instance.operations) for number in joined):
                yield from self._run_together(cells, joined)

    def _run_together(self, cells: Sequence[object], numbers: Counts) -> Iterator[Reading]:
        """Leading zeros count only where they must, as for `O010` beside `O10`: a spreadsheet drops them."""
        written = ["".join(filter(str.isdecimal, cell_text(cell))) for cell in cells]
        for digits, first_job, first_step in product((1, 2), self._firsts[JOBS], self._firsts[WITHIN_JOB]):
            meanings: dict[int | None, list[tuple[str, str]]] = defaultdict(list)
            for job, members in enumerate(self._members.values(), first_job):
                for step, operation in enumerate(members, first_step):
                    label = f"{job}{step:0{digits}}"
                    meanings[int(label)].append((label, operation.id))
            ids, unclear = [], None
            for row, number in enumerate(numbers):
                left = meanings[number]
                left = [one for one in left if one[0] == written[row]] or left
                if len(left) > 1 and unclear is None:  # 111 could be 1 and 11, or 11 and 1.
                    unclear = row
                ids.append(left[0][1] if left else None)
            yield Reading(ids, {JOBS: first_job, WITHIN_JOB: first_step}, unclear=unclear)

    def _orders_in_labels(self, words: Sequence[str], one: Counts, other: Counts) -> list[bool]:
        """Whether the step may come first. Papers write both, unless a word or the jobs' column tells."""
        jobs = self._counts(self._table.columns["job"], JOBS)[0] if "job" in self._table.columns else None
        if words[1] in JOB_WORDS or jobs == other != one:
            return [True]
        return [False] if words[0] in JOB_WORDS or jobs == one else [False, True]

    def _column(self, name: str, ids: Sequence[str], what: str, *, trust_ids: bool) -> list[Reading]:
        """A column as ids, and if most of it is numbers or labels, as counted."""
        cells, firsts = self._table.columns[name], self._firsts[what]
        flagged = len(firsts) == 1
        if flagged and mostly(is_count, cells):
            return [_counted(ids, self._counts(cells, what)[0] or (), what, firsts[0])]
        named = Reading(Ids(ids, name).column(self._table, name), {})
        if what == TASKS and not flagged and _each_once(named.ids):
            return [named]
        numbers, labelled = self._counts(cells, what)
        if numbers is None:
            return [named]
        counted = [_counted(ids, numbers, what, first)._replace(labelled=labelled) for first in firsts]
        if flagged:
            return [*counted, named]
        if labelled:
            by_own = _by_own_numbers(ids, numbers) if not any(named.ids) else None
            others = [] if by_own is None or any(one.ids == by_own.ids for one in counted) else [by_own]
            return [*(others or [named]), *(one for one in counted if not _echoes(one, named))]
        if trust_ids and all(named.ids) and what != TASKS:
            return [named]
        return [named, *counted] if any(named.ids) else counted

    def _counts(self, cells: Sequence[object], what: str) -> tuple[Counts | None, bool]:
        """Each cell's number, if most have one, and whether they stand in labels."""
        if mostly(is_count, cells):
            if len(self._firsts[what]) > 1:
                return [whole_number(cell) for cell in cells], False
            return [_any_count(cell) for cell in cells], False
        words = usual_words(cells)
        return (numbers_in(cells, words), True) if len(words) == 2 and any(words) else (None, False)


def _any_count(cell: object) -> int | None:
    if (number := whole_number(cell)) is not None:
        return number
    words, numbers = label_in(cell)
    return numbers[0] if len(numbers) == 1 and words[0] else None


def _counted(ids: Sequence[str], numbers: Counts, what: str, first: int) -> Reading:
    by_number: dict[int | None, str] = dict(enumerate(ids, first))
    return Reading([by_number.get(number) for number in numbers], {what: first})


def _by_own_numbers(ids: Sequence[str], numbers: Counts) -> Reading | None:
    """`Machine 10` for `M10`, where the ids have numbers of their own."""
    words = usual_words(ids)
    own = numbers_in(ids, words) if len(words) == 2 else [None]
    if None in own or len(set(own)) < len(own):
        return None
    by_number = dict(zip(own, ids, strict=True))
    return Reading([by_number.get(number) for number in numbers], {}, labelled=True)


def _each_once(ids: Sequence[str | None]) -> bool:
    return all(ids) and len(set(ids)) == len(ids)


def _echoes(counted: Reading, named: Reading | None) -> bool:
    """Whether counting only repeats a column of ids. Its few other cells are then wrong ids, not numbers."""
    if named is None or 2 * sum(map(bool, named.ids)) <= len(named.ids):
        return False
    return all(name is None or name == other for name, other in zip(named.ids, counted.ids, strict=True))
