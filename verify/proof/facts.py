"""What the rules need to know of an instance, in whole ticks. Everything is numbered from 0 as listed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...problem import Instance, Number, Order
from ...problem.precedence import topological_order
from .limits import MAX_OPERATIONS, MAX_TABLE_EFFORT, Cache, check_limit


@dataclass(slots=True, eq=False)
class Option:
    """One operation on one of its machines. The lists are indexed by the `family` of a later option."""

    number: int
    operation: int
    machine: int
    unit_time: int
    duration: int
    family: int  # numbered within the machine
    setup_to: Sequence[int] = ()  # if the other comes directly after it
    gap_to: Sequence[int] = ()  # the least time in between, whatever else runs there
    nearest: Sequence["Option"] = ()  # the machine's options, by their gap into this one
    entry: int = 0  # the least gap from any other option of the machine


class Facts:
    def __init__(self, instance: Instance) -> None:
        check_limit("operations", len(instance.operations), MAX_OPERATIONS)
        self._instance = instance
        self.attached, self.serial = instance.rules.setup == "attached", instance.rules.flow == "serial"
        self._order: list[Order] = [order for order in instance.orders for _ in order.operations]
        number = {operation.id: index for index, operation in enumerate(instance.operations)}
        self.predecessors = [[number[name] for name in op.after] for op in instance.operations]
        self.siblings: list[range] = []  # by operation: those of its order
        self._least_load: list[int] = []
        self.ancestors = [0] * len(number)  # by operation, as bits
        for order in instance.orders:
            self._add_order(order, number)
        self.options: list[Option] = []
        self.options_of: list[dict[int, Option]] = [{} for _ in number]
        self.options_on: list[list[Option]] = []
        self._table_effort = self._longest_setup = 0
        self._add_machines()
        self.capacity = [None if m.capacity is None else self._ticks(m.capacity) for m in instance.machines]
        self._lags = Cache()

    def _ticks(self, time: Number) -> int:
        """Exact for every time, and rounded down for a capacity."""
        return (time if isinstance(time, int) else Fraction(time)) * self._instance.scale // 1

    def _add_order(self, order: Order, number: dict[str, int]) -> None:
        size = len(order.operations)
        self.siblings += [range(len(self.siblings), len(self.siblings) + size)] * size
        loads = [load for operation in order.operations for load in operation.unit_load_from.values()]
        self._least_load += [min(order.lot_size, order.unit_load or order.lot_size, *loads)] * size
        for operation in topological_order(order.operations):
            for earlier in self.predecessors[number[operation.id]]:
                self.ancestors[number[operation.id]] |= self.ancestors[earlier] | 1 << earlier

    def _add_machines(self) -> None:
        instance = self._instance
        eligible: dict[str, list[int]] = {machine.id: [] for machine in instance.machines}
        for index, operation in enumerate(instance.operations):
            for name in operation.unit_times:
                eligible[name].append(index)
        for place, machine in enumerate(instance.machines):
            table = instance.setups if machine.setups is None else machine.setups
            families: dict[str, int] = {}
            for index in eligible[machine.id]:
                operation = instance.operations[index]
                unit_time = self._ticks(operation.unit_times[machine.id])
                family = families.setdefault(operation.setup_family if table else "", len(families))
                duration = unit_time * self._order[index].lot_size
                self.options.append(Option(len(self.options), index, place, unit_time, duration, family))
                self.options_of[index][place] = self.options[-1]
            self.options_on.append([self.options_of[index][place] for index in eligible[machine.id]])
            self._charge_table(len(families) * len(self.options_on[-1]))
            setups = [[self._ticks(table.get(f, {}).get(g, 0)) for g in families] for f in families]
            self._add_gaps(self.options_on[-1], setups)

    def _add_gaps(self, options: list[Option], setups: list[list[int]]) -> None:
        """Shortest paths through other operations (Floyd and Warshall), since setups may have shortcuts."""
        longest = max(map(max, setups), default=0)
        self._longest_setup = max(self._longest_setup, longest)
        shortest = {o.family: o.duration for o in sorted(options, key=lambda option: -option.duration)}
        stops = {via: duration for via, duration in shortest.items() if duration < longest}
        self._charge_table(len(stops) * len(setups) ** 2)
        gaps = setups
        for via, duration in stops.items():
            onward = [duration + gap for gap in gaps[via]]
            gaps = [
                [min(gap, row[via] + rest) for gap, rest in zip(row, onward, strict=True)] for row in gaps
            ]
        for option in options:
            option.setup_to, option.gap_to = setups[option.family], gaps[option.family]
        nearest = [sorted(options, key=lambda o: o.gap_to[g]) for g in range(len(gaps))]
        for option in options:
            option.nearest = nearest[option.family]
        for option, entry in zip(options, entries(options), strict=True):
            option.entry = entry

    def _charge_table(self, cells: int) -> None:
        self._table_effort += cells
        check_limit("cells of setup tables to visit", self._table_effort, MAX_TABLE_EFFORT)

    def horizon(self) -> int:
        """Any choice of machines ends by then, if its operations run one at a time."""
        transport = self._instance.transport
        trips = [time for m, row in transport.times.items() for n, time in row.items() if m != n]
        pause = self._longest_setup + self._ticks(max([transport.between_plants, *trips]))
        work = sum(max(option.duration for option in options.values()) for options in self.options_of)
        return work + (len(self.options_of) - 1) * pause

    def lags(self, first: Option, second: Option, feeds: bool) -> tuple[int, int]:
        """Two least times from start to start within an order. An attached setup adds to the first only."""
        key = first, second, feeds
        lags: tuple[int, int] = self._lags.get(key) or self._lags.keep(key, self._work_out_lags(*key), 300)
        return lags

    def _work_out_lags(self, first: Option, second: Option, feeds: bool) -> tuple[int, int]:
        instance, order = self._instance, self._order[first.operation]
        source, target = instance.machines[first.machine], instance.machines[second.machine]
        load, trip = self._least_load[first.operation], 0
        if feeds:
            loads = instance.operations[second.operation].unit_load_from
            load = loads.get(instance.operations[first.operation].id, order.unit_load or order.lot_size)
            load = min(load, order.lot_size)
        if feeds and source is not target:
            default = 0 if source.plant == target.plant else instance.transport.between_plants
            trip = self._ticks(instance.transport.times.get(source.id, {}).get(target.id, default))
        if source.plant != target.plant:
            return first.duration + trip, 0  # Equation 5.
        last_load = first.duration + trip + load * second.unit_time - second.duration  # Equation 4.
        same_machine = first.duration + first.gap_to[second.family] if source is target else 0  # Equation 2.
        return load * first.unit_time + trip, max(last_load, same_machine)  # Equation 3.


def entries(options: Sequence[Option]) -> list[int]:
    """For each of some options of one machine: the least gap into it from another of them."""
    among, least = set(options), []
    for option in options:
        for other in option.nearest:
            if other in among and other is not option:
                least.append(other.gap_to[option.family])
                break
        else:
            least.append(0)
    return least
