"""What each column of the table of operations holds: a known key, the unit times on a machine, or neither."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ....problem import InputError
from ....problem.errors import did_you_mean
from ...files.names import is_quoted
from ...files.sheet import Sheet, SheetRow
from ...files.table import has_no_value, shown, title_key
from ...files.table_numbers import number_in
from ..request import SWAPPED, UNRECOGNISED, Request
from .titles import (
    ALSO_MACHINES,
    HEADER,
    LISTS,
    REMARKS,
    is_start,
    is_unsupported,
    key_of,
    label_in,
    mentions_key,
    misspelt_key,
    subject_of,
)

NAME_THE_MACHINES = (
    "name the columns of machines with --machine-columns, and the other unknown ones are ignored"
)

_TIMES = "the processing times, in a column for each machine or in the two columns `machine` and `time`"
_NEAR_THE_TOP = 20
_MOST_TITLES_SHOWN = 40


class ColumnRoles(NamedTuple):
    """The columns of each key, and the machine of each other column that is read."""

    keys: dict[str, list[int]]
    machines: dict[int, str]
    assumed: set[int]
    """The columns that were taken as machines only because their titles are not known."""
    labels: dict[str, int]

    def column(self, key: str) -> int | None:
        """Where a key stands, if anywhere."""
        return self.keys[key][0] if key in self.keys else None


def incomplete_header(sheet: Sheet) -> InputError | None:
    """The error for a row near the top that has three titles or more, but lacks `order` or `operation`."""
    for row in sheet.rows[:_NEAR_THE_TOP]:
        titles = [cell for cell in row.cells.values() if isinstance(cell, str) and number_in(cell) is None]
        if len(titles) >= 3 and len(missing := HEADER.lacking(titles)) == 1:
            unknown = [title for title in titles if key_of(title) is None]
            summary = _summary(titles, unknown, f"the column `{missing[0]}`")
            return sheet.fault(row, None, f"no column is named {missing[0]!r}. {summary}")
    return None


class HeaderReader:
    """`sheet` has the rows below the header. `listed` are the machines of the sheet Machines, if any."""

    def __init__(
        self, sheet: Sheet, header: SheetRow, listed: Collection[str] | None, request: Request
    ) -> None:
        self._sheet, self._header, self._listed, self._request = sheet, header, listed, request
        self._titles = {
            column: sheet.name(header, column) or str(cell) for column, cell in header.cells.items()
        }
        self._layout = ColumnRoles({}, {}, set(), {})
        self._unknown: list[int] = []
        self._faults: dict[int, str] = {}

    def read(self) -> ColumnRoles:
        layout, named = self._layout, self._request.machine_columns
        self._read_known_titles({self._column_named(name) for name in named or ()})
        if "machine" in layout.keys and any(is_start(self._titles[column]) for column in self._unknown):
            raise InputError(SWAPPED)
        for column in self._unknown:
            if named is None:
                self._judge(column)
            else:
                self._note_if_like_a_key(column)
        if layout.assumed:
            self._check_for_a_column_of_machines()
        for column, cause in self._faults.items():
            raise self._refusal(column, cause)
        self._check_complete()
        machines = dict(sorted(layout.machines.items()))
        if machines and named is None and self._listed is None:
            self._request.notes.append(
                f"these columns are taken as machines: {_shown_titles(list(machines.values()))}; "
                "if one is no machine, name the machines with --machine-columns"
            )
        return layout._replace(machines=machines)

    def _column_named(self, name: str) -> int:
        found = [column for column, title in self._titles.items() if title == name]
        found = found or [
            column for column, title in self._titles.items() if title_key(title) == title_key(name)
        ]
        if len(found) != 1:
            titles = list(self._titles.values())
            hint = did_you_mean(name, titles) or f"; the columns are {_shown_titles(titles)}"
            cause = (
                f"several columns are named {shown(name)}"
                if found
                else f"there is no column {shown(name)}{hint}"
            )
            raise self._sheet.fault(self._header, None, f"--machine-columns: {cause}")
        return found[0]

    def _read_known_titles(self, named: Collection[int]) -> None:
        keys, machines = self._layout.keys, self._layout.machines
        for column, title in self._titles.items():
            is_name = is_quoted(self._header.cells[column]) or column in named
            key = None if is_name else key_of(title)
            # The template writes such a machine in quotes, beside the column of the key.
            if (
                key in ALSO_MACHINES
                and title in (self._listed or ())
                and f'"{title}"' not in self._header.cells.values()
            ):
                key = None
            if not is_name and title not in (self._listed or ()) and (label := label_in(title)):
                self._layout.labels[label] = column
            elif key:
                if key in keys and key not in LISTS:
                    cause = (
                        f"{shown(self._titles[keys[key][0]])} and {shown(title)} both mean `{key}`; keep one"
                    )
                    raise self._sheet.fault(self._header, column, cause)
                keys.setdefault(key, []).append(column)
            elif (machine := self._listed_machine(title)) is not None:
                machines[column] = machine
            elif column in named and self._listed is not None:
                self._faults[column] = self._not_listed(title)
            elif column in named or (is_name and self._listed is None and not named):
                machines[column] = title
            else:
                self._unknown.append(column)

    def _listed_machine(self, title: str) -> str | None:
        if title in (self._listed or ()):
            return title
        alike = [name for name in self._listed or () if name.casefold() == title.casefold()]
        return alike[0] if len(alike) == 1 else None

    def _not_listed(self, title: str) -> str:
        hint = did_you_mean(title, self._listed or ()) or "; if it is a machine, add it there"
        return f"{shown(title)} is not a known column, nor on the sheet of machines{hint}"

    def _judge(self, column: int) -> None:
        """A column of an unknown title is left out, refused, or taken as a machine."""
        title, is_long_form = self._titles[column], "machine" in self._layout.keys
        is_row_index = column == 0 and title_key(title) in ("", "level0")
        if is_row_index or title_key(title) in REMARKS:
            return
        cells = [
            cell for cell in {row.cells.get(column) for row in self._sheet.rows} if not has_no_value(cell)
        ]
        has_numbers = any(map(_is_meant_as_number, cells))
        # Single letters may be marks of an ineligible machine, such as X.
        is_text = not has_numbers and any(len(str(cell).strip()) > 1 for cell in cells)
        subject, misspelt = subject_of(title), misspelt_key(title)
        unknown = f"{shown(title)} is not a known column"
        # `height` and `operator` are no misspellings of `weight` and `operation`.
        has_own_meaning = is_unsupported(title) or (subject is not None and title.isalpha())
        if misspelt and misspelt not in self._layout.keys and not has_own_meaning:
            self._faults[column] = f"{unknown}; did you mean {misspelt!r}?"
        elif misspelt or mentions_key(title):
            self._faults[column] = unknown
        elif cells and not has_numbers and self._names_operations(cells):
            self._faults[column] = (
                "the column names operations; title it `after` if they are the predecessors"
            )
        elif is_unsupported(title) or (is_long_form and not is_text):
            self._faults[column] = unknown
        elif is_text:
            place = self._sheet.place(self._header, column)
            self._request.notes.append(f"{place}: the column {shown(title)} holds text, and is not read")
        elif self._listed is not None:
            if cells:
                self._faults[column] = self._not_listed(title)
        elif subject is None:
            self._layout.machines[column] = title
            self._layout.assumed.add(column)
        elif cells:
            self._faults[column] = f"{unknown}, and its title suggests {subject} rather than a machine"

    def _names_operations(self, cells: Sequence[object]) -> bool:
        operations = {self._sheet.text(row, self._layout.column("operation")) for row in self._sheet.rows}
        return "after" not in self._layout.keys and any(str(cell).strip() in operations for cell in cells)

    def _note_if_like_a_key(self, column: int) -> None:
        if misspelt_key(title := self._titles[column]) or mentions_key(title):
            place = self._sheet.place(self._header, column)
            self._request.notes.append(f"{place}: {shown(title)} is not a known column, and is not read")

    def _check_for_a_column_of_machines(self) -> None:
        """If a column such as `usable machines` lists the machines, the others hold something else."""
        layout = self._layout
        for column in self._unknown:
            if column not in layout.machines and "machine" in self._titles[column].casefold():
                assumed = _shown_titles([layout.machines.pop(each) for each in sorted(layout.assumed)])
                cause = (
                    f"{shown(self._titles[column])} is not a known column, but its title speaks of machines"
                )
                self._faults.pop(column, None)
                self._faults = {column: f"{cause}, so {assumed} cannot be taken as machines", **self._faults}
                return

    def _check_complete(self) -> None:
        keys, machines = self._layout.keys, self._layout.machines
        for key in HEADER.required:
            if key not in keys:
                raise self._sheet.fault(self._header, None, f"no column is named {key!r}")
        if "machine" in keys and not self._has_times():
            raise self._refusal(None, f"there is a column of machines, but none of times, so {SWAPPED}")
        if not self._has_times():
            raise self._refusal(None, "the table has no processing times")
        if machines and keys.keys() & {"machine", "time", "time per lot"}:
            raise self._sheet.fault(self._header, None, f"expected {_TIMES}, but not in both ways")
        first_column: dict[str, int] = {}
        for column, machine in machines.items():
            if first_column.setdefault(machine, column) != column:
                raise self._sheet.fault(self._header, column, f"the machine {shown(machine)} has two columns")
        self._sheet.check_titles(self._header, self._sheet.rows)

    def _has_times(self) -> bool:
        keys = self._layout.keys
        return bool(self._layout.machines) or (
            "machine" in keys and ("time" in keys or "time per lot" in keys)
        )

    def _refusal(self, column: int | None, cause: str) -> InputError:
        """The cause, what can be done about it, and how the other columns were understood."""
        layout = self._layout
        known = [self._titles[columns[0]] for columns in layout.keys.values()]
        unknown = [
            self._titles[each]
            for each in self._unknown
            if each not in layout.machines and title_key(self._titles[each]) not in ("", *REMARKS)
        ]
        if "machine" in layout.keys:
            advice = "To leave a column out, remove it or title it `notes`"
        else:
            advice = f"If the table has a column of unit times for each machine, {NAME_THE_MACHINES}"
        summary = _summary(known, unknown, None if self._has_times() else _TIMES)
        sentences = [
            cause if cause.endswith("?") else f"{cause}.",
            *([f"{advice}."] if unknown else []),
            summary,
        ]
        return self._sheet.fault(self._header, column, " ".join(sentences))


def _summary(titles: Sequence[str], unknown: Sequence[str], missing: str | None) -> str:
    """Which columns were understood, and which are missing."""
    understood = ", ".join(f"{shown(title)} as `{key}`" for title in titles if (key := key_of(title)))
    parts = {"Understood": understood, "Not understood": _shown_titles(unknown), "Missing": missing}
    summary = " ".join(f"{label}: {text}." for label, text in parts.items() if text)
    return f"{summary} So {UNRECOGNISED}" if missing else summary.rstrip(".")


def _shown_titles(titles: Sequence[str]) -> str:
    more = len(titles) - _MOST_TITLES_SHOWN
    return ", ".join(map(shown, titles[:_MOST_TITLES_SHOWN])) + (f" and {more} more" if more > 0 else "")


def _is_meant_as_number(cell: object) -> bool:
    """Also a faulty number, such as "5 min" or a date, which the error of that cell will name."""
    return (
        not isinstance(cell, str) or number_in(cell) is not None or bool(re.match(r"\s*[-#=]?[\d.,#]", cell))
    )
