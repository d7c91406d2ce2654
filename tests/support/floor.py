"""Tiny instances with workers, routes and calendars, and their optima by simulating every tick.

The simulation is written from the manual alone. It needs whole times, and shares no code with the solvers or
the verifier.
"""

import csv
import functools
import itertools
import random
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import apsbench
from apsbench import Calendar, Rules, Shift, Worker
from tests.support.paths import DATA
from tests.support.tiny import tiny_dated_instance, value_of

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
ALL_KEYS = ("workers", "routes", "pauses", "calendars", "per_lot")
_LONGEST_WAIT = 4 * 168


def floor_cases():
    """(instance, {objective: optimum}) for each stored case under each rule set."""
    folder = DATA / "cases" / "floor"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        instance = apsbench.load(folder / f"{row.pop('instance')}.json")
        rules = Rules(row.pop("setup"), row.pop("flow"))
        yield replace(instance, rules=rules), {objective: int(value) for objective, value in row.items()}


def tiny_floor_instance(seed, rules, objective="makespan", *, keys=ALL_KEYS, **options):
    """A tiny dated instance with these `keys` mixed in. Some have no schedule.

    "pauses" gives `on_break` to machines with listed breaks, and "calendars" gives shifts, in hours.
    """
    dated = tiny_dated_instance(seed, rules, objective, **options)
    rng = random.Random(f"floor-{seed}")
    names = [machine.id for machine in dated.machines]
    workers = [
        Worker(f"W{number}", rng.sample(names, rng.randint(1, len(names))))
        for number in range(1, rng.randint(1, 2) + 1)
        if "workers" in keys
    ]
    calendars = {name: _calendar(rng) for name in ("early", "late") if "calendars" in keys}

    def machine_with_keys(machine):
        if calendars and rng.random() < 0.6:
            rule = rng.choice([None, None, "avoid", "continue"]) if "pauses" in keys else "avoid"
            return replace(machine, calendar=rng.choice(sorted(calendars)), on_break=rule)
        if "pauses" in keys and rng.random() < 0.7:
            further = [(begins, begins + rng.randint(1, 4)) for begins in rng.sample(range(30), 3)]
            rule = rng.choice(["pause", "pause", "continue"])
            return replace(machine, breaks=[*machine.breaks, *further], on_break=rule)
        return machine

    def operation_with_keys(op):
        staff = {name: [w.id for w in workers if name in w.machines] for name in op.unit_times}
        worker_times = {
            name: {worker: rng.randint(min(1, op.unit_times[name]), 4) for worker in chosen}
            for name, able in staff.items()
            if able and rng.random() < 0.4
            for chosen in [rng.sample(able, rng.randint(1, len(able)))]
        }
        fixed = op.fixed if rng.random() < 0.5 else None
        able = list(worker_times.get(fixed.machine, staff[fixed.machine])) if fixed else []
        return replace(
            op,
            worker_times=worker_times,
            fixed=fixed,
            fixed_worker=rng.choice([None, *able]),
            per_lot="per_lot" in keys and rng.random() < 0.15,
        )

    def order_with_keys(order):
        operations = list(map(operation_with_keys, order.operations))
        routes = _routes(rng, operations) if "routes" in keys and rng.random() < 0.8 else {}
        deadline = order.deadline and order.deadline * rng.choice([1, 2, 4])
        return replace(order, operations=operations, routes=routes, deadline=deadline)

    clock = {"origin": f"2027-03-{rng.randint(22, 28)}T{rng.randint(0, 23):02}:00", "time_unit": "hours"}
    return replace(
        dated,
        machines=list(map(machine_with_keys, dated.machines)),
        orders=list(map(order_with_keys, dated.orders)),
        workers=workers,
        calendars=calendars,
        name=f"floor-{seed}",
        **clock if calendars else {},
    )


def _calendar(rng):
    def shift():
        begins = rng.randint(0, 23)
        ends = (begins + rng.choice([2, 3, 5, 8, 8, 12, 20, 24])) % 24
        return Shift(rng.sample(DAYS, rng.randint(4, 7)), f"{begins:02}:00", f"{ends:02}:00")

    holidays = [f"2027-03-{day}" for day in rng.sample(range(21, 32), rng.randint(0, 3))]
    return Calendar([shift() for _ in range(rng.randint(1, 3))], holidays)


def _routes(rng, operations):
    """The first has every fixed operation."""
    ids, fixed = [op.id for op in operations], {op.id for op in operations if op.fixed}
    drawn = [set(rng.sample(ids, rng.randint(0, len(ids)))) for _ in range(rng.randint(2, 3))]
    routes = list(dict.fromkeys(tuple(sorted(route)) for route in [drawn[0] | fixed, *drawn[1:]]))
    if set(ids) == {name for route in routes for name in route}:
        routes = [route for route in routes if route]
    return dict(zip("ABC", routes, strict=False))


@functools.cache
def tiny_floor_optimum(seed, rules, objective="makespan", **options):
    return floor_brute_force(tiny_floor_instance(seed, rules, objective, **options))


def floor_brute_force(instance):
    """The objective's least value over every route, sequence and mode, or None if there is no schedule."""
    best = Simulation(instance).best()
    return None if best is None else best[0]


class Entry(NamedTuple):
    operation: str
    machine: str
    worker: str | None
    start: int


class Simulation:
    """Says whether an entry may follow those before it, by stepping through time."""

    def __init__(self, instance):
        self.instance = instance
        self.machines = {machine.id: machine for machine in instance.machines}
        self.operations = {op.id: op for op in instance.operations}
        self.order_of = {op.id: order for order in instance.orders for op in order.operations}
        for name in ("in_shift", "works", "timeline", "set_up", "_earliest"):
            setattr(self, name, functools.cache(getattr(self, name)))

    def in_shift(self, name, tick):
        """Whether the machine's calendar works from this tick to the next."""
        if self.machines[name].calendar is None:
            return True
        calendar = self.instance.calendars[self.machines[name].calendar]
        moment = datetime.fromisoformat(self.instance.origin) + timedelta(**{self.instance.time_unit: tick})
        for day, shift in itertools.product([moment.date(), moment.date() - timedelta(1)], calendar.shifts):
            begins, ends = (datetime.fromisoformat(f"{day}T{time}") for time in (shift.begin, shift.end))
            ends += timedelta(ends <= begins)
            if (
                DAYS[day.weekday()] in shift.days
                and str(day) not in calendar.holidays
                and begins <= moment < ends
            ):
                return True
        return False

    def works(self, name, tick):
        return self.in_shift(name, tick) and not any(a <= tick < b for a, b in self.machines[name].breaks)

    def rule(self, name):
        return self.machines[name].on_break or ("pause" if self.machines[name].calendar else "avoid")

    def modes(self, name):
        """(machine, worker) for each way to run the operation."""
        op = self.operations[name]
        for machine in op.unit_times:
            able = [worker.id for worker in self.instance.workers if machine in worker.machines]
            yield from ((machine, worker) for worker in op.worker_times.get(machine, able or [None]))

    def units(self, entry):
        """The number of units, and the time of each."""
        op = self.operations[entry.operation]
        by_worker = op.worker_times.get(entry.machine, {})
        time = by_worker.get(entry.worker, op.unit_times[entry.machine])
        return 1 if op.per_lot else self.order_of[op.id].lot_size, time

    def work(self, entry):
        count, time = self.units(entry)
        return count * time

    def timeline(self, entry):
        """When each unit is begun and when it is finished."""
        count, time = self.units(entry)
        pauses = self.rule(entry.machine) == "pause"
        tick, begun, finished = entry.start, [], []
        for _ in range(count):
            while pauses and time and not self.works(entry.machine, tick):
                tick += 1
            begun.append(tick)
            tick = self.set_up(entry.machine, tick, time) if pauses else tick + time
            finished.append(tick)
        return begun, finished

    def end(self, entry):
        return self.timeline(entry)[1][-1]

    def set_up(self, machine, tick, length):
        while length:
            length -= self.rule(machine) == "avoid" or self.works(machine, tick)
            tick += 1
        return tick

    def keeps_breaks(self, entry):
        name, start = entry.machine, entry.start
        if self.rule(name) != "avoid":
            return self.works(name, start)
        end = start + self.work(entry)
        if start == end and not (self.in_shift(name, start) or self.in_shift(name, start - 1)):
            return False
        clear = all(end <= begins or start >= ends for begins, ends in self.machines[name].breaks)
        return clear and all(self.in_shift(name, tick) for tick in range(start, end))

    def is_fed(self, entry, feeder, wait):
        source, target = self.machines[feeder.machine], self.machines[entry.machine]
        across = source.plant != target.plant
        listed = self.instance.transport.times.get(source.id, {})
        trip = (
            0 if source is target else listed.get(target.id, across * self.instance.transport.between_plants)
        )
        op, order = self.operations[entry.operation], self.order_of[entry.operation]
        if across or op.per_lot or self.operations[feeder.operation].per_lot:
            return entry.start >= self.set_up(target.id, self.end(feeder) + trip, wait)
        lot = order.lot_size
        load = min(lot, op.unit_load_from.get(feeder.operation, order.unit_load or lot))
        begun, finished = self.timeline(entry)[0], self.timeline(feeder)[1]
        return entry.start >= self.set_up(target.id, finished[load - 1] + trip, wait) and all(
            begun[done] >= finished[done + load - 1] + trip
            for done in [*range(0, lot - load, load), lot - load]
        )

    def neighbours(self, entry, placed):
        """The entry before it on its machine, the time at which its worker is free, and its feeders."""
        before = next((each for each in reversed(placed) if each.machine == entry.machine), None)
        free = max([0, *(self.end(each) for each in placed if entry.worker and each.worker == entry.worker)])
        own = [each for each in placed if self.order_of[each.operation] is self.order_of[entry.operation]]
        if self.instance.rules.flow == "serial":
            return before, free, tuple(own[-1:])
        return (
            before,
            free,
            tuple(each for each in own if each.operation in self.operations[entry.operation].after),
        )

    def may_start(self, entry, before, free, feeders):
        machine, op = self.machines[entry.machine], self.operations[entry.operation]
        family = machine.initial_family if before is None else self.operations[before.operation].setup_family
        table = self.instance.setups if machine.setups is None else machine.setups
        setup = table.get(family, {}).get(op.setup_family, 0)
        wait = setup if self.instance.rules.setup == "attached" else 0
        return (
            entry.start >= max(free, 0 if op.fixed else self.instance.now or 0)
            and entry.start >= self.set_up(machine.id, 0 if before is None else self.end(before), setup)
            and entry.start >= self.set_up(machine.id, self.order_of[op.id].release_date, wait)
            and self.keeps_breaks(entry)
            and all(self.is_fed(entry, feeder, wait) for feeder in feeders)
        )

    def keeps_limits(self, entry, placed):
        op, capacity = self.operations[entry.operation], self.machines[entry.machine].capacity
        deadline = self.order_of[op.id].deadline
        load = sum(self.work(each) for each in [*placed, entry] if each.machine == entry.machine)
        return (
            op.fixed in (None, (entry.machine, entry.start))
            and op.fixed_worker in (None, entry.worker)
            and (deadline is None or self.end(entry) <= deadline)
            and (capacity is None or load <= capacity)
        )

    def earliest(self, name, machine, worker, placed):
        """The operation's entry after those placed, or None if it finds no start in four weeks of hours."""
        fixed = self.operations[name].fixed
        entry = Entry(name, machine, worker, fixed.start if fixed else 0)
        return self._earliest(entry, *self.neighbours(entry, placed))

    def _earliest(self, entry, before, free, feeders):
        first = max([entry.start, free, self.end(before) if before else 0, *(each.start for each in feeders)])
        tries = (entry._replace(start=start) for start in range(first, first + _LONGEST_WAIT))
        return next((each for each in tries if self.may_start(each, before, free, feeders)), None)

    def selections(self):
        """The ids that run, for each choice of routes that has every fixed operation."""
        routes = [order.routes.values() for order in self.instance.orders if order.routes]
        always = self.operations.keys() - {name for each in routes for route in each for name in route}
        for chosen in itertools.product(*routes):
            running = always.union(*chosen)
            if all(op.id in running for op in self.instance.operations if op.fixed):
                yield running

    def ready(self, running, placed):
        waiting = running - {entry.operation for entry in placed}
        return [name for name in sorted(waiting) if waiting.isdisjoint(self.operations[name].after)]

    def is_feasible(self, entries):
        """The entries are taken by start, then by end, and then as listed."""
        running, placed = {entry.operation for entry in entries}, []
        if running not in self.selections() or any(each[1:3] not in self.modes(each[0]) for each in entries):
            return False
        for entry in sorted(entries, key=lambda each: (each.start, self.end(each))):
            follows = entry.operation in self.ready(running, placed) and self.keeps_limits(entry, placed)
            if not (follows and self.may_start(entry, *self.neighbours(entry, placed))):
                return False
            placed.append(entry)
        return True

    def value(self, entries):
        """The objectives count ends and work, so the pauses are taken off each entry's beginning."""
        ended = ((each, self.end(each)) for each in entries)
        rows = [(self.operations[e.operation], e.machine, end - self.work(e), end) for e, end in ended]
        return value_of(self.instance, rows)

    def schedule(self, entries):
        rows = [(each.operation, each.machine, each.start, self.end(each)) for each in entries]
        return apsbench.Schedule(rows, workers={each.operation: each.worker for each in entries})

    def best(self):
        """(value, entries) of an optimal schedule, or None."""
        best, seen = None, set()

        def extend(running, placed):
            nonlocal best
            last_on_machine = frozenset({each.machine: each for each in placed}.values())
            last_of_order = frozenset({self.order_of[each.operation].id: each for each in placed}.values())
            if (state := (frozenset(placed), last_on_machine, last_of_order)) in seen:
                return
            seen.add(state)
            value = self.value(placed)
            if best is not None and value >= best[0]:
                return
            if len(placed) == len(running):
                best = value, placed
            for name in self.ready(running, placed):
                for machine, worker in self.modes(name):
                    entry = self.earliest(name, machine, worker, placed)
                    if entry is not None and self.keeps_limits(entry, placed):
                        extend(running, [*placed, entry])

        for running in self.selections():
            seen.clear()
            extend(running, [])
        return best
