"""The moves of one operation, ranked by the longest path through what they change.

The reinsertions are those of Mastrolilli and Gambardella (2000). Shifts on the operation's own machine
recompute the heads or tails of what it passes, after Balas and Vazacopoulos (1998).
"""

import numpy as np

from ..engine.compiled import inline_kernel, inner_kernel
from ..engine.shop import Shop
from ..engine.timing import NONE
from .estimates import NEVER, feed_window, may_follow_from, may_lead_to, ready_after_setup, setup_between
from .graph import Graph, added_overload, wide
from .memory import FORBIDDEN, Memory, is_pair_tabu, propose

_REACH = 64  # The most slots that a move spans, which bounds an iteration's work on crowded machines.
_OVERSHOOT = 2  # How many slots a shift may go past the end of its critical block.


@inline_kernel
def _gap_left(shop: Shop, graph: Graph, operation: int) -> tuple[int, int]:
    """Taking an operation off its machine: (the setup across the gap, the setups saved)."""
    node = graph.nodes[operation]
    setup = setup_between(shop, graph, wide(node.machine), wide(node.previous), wide(node.next))
    return setup, node.setup + graph.nodes[node.next].setup - setup


@inner_kernel
def propose_shifts(shop: Shop, graph: Graph, memory: Memory, operation: int, first: int, last: int) -> None:
    """Moves along the operation's own machine, where its critical block fills slots `first` to `last`.

    A move within the block that leaves both its ends alone cannot shorten it, unless it saves setups.
    """
    nodes, node, weight = graph.nodes, graph.nodes[operation], memory.state[0].work_weight
    machine, option = wide(node.machine), wide(node.option)
    gap_setup, saved = _gap_left(shop, graph, operation)
    opens, closes = node.slot == first, node.slot == last
    has_setups = graph.longest_setup > 0
    front = nodes[graph.queues[first]].head > 0
    back = nodes[graph.queues[last]].tail > nodes[graph.queues[last]].duration

    passed, setup, longest, tabu = wide(node.next), gap_setup, 0, False
    end = nodes[node.previous].head + nodes[node.previous].duration
    while passed != NONE and (has_setups or not closes):
        if may_lead_to(graph, wide(node.first_out), passed):
            break
        other, behind = nodes[passed], wide(nodes[passed].next)
        head = max(end + setup, ready_after_setup(shop, graph, passed, setup))
        end, setup, longest = head + other.duration, nodes[behind].setup, max(longest, head + other.onward)
        tabu |= is_pair_tabu(memory, passed, operation)
        setup_in = setup_between(shop, graph, machine, passed, operation)
        setup_out = setup_between(shop, graph, machine, operation, behind)
        added = setup_in + setup_out - setup - saved
        if (not closes and ((opens and front) or (back and other.slot >= last))) or added < 0:
            head = max(end + setup_in, ready_after_setup(shop, graph, operation, setup_in))
            through = head + max(node.onward, node.duration + setup_out + nodes[behind].tail)
            beyond = ready_after_setup(shop, graph, behind, setup_out) + nodes[behind].tail
            move = (operation, option, passed, NONE)
            propose(memory, move, max(longest, through, beyond), weight * added, tabu)
        if other.slot >= min(last + _OVERSHOOT, node.slot + _REACH):
            break
        passed = behind

    passed, tabu = wide(node.previous), False
    following = nodes[node.next]
    rest = gap_setup + following.tail
    longest = ready_after_setup(shop, graph, wide(node.next), gap_setup) + following.tail
    feeder, further = wide(graph.arcs[operation].source), wide(graph.arcs[operation].next_in)
    while passed != NONE and (has_setups or not opens):
        if may_follow_from(graph, feeder, further, passed):
            break
        other, before = nodes[passed], wide(nodes[passed].previous)
        tail = max(other.onward, other.duration + rest)
        tabu |= is_pair_tabu(memory, operation, passed)
        setup_in = setup_between(shop, graph, machine, before, operation)
        setup_out = setup_between(shop, graph, machine, operation, passed)
        added = setup_in + setup_out - other.setup - saved
        if (not opens and ((closes and back) or (front and other.slot <= first))) or added < 0:
            end = nodes[before].head + nodes[before].duration
            head = max(end + setup_in, ready_after_setup(shop, graph, operation, setup_in))
            through = head + max(node.onward, node.duration + setup_out + tail)
            beyond = ready_after_setup(shop, graph, passed, setup_out) + tail
            move = (operation, option, before, NONE)
            propose(memory, move, max(longest, through, beyond), weight * added, tabu)
        if other.slot <= max(first - _OVERSHOOT, node.slot - _REACH):
            break
        passed, rest, longest = before, other.setup + tail, max(longest, other.ready + tail)


@inner_kernel
def propose_reinsertions(shop: Shop, graph: Graph, memory: Memory, operation: int, jumped: int) -> None:
    """Moves to other machines; or, with a chain neighbour to jump, to any machine."""
    nodes, arcs, node, state = graph.nodes, graph.arcs, graph.nodes[operation], memory.state[0]
    saved, floor = _gap_left(shop, graph, operation)[1], 0
    feeder, arc_out = wide(arcs[operation].source), wide(node.first_out)
    feeder_head, fed_tail, jump_is_tabu = nodes[feeder].head, nodes[arcs[arc_out].target].tail, False
    if jumped != NONE:
        head, tail = _jumped_path(shop, graph, operation, jumped)
        floor = head + tail
        if jumped == feeder:
            jump_is_tabu = is_pair_tabu(memory, operation, jumped)
            feeder, arc_out = wide(arcs[jumped].source), jumped
            feeder_head, fed_tail = nodes[feeder].head, tail
        else:
            jump_is_tabu = is_pair_tabu(memory, jumped, operation)
            feeder, arc_out = jumped, wide(nodes[jumped].first_out)
            feeder_head, fed_tail = head, nodes[arc_out].tail
    further = wide(arcs[operation].next_in)
    relief = added_overload(shop, graph, wide(node.machine), -node.duration)

    for option in range(shop.option_start[operation], shop.option_start[operation + 1]):
        stays, machine, duration = option == node.option, shop.machine[option], shop.duration[option]
        if stays and jumped == NONE:
            continue
        if graph.plain and jumped == NONE:
            arrival, last_load, onward = NEVER, node.ready, node.onward - node.duration + duration
        else:
            window = feed_window(shop, graph, operation, option, feeder, feeder_head, arc_out, fed_tail)
            arrival, last_load, onward = window
        ready = max(arrival, last_load)
        tabu = jump_is_tabu or (not stays and memory.option_free_at[option] > state.iteration)
        cost = state.work_weight * (duration - node.duration - saved)
        if not stays:
            cost += state.overload_weight * (relief + added_overload(shop, graph, machine, duration))
        least = max(floor, ready + onward)
        if least + cost > state.score or (tabu and least >= state.best_makespan and state.score < FORBIDDEN):
            continue

        first, end = graph.machines[machine].first, graph.machines[machine].end
        slot = _first_ending_after(graph, first, end, ready - graph.longest_setup)
        if end - slot > 2 * _REACH:
            slot = max(slot, _first_ending_after(graph, slot, end, node.head) - _REACH)
        farthest = slot + 2 * _REACH
        before = graph.queues[slot - 1] if slot > first else NONE
        if before == operation:
            before = wide(node.previous)
        while slot <= farthest and not may_lead_to(graph, arc_out, before):
            behind = graph.queues[slot] if slot < end else NONE
            slot += 1
            if behind == operation:
                continue
            free = (feeder_head if before == feeder else nodes[before].head) + nodes[before].duration
            if free + onward + cost > state.score:
                break
            setup_out = setup_between(shop, graph, machine, operation, behind)
            tail = fed_tail if behind == arc_out and jumped != NONE else nodes[behind].tail
            rest = max(onward, duration + setup_out + tail)
            total = cost + state.work_weight * (setup_out - nodes[behind].setup)
            if max(free, ready) + rest + total <= state.score:
                setup_in = setup_between(shop, graph, machine, before, operation)
                head = max(free + setup_in, last_load, arrival + (setup_in if shop.attached else 0))
                estimate = max(floor, head + rest)
                if shop.attached and behind != jumped:
                    estimate = max(estimate, ready_after_setup(shop, graph, behind, setup_out) + tail)
                total += state.work_weight * setup_in
                if estimate + total <= state.score and not may_follow_from(graph, feeder, further, behind):
                    propose(memory, (operation, option, before, jumped), estimate, total, tabu)
                    if duration + graph.longest_setup + tail <= onward:
                        break  # Later slots start later, and end no sooner.
            if behind == NONE:
                break
            before = behind


@inline_kernel
def _first_ending_after(graph: Graph, low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        other = graph.nodes[np.uint32(graph.queues[np.uint32(middle)])]
        is_later = other.head + other.duration > time
        low, high = (low if is_later else middle + 1), (middle if is_later else high)
    return low


@inline_kernel
def _jumped_path(shop: Shop, graph: Graph, operation: int, jumped: int) -> tuple[int, int]:
    """The head and tail of a chain neighbour once the operation has left its side."""
    nodes, node, other = graph.nodes, graph.nodes[operation], graph.nodes[jumped]
    feeder, fed = wide(graph.arcs[operation].source), wide(node.first_out)
    feeder, fed = (feeder, NONE) if jumped == fed else (NONE, fed)
    arrival, last_load, onward = feed_window(
        shop, graph, jumped, wide(other.option), feeder, nodes[feeder].head, fed, nodes[fed].tail
    )
    if jumped == node.first_out:
        previous = nodes[node.previous if other.previous == operation else other.previous]
        arrival += other.setup if shop.attached else 0
        following = nodes[other.next]
        head = max(arrival, last_load, previous.head + previous.duration + other.setup)
        return head, other.duration + following.setup + following.tail
    following = nodes[node.next if other.next == operation else other.next]
    previous = nodes[other.previous]
    tail = max(onward, other.duration + following.setup + following.tail)
    return previous.head + previous.duration + other.setup, tail
