"""Why a bound holds: the weakest earlier bounds from which its constraint gives the value that is needed."""

from ....engine.arrays import wide
from ....engine.compiled import inline_kernel, inner_kernel
from .machines import COUNT, HEADER, LEAST_BEGIN, OPPOSITE, WORK
from .state import CLAUSE, CONDITION, CYCLE, DIFFERENCE, INFINITY, MACHINE, ROW, State


@inner_kernel
def explain(state: State, place: int, needed: int, top: int) -> int:
    """Append the causes of an entry of the trail to `causes[:top]`. Returns their new end."""
    entry = state.trail[place]
    if entry.kind == DIFFERENCE:
        edge = state.fixed.edges[entry.reason]
        top = add_cause(state, wide(edge.source), needed - edge.lag, place, top)
        top = _add_conditions(state, entry.reason, place, top)
    elif entry.kind == CONDITION:
        edge = state.fixed.edges[entry.reason]
        source, opposite = wide(edge.source), wide(edge.target ^ 1)
        slack = entry.detail + edge.lag + _low_before(state, opposite, place) - 1
        # The two bounds share the slack, unless it lets one of them hold without any decision.
        least = entry.detail - slack // 2
        if entry.detail - slack <= state.root_low[source]:
            least = min(entry.detail, state.root_low[source])
        elif 1 - edge.lag - entry.detail <= state.root_low[opposite]:
            least = max(entry.detail - slack, 1 - edge.lag - state.root_low[opposite])
        top = add_cause(state, source, least, place, top)
        top = add_cause(state, opposite, 1 - edge.lag - least, place, top)
        top = _add_conditions(state, entry.reason, place, top)
    elif entry.kind == CLAUSE:
        clause = state.clauses[entry.reason]
        for index in range(clause.begin, clause.begin + clause.size):
            if state.bounds[index].on != entry.on ^ 1:
                top = add_cause(state, state.bounds[index].on, state.bounds[index].value, place, top)
    elif entry.kind == CYCLE:
        link = place
        while link >= 0:
            top = _add_conditions(state, state.trail[link].reason, place, top)
            link = next_on_cycle(state, place, link)
    elif entry.kind == ROW:
        top = _explain_row(state, place, needed, top)
    elif entry.kind == MACHINE:
        top = _explain_last(state, place, needed, top)
    return top


@inline_kernel
def next_on_cycle(state: State, cycle: int, link: int) -> int:
    """The entry that raised the source of this one's difference, or -1 once the cycle is closed."""
    parent = state.trail[link].detail
    return (
        -1 if state.trail[parent].on == state.fixed.edges[state.trail[cycle].reason].target else int(parent)
    )


@inner_kernel
def add_cause(state: State, view: int, value: int, before: int, top: int) -> int:
    """The cause is the first entry that gave this bound, or the last that did without any decision."""
    if value <= state.fixed.initial[view]:
        return top
    place, root_size = state.latest[view], state.counts[0].root_size
    while place >= before or (place >= root_size and state.trail[place].old >= value):
        place = state.trail[place].previous
    state.causes[top].entry, state.causes[top].value = place, value
    return top + 1


@inner_kernel
def _add_literal(state: State, literal: int, before: int, top: int) -> int:
    return add_cause(state, literal, 1 - (literal & 1), before, top)


@inner_kernel
def _add_conditions(state: State, number: int, before: int, top: int) -> int:
    edge, entry = state.fixed.edges[number], state.trail[before]
    for literal in (wide(edge.first), wide(edge.second), wide(edge.third)):
        if literal > 0 and literal != entry.on ^ 1:
            top = _add_literal(state, literal, before, top)
    return top


@inner_kernel
def _low_before(state: State, view: int, before: int) -> int:
    place, value = state.latest[view], state.low[view]
    while place >= before:
        place, value = state.trail[place].previous, state.trail[place].old
    return int(value)


@inner_kernel
def _explain_row(state: State, place: int, needed: int, top: int) -> int:
    entry, terms = state.trail[place], state.fixed.terms
    begin, end = state.fixed.term_start[entry.reason], state.fixed.term_start[entry.reason + 1]
    excess = -1 - state.fixed.limits[entry.reason]
    for index in range(begin, end):
        least = 1 - needed if index == entry.detail else _low_before(state, terms[index].on, place)
        excess += terms[index].weight * least
    for index in range(begin, end):
        if index != entry.detail:
            view, weight = terms[index].on, terms[index].weight
            least = _low_before(state, view, place)
            spare = max(0, min(least - state.root_low[view], excess // weight))
            excess -= spare * weight
            top = add_cause(state, view, least - spare, place, top)
    return top


@inner_kernel
def _explain_last(state: State, place: int, needed: int, top: int) -> int:
    entry, sets, tasks = state.trail[place], state.sets, state.fixed.tasks
    last, header = tasks[entry.reason], entry.detail
    work, is_excluded = sets[header + WORK], entry.on != last.on
    if is_excluded:
        needed = 1 - sets[header + OPPOSITE]
    begin = max(needed - last.offset - work, sets[header + LEAST_BEGIN])
    if is_excluded:
        top = add_cause(state, last.on ^ 1, 1 - (begin + work + last.offset), place, top)
    else:
        top = _add_literal(state, last.used, place, top)
    are_earlier = sets[header + LEAST_BEGIN] == -INFINITY
    if not are_earlier:
        top = add_cause(state, last.on, begin + last.offset, place, top)
    for index in range(header + HEADER, header + HEADER + sets[header + COUNT]):
        task = tasks[sets[index]]
        top = _add_literal(state, task.used, place, top)
        top = add_cause(state, task.on, begin + task.offset, place, top)
        if are_earlier:
            top = _add_literal(state, state.fixed.follows[last.row + task.column], place, top)
        else:
            end = begin + work + last.length - 1
            top = add_cause(state, task.on ^ 1, task.length - task.offset - end, place, top)
    return top
