"""Reading the table of operations: a row for each operation, and a column of unit times for each machine."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from ....problem import Fixed, InputError, LimitError, Operation, Order, Time
from ....problem.errors import did_you_mean
from ....problem.features import Owner, columns_of
from ....problem.limits import check_size
from ....problem.phrases import listed
from ...files.json_text import JSON_STRING
from ...files.names import entries, is_quoted, unquoted, without_zero_fraction
from ...files.sheet import Sheet, SheetRow
from ...files.table import has_no_value, shown, title_key
from ...files.text_file import naming
from ..ineligible import ineligible_advice, ineligible_mark_warning
from .further_sheets import machines_named
from .layout import NAME_THE_MACHINES, ColumnRoles
from .steps import OperationRows, OrderRows
from .time_cells import TimeCells
from .titles import cell_reader, is_total, number_columns

_NAMED_NUMBER = re.compile(rf"\s*+({JSON_STRING}|.{{1,200}}?)\s*(?:[:=@,;]|\sat\s)\s*+([\d.]++)\s*+")
_NAMED_DATE = re.compile(rf"({JSON_STRING}|.{{1,200}}?)\s*(?:[:=@,;]|\sat\s)\s*+(\d++([-/.])\d\d?\3\d.*)")


class Context(NamedTuple):
    """What the other sheets and the flags say. `machines` is None if there is no list of them."""

    times: TimeCells
    machines: Collection[str] | None
    workers: Collection[str]
    ineligible: Time | str | None
    notes: list[str]
    owner: str = "order"
    """Whose operations the rows are: an order's, or on the sheet Routings a product's."""


class OperationsTable:
    """The rows below a header by order or product (`lots`), and the machines that they name."""

    def __init__(self, sheet: Sheet, layout: ColumnRoles, context: Context) -> None:
        self._sheet, self._layout, self._context = sheet, layout, context
        self._cells, self._ineligible, self._notes = context.times, context.ineligible, context.notes
        self._column = {key: columns[0] for key, columns in layout.keys.items()}
        keys = (*number_columns("order", "operation"), "fixed start", "time", "time per lot")
        numeric = {*layout.machines, *map(self._column.get, keys)}
        sheet.name_columns = {column for _, cells in sheet.rows for column in cells} - numeric
        self.machines = dict.fromkeys(layout.machines.values())
        self._units = {column: self._cells.unit_in(sheet, column) for column in layout.machines}
        self._time_by_text: dict[tuple[object, str | None], Time | None] = {}
        self.lots = self._lots()
        uses = Counter(step.name for lot in self.lots.values() for step in lot.steps)
        self._qualified = len(uses) < uses.total() or context.owner == "product"
        if not layout.machines:
            self.machines = dict.fromkeys(_by_number(list(self.machines)))

    def _lots(self) -> dict[str, OrderRows]:
        sheet, lots, order, count = self._sheet, dict[str, OrderRows](), None, 0
        for row in sheet.rows:
            named, name = (sheet.name(row, self._column[key]) for key in ("order", "operation"))
            if (name is None and is_total(named) and not self._routes(row)) or (
                named is None and is_total(name)
            ):
                continue
            if (
                self._context.owner == "product"
                and is_total(named)
                and self._column.get("machine", 0) not in row.cells
            ):
                continue
            if None in (named, name) and title_key(named or name or "") == "capacity":
                raise sheet.fault(
                    row, None, 'capacities belong on a sheet "Machines", in a column `capacity`'
                )
            times, per_lot = self._times(row)
            timed = (column for column in row.cells if self._layout.machines.get(column) in times)
            sheet.check_not_merged(row, timed, "machine")
            if named is None and name is None and not times and not self._has_keys(row):
                continue
            if (order := named or order) is None:
                raise sheet.fault(row, self._column["order"], f"the {self._context.owner} is missing")
            lot = lots.get(order) or lots.setdefault(order, OrderRows())
            lot.rows.append(row)
            if name is None:
                if times or named is None:
                    raise sheet.fault(row, self._column["operation"], "the operation is missing")
                lot.stated_routes += self._routes(row)
                continue
            step = lot.step(self._id_part(name), self._routes(row))
            count += not step.rows
            self._check_namesakes(row, step, lot)
            self._add_row(step, row, order, times, per_lot)
            try:
                check_size(operations=count, machines=len(self.machines))
            except LimitError:
                with naming(sheet.place(row)):
                    raise
        return lots

    def _routes(self, row: SheetRow) -> tuple[str, ...]:
        if "route" not in self._column:
            return ()
        texts = (self._sheet.text(row, column) for column in self._layout.keys["route"])
        names = (unquoted(entry) for text in texts if not has_no_value(text) for entry in entries(text or ""))
        return tuple(dict.fromkeys(map(self._id_part, names)))

    def _id_part(self, name: str) -> str:
        return without_zero_fraction(name) if self._context.owner == "product" else name

    def _check_namesakes(self, row: SheetRow, step: OperationRows, lot: OrderRows) -> None:
        for other in lot.by_name[step.name]:
            if other is not step and not (
                step.routes and other.routes and set(step.routes).isdisjoint(other.routes)
            ):
                cause = f"{shown(step.name)} has other routes above; give each of its rows the same"
                raise self._sheet.fault(row, self._column["route"], cause)

    def _add_row(
        self, step: OperationRows, row: SheetRow, order: str, times: dict[str, Time], per_lot: bool | None
    ) -> None:
        worker = self._worker(row, self._column.get("worker"))
        is_repeated = step.rows and any(worker in step.times.get(machine, ()) for machine in times)
        if is_repeated or (step.rows and "machine" not in self._column and worker is None):
            cause = f"the operation {shown(step.name)} of {self._context.owner} {shown(order)} is repeated"
            raise self._sheet.fault(row, self._column["operation"], cause)
        if per_lot is not None and step.per_lot not in (None, per_lot):
            cause = f"{shown(step.name)} has a time for one unit on one row and a time per lot on another"
            raise self._sheet.fault(row, None, f"{cause}; give all its rows the same kind")
        step.per_lot = step.per_lot if per_lot is None else per_lot
        step.rows.append(row)
        for machine, time in times.items():
            step.times.setdefault(machine, {})[worker] = time
        if worker is not None and self._layout.machines:  # The machines keep the order of their columns.
            step.times = {name: step.times[name] for name in self.machines if name in step.times}

    def _worker(self, row: SheetRow, column: int | None) -> str | None:
        if column is None or _optional_name(self._sheet, row, column) is None:
            return None
        if not self._context.workers:
            cause = "the column `worker` needs a sheet Workers (or workers.csv) with each worker's machines"
            raise self._sheet.fault(row, column, cause)
        return self._sheet.known_name(row, column, self._context.workers, "worker")

    def _has_keys(self, row: SheetRow) -> bool:
        return not all(has_no_value(row.cells.get(column)) for column in self._column.values())

    def _times(self, row: SheetRow) -> tuple[dict[str, Time], bool | None]:
        """A row's times by machine, and whether their column says that they are for the whole lot."""
        if "machine" in self._column:
            return self._times_of_named_machines(row)
        times, machine_of, known = {}, self._layout.machines, self._time_by_text
        for column, cell in row.cells.items():
            if column in machine_of:
                key = cell, self._units[column]
                time = known[key] if key in known else self._time_under_machine(row, column)
                if isinstance(cell, str):
                    known[key] = time
                if time is not None:
                    times[machine_of[column]] = time
        return times, None

    def _times_of_named_machines(self, row: SheetRow) -> tuple[dict[str, Time], bool | None]:
        for_unit, for_lot = (
            self._unit_time(row, self._column[key], zero_is_ambiguous=False) if key in self._column else None
            for key in ("time", "time per lot")
        )
        if for_unit and for_lot:
            cause = "a row has a `time` or a `time per lot`, not both; clear one, or make two operations"
            raise self._sheet.fault(row, self._column["time per lot"], cause)
        if for_unit is None and for_lot is None:
            if self._context.owner == "product" and self._sheet.name(row, self._column["machine"]):
                self._cells.note(
                    self._sheet, row, self._column["machine"], "has no time here, so it is no option"
                )
            return {}, None
        machines = machines_named(self._sheet, row, self._column["machine"], self._context.machines)
        if not machines:
            raise self._sheet.fault(row, self._column["machine"], "the machine is missing")
        self.machines.update(dict.fromkeys(machines))
        time = for_unit or for_lot or 0
        return dict.fromkeys(machines, time), bool(for_lot) if time else None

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
        length = self._cells.hours_and_minutes(self._sheet, row, column)
        time = self._sheet.number(row, column) if length is None else length
        if time is None or (time == self._ineligible and not length):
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
        return self._cells.converted(time, self._sheet, column) if length is None else length

    def order(self, name: str, lot: OrderRows, **given: Any) -> Order:
        """An order with the operations of these rows. `given` are its values from the sheet Orders."""
        if not lot.steps:
            raise self._sheet.fault(lot.rows[0], None, f"the order {shown(name)} has no operation")
        ids = lot.ids(name if self._qualified else None, by_route=self._context.owner == "product")
        chained = {} if "after" in self._column else lot.chained_predecessors()
        operations = []
        for step in lot.steps:
            if not step.times:
                raise self._sheet.fault(step.rows[0], None, f"{shown(step.name)} has a time on no machine")
            named = (other for each in self._after(step, lot.by_name) for other in lot.meant_by(each, step))
            loads = self._loads(step, lot.by_name)
            optional = self._optional(step.rows, "operation")
            if step.per_lot:
                optional["per_lot"] = True
            operations.append(
                Operation(
                    ids[step],
                    step.unit_times(),
                    after=[ids[other] for other in chained.get(step, named)],
                    unit_load_from={
                        ids[other]: load for each, load in loads for other in lot.meant_by(each, step)
                    },
                    fixed=self._fixed(step),
                    worker_times=step.worker_times(),
                    **optional,
                )
            )
        routes = {route: [ids[step] for step in steps] for route, steps in lot.routes().items()}
        values = {**self._optional(lot.rows, "order"), "labels": self._labels(lot), **given}
        return Order(name, operations, routes=routes, **values)

    def _labels(self, lot: OrderRows) -> dict[str, str]:
        texts = {
            label: self._common_value(lot.rows, label, Sheet.name, column)
            for label, column in self._layout.labels.items()
        }
        return {label: text for label, text in texts.items() if text is not None}

    def _optional(self, rows: list[SheetRow], owner: Owner) -> dict[str, Any]:
        """The keys of an order or an operation that have a column of their own and are filled in."""
        values = {
            feature.key: self._common_value(
                rows, title, _optional_name if feature.kind == "name" else cell_reader(feature, self._cells)
            )
            for title, feature in columns_of(owner).items()
            if title in self._column
        }
        return {key: value for key, value in values.items() if value is not None}

    def _common_value(
        self,
        rows: list[SheetRow],
        key: str,
        read: Callable[[Sheet, SheetRow, int | None], Any],
        column: int | None = None,
    ) -> Any:
        """The value of a key, which may stand on one of the rows or on several."""
        found, column = None, self._column.get(key) if column is None else column
        for row in () if column is None else rows:
            value = read(self._sheet, row, column)
            if found is not None and value not in (None, found):
                raise self._sheet.fault(row, column, f"the {key} is {value} here, but {found} above")
            found = found if value is None else value
        return found

    def _lists(self, step: OperationRows, key: str) -> Iterator[tuple[SheetRow, int, str]]:
        for row in step.rows:
            for column in self._layout.keys.get(key, ()):
                if text := self._sheet.text(row, column):
                    yield row, column, text

    def _after(self, step: OperationRows, known: Collection[str]) -> Iterator[str]:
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

    def _loads(self, step: OperationRows, known: Collection[str]) -> Iterator[tuple[str, Any]]:
        for row, column, text in self._lists(step, "unit load from"):
            for entry in () if has_no_value(text) else entries(text.removeprefix("{").removesuffix("}")):
                feeder, load = self._named_number(row, column, entry, "feeder: units")
                if feeder not in known:
                    raise self._unknown(row, column, feeder, known)
                yield feeder, load

    def _fixed(self, step: OperationRows) -> Fixed | None:
        machine = self._common_value(step.rows, "fixed machine", _optional_name)
        start = self._common_value(step.rows, "fixed start", partial(self._cells.moment, meaning="exact"))
        for row, column, text in self._lists(step, "fixed"):
            if not has_no_value(text):
                machine, start = self._machine_and_start(row, column, text)
        if machine is None and start is None:
            return None
        if machine is None and len(step.times) == 1:
            [machine] = step.times
        if start is None or machine not in step.times:
            cause = "a fixed operation needs a start, and a machine on which it has a time"
            raise self._sheet.fault(step.rows[0], None, cause)
        return Fixed(machine, start)

    def _machine_and_start(self, row: SheetRow, column: int, text: str) -> tuple[str, Time | None]:
        if match := _NAMED_DATE.fullmatch(text):
            date = SheetRow(row.number, {column: match[2]})
            return unquoted(match[1]), self._cells.moment(self._sheet, date, column, "exact")
        machine, start = self._named_number(row, column, text, "machine: start")
        return machine, self._cells.converted(start, self._sheet, column)

    def _named_number(self, row: SheetRow, column: int, text: str, form: str) -> tuple[str, Time]:
        if match := _NAMED_NUMBER.fullmatch(text):
            return unquoted(match[1]), self._sheet.as_number(match[2], row, column)
        raise self._sheet.fault(row, column, f"expected `{form}`, not {shown(text)}")

    def _unknown(self, row: SheetRow, column: int, name: str, known: Collection[str]) -> Exception:
        hint = did_you_mean(name, known) or f"; its operations are {listed(map(shown, known))}"
        cause = f"this order has no operation {shown(name)}{hint}"
        return self._sheet.fault(row, column, cause)

    def note_assumptions(self, orders: Sequence[Order]) -> None:
        """Tell what was assumed in making these orders. For the sheet Routings, ids and chains are usual."""
        notes, operations = self._notes, [each for order in orders for each in order.operations]
        of_orders = self._context.owner == "order"
        has_routes = any(step.routes for lot in self.lots.values() for step in lot.steps)
        if has_routes and of_orders:
            notes.append("the column `route` is read: each order runs exactly one of its routes")
        if self._qualified and of_orders:
            notes.append(
                f"orders{' or routes' * has_routes} share names of operations, "
                f"so the ids are as in {shown(operations[0].id)}"
            )
        if len(operations) > len(orders) and "after" not in self._column and of_orders:
            chain = "route" if has_routes else "order"
            notes.append(f"there is no column `after`, so each {chain}'s rows form a chain")
        elif (
            len(operations) > len(orders)
            and "after" in self._column
            and not any(each.after for each in operations)
        ):
            notes.append("the column `after` is empty, so no operation has a predecessor")
        if self._ineligible is None and (warning := ineligible_mark_warning(operations)):
            notes.append(warning)
        self._note_totals()
        self._note_unsorted_rows()
        self._note_unused_times()

    def _note_unused_times(self) -> None:
        for step in (step for lot in self.lots.values() for step in lot.steps if "worker" in self._column):
            if any(None in row and len(row) > 1 for row in step.times.values()):
                self._notes.append(
                    f"{self._sheet.place(step.rows[0])}: where {shown(step.name)} has workers' times on a "
                    "machine, only those workers may run it there, so its time without a worker is not used"
                )
                return

    def _note_totals(self) -> None:
        """A row `Total` that has an order's name may be an operation, or the sum of that order's rows."""
        column = self._column["operation"]
        for step in (step for lot in self.lots.values() for step in lot.steps[-1:]):
            if is_total(name := step.name) and not is_quoted(step.rows[0].cells[column]):
                self._notes.append(
                    f"{self._sheet.place(step.rows[0])}: {shown(name)} is read as an operation; "
                    "if it sums up other rows, remove it"
                )
                return

    def _note_unsorted_rows(self) -> None:
        """If a table was sorted by machine or alphabetically, its rows no longer give the sequence."""
        chains = ((name, chain) for name, lot in self.lots.items() for chain in lot.chains())
        for name, chain in chains if "after" not in self._column else ():
            if (steps := [step.name for step in chain]) != _by_number(steps):
                self._notes.append(
                    f"the rows of {self._context.owner} {shown(name)} are not in the order of their numbers, "
                    f"so its chain is {listed(steps)}; "
                    "if that is wrong, sort the rows or add a column `after`"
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
