"""An instance, read from its JSON. Times are exact, and in the unit of the file."""

from collections.abc import Collection
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .limits import MAX_OPERATIONS, ProofError, check_limit
from .reading import Number, fields, number, one_of, typed

DUE_DATE_OBJECTIVES = ("tardiness", "max-tardiness", "tardy-orders")
WEIGHTED_OBJECTIVES = (*DUE_DATE_OBJECTIVES, "flow-time")
_FINEST_SCALE = 10**6
_REMARKS = ("name", "description", "origin", "time_unit")  # These have no bearing on schedules.
_ORDER_KEYS = ("lot_size", "unit_load", "release_date", "due_date", "deadline", "weight", "labels")

Table = dict[str, dict[str, Number]]


@dataclass(eq=False)
class Machine:
    id: str
    plant: str | None
    capacity: Number | None
    setups: Table  # its own, or else the instance's
    initial_family: str | None
    breaks: list[tuple[Number, Number]]

    def setup(self, earlier: str | None, later: str) -> Number:
        """The setup between two families. None stands for a machine that has no family yet."""
        return 0 if earlier is None else self.setups.get(earlier, {}).get(later, 0)


@dataclass(eq=False)
class Order:
    id: str
    lot_size: int
    unit_load: int
    release: Number
    due: Number | None
    deadline: Number | None
    weight: Number
    operations: list["Operation"]


@dataclass(eq=False)
class Operation:
    id: str
    order: Order
    unit_times: dict[str, Number]  # only on its machine, if it is fixed
    after: list[str]
    family: str
    unit_load_from: dict[str, int]
    fixed_start: Number | None

    def load_from(self, feeder: "Operation") -> int:
        """The units that travel together from a feeder."""
        return min(self.unit_load_from.get(feeder.id, self.order.unit_load), self.order.lot_size)


class Instance:
    """Raises `ProofError` for a document that is malformed, or that has a key which proofs do not cover.

    `scale` is the least power of ten that makes whole every time on which a start or the value depends.
    Numbers with more than six decimal places are refused, since apsbench would round them. A caller who has
    rounded them, and widened the limits by the rounding error, says so by giving the `rounded_scale`.
    """

    def __init__(self, document: object, rounded_scale: int | None = None) -> None:
        self.scale, self.rounded = rounded_scale or 1, rounded_scale is not None
        optional = ("rules", "objective", "now", "transport", "setups", *_REMARKS)
        top = fields(document, "the instance", ("format", "machines", "orders"), optional)
        one_of(top["format"], ["apsbench-instance/1"], "format")
        rules = fields(top.get("rules", {}), "rules", (), ("setup", "flow"))
        self.rules = {
            "setup": one_of(rules.get("setup", "anticipatory"), ("anticipatory", "attached"), "rules, setup"),
            "flow": one_of(rules.get("flow", "parallel"), ("parallel", "serial"), "rules, flow"),
        }
        objectives = ("makespan", "max-load", *WEIGHTED_OBJECTIVES)
        self.objective = one_of(top.get("objective", "makespan"), objectives, "objective")
        self.now = self._time(top.get("now", 0), "now")
        setups = self._table(top.get("setups", {}), "setups")
        machines = _by_id(top["machines"], "machines")
        self.machines = {name: self._machine(entry, setups) for name, entry in machines.items()}
        transport = fields(top.get("transport", {}), "transport", (), ("between_plants", "times"))
        self.between_plants = self._time(transport.get("between_plants", 0), "between_plants")
        self.trips = self._table(transport.get("times", {}), "transport, times")
        self.operations: dict[str, Operation] = {}
        self.orders = [self._order(entry) for entry in _by_id(top["orders"], "orders").values()]
        self._check_tables(setups)
        arcs = TopologicalSorter({name: operation.after for name, operation in self.operations.items()})
        try:
            self.topological = list(arcs.static_order())
        except CycleError:
            raise ProofError("the precedence arcs form a cycle") from None

    def trip(self, source: Machine, target: Machine) -> Number:
        """The transport time from one machine to another."""
        default = 0 if source.plant == target.plant else self.between_plants
        return 0 if source is target else self.trips.get(source.id, {}).get(target.id, default)

    def _machine(self, entry: dict[str, Any], setups: Table) -> Machine:
        place = f"machine {entry['id']!r}"
        given = fields(entry, place, ["id"], ("plant", "capacity", "setups", "initial_family", "breaks"))
        breaks = typed(given.get("breaks", []), list, f"{place}, breaks")
        return Machine(
            given["id"],
            _name(given, "plant", place),
            self._limit(given, "capacity", place),
            self._table(given["setups"], f"{place}, setups") if "setups" in given else setups,
            _name(given, "initial_family", place),
            [self._break(pair, f"{place}, breaks") for pair in breaks],
        )

    def _break(self, pair: Any, place: str) -> tuple[Number, Number]:
        if len(typed(pair, list, place)) != 2:
            raise ProofError(f"{place}: expected pairs [from, to]")
        begin, end = self._time(pair[0], place), self._time(pair[1], place)
        if end < begin and not self.rounded:  # Widening may move the beginning of a short one past its end.
            raise ProofError(f"{place}: a break ends before it begins")
        return begin, end

    def _order(self, entry: dict[str, Any]) -> Order:
        place = f"order {entry['id']!r}"
        given = fields(entry, place, ("id", "operations"), _ORDER_KEYS)
        lot_size = _count(given.get("lot_size", 1), f"{place}, lot_size")
        order = Order(
            given["id"],
            lot_size,
            _count(given.get("unit_load", lot_size), f"{place}, unit_load"),
            self._time(given.get("release_date", 0), f"{place}, release_date"),
            self._limit(given, "due_date", place),
            self._limit(given, "deadline", place),
            self._number(given.get("weight", 1), f"{place}, weight"),
            [],
        )
        if self.objective in DUE_DATE_OBJECTIVES and order.due is not None and order.due < 2**53:
            self._time(given["due_date"], place)
        members = _by_id(given["operations"], f"{place}, operations")
        check_limit("operations", len(self.operations) + len(members), MAX_OPERATIONS)
        for name, member in members.items():
            if name in self.operations:
                raise ProofError(f"{place}: the operation id {name!r} is repeated")
            self.operations[name] = self._operation(member, order, members)
            order.operations.append(self.operations[name])
        return order

    def _operation(self, entry: dict[str, Any], order: Order, siblings: Collection[str]) -> Operation:
        place = f"operation {entry['id']!r}"
        given = fields(entry, place, ("id", "unit_times"), ("after", "family", "unit_load_from", "fixed"))
        times, start = self._row(given["unit_times"], f"{place}, unit_times"), None
        if not times or not times.keys() <= self.machines.keys():
            raise ProofError(f"{place}, unit_times: expected one or more of the instance's machines")
        if "fixed" in given:
            fixed = fields(given["fixed"], f"{place}, fixed", ("machine", "start"), ())
            machine = one_of(fixed["machine"], times, f"{place}, fixed")
            times, start = {machine: times[machine]}, self._time(fixed["start"], f"{place}, fixed")
        after = typed(given.get("after", []), list, f"{place}, after")
        loads = typed(given.get("unit_load_from", {}), dict, f"{place}, unit_load_from")
        for name in (*after, *loads):
            one_of(name, siblings, f"{place}, predecessors")
        loads = {name: _count(load, f"{place}, unit_load_from") for name, load in loads.items()}
        family = _name(given, "family", place) or given["id"]
        return Operation(given["id"], order, times, list(dict.fromkeys(after)), family, loads, start)

    def _check_tables(self, setups: Table) -> None:
        """A misspelt name in a table would otherwise stand for a time of 0."""
        machines = self.machines.values()
        families = {each.family for each in self.operations.values()}
        families |= {each.initial_family for each in machines if each.initial_family}
        tables = [setups, *(each.setups for each in machines if each.setups is not setups)]
        for table, known in [(self.trips, set(self.machines)), *((table, families) for table in tables)]:
            if unknown := set(table).union(*table.values()) - known:
                raise ProofError(f"a table of setups or trips has the unknown name {min(unknown)!r}")

    def _table(self, table: object, place: str) -> Table:
        return {name: self._row(row, place) for name, row in typed(table, dict, place).items()}

    def _row(self, row: object, place: str) -> dict[str, Number]:
        return {  # Tables are large, so the usual whole time takes a short cut.
            name: time if type(time) is int and 0 <= time < 2**63 else self._time(time, place)
            for name, time in typed(row, dict, place).items()
        }

    def _time(self, value: object, place: str) -> Number:
        """A time that the scale must make whole."""
        time = self._number(value, place)
        while self.scale % time.denominator and not self.rounded:
            self.scale *= 10
        return time

    def _limit(self, given: dict[str, Any], key: str, place: str) -> Number | None:
        return self._number(given[key], f"{place}, {key}") if key in given else None

    def _number(self, value: object, place: str) -> Number:
        exact = number(value, place)
        if _FINEST_SCALE % exact.denominator and not self.rounded:
            raise ProofError(f"{place}: {value} has more than six decimal places, so it would be rounded")
        return exact


def _by_id(entries: object, place: str) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for entry in typed(entries, list, place):
        name = _name(typed(entry, dict, place), "id", place)
        if name is None or name in found:
            raise ProofError(f"{place}: an id is missing" if name is None else f"the id {name!r} is repeated")
        found[name] = entry
    if not found:
        raise ProofError(f"{place}: there must be at least one")
    return found


def _name(given: dict[str, Any], key: str, place: str) -> str | None:
    name: str | None = given.get(key)
    if name is not None and not typed(name, str, f"{place}, {key}").strip():
        raise ProofError(f"{place}, {key}: expected text that is not blank")
    return name


def _count(value: object, place: str) -> int:
    count = number(value, place)
    if not isinstance(count, int) or count < 1:
        raise ProofError(f"{place}: expected a whole number of at least 1")
    return count
