"""Checks an instance's parts and copies them with exact numbers."""

from collections.abc import Callable, Collection, Iterable, Mapping
from copy import copy
from dataclasses import fields, replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, TypeVar, get_args

from ..clock import SECONDS, Clock
from ..entities import BreakRule, Calendar, Fixed, Machine, Operation, Order, Transport, Worker
from ..errors import InputError, LimitError, check_choice, did_you_mean
from ..features import Kind, Owner, features_of
from ..limits import MAX_HORIZON, check_size
from ..objectives import NEED_DUE_DATES
from ..phrases import listed
from ..precedence import topological_order
from ..times import MAX_PLACES, Rounded, Time, exact, exact_arithmetic, exact_at, marked, time_text
from .calendars import boundaries, checked_calendars, checked_origin, regular_from, weekly_work
from .routes import checked_routes
from .values import as_list, as_mapping, as_pair, check_count, check_flag, check_labels, check_name, unknown

Part = TypeVar("Part", Machine, Order, Operation, Worker)

_SMALLEST_STEP = Decimal(f"1e-{MAX_PLACES}")


class Validator:
    """Holds the checked parts once built. The first fault raises an `InputError` that names its place."""

    def __init__(self, given: Any) -> None:
        """`given` is an instance that still holds the caller's own objects."""
        self.scale = 1
        self.rounded = False
        self.first_rounded: str | None = None
        self._latest_date: Time = 0
        self._work: Time = 0
        self._longest = {"setup": exact(0), "trip": exact(0)}
        self._order_of: dict[str, str] = {}
        self._rare_defaults = [
            (key, row.default) for key, row in features_of("operation").items() if key != "after"
        ]
        self._check_by_kind: dict[Kind, Callable[[Any, str], Any]] = {
            "name": check_name,
            "flag": check_flag,
            "count": check_count,
            "weight": self._weight,
            "earliest": self._date,
            "limit": self._time,
            "intervals": self._intervals,
            "setups": lambda table, place: self._table(table, "setup", place),
        }

        machines_by_id = _by_id(given.machines, Machine, "machines")
        check_size(machines=len(machines_by_id))
        self._machine_ids = machines_by_id.keys()
        self._staff: dict[str, dict[str, None]] = {}
        self._workers = self._checked_workers(given.workers)
        self.orders = tuple(self._order(order) for order in _by_id(given.orders, Order, "orders").values())
        self.operations = tuple(operation for order in self.orders for operation in order.operations)
        families = [operation.setup_family for operation in self.operations]
        self._families = dict.fromkeys([*families, *_initial_families(machines_by_id.values())]).keys()
        self.optional = self._optional(given, "instance", "")
        self.optional["workers"] = tuple(self._workers.values())
        self._clock = self._checked_clock()
        self._calendars = self.optional["calendars"] = self._checked_calendars()
        self.machines = tuple(map(self._machine, machines_by_id.values()))
        self.transport = self._transport(given.transport)
        if given.objective in NEED_DUE_DATES:
            for order in self.orders:
                self._make_whole(min(exact(order.due_date or 0), MAX_HORIZON))
        self._check_horizon()

    def _optional(self, part: object, owner: Owner, prefix: str) -> dict[str, Any]:
        """The optional keys of a part, each checked by its kind. None stands for the default.

        A value of any other kind is handed on as it is, for the caller to check.
        """
        values = {}
        for key, feature in features_of(owner).items():
            value = getattr(part, key)
            if value is None:
                value = copy(feature.default)
            elif feature.kind == "choice":
                check_choice(value, feature.choices, prefix + key)
            elif value is not feature.default and feature.kind in self._check_by_kind:
                value = self._check_by_kind[feature.kind](value, prefix + key)
            values[key] = value
        return values

    def _checked_workers(self, workers: object) -> dict[str, Worker]:
        given = () if workers is None else as_list(workers, "workers", "workers")
        check_size(workers=len(given))
        checked = {}
        for name, worker in _by_id(given, Worker, "workers").items() if given else ():
            place = f"worker {name!r}, machines"
            machines = as_list(worker.machines, "machine ids", place)
            for machine in machines:
                if not isinstance(machine, str) or machine not in self._machine_ids:
                    raise unknown(machine, self._machine_ids, "machine", place)
                self._staff.setdefault(machine, {})[name] = None
            checked[name] = Worker(name, tuple(dict.fromkeys(machines)))
        return checked

    def _checked_clock(self) -> Clock | None:
        origin = self.optional["origin"] = checked_origin(self.optional["origin"])
        if (unit := self.optional["time_unit"]) is not None:
            check_choice(unit, list(SECONDS), "time_unit")
        return Clock(datetime.fromisoformat(origin), unit) if origin and unit else None

    def _checked_calendars(self) -> dict[str, Calendar]:
        calendars = checked_calendars(self.optional["calendars"], self._clock)
        for calendar in calendars.values():
            assert self._clock is not None
            for time in boundaries(calendar, self._clock):
                self._make_whole(time)
            self._latest_date = max(self._latest_date, regular_from(calendar, self._clock))
        return calendars

    def _machine(self, machine: Machine) -> Machine:
        place = f"machine {machine.id!r}, "
        optional = self._optional(machine, "machine", place)
        if machine.calendar is not None and machine.calendar not in self._calendars:
            raise unknown(machine.calendar, self._calendars, "calendar", f"{place}calendar")
        if machine.on_break is not None:
            check_choice(machine.on_break, get_args(BreakRule), f"{place}on_break")
            if machine.on_break == Machine(machine.id, calendar=machine.calendar).break_rule:
                optional["on_break"] = None
        return Machine(machine.id, **optional)

    def _order(self, order: Order) -> Order:
        place = f"order {order.id!r}"
        optional = self._optional(order, "order", f"{place}, ")
        lot = optional["lot_size"]
        members = _by_id(order.operations, Operation, f"{place}, operations")
        check_size(operations=len(self._order_of) + len(members))
        for name in members:
            if self._order_of.setdefault(name, order.id) != order.id:
                other = self._order_of[name]
                raise InputError(f"{place}: the operation id {name!r} is repeated; order {other!r} has it")
        operations = tuple(
            self._plain(each, members, lot) or self._operation(each, members, lot)
            for each in members.values()
        )
        try:
            topological_order(operations)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        optional["routes"] = checked_routes(optional["routes"], operations, place)
        optional["labels"] = check_labels(optional["labels"], f"{place}, labels")
        return Order(order.id, operations, **optional)

    def _plain(self, operation: Operation, members: Collection[str], lot: int) -> Operation | None:
        """A fast path for the usual operation: whole times, at most one predecessor, and no other key."""
        times, after = operation.unit_times, operation.after
        if not (type(times) is dict and times and type(after) is tuple and len(after) <= 1):
            return None
        for key, default in self._rare_defaults:
            value = getattr(operation, key)
            if value is not default and (type(value) is not type(default) or value != default):
                return None
        if after and (type(after[0]) is not str or after[0] not in members):
            return None
        for machine, time in times.items():
            if type(time) is not int or not 0 <= time < MAX_HORIZON or machine not in self._machine_ids:
                return None
        self._work += lot * max(times.values())
        return Operation(operation.id, times.copy(), after=after)

    def _operation(self, operation: Operation, members: Collection[str], lot: int) -> Operation:
        place = f"operation {operation.id!r}"
        unit_times = self._times(operation.unit_times, self._machine_ids, "machine", f"{place}, unit_times")
        if not unit_times:
            raise InputError(f"{place} has no machine: its unit_times are empty")

        if isinstance(operation.after, str) or not isinstance(operation.after, Iterable):
            raise InputError(f"{place}, after: expected a list of operation ids, not {operation.after!r}")
        after = tuple(operation.after)
        loads = as_mapping(operation.unit_load_from, f"{place}, unit_load_from")
        for key, names in (("after", after), ("unit_load_from", loads)):
            for name in names:
                if not isinstance(name, str) or name not in members:
                    hint = did_you_mean(str(name), members)
                    raise InputError(f"{place}, {key}: unknown predecessor {name!r} in this order{hint}")
        optional = self._optional(operation, "operation", f"{place}, ")
        optional["after"] = tuple(dict.fromkeys(after))
        optional["unit_load_from"] = {
            name: check_count(load, f"{place}, unit_load_from, {name!r}") for name, load in loads.items()
        }
        if operation.fixed is not None:
            optional["fixed"] = self._fixed(operation.fixed, unit_times, f"{place}, fixed")
        by_worker = optional["worker_times"] = self._worker_times(optional["worker_times"], unit_times, place)
        if operation.fixed_worker is not None:
            self._check_fixed_worker(operation.fixed_worker, optional["fixed"], by_worker, f"{place}, fixed")
        longest = max(max(row.values()) for row in (unit_times, *by_worker.values()))
        self._work += longest if operation.per_lot else lot * longest
        return Operation(operation.id, unit_times, **optional)

    def _worker_times(
        self, table: object, eligible: Collection[str], place: str
    ) -> dict[str, dict[str, Time]]:
        checked, place = {}, f"{place}, worker_times"
        for machine, row in as_mapping(table, place).items():
            self._check_eligible(machine, eligible, place)
            at = f"{place}, on {machine!r}"
            checked[machine] = self._times(row, self._workers, "worker", at)
            if not row:
                raise InputError(f"{at}: no worker is given; name one, or leave the machine out")
            for worker in row:
                self._check_lists(worker, machine, at)
        return checked

    def _check_fixed_worker(
        self, worker: str, fixed: Fixed | None, by_worker: Mapping[str, Collection[str]], place: str
    ) -> None:
        if fixed is None:
            raise InputError(f"{place}: the worker {worker!r} is fixed, but no machine and start are")
        if worker not in self._workers:
            raise unknown(worker, self._workers, "worker", place)
        self._check_lists(worker, fixed.machine, place)
        if worker not in (allowed := by_worker.get(fixed.machine, [worker])):
            raise InputError(
                f"{place}: {worker!r} may not run it on {fixed.machine!r}, only {listed(allowed)}"
            )

    def _check_lists(self, worker: str, machine: str, place: str) -> None:
        if worker not in self._staff.get(machine, ()):
            raise InputError(f"{place}: worker {worker!r} does not list the machine {machine!r}")

    def _check_eligible(self, machine: object, eligible: Collection[str], place: str) -> str:
        if not isinstance(machine, str) or machine not in self._machine_ids:
            raise unknown(machine, self._machine_ids, "machine", place)
        if machine not in eligible:
            raise InputError(f"{place}: it cannot run on {machine!r}, only on {listed(eligible)}")
        return machine

    def _fixed(self, fixed: object, eligible: Collection[str], place: str) -> Fixed:
        if isinstance(fixed, Mapping) and fixed.keys() == set(Fixed._fields):
            fixed = Fixed(**fixed)
        machine, start = as_pair(fixed, "a machine and a start", place)
        return Fixed(self._check_eligible(machine, eligible, place), self._date(start, f"{place}, start"))

    def _intervals(self, breaks: object, place: str) -> tuple[tuple[Time, Time], ...]:
        checked = []
        for number, entry in enumerate(as_list(breaks, "pairs [from, to]", place), 1):
            at = f"{place}, entry {number}"
            begins, ends = (self._date(time, at) for time in as_pair(entry, "a pair [from, to]", at))
            if ends < begins:
                raise InputError(
                    f"{at}: it ends at {time_text(ends)}, before it starts at {time_text(begins)}"
                )
            checked.append((begins, ends))
        return tuple(checked)

    def _transport(self, transport: Transport) -> Transport:
        if not isinstance(transport, Transport):
            raise InputError(f"transport: expected Transport, not {type(transport).__name__}")
        between_plants = self._scaled_time(transport.between_plants, "transport, between_plants")
        self._longest["trip"] = between_plants
        times = self._table(transport.times, "trip", "transport, times")
        return Transport(between_plants=between_plants, times=times)

    def _table(self, table: object, of: str, place: str) -> dict[str, dict[str, Time]]:
        known, kind = (self._families, "family") if of == "setup" else (self._machine_ids, "machine")
        checked = {}
        for name, row in as_mapping(table, place).items():
            if name not in known:
                raise unknown(name, known, kind, place)
            checked[name] = self._times(row, known, kind, f"{place}, from {name!r}")
            self._longest[of] = max(self._longest[of], max(checked[name].values(), default=0))
        return checked

    def _times(self, row: object, known: Collection[str], kind: str, place: str) -> dict[str, Time]:
        checked = dict(as_mapping(row, place))
        for name, value in checked.items():
            if name not in known:
                raise unknown(name, known, kind, place)
            if type(value) is not int or not 0 <= value < MAX_HORIZON:
                checked[name] = self._fraction_in_scale(value) or self._scaled_time(
                    value, f"{place}, {name!r}"
                )
        return checked

    def _fraction_in_scale(self, value: object) -> Decimal | None:
        """A fast path for the usual decimal time: one that the present scale already makes whole."""
        if type(value) is Decimal and value.is_finite() and _SMALLEST_STEP <= value < MAX_HORIZON:
            return value.normalize() if value % 1 and not value * self.scale % 1 else None
        return None

    def _scaled_time(self, value: object, place: str) -> Time:
        time = self._time(value, place)
        if time >= MAX_HORIZON:
            raise LimitError(f"{place}: {Decimal(time):.3e} is past the horizon limit of 2^53")
        self._make_whole(time)
        return time

    def _make_whole(self, time: Time) -> None:
        while time * self.scale % 1:
            self.scale *= 10

    def _date(self, value: object, place: str) -> Time:
        """A moment that an operation may have to wait for."""
        date = self._scaled_time(value, place)
        self._latest_date = max(self._latest_date, date)
        return date

    def _weight(self, value: object, place: str) -> Time:
        weight = self._time(value, place)
        if weight >= MAX_HORIZON:
            raise LimitError(f"{place}: {Decimal(weight):.3e} is past the limit of 2^53")
        return weight

    def _time(self, value: object, place: str) -> Time:
        if isinstance(value, Rounded) and isinstance(value, Time):
            self.rounded = True
            return value
        time = exact_at(value, place)
        if time < 0:
            raise InputError(f"{place}: {time} is negative")
        if isinstance(time, Decimal) and time < MAX_HORIZON:
            rounded = time.quantize(_SMALLEST_STEP)
            if rounded != time:
                self.rounded, self.first_rounded = True, self.first_rounded or place
                return marked(exact(rounded), time)
        return time

    def _in_shifts(self, work: Time) -> Time:
        """A time that suffices for this work on the sparsest calendar."""
        used = {machine.calendar for machine in self.machines if machine.calendar is not None}
        if self._clock is None or not used:
            return work
        weekly = min(weekly_work(self._calendars[name], self._clock) for name in used)
        # Each operation, and each setup, may first have to wait for up to a week.
        return (work // weekly + 2 * len(self.operations) + 1) * self._clock.duration(timedelta(weeks=1))

    def _check_horizon(self) -> None:
        waits = (len(self.operations) - 1) * sum(self._longest.values())
        if any(machine.initial_family is not None for machine in self.machines):
            waits += self._longest["setup"]
        horizon = (self._latest_date + self._in_shifts(self._work + waits)) * self.scale
        if horizon >= MAX_HORIZON:
            after = f" after the last date, {time_text(self._latest_date)}" if self._latest_date else ""
            after += ", in the weeks that the calendars need for them" if self._calendars else ""
            raise LimitError(
                f"the horizon (all work, setups and trips in a row{after}, times {self.scale:,} "
                f"to make them whole) is {Decimal(horizon):.3e}, past the limit of 2^53; "
                "use a coarser unit of time"
            )


@exact_arithmetic()
def as_if_rounded(part: Any) -> Any:
    """A copy of an instance's parts in which every number that uses all six places counts as rounded."""
    if isinstance(part, Machine | Order | Operation | Transport):
        return replace(part, **{each.name: as_if_rounded(getattr(part, each.name)) for each in fields(part)})
    if isinstance(part, dict):
        return {key: as_if_rounded(value) for key, value in part.items()}
    if isinstance(part, tuple):
        return tuple(map(as_if_rounded, part))
    if isinstance(part, Decimal) and part.as_tuple().exponent == -MAX_PLACES:
        return marked(part, part + _SMALLEST_STEP / 1000)
    return part


def _by_id(parts: Iterable[Part], kind: type[Part], place: str) -> dict[str, Part]:
    if not isinstance(parts, Iterable):
        raise InputError(f"{place}: expected a list, not {type(parts).__name__}")
    found: dict[str, Part] = {}
    for number, part in enumerate(parts, 1):
        if not isinstance(part, kind):
            raise InputError(f"{place}, entry {number}: expected {kind.__name__}, not {type(part).__name__}")
        if not (type(part.id) is str and part.id.isascii() and part.id.strip()):
            check_name(part.id, f"{place}, entry {number}, id")
        if part.id in found:
            raise InputError(f"{place}, entry {number}: the id {part.id!r} is repeated")
        found[part.id] = part
    if not found:
        raise InputError(f"{place}: there must be at least one")
    return found


def _initial_families(machines: Iterable[Machine]) -> Iterable[str]:
    for machine in machines:
        if machine.initial_family is not None:
            yield check_name(machine.initial_family, f"machine {machine.id!r}, initial_family")
