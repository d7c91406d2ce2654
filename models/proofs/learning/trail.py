"""Raising bounds and taking them back, and the heap of Boolean variables by activity (VSIDS)."""

from ....engine.compiled import inline_kernel, inner_kernel
from .state import State

_RESCALE_AT = 1e100


@inline_kernel
def holds(state: State, literal: int) -> bool:
    return bool(state.low[literal] + (literal & 1) > 0)


@inner_kernel
def push(state: State, view: int, value: int, kind: int, reason: int, detail: int) -> None:
    """Raise a bound. One that empties its variable's range is the conflict, and stays the last entry."""
    counts = state.counts[0]
    if counts.in_conflict or value <= state.low[view]:
        return
    if counts.size == len(state.trail):
        counts.is_full = counts.in_conflict = True
        return
    entry = state.trail[counts.size]
    entry.on, entry.value, entry.old, entry.previous = view, value, state.low[view], state.latest[view]
    entry.level, entry.kind, entry.reason, entry.detail, entry.depth = counts.level, kind, reason, detail, 0
    state.low[view], state.latest[view] = value, counts.size
    counts.size += 1
    counts.in_conflict = value + state.low[view ^ 1] > 0


@inner_kernel
def backtrack(state: State, level: int) -> None:
    counts = state.counts[0]
    if level >= counts.level:
        return
    kept = state.levels[level + 1]
    for place in range(counts.size - 1, kept.trail - 1, -1):
        entry = state.trail[place]
        state.low[entry.on], state.latest[entry.on] = entry.old, entry.previous
        variable = entry.on >> 1
        if state.fixed.is_boolean[variable]:
            state.phase[variable] = entry.on & 1
            if state.heap_place[variable] < 0:
                counts.heap += 1
                _sift_up(state, variable, counts.heap - 1)
    counts.size = counts.propagated = kept.trail
    counts.level, counts.sets, counts.in_conflict = level, kept.sets, False
    while counts.queued > 0:
        dequeue(state)


@inline_kernel
def dequeue(state: State) -> int:
    counts = state.counts[0]
    propagator = state.queue[counts.queue_begin]
    state.is_queued[propagator] = False
    counts.queue_begin = 0 if counts.queue_begin + 1 == len(state.queue) else counts.queue_begin + 1
    counts.queued -= 1
    return int(propagator)


@inner_kernel
def bump(state: State, variable: int) -> None:
    if not state.fixed.is_boolean[variable]:
        return
    counts = state.counts[0]
    state.activity[variable] += counts.bump
    if state.heap_place[variable] >= 0:
        _sift_up(state, variable, state.heap_place[variable])
    if counts.bump > _RESCALE_AT:
        counts.bump /= _RESCALE_AT
        for each in range(len(state.activity)):
            state.activity[each] /= _RESCALE_AT


@inner_kernel
def most_active(state: State) -> int:
    """The unassigned Boolean variable with the highest activity, or -1 if there is none."""
    counts, heap, activity = state.counts[0], state.heap, state.activity
    while counts.heap > 0:
        first = heap[0]
        counts.heap -= 1
        moved, place = heap[counts.heap], 0
        while 2 * place + 1 < counts.heap:
            child = 2 * place + 1
            child += child + 1 < counts.heap and activity[heap[child + 1]] > activity[heap[child]]
            if activity[heap[child]] <= activity[moved]:
                break
            state.heap_place[heap[child]], heap[place] = place, heap[child]
            place = child
        heap[place], state.heap_place[moved] = moved, place
        state.heap_place[first] = -1
        if state.low[2 * first] + state.low[2 * first + 1] < 0:
            return int(first)
    return -1


@inner_kernel
def _sift_up(state: State, variable: int, place: int) -> None:
    while place > 0:
        parent = state.heap[(place - 1) >> 1]
        if state.activity[parent] >= state.activity[variable]:
            break
        state.heap[place], state.heap_place[parent] = parent, place
        place = (place - 1) >> 1
    state.heap[place], state.heap_place[variable] = variable, place
