"""The loop of the tabu search.

A move changes heads and tails all over the graph. So in a large shop the search works in phases. Each
stays within one window of ranks, and keeps only those up to date.
"""

from ...engine.arrays import wide
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from ...engine.randomness import below
from ...engine.shop import Shop
from ...engine.timing import NONE
from .choice import choose_move
from .graph import Graph, open_window, set_trial_makespan
from .memory import Memory, pair_slot
from .moves import apply_move

# The least and most iterations for which two operations may not swap back, or one return to its machine.
_PAIR_TENURE = (8, 20)
_MACHINE_TENURE = (4, 14)
_MOVES_A_WINDOW = 300
# Every fifth phase briefly searches the whole schedule, to allow distant moves.
_WHOLE_ONE_IN = 5
_MOVES_IN_WHOLE = 30


@kernel
def run_tabu(shop: Shop, graph: Graph, memory: Memory, moves: int, patience: int, target: int) -> bool:
    """Make up to `moves` moves. Returns whether the search is over: stalled, stuck or at its target."""
    state, totals, count = memory.state[0], graph.totals[0], len(graph.sequence)
    last = state.iteration + moves
    while True:
        if state.iteration >= state.leaves_at or _is_best(graph, memory):
            _judge_whole_schedule(shop, graph, memory)
        at_target = state.best_overload == 0 and state.best_makespan <= target
        if at_target or state.iteration - state.improved_at >= patience:
            return True
        if state.iteration == last:
            return False
        state.iteration += 1
        choose_move(shop, graph, memory)
        if state.operation != NONE:
            _forbid_return(graph, memory)
            apply_move(shop, graph, state.operation, state.option, state.after, state.jumped)
        elif graph.window[0].high - graph.window[0].low == count:
            return True
        else:
            open_window(shop, graph, wide(0), count)
            state.leaves_at = state.iteration + _MOVES_IN_WHOLE
        # Strategic oscillation: the penalty on overload rises while there is any, and falls otherwise.
        change = 1.2 if totals.overload > 0 else 0.98
        state.overload_weight = min(max(state.overload_weight * change, 0.1), 1e9)


@inner_kernel
def _is_best(graph: Graph, memory: Memory) -> bool:
    state, totals = memory.state[0], graph.totals[0]
    best = (state.best_overload, state.best_makespan, state.best_work)
    if not (totals.overload, totals.makespan, totals.work) < best:
        return False
    # A plan that misses a date by one tick has the same longest path as the best schedule, but is no match.
    is_tie = (
        graph.has_limits and totals.makespan == state.best_makespan == graph.calendar[0].trial_makespan + 1
    )
    return not is_tie or _is_on_time(graph)


@inner_kernel
def _is_on_time(graph: Graph) -> bool:
    lateness = 0
    for operation in range(len(graph.sequence)):
        node = graph.nodes[operation]
        lateness = max(lateness, node.head + node.duration - graph.latest_end[operation])
    return lateness == 0


@inline_kernel
def _judge_whole_schedule(shop: Shop, graph: Graph, memory: Memory) -> None:
    """A longest path may miss the window. The search keeps its window only after an improvement."""
    state, totals, count = memory.state[0], graph.totals[0], len(graph.sequence)
    low, high = graph.window[0].low, graph.window[0].high
    open_window(shop, graph, wide(0), count)
    is_best = _is_best(graph, memory)
    if is_best:
        if graph.has_limits and totals.overload == 0 and totals.makespan <= graph.calendar[0].trial_makespan:
            set_trial_makespan(shop, graph, _last_end(graph) - 1)
        state.best_overload, state.best_makespan = totals.overload, totals.makespan
        state.best_work, state.improved_at = totals.work, state.iteration
        for rank in range(count):
            memory.best_sequence[rank] = graph.sequence[rank]
            memory.best_option[rank] = graph.nodes[rank].option
    if not is_best or state.iteration >= state.leaves_at:
        is_whole = below(memory.random, _WHOLE_ONE_IN) == 0
        width = count if is_whole or graph.calendar[0].heeds_breaks else state.width
        state.leaves_at = state.iteration + (_MOVES_IN_WHOLE if is_whole else _MOVES_A_WINDOW)
        low = max(0, min(below(memory.random, count) - width // 2, count - width))
        high = low + width
    open_window(shop, graph, low, high)


@inline_kernel
def _last_end(graph: Graph) -> int:
    """The true makespan, without delivery times."""
    end = 0
    for operation in range(len(graph.sequence)):
        end = max(end, graph.nodes[operation].head + graph.nodes[operation].duration)
    return end


@inline_kernel
def _forbid_return(graph: Graph, memory: Memory) -> None:
    """Make undoing the chosen move tabu for a while."""
    state = memory.state[0]
    operation, node = state.operation, graph.nodes[state.operation]
    free_at = _expiry(memory, _PAIR_TENURE)
    if state.jumped != NONE:
        forwards = state.jumped == node.first_out
        pair = (operation, state.jumped) if forwards else (state.jumped, operation)
        memory.pair_free_at[pair_slot(pair[0], pair[1])] = free_at
    if state.option != node.option:
        memory.option_free_at[node.option] = _expiry(memory, _MACHINE_TENURE)
        return
    # Only the nearest of the operations that it passes is barred: barring them all searches worse.
    target = graph.machines[node.machine].first - 1 if state.after == NONE else graph.nodes[state.after].slot
    if node.slot < target:
        memory.pair_free_at[pair_slot(operation, node.next)] = free_at
    elif target + 1 < node.slot:
        memory.pair_free_at[pair_slot(node.previous, operation)] = free_at


@inline_kernel
def _expiry(memory: Memory, tenure: tuple[int, int]) -> int:
    return int(memory.state[0].iteration + tenure[0] + below(memory.random, tenure[1] - tenure[0] + 1))
