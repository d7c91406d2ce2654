"""The wanted columns of a table, found by their titles under any spelling."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...problem import InputError

HEADER_WITHIN = 200
"""The header stands in one of the first so many rows that are not empty."""

_NO_VALUE = frozenset(("", "-", "–", "—", "na", "n/a", "<na>", "nan", "none", "null"))
_LONGEST_SHOWN = 60


class NoHeaderError(InputError):
    """No row names the required columns, so the content may have another layout."""


@functools.lru_cache(maxsize=1024)
def title_key(title: str) -> str:
    """`Start time (min)` and `start_time` have one key. A pandas index column has the empty key."""
    text = re.sub(r"\([^()]*\)|\[[^\[\]]*]", "", unicodedata.normalize("NFKC", title[:200]).casefold())
    key = re.sub(r"[\W_]", "", text)
    return "" if key == "unnamed0" else key


def is_blank(cell: object) -> bool:
    """Whether a cell holds nothing at all."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def has_no_value(cell: object) -> bool:
    """Whether a cell is blank, or says so as data tools do: NA, NaN, null or a dash."""
    return type(cell) is not int and (cell is None or str(cell).strip().lower() in _NO_VALUE)


def shown(cell: object) -> str:
    """A cell for a message."""
    text = str(cell)
    return repr(text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}...")


@dataclass(frozen=True)
class Columns:
    """The title keys that each wanted column may bear, best first, and the columns that must be there."""

    titles: Mapping[str, Sequence[str]]
    required: Sequence[str]
    amid_prose: bool = False
    """Whether a table among spaces may be part of a program's printout."""

    def find(self, header: Sequence[object]) -> dict[str, list[int]]:
        """Where each wanted column stands in a row of titles. A title can be repeated."""
        places: dict[str, list[int]] = {}
        for place, title in enumerate(header):
            key = "" if title is None else title_key(str(title))
            if key or place == 0:
                places.setdefault(key, []).append(place)
        best = {
            name: next((key for key in keys if key in places), None) for name, keys in self.titles.items()
        }
        return {name: places[key] for name, key in best.items() if key is not None}

    def lacking(self, header: Sequence[object]) -> list[str]:
        """The required columns that a row of titles does not have."""
        found = self.find(header)
        return [name for name in self.required if name not in found]

    def refusal(self, header: Sequence[object]) -> str:
        """Why the likeliest row is not a header."""
        titles = [shown(title) for title in header if not is_blank(title)]
        seen = ", ".join(titles[:10]) + (", ..." if len(titles) > 10 else "")
        if not self.find(header).keys() & set(self.required):
            return f"expected a header with `{','.join(self.titles_shown)}`, but found {seen}"
        return f"no column is named {' or '.join(map(repr, self.lacking(header)))}; the columns are {seen}"

    @property
    def titles_shown(self) -> Sequence[str]:
        """The columns that a message asks for."""
        names = list(self.titles)
        return names[: names.index(self.required[-1]) + 1]


@dataclass
class Table:
    """Cells by wanted column. A cell is text, or whatever a workbook, JSON or a program put there."""

    columns: dict[str, list[object]]
    titles: dict[str, str]
    """What the file calls each column."""
    numbers: list[int] = field(default_factory=list)
    """The line, row or entry that each cell comes from."""
    unit: str = "line"
    delimiter: str | None = None
    counts_from_1904: bool = False
    """Whether the workbook's serial days count from 1904 instead of 1900."""

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int) -> str:
        """Where a row stands in the file, for a message."""
        return f"{self.unit} {self.numbers[row]}"

    def cell_shown(self, name: str, row: int) -> str:
        """A cell with its place, for a message."""
        return f"{self.place(row)}: the {name} {shown(self.columns[name][row])}"

    def drop(self, rows: Iterable[int]) -> None:
        """Take rows out."""
        if gone := set(rows):
            self.keep([row for row in range(len(self)) if row not in gone])

    def keep(self, rows: Sequence[int]) -> None:
        """Only these rows, in this order."""
        self.numbers = [self.numbers[row] for row in rows]
        for name, cells in self.columns.items():
            self.columns[name] = [cells[row] for row in rows]
