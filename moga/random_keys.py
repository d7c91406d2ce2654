"""The decoding behind `apsbench.Decoder`: priorities that are any real numbers, under every rule and key."""

from typing import NamedTuple, Self

import numba
import numpy as np
from numpy.typing import NDArray

from ..engine.arrays import NONE, Ints, wide
from ..engine.compiled import inline_kernel, inner_kernel, kernel
from ..engine.dates import FREE
from ..engine.plan import Plan, earliest_plan
from ..engine.ready import begin_on_routes, is_empty, pop, release_successors
from ..engine.shop import Shop
from ..engine.timing import append, clear, leave_out, overload
from ..problem import OBJECTIVES
from ..problem.features import PAPER
from .decoder import ShopDecoder, find_sequence, look_up, new_decoder
from .encoding import Genes

Floats = NDArray[np.float64]

_GENES_A_SLICE = 2**15  # few enough for the processor's cache, and for a look at the clock between slices
_MAGNITUDE = 2**63 - 1  # all bits of a float but its sign
_TARDINESS = OBJECTIVES.index("tardiness")
_MAX_TARDINESS = OBJECTIVES.index("max-tardiness")
_TARDY_ORDERS = OBJECTIVES.index("tardy-orders")
_FLOW_TIME = OBJECTIVES.index("flow-time")
_MAX_LOAD = OBJECTIVES.index("max-load")


class Chromosomes(NamedTuple):
    """Checked genes in contiguous arrays, with a row for each chromosome."""

    priorities: Floats
    choices: Ints
    routes: Ints  # by order; without columns if no order has routes

    def rows(self, begin: int, end: int) -> Self:
        return type(self)(self.priorities[begin:end], self.choices[begin:end], self.routes[begin:end])


class Workspace(NamedTuple):
    """After a call of `_evaluate`, `sequence` and `option` are those of its last chromosome."""

    decoder: ShopDecoder
    uses_tables: bool  # moGA's tables know only the paper's equations
    index_mask: int  # the last bits of a sort key, which hold the operation
    rank: Genes
    sequence: Genes
    option: Ints
    order_end: Ints


class KeyDecoder:
    """Evaluates slices of at most `slice_rows` chromosomes, for one thread at a time."""

    def __init__(self, shop: Shop) -> None:
        count, decoder = len(shop.order), new_decoder(shop)
        self.shop = shop
        self.slice_rows = max(1, _GENES_A_SLICE // count)
        self._keys = np.zeros((self.slice_rows, count), np.int64)
        self._workspace = Workspace(
            decoder,
            uses_tables=shop.features <= PAPER and len(decoder.tables.options) > 0,
            index_mask=2 ** (count - 1).bit_length() - 1,
            rank=np.zeros(count, np.uint32),
            sequence=np.zeros(count, np.uint32),
            option=np.zeros(count, np.int64),
            order_end=np.zeros_like(shop.dates.due),
        )
        # Numba would work out the workspace's type at each call, which takes longer than a population does.
        floats, whole = np.zeros((1, 1)), np.zeros((1, 1), np.int64)
        samples = (self._workspace, floats, whole, whole, whole, whole[0], floats[0])
        self._compiled = _evaluate.compile(tuple(map(numba.typeof, samples)))  # type: ignore[attr-defined]

    def evaluate(self, genes: Chromosomes) -> tuple[Ints, Floats]:
        """The values times `shop.value_scale`, and the violations in ticks."""
        count = len(genes.priorities)
        keys, value, violation = self._keys[:count], np.empty(count, np.int64), np.empty(count)
        _write_keys(genes.priorities.view(np.int64), self._workspace.index_mask, keys)
        keys.sort()  # NumPy sorts integers with vector instructions, much faster than a kernel could.
        self._compiled(self._workspace, *genes, keys, value, violation)
        return value, violation

    def plan(self, genes: Chromosomes) -> Plan:
        """The plan of a single chromosome, feasible or not."""
        self.evaluate(genes)
        option = self._workspace.option
        left_out = np.flatnonzero(option == NONE)
        running = self._workspace.sequence[: len(option) - len(left_out)]
        return earliest_plan(self.shop, np.concatenate((left_out, running)), option)


@kernel
def _write_keys(float_bits: Ints, index_mask: int, keys: Ints) -> None:
    """Integers in the order of the floats, whose last bits give way to the number of the operation."""
    for row in range(len(keys)):
        for operation in range(keys.shape[1]):
            bits = float_bits[row, operation]
            ordered = -(bits & _MAGNITUDE) if bits < 0 else bits
            keys[row, operation] = ordered & ~index_mask | operation


@kernel
def _evaluate(
    work: Workspace,
    priorities: Floats,
    choices: Ints,
    routes: Ints,
    keys: Ints,
    value: Ints,
    violation: Floats,
) -> None:
    decoder, shop = work.decoder, work.decoder.shop
    for row in range(len(keys)):
        _rank(priorities[row], keys[row], work.index_mask, work.rank)
        _choose(shop, choices[row], routes[row], work.option)
        running = _find_sequence(work, routes.shape[1] > 0)
        if work.uses_tables:
            value[row] = look_up(decoder.tables, decoder.clock, work.sequence, work.option)
            violation[row] = overload(shop, decoder.clock.machine_load)
        else:
            violation[row] = _lay_out(work, running)
            value[row] = _value(shop, work.order_end, decoder.timeline.machine_load)


@inline_kernel
def _rank(priority: Floats, keys: Ints, index_mask: int, rank: Genes) -> None:
    """Finish the sort, for priorities that differ only in the bits which the keys lack, and invert it."""
    close_pairs = 0
    for place in range(len(keys) - 1):  # A loop without branches, which compiles to vector instructions.
        close_pairs += (keys[place] ^ keys[place + 1]) & ~index_mask == 0
    for place in range(1, len(keys) if close_pairs else 0):
        key, at = keys[place], place
        while at > 0 and priority[keys[at - 1] & index_mask] > priority[key & index_mask]:
            keys[at] = keys[at - 1]
            at -= 1
        keys[at] = key
    for place in range(len(keys)):
        rank[np.uint32(keys[place] & index_mask)] = place


@inline_kernel
def _choose(shop: Shop, choice: Ints, route: Ints, option: Ints) -> None:
    """Each operation's option, or NONE if it is not on its order's route."""
    for operation in range(len(option)):
        option[operation] = shop.option_start[operation] + choice[operation]
    routes = shop.routes
    for order in range(len(route)):
        if routes.order_start[order] == routes.order_start[order + 1]:
            continue
        for operation in range(shop.order_start[order], shop.order_start[order + 1]):
            option[operation] = NONE
        chosen = routes.order_start[order] + route[order]
        for place in range(routes.member_start[chosen], routes.member_start[chosen + 1]):
            operation = routes.members[place]
            option[operation] = shop.option_start[operation] + choice[operation]


@inner_kernel
def _find_sequence(work: Workspace, has_routes: bool) -> int:
    """Returns the number of operations that run."""
    if not has_routes:
        find_sequence(work.decoder, work.rank, work.sequence)
        return len(work.sequence)
    shop, ready, count = work.decoder.shop, work.decoder.ready, 0
    begin_on_routes(shop, ready, work.rank, work.option)
    while not is_empty(ready):
        work.sequence[count] = operation = pop(ready)
        release_successors(shop, ready, work.rank, operation)
        count += 1
    return count


@inner_kernel
def _lay_out(work: Workspace, running: int) -> float:
    """Time the sequence. Returns what `engine.plan.excess` does, as a float since it may pass 2^63."""
    shop, timeline, option, order_end = work.decoder.shop, work.decoder.timeline, work.option, work.order_end
    dates, missed = shop.dates, 0.0
    clear(timeline)
    for order in range(len(order_end)):
        order_end[order] = 0
    for operation in range(len(option) if running < len(option) else 0):
        if option[operation] == NONE:
            leave_out(timeline, operation)
            if dates.fixed_start[operation] != FREE:
                missed += max(1, shop.duration[shop.option_start[operation]])
    for place in range(running):
        operation = wide(work.sequence[place])
        end, order = append(shop, timeline, operation, option[operation]), shop.order[operation]
        order_end[order] = max(order_end[order], end)
        if dates.fixed_start[operation] != FREE:
            missed += timeline.start[operation] - dates.fixed_start[operation]
        if shop.is_unfit[option[operation]]:
            missed += max(1, shop.duration[shop.option_start[operation]])
    for order in range(len(order_end)):
        missed += max(0, order_end[order] - dates.deadline[order])
    return missed + overload(shop, timeline.machine_load)


@inner_kernel
def _value(shop: Shop, order_end: Ints, machine_load: Ints) -> int:
    """`engine.objectives.value_of` for a kernel."""
    dates, objective, value = shop.dates, shop.objective_number, 0
    if objective == _MAX_LOAD:
        for load in machine_load:
            value = max(value, load)
        return value
    for order in range(len(order_end)):
        end, weight = order_end[order], dates.weight[order]
        tardiness = max(0, end - dates.due[order])
        if objective == _TARDINESS:
            value += weight * tardiness
        elif objective == _MAX_TARDINESS:
            value = max(value, weight * tardiness)
        elif objective == _TARDY_ORDERS:
            value += weight * (tardiness > 0)
        elif objective == _FLOW_TIME:
            value += weight * (end - dates.release[order])
        else:
            value = max(value, end)
    return value
