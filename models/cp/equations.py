"""Equations 1 to 14 of Zhang and Gen (2006) as CP-SAT constraints."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, permutations
from typing import Literal

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr, LiteralT

from ...engine.shop import UNLIMITED, Ints
from ...engine.timing import NONE
from ..structure import MachineSetups, Pair
from .choices import Choices
from .variables import Variables

Form = Literal["plain", "search", "proof"]
"""How a machine with setups is modelled. `plain` has intervals and a circuit. `search` replaces the circuit
by the paper's constraint for each pair, where that is equivalent. `proof` also drops the intervals, which
only CP-SAT's large neighbourhood search needs."""

_MOST_OPTIONS_WITHOUT_INTERVALS = 40


def add_equations(v: Variables, least_setup: Sequence[int], form: Form) -> None:
    """Add every equation. `least_setup` is by option, and may be all zeros."""
    equation_1_makespan(v)
    equations_10_11_one_machine(v)
    equation_6_capacity(v)
    for machine in range(len(v.shop.plant)):
        equation_2_machine(v, machine, least_setup, form)
    equation_7_precedence(v)
    for order in v.structure.orders:
        if needs_chain(v, order):
            _serial_chain(v, order)
        elif v.structure.free_chain[order.start]:
            options = v.structure.options[order.start : order.stop]
            v.model.add_no_overlap(v.interval(each, v.any_of(each)) for each in options)


def needs_chain(v: Variables, order: range) -> bool:
    """Whether the model must choose the direct neighbours in the order, and not only keep them apart."""
    matters = not v.structure.transfers_at_once or (v.shop.attached and v.longest_setup > 0)
    return v.structure.free_chain[order.start] and matters


def equation_1_makespan(v: Variables) -> None:
    """The makespan covers every end."""
    for operation in v.structure.operations:
        v.model.add(v.makespan >= v.end(operation)).only_enforce_if(v.if_running(operation))


def equations_10_11_one_machine(v: Choices) -> None:
    """An operation that runs has exactly one of its eligible machines, and must fit into a shift there."""
    for operation, options in enumerate(v.structure.options):
        v.checkpoint()
        left_out = (~runs for runs in v.if_running(operation))
        v.model.add_exactly_one([*(v.chosen[option] for option in options), *left_out])
        if v.shop.is_unfit[options[0]]:
            v.model.add_bool_and(~v.chosen[option] for option in options)


def equation_6_capacity(v: Choices) -> None:
    """A machine's processing time is at most its capacity."""
    for options, capacity in zip(v.structure.options_on, v.shop.capacity.tolist(), strict=True):
        if options and capacity < UNLIMITED:
            v.model.add(v.total(options, [v.structure.duration[o] for o in options]) <= capacity)


def equation_2_machine(v: Variables, machine: int, least_setup: Sequence[int], form: Form) -> None:
    """A machine does one thing at a time, with a setup between neighbours, and from its initial family."""
    v.checkpoint()
    s = v.structure
    if (setups := s.setups(machine)) is None:
        _equation_2_for_intervals(v, machine, least_setup)
        return
    for (operation, options), setup in zip(
        s.operations_on[machine].items(), setups.least_initial, strict=True
    ):
        if setup:
            v.model.add(v.span(operation, machine)[0] >= int(setup)).only_enforce_if(v.any_of(options))
    pairs_suffice = form != "plain" and setups.pairs_suffice
    without_intervals = form == "proof" and len(setups.direct) <= _MOST_OPTIONS_WITHOUT_INTERVALS
    if not without_intervals:
        _equation_2_for_intervals(v, machine, least_setup)
    if without_intervals or pairs_suffice:
        _equation_2_for_pairs(v, machine, setups.least)
    if not pairs_suffice:
        _equation_2_for_neighbours(v, machine, setups)


def _equation_2_for_intervals(v: Variables, machine: int, least_setup: Sequence[int]) -> None:
    s = v.structure
    # A paused operation has a fixed length only in working time.
    start = {
        j: v.span(j, machine)[0] if s.pauses_on[machine] else v.start[j] for j in s.operations_on[machine]
    }
    v.model.add_no_overlap(
        v.model.new_optional_fixed_size_interval_var(
            start[s.operation[o]] - least_setup[o], least_setup[o] + s.duration[o], v.chosen[o], ""
        )
        for o in s.options_on[machine]
    )


def _places(
    v: Variables, machine: int
) -> tuple[dict[int, IntVar], dict[int, LinearExpr], dict[int, LinearExpr]]:
    """By operation: whether it is on the machine, and its start and its end there."""
    is_here = {j: v.any_of(options) for j, options in v.structure.operations_on[machine].items()}
    return is_here, {j: v.span(j, machine)[0] for j in is_here}, {j: v.span(j, machine)[1] for j in is_here}


def _equation_2_for_pairs(v: Variables, machine: int, setups: Ints) -> None:
    is_here, start, end = _places(v, machine)
    for (row, earlier), (column, later) in permutations(enumerate(is_here), 2):
        v.checkpoint()
        if (before := v.before(earlier, later)) is not False:
            conditions = [before, is_here[earlier], is_here[later]]
            v.model.add(start[later] >= end[earlier] + int(setups[row, column])).only_enforce_if(conditions)
            v.keep_ranks(earlier, later, conditions)


def _equation_2_for_neighbours(v: Variables, machine: int, setups: MachineSetups) -> None:
    is_here, start, end = _places(v, machine)
    place = {operation: index for index, operation in enumerate(is_here)}
    pairs = v.structure.machine_steps(machine)
    ends = [(NONE, NONE), *((NONE, j) for j in place), *((j, NONE) for j in place)]
    absent = {operation: ~literal for operation, literal in is_here.items()}
    steps = equations_8_9_sequence(v, [*pairs, *ends], v.incumbent.on_machine[machine], absent)
    v.neighbours[machine] = steps
    for earlier, later in pairs:
        v.checkpoint()
        setup = int(setups.direct[place[earlier], place[later]])
        v.model.add(start[later] >= end[earlier] + setup).only_enforce_if(steps[earlier, later])
    for later, column in place.items():
        incoming = [
            (steps[j, later], setups.direct[row, column]) for j, row in place.items() if (j, later) in steps
        ]
        if initial := int(setups.initial[column]):
            v.model.add(start[later] >= initial).only_enforce_if(steps[NONE, later])
            incoming.append((steps[NONE, later], initial))
        v.attach_setup(later, incoming)


def equations_8_9_sequence(
    v: Variables, candidates: Iterable[Pair], hint: Sequence[int], absent: Mapping[int, LiteralT]
) -> dict[Pair, IntVar]:
    """Literals for steps that form one sequence from NONE to NONE, through all but the absent operations."""
    taken = set(pairwise([NONE, *hint, NONE]))
    steps = {pair: v.boolean(pair in taken) for pair in candidates}
    node = {operation: index for index, operation in enumerate(sorted(set(absent).union(*steps)))}
    loops = [(node[operation], node[operation], literal) for operation, literal in absent.items()]
    v.model.add_circuit([*((node[a], node[b], literal) for (a, b), literal in steps.items()), *loops])
    if (NONE, NONE) in steps:  # Or else operations that take no time could form the circuit among themselves.
        v.model.add_bool_and(absent.values()).only_enforce_if(steps[NONE, NONE])
    for (earlier, later), literal in steps.items():
        if earlier != later:
            v.keep_ranks(earlier, later, [literal])
    return steps


def equation_7_precedence(v: Variables) -> None:
    """An operation follows its predecessors. Transport is from them, unless the model chooses the chain."""
    for earlier, later in v.structure.arcs():
        both_run: list[LiteralT] = [*v.if_running(earlier, later)]
        v.keep_ranks(earlier, later, both_run)
        if needs_chain(v, v.structure.orders[v.structure.order[later]]):
            # Starting together, one that takes no time would come first; only ranks can rule that out.
            v.model.add(v.start[later] >= v.start[earlier] + int(earlier not in v.rank)).only_enforce_if(
                both_run
            )
        else:
            equations_3_4_5_transport(v, earlier, later, both_run)


def _serial_chain(v: Variables, order: range) -> None:
    s = v.structure
    pairs = list(s.chain_steps(order))
    ends = [*((NONE, j) for j in order if s.can_begin(j)), *((j, NONE) for j in order if s.can_end(j))]
    absent = {j: ~v.runs[j] for j in order if j in v.runs}
    steps = equations_8_9_sequence(v, [*pairs, *ends], v.incumbent.in_order[s.order[order.start]], absent)
    for feeder, fed in pairs:
        equations_3_4_5_transport(v, feeder, fed, [steps[feeder, fed]])


def equations_3_4_5_transport(v: Variables, feeder: int, fed: int, conditions: list[LiteralT]) -> None:
    """The first transfer batch, or the whole lot, arrives when it is needed, and so does the last batch."""
    v.checkpoint()
    s = v.structure
    if s.transfers_at_once:
        v.model.add(v.material_needed(fed) >= v.end(feeder)).only_enforce_if(conditions)
        return
    lags = np.array([[s.lags(source, target) for target in s.options[fed]] for source in s.options[feeder]])
    origin: LinearExpr = v.start[feeder]
    if feeder in s.pausing:  # Its lot moves whole (see `can_model`), so the lags can count from its end.
        origin, lags = v.end(feeder), lags - v.shop.duration[s.options[feeder], None, None]
    _keep_apart(v, feeder, fed, v.start[fed] - origin, lags.max(axis=2), conditions)
    if fed in v.attached_setup:
        _keep_apart(v, feeder, fed, v.material_needed(fed) - origin, lags[:, :, 0], conditions)


def _keep_apart(
    v: Variables, feeder: int, fed: int, gap: LinearExpr, lag: Ints, conditions: list[LiteralT]
) -> None:
    """`gap` is at least the lag of the chosen options. `lag` has a row for each option of the feeder."""
    sources, targets = v.structure.options[feeder], v.structure.options[fed]
    least = lag.min(axis=1)
    v.model.add(gap >= v.of_choice(sources, least.tolist())).only_enforce_if(conditions)
    if (lag == least[:, None]).all():
        return
    v.model.add(gap >= v.of_choice(targets, lag.min(axis=0).tolist())).only_enforce_if(conditions)
    for source, row in zip(sources, lag.tolist(), strict=True):
        v.model.add(gap >= v.of_choice(targets, row)).only_enforce_if([*conditions, v.chosen[source]])
