"""The ways to read a table's columns of jobs, operations and machines: as ids, or as numbers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product, zip_longest
from typing import NamedTuple

from ....problem import Instance
from ...files.table import Table
from ..options import OperationOrder, ReadOptions
from .ids import Ids, cell_text, is_count, whole_number
from .labels import JOB_WORDS, label_in, mostly, numbers_in, usual_words

FLAGS = {
    "jobs": "--jobs-from",
    "operations within a job": "--operations-from",
    "tasks through the instance": "--operations-from",
    "machines": "--machines-from",
    "workers": "--workers-from",
}
"""What a file can number, and the flag that gives the first number."""
JOBS, WITHIN_JOB, TASKS, MACHINES, WORKERS = FLAGS

Counts = Sequence[int | None]


class ColumnReading(NamedTuple):
    """One way to read a column: the id in each row, or None, and the first number of whatever is counted."""

    ids: Sequence[str | None]
    counts_from: Mapping[str, int]
    from_labels: bool = False
    """Whether the numbers were taken out of labels such as `M0`."""
    ambiguous_row: int | None = None
    """A row whose cells fit several operations."""
    step_first: bool = False
    """Whether a label such as `O(1,2)` means step 1 of job 2."""
    notes: Sequence[str] = ()

    @property
    def has_ids(self) -> bool:
        """Whether the cells were taken as the instance's ids, and not as numbers."""
        return not self.counts_from and not self.from_labels


def tasks_in_turn(instance: Instance, by: OperationOrder | None = None) -> list[str]:
    """The operations in the order of their numbers: job by job, or all first steps, all second ones, ..."""
    if by == "step":
        steps = zip_longest(*(order.operations for order in instance.orders))
        return [operation.id for step in steps for operation in step if operation is not None]
    # A precedence graph's file numbers its operations O1, O2, ..., and its orders then regroup them.
    ids = [operation.id for operation in instance.operations]
    numbered = [f"O{number}" for number in range(1, len(ids) + 1)]
    return numbered if set(numbered) == set(ids) else ids


class ColumnReader:
    """Gives every reading of a column that its cells and the flags allow, the plainest first."""

    def __init__(self, table: Table, instance: Instance, options: ReadOptions) -> None:
        self._table, self._instance, self._by = table, instance, options.operations_by
        self._outdated = options.outdated
        self._members = {order.id: order.operations for order in instance.orders}
        given = (options.jobs_from, options.operations_from, options.operations_from, options.machines_from)
        self._given = {
            what: int(first)
            for what, first in zip(FLAGS, (*given, options.workers_from), strict=True)
            if first is not None
        }

    def jobs(self) -> list[ColumnReading]:
        """The column of jobs."""
        return self._column("job", list(self._members), JOBS)

    def machines(self, *, trust_ids: bool) -> list[ColumnReading]:
        """The column of machines. With `trust_ids`, bare numbers that are all ids are not counted."""
        return self._column("machine", [one.id for one in self._instance.machines], MACHINES, trust_ids)

    def workers(self) -> list[ColumnReading]:
        """The column of workers, without empty cells. Cells that are all ids are not counted."""
        readings = self._column("worker", [one.id for one in self._instance.workers], WORKERS)
        return readings[:1] if readings[0].has_ids and all(readings[0].ids) else readings

    def operations(self) -> list[ColumnReading]:
        """The column of operations: ids, steps of a job, labels with job and step, or tasks in one count."""
        cells = self._table.columns["operation"]
        as_tasks = self._column("operation", tasks_in_turn(self._instance, self._by), TASKS)
        as_ids = [one for one in as_tasks if one.has_ids]
        if as_ids and self._needs_no_other_reading(as_ids[0], "operation", TASKS):
            return as_ids
        steps, from_labels = self._numbers(cells, WITHIN_JOB)
        by_job = [] if steps is None or "job" not in self._table.columns else self._by_job(self.jobs(), steps)
        by_job += self._with_job_and_step(cells)
        if from_labels or steps is None:
            by_job = [one._replace(from_labels=True) for one in by_job if not _only_repeats(one, *as_ids)]
        return [*as_ids, *by_job, *(one for one in as_tasks if not one.has_ids)]

    def _firsts(self, what: str) -> Sequence[int]:
        return [self._given[what]] if what in self._given else (0, 1)

    def _needs_no_other_reading(self, as_ids: ColumnReading, name: str, what: str) -> bool:
        """Whether each row has the id of another operation, and no flag says that they are numbers.

        How well an outdated plan fits tells nothing: if J2 is gone, the second job is another one.
        """
        ids = as_ids.ids
        if what in self._given:
            return False
        if self._outdated:
            return any(ids) or not mostly(is_count, self._table.columns[name])
        return what == TASKS and all(ids) and len(set(ids)) == len(ids)

    def _by_job(self, jobs: Sequence[ColumnReading], steps: Counts) -> list[ColumnReading]:
        def operation(job: str | None, step: int | None, first: int) -> str | None:
            members = self._members.get(job or "", ())
            return members[step - first].id if step is not None and 0 <= step - first < len(members) else None

        return [
            ColumnReading(
                [operation(job, step, first) for job, step in zip(reading.ids, steps, strict=True)],
                {**reading.counts_from, WITHIN_JOB: first},
            )
            for reading, first in product(jobs, self._firsts(WITHIN_JOB))
        ]

    def _with_job_and_step(self, cells: Sequence[object]) -> Iterator[ColumnReading]:
        """Labels such as `O(1,2)`, or with the two numbers run together, as in `O12` and `102`."""
        words = usual_words(cells)
        numbers = [numbers_in(cells, words, place) for place in range(len(words) - 1)]
        if len(numbers) == 2:
            for step_first in self._may_have_step_first(words, *numbers):
                jobs, steps = numbers[::-1] if step_first else numbers
                counted = [_counted(list(self._members), jobs, JOBS, first) for first in self._firsts(JOBS)]
                yield from (one._replace(step_first=step_first) for one in self._by_job(counted, steps))
        # Numbers that go no higher than the count of operations simply number the operations.
        elif len(numbers) == 1 and max(filter(None, numbers[0]), default=0) > len(self._instance.operations):
            yield from self._run_together(cells, numbers[0])

    def _run_together(self, cells: Sequence[object], numbers: Counts) -> Iterator[ColumnReading]:
        """Leading zeros count only where they must, as for `O010` beside `O10`: a spreadsheet drops them."""
        written = ["".join(filter(str.isdecimal, cell_text(cell))) for cell in cells]
        for digits, first_job, first_step in product((1, 2), self._firsts(JOBS), self._firsts(WITHIN_JOB)):
            meanings: dict[int | None, list[tuple[str, str]]] = defaultdict(list)
            for job, members in enumerate(self._members.values(), first_job):
                for step, operation in enumerate(members, first_step):
                    label = f"{job}{step:0{digits}}"
                    meanings[int(label)].append((label, operation.id))
            ids, ambiguous_row = [], None
            for row, number in enumerate(numbers):
                fitting = [one for one in meanings[number] if one[0] == written[row]] or meanings[number]
                if len(fitting) > 1 and ambiguous_row is None:  # 111 could be 1 and 11, or 11 and 1.
                    ambiguous_row = row
                ids.append(fitting[0][1] if fitting else None)
            yield ColumnReading(ids, {JOBS: first_job, WITHIN_JOB: first_step}, ambiguous_row=ambiguous_row)

    def _may_have_step_first(self, words: Sequence[str], first: Counts, second: Counts) -> list[bool]:
        """Papers write both orders, so both are tried, unless a word or the column of jobs decides."""
        jobs = self._numbers(self._table.columns["job"], JOBS)[0] if "job" in self._table.columns else None
        job_is_first = words[0] in JOB_WORDS or jobs == first
        job_is_second = words[1] in JOB_WORDS or (jobs == second and jobs != first)
        if job_is_second:
            return [True]
        return [False] if job_is_first else [False, True]

    def _column(
        self, name: str, ids: Sequence[str], what: str, trust_ids: bool = False
    ) -> list[ColumnReading]:
        """A column as ids, and if most of it is numbers or labels, as counted. The first wins a tie."""
        cells, has_flag = self._table.columns[name], what in self._given
        if has_flag and mostly(
            is_count, cells
        ):  # The flag says that these are numbers, even if they are ids.
            return [_counted(ids, list(map(_number_or_label, cells)), what, self._given[what])]
        as_ids = ColumnReading(Ids(ids, name).column(self._table, name), {})
        if self._needs_no_other_reading(as_ids, name, what):
            return [as_ids]
        numbers, from_labels = self._numbers(cells, what)
        if numbers is None:
            return [as_ids]
        counted = [_counted(ids, numbers, what, first, from_labels) for first in self._firsts(what)]
        if has_flag:
            return [*counted, as_ids]
        if from_labels:
            by_number = None if any(as_ids.ids) else _by_the_numbers_in_ids(ids, numbers)
            if by_number is not None and all(one.ids != by_number.ids for one in counted):
                return [by_number, *counted]
            return [as_ids, *(one for one in counted if not _only_repeats(one, as_ids))]
        if trust_ids and all(as_ids.ids):
            return [as_ids]
        return [as_ids, *counted] if any(as_ids.ids) else counted

    def _numbers(self, cells: Sequence[object], what: str) -> tuple[Counts | None, bool]:
        """Each cell's number, if most have one, and whether they stand in labels."""
        if mostly(is_count, cells):
            return list(map(_number_or_label if what in self._given else whole_number, cells)), False
        words = usual_words(cells)
        return (numbers_in(cells, words), True) if len(words) == 2 and any(words) else (None, False)


def _number_or_label(cell: object) -> int | None:
    """Once a flag has said that a column is numbered, `M3` among its bare numbers is 3."""
    if (number := whole_number(cell)) is not None:
        return number
    words, numbers = label_in(cell)
    return numbers[0] if len(numbers) == 1 and words[0] else None


def _counted(
    ids: Sequence[str], numbers: Counts, what: str, first: int, labels: bool = False
) -> ColumnReading:
    by_number: dict[int | None, str] = dict(enumerate(ids, first))
    return ColumnReading([by_number.get(number) for number in numbers], {what: first}, labels)


def _by_the_numbers_in_ids(ids: Sequence[str], numbers: Counts) -> ColumnReading | None:
    """`Machine 10` for `M10`, where each id has a number of its own."""
    words = usual_words(ids)
    own = numbers_in(ids, words) if len(words) == 2 else [None]
    if None in own or len(set(own)) < len(own):
        return None
    by_number = dict(zip(own, ids, strict=True))
    return ColumnReading([by_number.get(number) for number in numbers], {}, from_labels=True)


def _only_repeats(counted: ColumnReading, as_ids: ColumnReading | None = None) -> bool:
    """Whether counting only repeats a column of mostly ids, whose other cells are then wrong ids."""
    if as_ids is None or 2 * sum(map(bool, as_ids.ids)) <= len(as_ids.ids):
        return False
    return all(name in (None, other) for name, other in zip(as_ids.ids, counted.ids, strict=True))
