"""What the rules need to know of an instance, in whole ticks. Everything is numbered from 0 as listed."""

from collections.abc import Sequence
from dataclasses import dataclass

from .instance import WEIGHTED_OBJECTIVES, Instance, Machine, Order
from .limits import MAX_TABLE_EFFORT, Cache, check_limit
from .reading import Number


@dataclass(slots=True, eq=False)
class Option:
    """One operation on one of its machines. The lists are indexed by the `family` of a later option."""

    number: int
    operation: int
    machine: int
    unit_time: int
    duration: int
    family: int  # numbered within the machine
    first_setup: int  # from the machine's initial family
    setup_to: Sequence[int] = ()  # if the other comes directly after it
    gap_to: Sequence[int] = ()  # the least time in between, whatever else runs there
    nearest: Sequence["Option"] = ()  # the machine's options, by their gap into this one
    entry: int = 0  # the least gap from any other option of the machine


class Facts:
    """A time is multiplied by `scale`, and a value of the objective by `value_scale`."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.objective, self.scale = instance, instance.objective, instance.scale
        self.attached, self.serial = instance.rules["setup"] == "attached", instance.rules["flow"] == "serial"
        self._operations, self._machines = [*instance.operations.values()], [*instance.machines.values()]
        number = {name: index for index, name in enumerate(instance.operations)}
        self.predecessors = [[number[name] for name in operation.after] for operation in self._operations]
        self.ancestors = [0] * len(number)  # by operation, as bits
        for later in map(number.__getitem__, instance.topological):
            for earlier in self.predecessors[later]:
                self.ancestors[later] |= self.ancestors[earlier] | 1 << earlier
        self.members: list[range] = []  # by order: its operations
        self.order_of: list[int] = []
        self._least_load: list[int] = []  # by order
        for order in instance.orders:
            self._add_order(order)
        self.siblings = [self.members[order] for order in self.order_of]  # by operation: those of its order
        self._add_dates()
        self._add_weights()
        self.options: list[Option] = []
        self.options_of: list[dict[int, Option]] = [{} for _ in number]
        self.options_on: list[list[Option]] = []
        self._table_effort = self._longest_setup = 0
        self._add_machines()
        self.capacity = [self._limit(machine.capacity) for machine in self._machines]
        self.breaks = [self._merged_breaks(machine) for machine in self._machines]
        self._lags = Cache()

    def _ticks(self, time: Number) -> int:
        """Exact for every time that a start depends on. A limit on an end or a load is rounded down."""
        return time * self.scale // 1

    def _limit(self, time: Number | None) -> int | None:
        return None if time is None else self._ticks(time)

    def _add_order(self, order: Order) -> None:
        first, size = len(self.order_of), len(order.operations)
        self.order_of += [len(self.members)] * size
        self.members.append(range(first, first + size))
        loads = [load for operation in order.operations for load in operation.unit_load_from.values()]
        self._least_load.append(min(order.lot_size, order.unit_load, *loads))

    def _add_dates(self) -> None:
        orders, self.now = self._instance.orders, self._ticks(self._instance.now)
        self.release = [self._ticks(order.release) for order in orders]
        self.due = [self._limit(order.due) for order in orders]
        self.deadline = [self._limit(order.deadline) for order in orders]
        self.fixed_start = [self._limit(operation.fixed_start) for operation in self._operations]
        self.earliest = [  # by operation
            max(self.release[order], self.now if fixed is None else fixed)
            for order, fixed in zip(self.order_of, self.fixed_start, strict=True)
        ]

    def _add_weights(self) -> None:
        is_weighted, weight_scale = self.objective in WEIGHTED_OBJECTIVES, 1
        weights = [order.weight if is_weighted else 1 for order in self._instance.orders]
        while any(weight_scale % weight.denominator for weight in weights):
            weight_scale *= 10
        self.weight = [int(weight * weight_scale) for weight in weights]  # by order
        self.value_scale = weight_scale * (1 if self.objective == "tardy-orders" else self.scale)

    def _merged_breaks(self, machine: Machine) -> list[tuple[int, int]]:
        """Breaks that only touch stay apart, since an operation that takes no time fits between them."""
        merged: list[tuple[int, int]] = []
        for begin, end in sorted((self._ticks(begin), self._ticks(end)) for begin, end in machine.breaks):
            if merged and (begin < merged[-1][1] or end <= merged[-1][1]):
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            else:
                merged.append((begin, end))
        return merged

    def _add_machines(self) -> None:
        eligible: dict[str, list[int]] = {machine.id: [] for machine in self._machines}
        for index, operation in enumerate(self._operations):
            for name in operation.unit_times:
                eligible[name].append(index)
        for place, machine in enumerate(self._machines):
            families: dict[str, int] = {}
            for index in eligible[machine.id]:
                operation = self._operations[index]
                unit_time = self._ticks(operation.unit_times[machine.id])
                duration = unit_time * operation.order.lot_size
                family = families.setdefault(operation.family if machine.setups else "", len(families))
                setup = self._ticks(machine.setup(machine.initial_family, operation.family))
                option = Option(len(self.options), index, place, unit_time, duration, family, setup)
                self.options.append(option)
                self.options_of[index][place] = option
            self.options_on.append([self.options_of[index][place] for index in eligible[machine.id]])
            self._charge_table(len(families) * len(self.options_on[-1]))
            setups = [[self._ticks(machine.setup(f, g)) for g in families] for f in families]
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
        """No plan without needless waiting ends later: all work and pauses in a row, after the last date."""
        instance = self._instance
        last_date = max(self.now, *self.earliest, *(end for breaks in self.breaks for _, end in breaks))
        trips = [time for m, row in instance.trips.items() for n, time in row.items() if m != n]
        first_setup = max(option.first_setup for option in self.options)
        pause = max(self._longest_setup, first_setup) + self._ticks(max([instance.between_plants, *trips]))
        work = sum(max(option.duration for option in options.values()) for options in self.options_of)
        return last_date + first_setup + work + (len(self.options_of) - 1) * pause

    def worst_value(self) -> int:
        """No plan that ends by the horizon has a higher value. So if none has this or less, there is none."""
        end = self.horizon()
        if self.objective not in WEIGHTED_OBJECTIVES:
            return end
        dates = self.release if self.objective == "flow-time" else self.due
        costs = [
            weight * (1 if self.objective == "tardy-orders" else end - date)
            for weight, date in zip(self.weight, dates, strict=True)
            if date is not None and date < end
        ]
        return max(costs, default=0) if self.objective == "max-tardiness" else sum(costs)

    def latest_start(self, option: Option, end: int) -> int:
        """The last start that keeps the deadline and the fixed start, in a plan that is over by `end`."""
        deadline, fixed = self.deadline[self.order_of[option.operation]], self.fixed_start[option.operation]
        latest = (end if deadline is None else min(end, deadline)) - option.duration
        return latest if fixed is None else min(latest, fixed)

    def lags(self, first: Option, second: Option, feeds: bool) -> tuple[int, int]:
        """Two least times from start to start within an order. An attached setup adds to the first only."""
        key = first, second, feeds
        lags: tuple[int, int] = self._lags.get(key) or self._lags.keep(key, self._work_out_lags(*key), 300)
        return lags

    def _work_out_lags(self, first: Option, second: Option, feeds: bool) -> tuple[int, int]:
        source, target = self._machines[first.machine], self._machines[second.machine]
        load, trip = self._least_load[self.order_of[first.operation]], 0
        if feeds:
            load = self._operations[second.operation].load_from(self._operations[first.operation])
            trip = self._ticks(self._instance.trip(source, target))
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
