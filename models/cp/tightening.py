"""Redundant constraints: every schedule meets them, and they let CP-SAT prove its bound sooner."""

from itertools import permutations
from operator import mul

from ortools.sat.python.cp_model import LinearExpr

from ...engine.timing import NONE, setup_time
from ..bounds.least_times import LeastTimes, least_loads
from ..bounds.weighted_load import idle_times, weighted_load
from .equations import needs_chain
from .variables import Variables

_HEAVIEST_WEIGHT = 32
_LARGEST_SUM = 2**60  # CP-SAT refuses a constraint whose terms could overflow 64 bits.


def tighten(v: Variables, times: LeastTimes, bound: int) -> None:
    """Add every redundant constraint. `bound` is a proved lower bound."""
    v.model.add(v.makespan >= bound)
    _heads_and_tails(v, times)
    _machine_loads(v, times, bound)
    _mean_load(v, times, bound)
    _workers_at_once(v)
    for machine in v.neighbours:
        _machine_sequence_length(v, times, machine)
    load = least_loads(v.shop).tolist()
    for order in v.structure.orders:
        if needs_chain(v, order):
            _chain_overlaps(v, order, load)


def _heads_and_tails(v: Variables, times: LeastTimes) -> None:
    head, rest = times.head.tolist(), (v.shop.duration + times.tail).tolist()
    for operation, (start, options) in enumerate(zip(v.start, v.structure.options, strict=True)):
        v.checkpoint()
        runs = v.if_running(operation)
        v.model.add(start >= v.of_choice(options, [head[o] for o in options])).only_enforce_if(runs)
        v.model.add(v.makespan >= start + v.of_choice(options, [rest[o] for o in options])).only_enforce_if(
            runs
        )


def _machine_loads(v: Variables, times: LeastTimes, bound: int) -> None:
    busy = v.shop.duration + times.setup
    idle = idle_times(v.shop, times, bound)[: len(v.shop.plant)].tolist()
    for options, waits in zip(v.structure.options_on, idle, strict=True):
        if options:
            v.model.add(v.makespan >= v.total(options, busy[options].tolist()) + waits)


def _mean_load(v: Variables, times: LeastTimes, bound: int) -> None:
    """A weighted sum of the loads, which a search without the linear relaxation would not derive."""
    _, shares = weighted_load(v.shop, times, bound)
    weight = [round(_HEAVIEST_WEIGHT * share) for share in (shares / shares.max()).tolist()]
    busy = (v.shop.duration + times.setup).tolist()
    cost = [weight[machine] * time for machine, time in zip(v.structure.machine, busy, strict=True)]
    for option, crew in v.structure.crews.items():
        cost[option] += v.structure.duration[option] * min(weight[len(v.shop.plant) + each] for each in crew)
    if sum(cost) + sum(weight) * max(v.horizon, bound) > _LARGEST_SUM:
        return
    idle = sum(map(mul, weight, idle_times(v.shop, times, bound).tolist()))
    work = [
        (v.total if operation in v.runs else v.of_choice)(options, [cost[o] for o in options])
        for operation, options in enumerate(v.structure.options)
    ]
    v.model.add(sum(weight) * v.makespan >= LinearExpr.sum(work) + idle)


def _workers_at_once(v: Variables) -> None:
    """No more operations need a worker at once than there are workers, whoever does which."""
    s = v.structure
    if 0 < v.shop.worker_count < len(v.shop.plant):
        staffed = ([o for o in s.options[operation] if o in s.crews] for operation in v.worked_by)
        intervals = [v.interval(options, v.any_of(options)) for options in staffed]
        v.model.add_cumulative(intervals, [1] * len(intervals), v.shop.worker_count)


def _machine_sequence_length(v: Variables, times: LeastTimes, machine: int) -> None:
    """The head of the first operation, all work, the setups between neighbours, and the last one's tail."""
    s, steps = v.structure, v.neighbours[machine]
    options = s.options_on[machine]
    options_of = s.operations_on[machine]

    def length(earlier: int, later: int) -> int:
        if earlier == NONE:
            return 0 if later == NONE else int(times.head[options_of[later]].min())
        return (
            int(times.tail[options_of[earlier]].min())
            if later == NONE
            else setup_time(v.shop, machine, earlier, later)
        )

    v.checkpoint()
    between = LinearExpr.weighted_sum(list(steps.values()), [length(*pair) for pair in steps])
    v.model.add(v.makespan >= v.total(options, [s.duration[o] for o in options]) + between)


def _chain_overlaps(v: Variables, order: range, load: list[int]) -> None:
    """Along a chain, starts lie a load of the earlier operation apart, and ends a load of the later one."""
    s = v.structure
    one_load = {o: load[j] * int(v.shop.unit_time[o]) for j in order for o in s.options[j]}
    first = {j: v.of_choice(s.options[j], [one_load[o] for o in s.options[j]]) for j in order}
    whole = {j: v.duration(s.options[j]) for j in order}
    for earlier, later in permutations(order, 2):
        v.checkpoint()
        if (before := v.before(earlier, later)) is not False:
            gap, conditions = v.start[later] - v.start[earlier], [before, *v.if_running(earlier, later)]
            v.model.add(gap >= first[earlier]).only_enforce_if(conditions)
            v.model.add(gap >= whole[earlier] - whole[later] + first[later]).only_enforce_if(conditions)
