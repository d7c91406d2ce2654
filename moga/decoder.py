"""From a chromosome to a schedule (section 4.2): phase 1 gives the sequence, phase 2 the times."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..engine import timing
from ..engine.compiled import inline_kernel, inner_kernel, kernel
from ..engine.plan import Plan, timed_plan
from ..engine.ready import Ready, new_ready
from ..engine.shop import Ints, Shop
from ..engine.timing import Timeline, new_timeline, overload
from .encoding import Genes
from .sequence import SortingGraph, new_graph, pop_sequence, sort_sequence
from .tables import TableTimeline, TimeTables, append, build_tables, clear, earliest_start, new_clock

Timer = Callable[[Any, Any, int, int], Any]


class ShopDecoder(NamedTuple):
    """A shop with the workspace to decode its chromosomes. The graph and the tables, if any, are faster."""

    shop: Shop
    ready: Ready
    timeline: Timeline
    tables: TimeTables
    graph: SortingGraph
    clock: TableTimeline


def new_decoder(shop: Shop) -> ShopDecoder:
    return ShopDecoder(
        shop, new_ready(shop), new_timeline(shop), build_tables(shop), new_graph(shop), new_clock(shop)
    )


def to_plan(shop: Shop, priority: Genes, option: Genes) -> Plan:
    """The plan that a chromosome stands for, whether or not it keeps the capacities."""
    sequence, timeline = np.zeros_like(priority), new_timeline(shop)
    pop_sequence(shop, new_ready(shop), priority, sequence)
    _lay_out(shop, timeline, sequence, option)
    return timed_plan(shop, sequence.astype(np.int64), timeline.option, timeline.start)


@inline_kernel
def find_sequence(decoder: ShopDecoder, priority: Genes, sequence: Genes) -> None:
    """Phase 1."""
    if len(decoder.graph.operations):
        sort_sequence(decoder.graph, priority, sequence)
    else:
        pop_sequence(decoder.shop, decoder.ready, priority, sequence)


@inline_kernel
def evaluate(decoder: ShopDecoder, sequence: Genes, option: Genes) -> tuple[int, int]:
    """Phase 2: the makespan and the overload if each operation in turn starts as early as it can."""
    if len(decoder.tables.options):
        makespan, load = look_up(decoder.tables, decoder.clock, sequence, option), decoder.clock.machine_load
    else:
        makespan, load = (
            _lay_out(decoder.shop, decoder.timeline, sequence, option),
            decoder.timeline.machine_load,
        )
    return makespan, overload(decoder.shop, load)


@inline_kernel
def _signed(gene: np.uint32) -> int:
    """The type that `engine.timing` is compiled for. In a kernel, `int` would leave the gene as it is."""
    return np.int64(gene)  # type: ignore[return-value]


@kernel
def _lay_out(shop: Shop, timeline: Timeline, sequence: Genes, option: Genes) -> int:
    timing.clear(timeline)
    makespan = 0
    for operation in sequence:
        makespan = max(
            makespan, timing.append(shop, timeline, _signed(operation), _signed(option[operation]))
        )
    return makespan


@inner_kernel
def look_up(tables: TimeTables, clock: TableTimeline, sequence: Genes, option: Genes | Ints) -> int:
    """The makespan from the tables, which must not be empty."""
    clear(clock)
    for place in range(len(sequence)):
        clock.queue[place] = option[sequence[place]]
    if tables.attached:  # Written twice, so that each rule is compiled to a loop with no test for it.
        for place in range(len(sequence)):
            append(tables, clock, sequence[place], clock.queue[place])
    else:
        for place in range(len(sequence)):
            append(tables, clock, sequence[place], clock.queue[place])
    makespan = 0
    for machine in range(len(clock.machine_load)):
        makespan = max(makespan, clock.time[machine])
    return makespan


@inline_kernel
def choose_earliest_ends(decoder: ShopDecoder, sequence: Genes, option: Genes) -> None:
    """Give each operation in turn the machine where it ends first, among those with room if there is one."""
    shop = decoder.shop
    if len(decoder.tables.options):
        clear(decoder.clock)
        _choose(shop, decoder.tables, decoder.clock, earliest_start, append, sequence, option)
    else:
        timing.clear(decoder.timeline)
        _choose(shop, shop, decoder.timeline, timing.earliest_start, timing.append, sequence, option)


@inner_kernel
def _choose(
    shop: Shop,
    times: Shop | TimeTables,
    state: Timeline | TableTimeline,
    start_of: Timer,
    put: Timer,
    sequence: Genes,
    option: Genes,
) -> None:
    for place in range(len(sequence)):
        operation, chosen, least = _signed(sequence[place]), 0, 2**62
        for candidate in range(shop.option_start[operation], shop.option_start[operation + 1]):
            machine, duration = shop.machine[candidate], shop.duration[candidate]
            full = state.machine_load[machine] + duration > shop.capacity[machine]
            rating = start_of(times, state, operation, candidate)[0] + duration + full * 2**61
            if rating < least:
                chosen, least = candidate, rating
        option[operation] = chosen
        put(times, state, operation, chosen)
