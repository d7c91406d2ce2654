"""Reading the data files of the `jobshop` and `flexible-jobshop` models of MiniZinc's benchmark suite."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ...problem import InputError, Instance
from ...problem.limits import check_size
from ..files.json_fields import describe
from ..files.text_file import naming
from .numbered import Options, chain_shop
from .request import Request

_JOB_SHOP = ("n_jobs", "n_machines", "job_task_machine", "job_task_duration")
_FLEXIBLE = ("no_mach", "no_jobs", "no_task", "no_optt", "tasks", "optts", "optt_mach", "optt_dur")
_MODEL_SETS = {"jobs": "1..n_jobs", "tasks": "1..n_machines"}
_COMMENT = re.compile(r"%[^\r\n]*+|/\*(?>[^*]++|\*(?!/))*+(?:\*/)?")
_ASSIGNMENT = re.compile(r"\s*+([A-Za-z]\w*+)\s*+=([^;=]*+)(?:;|\Z)")
_ARRAY_ASSIGNMENT = re.compile(r"(?:\A|;)\s*+[A-Za-z]\w*+\s*+=\s*+(?:\[|array\dd)")
_ARRAY = re.compile(r"(?:array[12]d\s*+\((?P<indices>[^\[]*+))?\[(?P<entries>[^\[\]]*+)]\s*+\)?")
_SET = re.compile(r"\s*+(?:(\d{1,9})\s*+\.\.\s*+(\d{1,9})|\{([^{}]*+)})\s*+(?:,|\Z)")


def is_minizinc(text: str) -> bool:
    """Whether the text assigns an array to a name."""
    return "[" in text and _ARRAY_ASSIGNMENT.search(_COMMENT.sub("", text[: 2**20])) is not None


class _Data:
    """The assignments of a file. A fault names the line of its assignment."""

    def __init__(self, text: str) -> None:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self._text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text).rstrip()
        self.found: dict[str, re.Match[str]] = {}
        position = 0
        while position < len(self._text):
            match = _ASSIGNMENT.match(self._text, position)
            if match is None or match[1] in self.found:
                line = self._line(len(self._text) - len(self._text[position:].lstrip()))
                cause = f"{match[1]} is repeated" if match else "expected `name = value;`"
                raise InputError(f"line {line}: {cause}")
            self.found[match[1]], position = match, match.end()

    def _line(self, position: int) -> int:
        return self._text.count("\n", 0, position) + 1

    @contextmanager
    def value(self, name: str) -> Iterator[str]:
        if name not in self.found:
            raise InputError(f"{name} is missing; is the file cut short?")
        with naming(f"line {self._line(self.found[name].start(1))}, {name}"):
            yield self.found[name][2].strip()

    def count(self, name: str) -> int:
        with self.value(name) as value:
            return _whole(value)

    def numbers(self, name: str, *shape: int) -> list[int]:
        """The entries of an array of this shape, row by row."""
        count = math.prod(shape)
        with self.value(name) as value:
            array = _array(value)
            entries = _words(array["entries"].replace("|", " "), count)
            if len(entries) != count:
                raise InputError(
                    f"expected {count:,} numbers, but there are {'more' if entries[count:] else 'fewer'}"
                )
            self._check_shape(array, shape)
            return [_whole(entry) for entry in entries]

    def _check_shape(self, array: re.Match[str], shape: tuple[int, ...]) -> None:
        """An array shows its shape by its index sets, or by the bars between its rows."""
        expected = f"expected an array of {' × '.join(map(str, shape))}"
        index_sets = _words("".join((array["indices"] or "").split()), len(shape))
        if len(index_sets) > len(shape):
            raise InputError(f"{expected}, but it has more dimensions")
        if len(index_sets) == len(shape):
            for index_set, size in zip(index_sets, shape, strict=True):
                if self._size_of(index_set) not in (size, None):
                    raise InputError(f"{expected}, but its index sets are {' × '.join(index_sets)}")
        if "|" in array["entries"]:
            for number, row in enumerate(array["entries"].strip().strip("|").split("|"), 1):
                if (length := len(_words(row))) != shape[-1]:
                    raise InputError(f"{expected}, but row {number} has {length} entries")

    def _size_of(self, index_set: str) -> int | None:
        """The size of a set such as `1..3`, `1..n_jobs` or `jobs`, if it can be told."""
        first, _, last = _MODEL_SETS.get(index_set, index_set).partition("..")
        try:
            return (self.count(last) if last in self.found else _whole(last)) - _whole(first) + 1
        except InputError:
            return None

    def groups(self, name: str, count: int, members: int) -> list[Sequence[int]]:
        """An array of `count` sets that partition the numbers from 1 to `members`."""
        with self.value(name) as value:
            entries, position = _array(value)["entries"].rstrip(), 0
            groups: list[Sequence[int]] = []
            while len(groups) <= count and (match := _SET.match(entries, position)):
                listed = sorted(map(_whole, _words(match[3] or "")))
                groups.append(range(int(match[1]), int(match[2]) + 1) if match[1] else listed)
                position = match.end()
            if len(groups) != count or position < len(entries):
                raise InputError(f"expected {count:,} sets such as 1..3")
            if sum(map(len, groups)) != members or set().union(*groups) != set(range(1, members + 1)):
                raise InputError(f"the sets must hold each number from 1 to {members:,} once")
            return groups


def instance_from_minizinc(text: str, request: Request) -> Instance:
    """Any other assignment is refused: it belongs to another model, and could be a constraint."""
    data = _Data(text)
    keys = max(_JOB_SHOP, _FLEXIBLE, key=lambda names: len(data.found.keys() & set(names)))
    for name in data.found:
        if name not in keys:
            with data.value(name):
                raise InputError(
                    "this is MiniZinc data, but not of the model `jobshop` or `flexible-jobshop`"
                )
    return (_job_shop if keys is _JOB_SHOP else _flexible)(data, request.name)


def _job_shop(data: _Data, name: str) -> Instance:
    jobs, machines = data.count("n_jobs"), data.count("n_machines")
    check_size(operations=jobs * machines, machines=machines)
    routes, times = (data.numbers(key, jobs, machines) for key in _JOB_SHOP[2:])
    steps: list[Options] = [{machine: time} for machine, time in zip(routes, times, strict=True)]
    chains = [steps[start : start + machines] for start in range(0, len(steps), machines or 1)]
    with data.value("job_task_machine"):
        return chain_shop(chains, name, machines, usual_first=0)


def _flexible(data: _Data, name: str) -> Instance:
    machines, jobs, tasks, options = map(data.count, _FLEXIBLE[:4])
    check_size(operations=max(jobs, tasks), machines=machines)
    eligible, times = data.numbers("optt_mach", options), data.numbers("optt_dur", options)
    steps: list[Options] = []
    for task, group in enumerate(data.groups("optts", tasks, options), 1):
        steps.append({})
        for machine, time in ((eligible[option - 1], times[option - 1]) for option in group):
            if steps[-1].setdefault(machine, time) != time:
                with data.value("optt_mach"):
                    raise InputError(f"task {task} lists machine {machine} twice, with different times")
    chains = [[steps[task - 1] for task in group] for group in data.groups("tasks", jobs, tasks)]
    with data.value("optt_mach"):
        return chain_shop(chains, name, machines)


def _words(entries: str, most: int = -1) -> list[str]:
    return entries.replace(",", " ").split(maxsplit=most)


def _array(value: str) -> re.Match[str]:
    if array := _ARRAY.fullmatch(value):
        return array
    raise InputError("expected an array in square brackets; is the file cut short?")


def _whole(word: str) -> int:
    if not (word.isascii() and word.isdecimal() and len(word) < 100):
        raise InputError(f"expected a whole number of 0 or more, not {describe(word)}")
    return int(word)
