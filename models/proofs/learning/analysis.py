"""Learning a clause from a conflict: the first unique implication point, and recursive minimisation.

A mark counts only if its `*_in` field holds the number of this conflict, so none needs clearing.
"""

from ....engine.arrays import wide
from ....engine.compiled import inline_kernel, inner_kernel
from .explanation import add_cause, explain
from .log import COMMA, LEARNT, ROOT, cite, end_line, write, write_hint, write_number
from .propagation import attach
from .state import ASSUMED, DEEPEST_MINIMISATION, DIFFERENCE, State
from .trail import backtrack, bump


@inner_kernel
def learn(state: State) -> bool:
    """Log a clause, jump back and propagate it. Returns False if the conflict needs no decision."""
    counts = state.counts[0]
    counts.conflicts += 1
    count = _resolve(state)
    if count > 0:
        count = _minimise(state, count)
        _store(state, count)
    else:
        write(state, ROOT)
    for place in range(counts.root_size, counts.size):
        if state.marks[place].cited_in == counts.conflicts:
            write_hint(state, place)
    end_line(state)
    if count > 0:
        backtrack(state, state.trail[state.learnt[1]].level if count > 1 else wide(0))
        attach(state, counts.clauses - 1)
        counts.attached = counts.clauses
    return count > 0


@inner_kernel
def _resolve(state: State) -> int:
    """Explain bounds of the highest level until one is left, which leads `learnt`. Returns its length."""
    counts, trail, marks = state.counts[0], state.trail, state.marks
    conflict, place = counts.conflicts, counts.size - 1
    opposite = trail[place].on ^ 1
    marks[place].cited_in = conflict
    top = explain(state, place, 1 - state.low[opposite], wide(0))
    top = add_cause(state, opposite, state.low[opposite], place, top)
    level, unresolved, count = 0, 0, 1
    for index in range(top):
        level = max(level, trail[state.causes[index].entry].level)
    while True:
        for index in range(top):
            cause, value = state.causes[index].entry, state.causes[index].value
            mark = marks[cause]
            if cause < counts.root_size:
                _cite_root(state, cause)
            elif mark.needed_in == conflict:
                mark.needed = max(mark.needed, value)
            else:
                mark.needed_in, mark.needed = conflict, value
                bump(state, trail[cause].on >> 1)
                if trail[cause].level == level:
                    unresolved += 1
                else:
                    state.learnt[count], state.levels[trail[cause].level].seen_in = cause, conflict
                    count += 1
        if level == 0:
            return 0
        place -= 1
        while marks[place].needed_in != conflict:
            place -= 1
        unresolved -= 1
        if unresolved == 0:
            state.learnt[0] = place
            return count
        marks[place].cited_in = conflict
        top = explain(state, place, marks[place].needed, wide(0))


@inline_kernel
def _cite_root(state: State, place: int) -> None:
    if state.marks[place].cited_in != state.counts[0].conflicts:
        state.marks[place].cited_in = state.counts[0].conflicts
        cite(state, state.marks[place].label)


@inner_kernel
def _minimise(state: State, count: int) -> int:
    """Drop the bounds that earlier ones imply, and only then the weaker of two on one view.

    The other way round, a bound could be derived from one that was dropped in its favour.
    """
    learnt, marks, strongest = state.learnt, state.marks, state.strongest
    kept, top = wide(1), count
    for index in range(1, count):
        place = learnt[index]
        if _is_implied(state, place, marks[place].needed):
            learnt[top] = place
            top += 1
        else:
            learnt[kept] = place
            kept += 1
    for index in range(count, top):
        marks[learnt[index]].needed_in, marks[learnt[index]].cited_in = 0, state.counts[0].conflicts
    _cite_derivations(state, count, top)
    for index in range(kept):
        view = state.trail[learnt[index]].on
        strongest[view] = max(strongest[view], learnt[index])
    count = 0
    for index in range(kept):
        place = learnt[index]
        if strongest[state.trail[place].on] == place:
            strongest[state.trail[place].on], learnt[count] = -1, place
            if count > 1 and place > learnt[1]:
                learnt[1], learnt[count] = place, learnt[1]
            count += 1
    return count


@inline_kernel
def _is_assumed(state: State, place: int, value: int) -> bool:
    """Whether a bound of the clause gives this value at once."""
    mark, is_on_first_view = state.marks[place], state.trail[place].on == state.trail[state.learnt[0]].on
    return bool(is_on_first_view or (mark.needed_in == state.counts[0].conflicts and mark.needed >= value))


@inner_kernel
def _is_implied(state: State, place: int, value: int) -> bool:
    """Whether the clause's earlier bounds imply this one: a depth-first search through the explanations."""
    counts, marks, frames = state.counts[0], state.marks, state.frames
    conflict, depth, top = counts.conflicts, 0, wide(0)
    while True:
        mark, entry = marks[place], state.trail[place]
        is_known = place < counts.root_size or (mark.implied_in == conflict and mark.implied >= value)
        if not (is_known or (depth > 0 and _is_assumed(state, place, value))):
            has_failed = mark.failed_in == conflict and mark.failed <= value
            is_apart = entry.kind == ASSUMED or state.levels[entry.level].seen_in != conflict
            if has_failed or is_apart or depth == DEEPEST_MINIMISATION:
                for index in range(depth):
                    failed = marks[frames[index].entry]
                    failed.failed_in, failed.failed = conflict, frames[index].value
                return False
            frames[depth].entry, frames[depth].value, frames[depth].begin = place, value, top
            top = explain(state, place, value, top)
            depth += 1
        while depth > 0 and top == frames[depth - 1].begin:
            depth -= 1
            implied = marks[frames[depth].entry]
            implied.implied_in, implied.implied = conflict, frames[depth].value
        if depth == 0:
            return True
        top -= 1
        place, value = state.causes[top].entry, state.causes[top].value


@inner_kernel
def _cite_derivations(state: State, begin: int, end: int) -> None:
    """Mark as hints the steps by which `_is_implied` derived the dropped bounds, `learnt[begin:end]`."""
    counts, marks = state.counts[0], state.marks
    while end > begin:
        end -= 1
        place = state.learnt[end]
        for index in range(explain(state, place, marks[place].implied, wide(0))):
            cause, value = state.causes[index].entry, state.causes[index].value
            if cause < counts.root_size:
                _cite_root(state, cause)
            elif marks[cause].cited_in != counts.conflicts and not _is_assumed(state, cause, value):
                marks[cause].cited_in, state.learnt[end] = counts.conflicts, cause
                end += 1


@inner_kernel
def _store(state: State, count: int) -> None:
    """Keep the clause, and begin its line."""
    counts = state.counts[0]
    clause = state.clauses[counts.clauses]
    clause.begin, clause.size, clause.label = counts.bounds, count, counts.label
    clause.levels, clause.used_at = 0, counts.conflicts
    write_number(state, LEARNT, counts.label)
    for index in range(count):
        entry, bound = state.trail[state.learnt[index]], state.bounds[counts.bounds + index]
        bound.on, bound.value = entry.on, state.marks[state.learnt[index]].needed
        write_number(state, COMMA, bound.on)
        write_number(state, COMMA, bound.value)
        clause.levels += state.levels[entry.level].seen_in != -counts.conflicts
        state.levels[entry.level].seen_in = -counts.conflicts
        if entry.kind == DIFFERENCE:  # The search branches on the order behind a bound, not on the bound.
            bump(state, wide(state.fixed.edges[entry.reason].first >> 1))
    counts.clauses += 1
    counts.bounds += count
