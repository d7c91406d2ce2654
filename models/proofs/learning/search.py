"""The loop of propagating, learning and deciding."""

from ....engine.arrays import wide
from ....engine.compiled import inner_kernel, kernel
from .analysis import learn
from .log import log_root
from .propagation import attach, propagate, propagate_edges
from .state import ASSUMED, LEARNT_BOUNDS, State
from .trail import backtrack, most_active, push

# A search is CROWDED when clauses must be dropped before it goes on, and FULL when it cannot go on.
PAUSED, CROWDED, SOLVED, REFUTED, FULL = range(5)
_RESTART_UNIT = 50  # conflicts
_DECAY = 0.97  # of the activities, at each conflict


@kernel
def search(state: State, ceiling: int, effort: int) -> int:
    """Go on until `effort` is spent, which counts the constraints visited. The ceiling may only fall."""
    counts, minus_value, none = state.counts[0], state.fixed.value ^ 1, wide(0)
    if -ceiling > state.root_low[minus_value]:
        backtrack(state, none)
        push(state, minus_value, -ceiling, ASSUMED, none, none)
    if counts.effort == 0:
        propagate_edges(state, none, len(state.fixed.edges))
    while counts.attached < counts.clauses:
        attach(state, counts.attached)
        counts.attached += 1
    effort += counts.effort
    while True:
        propagate(state)
        if counts.level == 0 and not counts.is_full:
            log_root(state, counts.size - counts.in_conflict)
        if counts.is_full or counts.clauses == len(state.clauses):
            return FULL
        if counts.in_conflict:
            if counts.bounds + len(state.low) > len(state.bounds):
                return FULL
            if not learn(state):
                return FULL if counts.is_full else REFUTED
            counts.bump /= _DECAY
        elif counts.clauses > counts.most_clauses or len(state.bounds) - counts.bounds < LEARNT_BOUNDS // 4:
            backtrack(state, none)
            return CROWDED
        elif counts.effort > effort or 4 * counts.text > len(state.text):
            return PAUSED
        elif counts.conflicts >= counts.next_restart:
            _restart(state)
        else:
            variable = most_active(state)
            if variable < 0:
                return SOLVED
            counts.level += 1
            state.levels[counts.level].trail, state.levels[counts.level].sets = counts.size, counts.sets
            literal = 2 * variable + state.phase[variable]
            push(state, literal, 1 - (literal & 1), ASSUMED, none, none)


@inner_kernel
def _restart(state: State) -> None:
    """Start again near the best schedule, after a number of conflicts that follows Luby's sequence."""
    counts = state.counts[0]
    backtrack(state, wide(0))
    counts.restarts += 1
    index, run = counts.restarts, 1
    while index != 2 * run - 1:
        index, run = (index, 2 * run) if index > 2 * run - 1 else (index - run + 1, 1)
    counts.next_restart = counts.conflicts + _RESTART_UNIT * run
    for variable in range(len(state.phase)):
        if state.guide[variable] >= 0:
            state.phase[variable] = state.guide[variable]
