"""The numbers in labels such as `job 0`, `M3` and `O(1,2)`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from .ids import cell_text

JOB_WORDS = frozenset(("j", "job", "jobs", "order", "orders", "jobid", "part", "工件"))
MACHINE_WORDS = frozenset(("m", "mc", "mch", "mach", "machine", "machines", "machineid", "resource", "机器"))
STEP_WORDS = frozenset(("o", "op", "operation", "step", "task"))

_NUMBER = re.compile(r"(\d{1,18})")
_NOT_A_LETTER = re.compile(r"[\W_]+")
_LONGEST_LABEL = 60


class Label(NamedTuple):
    """`job_0_task_1` has the words `job` and `task` and an empty one, around the numbers 0 and 1."""

    words: tuple[str, ...]
    numbers: tuple[int, ...]


def label_in(cell: object) -> Label:
    """A cell's words and numbers, whatever stands between them."""
    text = cell_text(cell)
    if len(text) > _LONGEST_LABEL:
        return Label((), ())
    parts = _NUMBER.split(unicodedata.normalize("NFKC", text).casefold())
    return Label(tuple(_NOT_A_LETTER.sub("", word) for word in parts[::2]), tuple(map(int, parts[1::2])))


def sample_of(cells: Sequence[object]) -> Sequence[object]:
    """Enough cells to tell what a column holds."""
    return cells if len(cells) <= 400 else [*cells[:100], *cells[100 :: len(cells) // 300]]


def mostly(holds: Callable[[object], bool], cells: Sequence[object]) -> bool:
    """Whether something holds for more than half of a column."""
    sample = sample_of(cells)
    return 2 * sum(map(holds, sample)) > len(sample)


def are_grouped(machines: Sequence[str | None]) -> bool:
    """Whether the rows go machine by machine, and so give no order across machines."""
    return sum(1 for _ in groupby(machines)) == len(set(machines)) < len(machines)


def usual_words(cells: Sequence[object]) -> tuple[str, ...]:
    """The words that more than half of a column's labels share, if any."""
    sample = sample_of(cells)
    counts = Counter(label_in(cell).words for cell in sample).most_common(1)
    return counts[0][0] if counts and 2 * counts[0][1] > len(sample) else ()


def counts_with(words: frozenset[str], cells: Sequence[object]) -> bool:
    """Whether a column's labels are one of these words and one number."""
    usual = usual_words(cells)
    return len(usual) == 2 and usual[0] in words and not usual[1]


def numbers_in(cells: Sequence[object], words: tuple[str, ...], place: int = 0) -> list[int | None]:
    """One number of each label. A label with other words than its column's is a wrong id, not a number."""
    known: dict[str, int | None] = {}
    numbers = []
    for cell in cells:
        if (text := cell_text(cell)) not in known:
            label = label_in(text)
            known[text] = label.numbers[place] if label.words == words else None
        numbers.append(known[text])
    return numbers
