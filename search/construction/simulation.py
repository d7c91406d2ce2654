"""One pass of a weighted dispatch rule: operations queue at their machines, and a free machine picks one.

The pass takes the machines, chains and lags of a graph as given, and only finds another sequence.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Records, records, wide
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.references import Table
from ...engine.shop import Shop
from ...engine.timing import NONE, after_arrival, end_of, first_start, least_start, setup_time
from ..tabu.graph import Graph

_NO_QUEUE = 2**62  # When a machine decides that has nothing to choose from.
_MOST_CANDIDATES = 500


class Simulation(NamedTuple):
    """Room for one pass, with its rule. An operation of a higher rating goes first."""

    weights: Records
    urgency: Table  # by operation: the part of its rating that the state of the machines does not change
    sequence: Table
    pending: Table  # by operation
    queues: Table  # each machine's, from `machines[m].first`
    machines: Table  # Row NONE stands for the end of an order.
    turns: Table  # a tournament over the machines by `decides_at`, with the winner at 1


def new_simulation(shop: Shop) -> Simulation:
    count, time, real = len(shop.order), np.int64, np.float64
    times = dict.fromkeys(
        ("first", "end", "last", "free_at", "decides_at", "booked_until", "work_left"), time
    )
    return Simulation(
        # What one tick counts for: queued and left to do at the next machine, of setup, and of waiting.
        weights=records(1, queued=real, work_left=real, setup=real, wait=real),
        urgency=np.zeros(count),
        sequence=np.zeros(count, time),
        pending=records(count, feeders=time, arrival=time),
        queues=records(count, operation=np.int32, onto=np.int32, arrival=time, urgency=real),
        machines=records(len(shop.plant) + 1, **times)[1:],
        turns=np.zeros(2 * len(shop.plant), time),
    )


@kernel
def simulate(shop: Shop, graph: Graph, simulation: Simulation) -> int:
    """Fill the sequence. Returns its makespan, which with attached setups may be a little too long."""
    _open(shop, graph, simulation)
    makespan = 0
    for step in range(len(simulation.sequence)):
        number = simulation.turns[1]
        machine = simulation.machines[number]
        operation, arrival, next_arrival = _pick(shop, simulation, number)
        node, setup = graph.nodes[operation], setup_time(shop, number, machine.last, operation)
        option = wide(node.option)
        start = first_start(shop, option, max(machine.free_at + setup, after_arrival(shop, arrival, setup)))
        machine.booked_until += start - machine.decides_at
        machine.last, machine.free_at = operation, end_of(shop, option, start)
        machine.work_left -= node.duration
        simulation.sequence[step], makespan = operation, max(makespan, machine.free_at)
        _set_turn(simulation, number, max(machine.free_at, next_arrival))
        arc = wide(node.first_out)
        while arc != NONE:
            feed = graph.arcs[arc]
            _feed(graph, simulation, wide(feed.target), start + max(feed.arrival, feed.last_load))
            arc = wide(feed.next_out)
    return makespan


@inline_kernel
def _open(shop: Shop, graph: Graph, simulation: Simulation) -> None:
    """Empty the machines, and queue the operations that have no feeder."""
    first, count = 0, len(simulation.machines)
    for number in range(count):
        machine, given = simulation.machines[number], graph.machines[number]
        machine.first = machine.end = first
        machine.free_at = machine.booked_until = 0
        machine.last, machine.work_left, machine.decides_at = NONE, given.load, _NO_QUEUE
        first += given.end - given.first
        simulation.turns[count + number] = number
    for place in range(count - 1, 0, -1):
        simulation.turns[place] = simulation.turns[2 * place]
    for operation in range(len(simulation.sequence)):
        pending, arc = simulation.pending[operation], wide(graph.arcs[operation].next_in)
        pending.feeders, pending.arrival = 1, least_start(shop, operation, wide(0))
        while arc != NONE:
            pending.feeders += 1
            arc = wide(graph.arcs[arc].next_in)
        if graph.arcs[operation].source == NONE:
            _feed(graph, simulation, operation, wide(0))


@inline_kernel
def _pick(shop: Shop, simulation: Simulation, number: int) -> tuple[int, int, int]:
    """Take the best operation out of a queue. Returns it, its arrival, and the soonest of the others."""
    machine, weights = simulation.machines[number], simulation.weights[0]
    now, best, best_rating = machine.decides_at, machine.first, -np.inf
    soonest = second = _NO_QUEUE
    for place in range(machine.first, min(machine.end, machine.first + _MOST_CANDIDATES)):
        entry = simulation.queues[place]
        onto = simulation.machines[entry.onto]
        rating = entry.urgency + weights.work_left * onto.work_left
        rating -= weights.queued * max(0, onto.booked_until - now) + weights.wait * max(
            0, entry.arrival - now
        )
        rating -= weights.setup * setup_time(shop, number, machine.last, wide(entry.operation))
        if rating > best_rating:
            best, best_rating = place, rating
        soonest, second = min(soonest, entry.arrival), min(second, max(soonest, entry.arrival))
    operation, arrival = wide(simulation.queues[best].operation), simulation.queues[best].arrival
    machine.end -= 1
    simulation.queues[best] = simulation.queues[machine.end]
    return operation, arrival, (second if arrival == soonest else soonest)


@inner_kernel
def _feed(graph: Graph, simulation: Simulation, operation: int, arrival: int) -> None:
    """One of the operation's feeders has started. After the last, it joins its machine's queue."""
    pending, node = simulation.pending[operation], graph.nodes[operation]
    pending.feeders, pending.arrival = pending.feeders - 1, max(pending.arrival, arrival)
    if pending.feeders == 0:
        machine = simulation.machines[node.machine]
        entry, fed = simulation.queues[machine.end], graph.arcs[node.first_out].target
        entry.operation, entry.arrival, entry.urgency = (
            operation,
            pending.arrival,
            simulation.urgency[operation],
        )
        entry.onto = NONE if fed == NONE else graph.nodes[fed].machine
        machine.end += 1
        machine.booked_until = max(machine.booked_until, entry.arrival) + node.duration
        time = max(machine.free_at, entry.arrival)
        if time < machine.decides_at:
            _set_turn(simulation, wide(node.machine), time)


@inner_kernel
def _set_turn(simulation: Simulation, machine: int, time: int) -> None:
    machines, turns = simulation.machines, simulation.turns
    machines[machine].decides_at = time
    place = len(machines) + machine
    while place > 1:
        rival = turns[place ^ 1]
        if machines[rival].decides_at < time:
            machine, time = rival, machines[rival].decides_at
        place >>= 1
        turns[place] = machine
