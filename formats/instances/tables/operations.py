"""Reading the table of operations: a row for each operation, and a column of unit times for each machine."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ....problem import Fixed, InputError, LimitError, Operation, Order, Time
from ....problem.errors import did_you_mean
from ....problem.features import Owner, columns_of
from ....problem.limits import check_size
from ....problem.phrases import listed
from ...files.json_text import JSON_STRING
from ...files.names import entries, is_quoted, unquoted
from ...files.sheet import Sheet, SheetRow
from ...files.table import has_no_value, shown, title_key
from ...files.text_file import naming
from ..ineligible import ineligible_advice, ineligible_mark_warning
from .layout import NAME_THE_MACHINES, ColumnRoles
from .titles import cell_reader, is_total, number_columns

_NAMED_NUMBER = re.compile(rf"\s*+({JSON_STRING}|.{{1,200}}?)\s*(?:[:=@,;]|\sat\s)\s*+([\d.]++)\s*+")


@dataclass
class _OperationRows:
    """An operation's rows: one, or one for each machine."""

    rows: list[SheetRow] = field(default_factory=list)
    times: dict[str, Time] = field(default_factory=dict)


@dataclass
class _OrderRows:
    rows: list[SheetRow] = field(default_factory=list)
    steps: dict[str, _OperationRows] = field(default_factory=dict)


class OperationsTable:
    """The orders of the rows below a header, and the machines that they name."""

    def __init__(
        self, sheet: Sheet, layout: ColumnRoles, ineligible: Time | str | None, notes: list[str]
    ) -> None:
        self._sheet, self._layout, self._ineligible, self._notes = sheet, layout, ineligible, notes
        self._column = {key: columns[0] for key, columns in layout.keys.items()}
        numeric = {
            *layout.machines,
            *(
                self._column.get(key)
                for key in (*number_columns("order", "operation"), "fixed start", "time")
            ),
        }
        sheet.name_columns = {column for _, cells in sheet.rows for column in cells} - numeric
        self.machines = dict.fromkeys(layout.machines.values())
        self._time_by_text: dict[object, Time | None] = {}
        lots = self._lots()
        uses = Counter(name for lot in lots.values() for name in lot.steps)
        self._qualified = len(uses) < uses.total()
        self.orders = [self._order(name, lot) for name, lot in lots.items()]
        if not layout.machines:
            self.machines = dict.fromkeys(_by_number(list(self.machines)))
        self._note_assumptions()
        self._note_totals(lots)
        self._note_unsorted_rows(lots)

    def _lots(self) -> dict[str, _OrderRows]:
        sheet, lots, order, count = self._sheet, dict[str, _OrderRows](), None, 0
        for row in sheet.rows:
            named, name = (sheet.name(row, self._column[key]) for key in ("order", "operation"))
            if (name is None and is_total(named)) or (named is None and is_total(name)):
                continue
            if None in (named, name) and title_key(named or name or "") == "capacity":
                raise sheet.fault(
                    row, None, 'capacities belong on a sheet "Machines", in a column `capacity`'
                )
            times = dict(self._times(row))
            timed = (column for column in row.cells if self._layout.machines.get(column) in times)
            sheet.check_not_merged(row, timed, "machine")
            if named is None and name is None and not times and not self._has_keys(row):
                continue
            if (order := named or order) is None:
                raise sheet.fault(row, self._column["order"], "the order is missing")
            lot = lots.setdefault(order, _OrderRows())
            lot.rows.append(row)
            if name is None:
                if times or named is None:
                    raise sheet.fault(row, self._column["operation"], "the operation is missing")
                continue
            step = lot.steps.setdefault(name, _OperationRows())
            if step.rows and ("machine" not in self._column or times.keys() & step.times.keys()):
                cause = f"the operation {shown(name)} of order {shown(order)} is repeated"
                raise sheet.fault(row, self._column["operation"], cause)
            count += not step.rows
            step.rows.append(row)
            step.times |= times
            try:
                check_size(operations=count, machines=len(self.machines))
            except LimitError:
                with naming(sheet.place(row)):
                    raise
        return lots

    def _has_keys(self, row: SheetRow) -> bool:
        return not all(has_no_value(row.cells.get(column)) for column in self._column.values())

    def _times(self, row: SheetRow) -> Iterator[tuple[str, Time]]:
        if "machine" in self._column:
            time = self._unit_time(row, self._column["time"], zero_is_ambiguous=False)
            machines = entries(self._sheet.text(row, self._column["machine"]) or "")
            if time is not None and not machines:
                raise self._sheet.fault(row, self._column["machine"], "the machine is missing")
            for machine in map(unquoted, machines if time is not None else ()):
                self.machines.setdefault(machine)
                yield machine, time or 0
        machine_of, known = self._layout.machines, self._time_by_text
        for column, cell in row.cells.items():
            if column in machine_of:
                time = known[cell] if cell in known else self._time_under_machine(row, column)
                if isinstance(cell, str):
                    known[cell] = time
                if time is not None:
                    yield machine_of[column], time

    def _time_under_machine(self, row: SheetRow, column: int) -> Time | None:
        try:
            return self._unit_time(row, column)
        except InputError as error:
            if column not in self._layout.assumed:
                raise
            title = shown(self._layout.machines[column])
            raise InputError(f"{error}. If {title} is no machine, {NAME_THE_MACHINES}") from None

    def _unit_time(self, row: SheetRow, column: int, *, zero_is_ambiguous: bool = True) -> Time | None:
        cell = row.cells.get(column)
        if isinstance(cell, str) and cell.strip().casefold() == self._ineligible:
            return None
        if isinstance(cell, str) and cell.strip().casefold() in ("x", "inf", "∞"):
            raise self._sheet.fault(
                row, column, f"{shown(cell)} is no time; {ineligible_advice(cell.strip())}"
            )
        time = self._sheet.number(row, column)
        if time is None or time == self._ineligible:
            return None
        if time < 0:
            raise self._sheet.fault(row, column, f"{time} is negative; {ineligible_advice(time)}")
        if time == 0 and zero_is_ambiguous and self._ineligible is None:
            raise self._sheet.fault(
                row,
                column,
                "a 0 may mean that the machine is ineligible, or that it takes no time; "
                "say --ineligible 0 for the first, or --ineligible none for the second",
            )
        return time

    def _order(self, name: str, lot: _OrderRows) -> Order:
        if not lot.steps:
            raise self._sheet.fault(lot.rows[0], None, f"the order {shown(name)} has no operation")
        values = self._optional(lot.rows, "order")
        ids = {step: f"{name}-{step}" if self._qualified else step for step in lot.steps}
        operations: list[Operation] = []
        for step_name, step in lot.steps.items():
            if not step.times:
                raise self._sheet.fault(step.rows[0], None, f"{shown(step_name)} has a time on no machine")
            after = [ids[each] for each in self._after(step, ids)]
            operations.append(
                Operation(
                    ids[step_name],
                    step.times,
                    after=after if "after" in self._column else [each.id for each in operations[-1:]],
                    unit_load_from={ids[feeder]: load for feeder, load in self._loads(step, ids)},
                    fixed=self._fixed(step),
                    **self._optional(step.rows, "operation"),
                )
            )
        return Order(name, operations, **values)

    def _optional(self, rows: list[SheetRow], owner: Owner) -> dict[str, Any]:
        """The keys of an order or an operation that have a column of their own and are filled in."""
        values = {
            feature.key: self._common_value(
                rows, title, _optional_name if feature.kind == "name" else cell_reader(feature)
            )
            for title, feature in columns_of(owner).items()
        }
        return {key: value for key, value in values.items() if value is not None}

    def _common_value(
        self, rows: list[SheetRow], key: str, read: Callable[[Sheet, SheetRow, int | None], Any]
    ) -> Any:
        """The value of a key, which may stand on one of the rows or on several."""
        found = None
        for row in rows if key in self._column else ():
            value = read(self._sheet, row, self._column[key])
            if found is not None and value not in (None, found):
                raise self._sheet.fault(
                    row, self._column[key], f"the {key} is {value} here, but {found} above"
                )
            found = found if value is None else value
        return found

    def _lists(self, step: _OperationRows, key: str) -> Iterator[tuple[SheetRow, int, str]]:
        for row in step.rows:
            for column in self._layout.keys.get(key, ()):
                if text := self._sheet.text(row, column):
                    yield row, column, text

    def _after(self, step: _OperationRows, known: Collection[str]) -> Iterator[str]:
        for row, column, text in self._lists(step, "after"):
            names = list(map(unquoted, entries(text)))
            loosely = [
                word.strip("'\"").removesuffix(".0") for word in re.split(r"[\s,;|+&/\[\]]+", text) if word
            ]
            for reading in (names, [text], loosely):
                if all(name in known for name in reading):
                    yield from reading
                    break
            else:
                if not has_no_value(text) and text != "0":
                    raise self._unknown(row, column, next(name for name in names if name not in known), known)

    def _loads(self, step: _OperationRows, known: Collection[str]) -> Iterator[tuple[str, Any]]:
        for row, column, text in self._lists(step, "unit load from"):
            for entry in () if has_no_value(text) else entries(text.removeprefix("{").removesuffix("}")):
                feeder, load = self._named_number(row, column, entry, "feeder: units")
                if feeder not in known:
                    raise self._unknown(row, column, feeder, known)
                yield feeder, load

    def _fixed(self, step: _OperationRows) -> Fixed | None:
        machine = self._common_value(step.rows, "fixed machine", _optional_name)
        start = self._common_value(step.rows, "fixed start", Sheet.time)
        for row, column, text in self._lists(step, "fixed"):
            if not has_no_value(text):
                machine, start = self._named_number(row, column, text, "machine: start")
        if machine is None and start is None:
            return None
        if machine is None and len(step.times) == 1:
            [machine] = step.times
        if start is None or machine not in step.times:
            cause = "a fixed operation needs a start, and a machine on which it has a time"
            raise self._sheet.fault(step.rows[0], None, cause)
        return Fixed(machine, start)

    def _named_number(self, row: SheetRow, column: int, text: str, form: str) -> tuple[str, Time]:
        if match := _NAMED_NUMBER.fullmatch(text):
            return unquoted(match[1]), self._sheet.as_number(match[2], row, column)
        raise self._sheet.fault(row, column, f"expected `{form}`, not {shown(text)}")

    def _unknown(self, row: SheetRow, column: int, name: str, known: Collection[str]) -> Exception:
        hint = did_you_mean(name, known) or f"; its operations are {listed(map(shown, known))}"
        cause = f"this order has no operation {shown(name)}{hint}"
        return self._sheet.fault(row, column, cause)

    def _note_assumptions(self) -> None:
        notes, operations = self._notes, [each for order in self.orders for each in order.operations]
        if self._qualified:
            notes.append(f"orders share names of operations, so the ids are as in {shown(operations[0].id)}")
        if len(operations) > len(self.orders) and "after" not in self._column:
            notes.append("there is no column `after`, so each order's rows form a chain")
        elif len(operations) > len(self.orders) and not any(each.after for each in operations):
            notes.append("the column `after` is empty, so no operation has a predecessor")
        if self._ineligible is None and (warning := ineligible_mark_warning(operations)):
            notes.append(warning)

    def _note_totals(self, lots: Mapping[str, _OrderRows]) -> None:
        """A row `Total` that has an order's name may be an operation, or the sum of that order's rows."""
        column = self._column["operation"]
        for lot in lots.values():
            name, step = next(reversed(lot.steps.items()))
            if is_total(name) and not is_quoted(step.rows[0].cells[column]):
                self._notes.append(
                    f"{self._sheet.place(step.rows[0])}: {shown(name)} is read as an operation; "
                    "if it sums up other rows, remove it"
                )
                return

    def _note_unsorted_rows(self, lots: Mapping[str, _OrderRows]) -> None:
        """If a table was sorted by machine or alphabetically, its rows no longer give the sequence."""
        for name, lot in lots.items() if "after" not in self._column else ():
            if (steps := list(lot.steps)) != _by_number(steps):
                self._notes.append(
                    f"the rows of order {shown(name)} are not in the order of their numbers, so its chain is "
                    f"{listed(steps)}; if that is wrong, sort the rows or add a column `after`"
                )
                return


def _by_number(names: list[str]) -> list[str]:
    """Names that differ only in their numbers, sorted by those. Any others stay as they are."""
    labels = [re.split(r"(\d{1,18})", name) for name in names]
    if len({tuple(label[::2]) for label in labels}) > 1:
        return names
    return ["".join(label) for label in sorted(labels, key=lambda label: list(map(int, label[1::2])))]


def _optional_name(sheet: Sheet, row: SheetRow, column: int | None) -> str | None:
    return None if column is None or has_no_value(row.cells.get(column)) else sheet.name(row, column)
