"""What the title of a column in the table of operations means: a key, a remark or a machine."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ....problem import InputError
from ....problem.errors import did_you_mean, nearly_spells
from ....problem.features import TEXT_KINDS, Feature, Owner, columns_of
from ...files.names import is_quoted
from ...files.sheet import Row, Sheet
from ...files.table import Columns, has_no_value, shown, title_key
from ...files.table_numbers import number_in
from ..request import SWAPPED


def _with_suffixes(*words: str) -> tuple[str, ...]:
    return tuple(word + suffix for word in words for suffix in ("", "id", "no", "nr", "number", "name"))


KEYS: Mapping[str, Sequence[str]] = {
    "order": _with_suffixes("order", "job"),
    "operation": _with_suffixes("operation", "op", "task", "step"),
    # Each optional key is known by its title. Those that have other spellings too are listed again below.
    **{title: (title_key(title),) for title in (*columns_of("order"), *columns_of("operation"))},
    "lot size": ("lotsize", "quantity", "qty"),
    "unit load": ("unitload", "transferbatch"),
    "release date": ("releasedate", "release", "releasetime"),
    "due date": ("duedate", "due"),
    "after": ("after", "predecessor", "predecessors"),
    "family": ("family", "setupfamily"),
    "unit load from": ("unitloadfrom",),
    "fixed": ("fixed",),
    "fixed machine": ("fixedmachine",),
    "fixed start": ("fixedstart",),
    # Instead of a column for each machine, a table may have a row for each.
    "machine": (*_with_suffixes("machine", "resource"), "machines"),
    "time": ("time", "duration", "processingtime", "unittime", "unittimes"),
}
HEADER = Columns(KEYS, ("order", "operation"))
LISTS = ("after", "unit load from")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")

_NEAR_THE_TOP = 20
_KEY_BY_SPELLING = {spelling: key for key, spellings in KEYS.items() for spelling in spellings}
_OF_SCHEDULES = re.compile("(?:start|begin)(?:time|date)?")
# Columns of numbers that planners keep, and that would pass for machines.
_NO_MACHINE = re.compile(
    r"(?:id|no|nr|index|row|pos|position|seq|sequence|priority|prio|lot|batch|batchsize|size|amount|demand|units"
    r"|plant|factory|capacity|costs?|price|total|sum|min|max|mean|average|end|finish|duration|time|successors?"
    r"|before|next|prev|previous|precedence|pred|workers?|operators?|(?:setup|changeover|transport|travel|arrival"
    r"|ready|delivery|lead|total|run|cycle)(?:times?|date)?)\d*"
)


class Layout(NamedTuple):
    """The columns of each key, and the machine of each other column that is read."""

    keys: dict[str, list[int]]
    machines: dict[int, str]

    def column(self, key: str) -> int | None:
        """Where a key stands, if anywhere."""
        return self.keys[key][0] if key in self.keys else None


def cell_reader(feature: Feature) -> Callable[[Sheet, Row, int | None], Any]:
    """The method that reads a cell of an optional key's column."""
    if feature.kind in TEXT_KINDS:
        return Sheet.name
    return Sheet.count if feature.kind == "count" else Sheet.time


def number_columns(*owners: Owner) -> list[str]:
    """The titles of the optional keys whose cells hold numbers."""
    columns = (column for owner in owners for column in columns_of(owner).items())
    return [title for title, feature in columns if feature.kind not in TEXT_KINDS]


def is_reserved(title: str) -> bool:
    """Whether a title would not be taken for a machine, even for a listed one."""
    return title_key(title) in _KEY_BY_SPELLING


def is_total(label: object) -> bool:
    """Whether a row's label says that it sums up the others."""
    return title_key(str(label)) in ("total", "totals", "sum")


def incomplete_header(sheet: Sheet) -> InputError | None:
    """The error for a row near the top that has three titles or more, but lacks `order` or `operation`."""
    for row in sheet.rows[:_NEAR_THE_TOP]:
        titles = [cell for cell in row.cells.values() if isinstance(cell, str) and number_in(cell) is None]
        if len(titles) >= 3 and len(HEADER.lacking(titles)) == 1:
            return sheet.fault(row, None, HEADER.refusal(titles))
    return None


def layout_of(sheet: Sheet, header: Row, listed: Collection[str] | None, notes: list[str]) -> Layout:
    """The meaning of each column. `listed` are the machines that the workbook lists, if it does."""
    layout = Layout({}, {})
    others = {}
    for column, cell in header.cells.items():
        title = sheet.name(header, column) or str(cell)
        if (key := _KEY_BY_SPELLING.get(title_key(title))) and not is_quoted(cell):
            if key in layout.keys and key not in LISTS:
                first = shown(header.cells[layout.keys[key][0]])
                raise sheet.fault(header, column, f"{first} and {shown(title)} both mean `{key}`; keep one")
            layout.keys.setdefault(key, []).append(column)
        elif title in (listed or ()) or (is_quoted(cell) and listed is None):
            layout.machines[column] = title
        elif len(alike := [name for name in listed or () if name.casefold() == title.casefold()]) == 1:
            layout.machines[column] = alike[0]
        else:
            others[column] = title
    if "machine" in layout.keys and any(
        _OF_SCHEDULES.fullmatch(title_key(title)) for title in others.values()
    ):
        raise InputError(SWAPPED)
    for column, title in others.items():
        if _is_machine(sheet, header, column, title, layout, listed, notes):
            layout.machines[column] = title
    _check_whole(sheet, header, layout)
    return layout._replace(machines=dict(sorted(layout.machines.items())))


def _is_machine(
    sheet: Sheet,
    header: Row,
    column: int,
    title: str,
    layout: Layout,
    listed: Collection[str] | None,
    notes: list[str],
) -> bool:
    key = title_key(title)
    if key in REMARKS or (column == 0 and key in ("", "level0")):
        return False
    way_out = 'If it is a machine, list it on a sheet "Machines" or put its title in double quotes'
    if near := _nearly_spelled_key(title):
        raise sheet.fault(header, column, f"{shown(title)} is no key; did you mean {near!r}? {way_out}")
    cells = [cell for cell in {cells.get(column) for _, cells in sheet.rows} if not has_no_value(cell)]
    if cells and not any(_is_number(cell) for cell in cells):
        _check_not_links(sheet, header, column, layout, cells)
        if _NO_MACHINE.fullmatch(key) is None and not all(len(str(cell).strip()) == 1 for cell in cells):
            notes.append(
                f"{sheet.place(header, column)}: the column {shown(title)} holds text, and is not read"
            )
            return False
    if _NO_MACHINE.fullmatch(key) or _OF_SCHEDULES.fullmatch(key) or "machine" in layout.keys:
        cause = f"{shown(title)} is no key of an order or an operation; remove the column or title it `notes`"
        raise sheet.fault(header, column, cause if "machine" in layout.keys else f"{cause}. {way_out}")
    if listed is not None and cells:
        hint = did_you_mean(title, listed) or "; add it there"
        raise sheet.fault(header, column, f"{shown(title)} is no key, nor on the sheet of machines{hint}")
    return listed is None


def _nearly_spelled_key(title: str) -> str | None:
    """The key whose spelling the title misses narrowly, or whose words it has among others."""
    key, words = title_key(title), re.findall(r"[^\W\d_]+", title[:200].casefold())
    runs = {"".join(words[start : start + length]) for start in range(len(words)) for length in (1, 2)}
    for spelling, meant in _KEY_BY_SPELLING.items():
        if meant in ("machine", "time") or (meant in HEADER.required and spelling != meant):
            continue
        if spelling in runs or (len(spelling) > 3 and nearly_spells(key, spelling)):
            return meant
    return None


def _is_number(cell: object) -> bool:
    """Or a number gone wrong, such as "5 min" or a date, which is for the cell's own error to name."""
    return (
        not isinstance(cell, str)
        or number_in(cell) is not None
        or re.match(r"\s*[-#=]?[\d.,#]", cell) is not None
    )


def _check_not_links(sheet: Sheet, header: Row, column: int, layout: Layout, cells: Sequence[object]) -> None:
    operations = {sheet.text(row, layout.column("operation")) for row in sheet.rows}
    if "after" not in layout.keys and any(str(cell).strip() in operations for cell in cells):
        cause = "the column names operations; title it `after` if they come first, or else `notes`"
        raise sheet.fault(header, column, cause)


def _check_whole(sheet: Sheet, header: Row, layout: Layout) -> None:
    if "machine" in layout.keys and "time" not in layout.keys and not layout.machines:
        raise sheet.fault(header, None, f"there is a column of machines, but none of times, so {SWAPPED}")
    if ("machine" in layout.keys) != ("time" in layout.keys) or ("time" in layout.keys) == bool(
        layout.machines
    ):
        cause = (
            "expected a column of unit times for each machine, or else the two columns `machine` and `time`"
        )
        raise sheet.fault(header, None, cause)
    first_column: dict[str, int] = {}
    for column, machine in layout.machines.items():
        if first_column.setdefault(machine, column) != column:
            raise sheet.fault(header, column, f"the machine {shown(machine)} has two columns")
    sheet.check_titles(header, sheet.rows)
