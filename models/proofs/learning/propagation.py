"""Propagating differences and clauses first, and then the slower rows and machines, to a fixed point."""

from ....engine.arrays import wide
from ....engine.compiled import inline_kernel, inner_kernel
from .machines import propagate_machine
from .state import CLAUSE, CONDITION, CYCLE, DIFFERENCE, ROW, State
from .trail import dequeue, holds, push

# A chain of differences is searched for a cycle whenever it has grown by so many. Without that, the bounds
# on a cycle would rise in small steps up to the horizon.
_CYCLE_INTERVAL = 8


@inner_kernel
def propagate(state: State) -> None:
    counts, fixed = state.counts[0], state.fixed
    while not counts.in_conflict:
        if counts.propagated < counts.size:
            view = state.trail[counts.propagated].on
            counts.propagated += 1
            if state.latest[view] < counts.propagated:  # Or else a later entry has a higher bound.
                propagate_edges(state, fixed.edge_start[view], fixed.edge_start[view + 1])
                _propagate_clauses(state, view)
                _wake(state, view)
        elif counts.queued == 0:
            break
        else:
            propagator = dequeue(state)
            if propagator < len(fixed.limits):
                _propagate_row(state, propagator)
            else:
                propagate_machine(state, propagator - len(fixed.limits))


@inline_kernel
def _wake(state: State, view: int) -> None:
    counts, fixed = state.counts[0], state.fixed
    for place in range(fixed.wake_start[view], fixed.wake_start[view + 1]):
        wake = fixed.wakes[place]
        if not state.is_queued[wake.propagator] and not holds(state, wake.guard ^ 1):
            end = counts.queue_begin + counts.queued
            state.queue[end if end < len(state.queue) else end - len(state.queue)] = wake.propagator
            state.is_queued[wake.propagator] = True
            counts.queued += 1


@inner_kernel
def propagate_edges(state: State, begin: int, end: int) -> None:
    low = state.low
    state.counts[0].effort += 8 + end - begin
    for place in range(begin, end):
        edge = state.fixed.edges[place]
        target, first = wide(edge.target), wide(edge.first)
        value = low[edge.source] + edge.lag
        # One test for the usual case, since each branch here is hard to predict.
        is_on = holds(state, first)
        threshold = low[target] if is_on else -low[target ^ 1]
        if (value <= threshold) | holds(state, first ^ 1):
            continue
        unknown, literal = 0, first
        for each in (first, wide(edge.second), wide(edge.third)):
            if not holds(state, each):
                unknown, literal = unknown + 1, each
        if unknown == 0:
            _raise_target(state, place, value)
        elif unknown == 1 and value + low[target ^ 1] > 0:
            push(state, literal ^ 1, literal & 1, CONDITION, place, low[edge.source])


@inline_kernel
def _raise_target(state: State, place: int, value: int) -> None:
    edge, counts = state.fixed.edges[place], state.counts[0]
    if counts.in_conflict:
        return
    parent = state.latest[edge.source]
    depth = 1 if parent < 0 else state.trail[parent].depth + 1
    if depth % _CYCLE_INTERVAL == 0:
        ancestor = parent
        while ancestor >= 0:
            entry = state.trail[ancestor]
            if entry.on == edge.target:
                push(state, wide(1), wide(0), CYCLE, place, parent)  # The literal FALSE.
                return
            ancestor = entry.detail if entry.kind == DIFFERENCE else -1
    push(state, wide(edge.target), value, DIFFERENCE, place, parent)
    state.trail[counts.size - 1].depth = depth


@inner_kernel
def _propagate_row(state: State, row: int) -> None:
    fixed, low = state.fixed, state.low
    begin, end, slack = fixed.term_start[row], fixed.term_start[row + 1], fixed.limits[row]
    state.counts[0].effort += end - begin
    for place in range(begin, end):
        slack -= fixed.terms[place].weight * low[fixed.terms[place].on]
    for place in range(begin, end):
        view, weight = fixed.terms[place].on, fixed.terms[place].weight
        if weight * (-low[view ^ 1] - low[view]) > slack:
            push(state, view ^ 1, -low[view] - slack // weight, ROW, row, place)


@inner_kernel
def _propagate_clauses(state: State, view: int) -> None:
    """Each clause watches two bounds that do not hold yet."""
    low, bounds, watching = state.low, state.bounds, state.watch_lists[view]
    place, end, value = watching.begin, watching.begin + watching.size, low[view]
    while place < end:
        watch = state.watches[place]
        place += 1
        if (watch.value > value) | (watch.other_value + low[watch.other ^ 1] > 0):
            continue
        number = wide(watch.clause)
        first = state.clauses[number].begin
        if bounds[first].on == view:
            _swap(state, first, first + 1)
        other = bounds[first]
        watch.other, watch.other_value = other.on, other.value
        if other.value + low[other.on ^ 1] > 0:
            continue
        for candidate in range(first + 2, first + state.clauses[number].size):
            if low[bounds[candidate].on] < bounds[candidate].value:
                _swap(state, first + 1, candidate)
                _watch(state, number, first + 1, first)
                place, end = place - 1, end - 1
                state.watches[place] = state.watches[end]
                break
        else:
            push(state, other.on ^ 1, 1 - other.value, CLAUSE, number, number)
    watching.size = end - watching.begin


@inner_kernel
def attach(state: State, number: int) -> None:
    """Watch a clause, and propagate it. If all its other bounds hold, the second must be the latest."""
    first, size, unknown = state.clauses[number].begin, state.clauses[number].size, 0
    for place in range(first, first + size):
        bound = state.bounds[place]
        if bound.value + state.low[bound.on ^ 1] > 0:
            return  # This happens only without decisions, so the clause is satisfied for good.
        if state.low[bound.on] < bound.value:
            _swap(state, first + unknown, place)
            unknown += 1
    if size > 1:
        _watch(state, number, first, first + 1)
        _watch(state, number, first + 1, first)
    if unknown < 2:
        push(state, state.bounds[first].on ^ 1, 1 - state.bounds[first].value, CLAUSE, number, number)


@inline_kernel
def _swap(state: State, one: int, other: int) -> None:
    a, b = state.bounds[one], state.bounds[other]
    a.on, a.value, b.on, b.value = b.on, b.value, a.on, a.value


@inner_kernel
def _watch(state: State, number: int, watched: int, other: int) -> None:
    """A full list moves to the end of `watches` with twice the room, which has space for all such moves."""
    counts, watching = state.counts[0], state.watch_lists[state.bounds[watched].on]
    if watching.size == watching.room:
        for place in range(watching.size):
            state.watches[counts.watches + place] = state.watches[watching.begin + place]
        watching.begin, watching.room = counts.watches, max(4, 2 * watching.room)
        counts.watches += watching.room
    watch = state.watches[watching.begin + watching.size]
    watch.value, watch.clause = state.bounds[watched].value, number
    watch.other, watch.other_value = state.bounds[other].on, state.bounds[other].value
    watching.size += 1
