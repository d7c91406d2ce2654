"""Weights by column generation.

A column is a set of operations that fits on one machine. The linear program takes a convex combination of
columns for each machine, and maximises the *cover*: how often every unassigned operation is covered. If that
is below 1, the dual values are weights that close the case. The program is small and dense, and is solved
anew at each node by the revised simplex method, starting from a pool of earlier columns.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.arrays import Ints, Records, records, wide
from ...engine.compiled import inner_kernel, kernel
from .node import NONE, Node, Workspace, is_open, is_settled
from .pricing import Pricer, heaviest, known_to_fit
from .propagation import list_settled
from .tables import ShopTables

Floats = NDArray[np.float64]

MEAN_WEIGHT = 4000
_LARGEST_SET = 32
_POOL = 48  # sets for each machine
_MOST_ROUNDS = 2000
_TINY = 1e-9
_COVER, _SLACK, _NO_COLUMN = -1, -2, -3  # In place of a column: the objective, a row's slack, or none.


class Covering(NamedTuple):
    state: Records  # one row
    row_of: Ints  # by operation; the machines' rows follow those of the free operations
    inverse: Floats  # of the basis
    values: Floats  # by row, as are the next three
    basic: Ints
    duals: Floats
    direction: Floats
    columns: Records  # `checked` is 1 for a set that fits, and -1 for one that does not
    column_options: Ints
    column_rows: Ints
    pool_size: Ints
    pool: Ints
    pooled: Ints  # by machine: how many sets have been pooled; the newest overwrite the oldest
    trial_weights: Ints
    trial_caps: Ints
    weights: Ints  # the best so far, and their caps
    caps: Ints
    usage: Floats  # by option


def new_covering(tables: ShopTables) -> Covering:
    operations, machines, whole = len(tables.order_first), len(tables.capacity), np.int64
    rows, columns = operations + machines, machines * _POOL + 40 * operations
    counts = dict.fromkeys(("free", "rows", "columns", "cover_row", "rounds", "pivots"), whole)
    return Covering(
        state=records(1, **counts, cover=np.float64),
        row_of=np.zeros(operations, whole),
        inverse=np.zeros((rows, rows)),
        values=np.zeros(rows),
        basic=np.zeros(rows, whole),
        duals=np.zeros(rows),
        direction=np.zeros(rows),
        columns=records(columns, machine=whole, size=whole, checked=whole),
        column_options=np.zeros((columns, _LARGEST_SET), whole),
        column_rows=np.zeros((columns, _LARGEST_SET), whole),
        pool_size=np.zeros((machines, _POOL), whole),
        pool=np.zeros((machines, _POOL, _LARGEST_SET), whole),
        pooled=np.zeros(machines, whole),
        trial_weights=np.zeros(operations, whole),
        trial_caps=np.zeros(machines, whole),
        weights=np.zeros(operations, whole),
        caps=np.zeros(machines, whole),
        usage=np.zeros(len(tables.options)),
    )


@kernel
def optimise(
    tables: ShopTables,
    node: Node,
    work: Workspace,
    pricer: Pricer,
    lp: Covering,
    afresh: bool,
    low: float,
    high: float,
) -> bool:
    """Work for a slice of time. Returns whether the cover is known well enough, or lies outside low to high.

    `state.cover` is then the caps' sum over the weights' sum, or infinite if no weights were worth a try.
    """
    state = lp.state[0]
    if afresh:
        _begin(tables, node, work, pricer, lp)
    most_tries = work.counts[0].tries + 20_000_000
    while state.pivots < 300 * state.rows:
        if work.counts[0].tries > most_tries:
            return False
        if _pivot(tables, node, work, pricer, lp):
            continue
        reached = lp.values[state.cover_row]
        if reached > high or not _add_columns(tables, node, work, pricer, lp):
            break
        near = state.cover - reached < 0.1 * abs(reached - 1)
        if near or state.cover < low or state.rounds >= _MOST_ROUNDS:
            break
    _keep_solution(tables, node, work, lp)
    return True


@inner_kernel
def _begin(tables: ShopTables, node: Node, work: Workspace, pricer: Pricer, lp: Covering) -> None:
    state = lp.state[0]
    pricer.state[0].epoch += 1
    state.free = state.columns = state.rounds = state.pivots = 0
    for operation in range(len(node.choices)):
        lp.row_of[operation] = state.free if node.choices[operation] > 1 else NONE
        state.free += node.choices[operation] > 1
    state.rows, state.cover_row, state.cover = state.free + len(tables.capacity), NONE, np.inf
    for row in range(state.rows):
        for other in range(state.rows):
            lp.inverse[row, other] = row == other
        # Small unequal values in place of zeros keep the simplex method from stalling on degeneracy.
        lp.values[row] = 1e-6 * (1 + row * 7919 % 101 / 101) if row < state.free else 1.0
        lp.basic[row] = _SLACK
    for machine in range(len(tables.capacity)):
        settled = list_settled(tables, node, machine, work.members)
        for slot in range(min(lp.pooled[machine], _POOL)):
            held = 0
            for place in range(lp.pool_size[machine, slot]):
                work.members[place] = lp.pool[machine, slot, place]
                held += is_settled(tables, node, work.members[place])
            if held == settled:
                _add_column(tables, node, lp, machine, work.members, lp.pool_size[machine, slot], wide(0))


@inner_kernel
def _add_column(
    tables: ShopTables, node: Node, lp: Covering, machine: int, members: Ints, count: int, checked: int
) -> None:
    """A column lists only the free options of its set."""
    number = lp.state[0].columns
    lp.state[0].columns += 1
    column = lp.columns[number]
    column.machine, column.size, column.checked = machine, 0, checked
    for place in range(count):
        row = lp.row_of[tables.options[members[place]].operation]
        if row != NONE and is_open(node, members[place]) and column.size < _LARGEST_SET:
            lp.column_options[number, column.size], lp.column_rows[number, column.size] = members[place], row
            column.size += 1


@inner_kernel
def _members(tables: ShopTables, node: Node, work: Workspace, lp: Covering, number: int) -> int:
    """List a column's whole set in `work.members`."""
    settled = list_settled(tables, node, lp.columns[number].machine, work.members)
    for place in range(lp.columns[number].size):
        work.members[settled + place] = lp.column_options[number, place]
    return int(settled + lp.columns[number].size)


@inner_kernel
def _pivot(tables: ShopTables, node: Node, work: Workspace, pricer: Pricer, lp: Covering) -> bool:
    """Let the most profitable column enter. Returns False if there is none."""
    state = lp.state[0]
    work.counts[0].tries += state.rows * state.rows // 8 + state.columns
    entering, slack_row = (wide(_COVER), wide(0)) if state.cover_row == NONE else _most_profitable(lp)
    if entering == _NO_COLUMN:
        return False
    if entering >= 0 and lp.columns[entering].checked == 0:
        count = _members(tables, node, work, lp, entering)
        does_fit = known_to_fit(tables, node, work, pricer, work.members, count)
        lp.columns[entering].checked = 1 if does_fit else -1
        if not does_fit:
            return True
    _fill_direction(lp, entering, slack_row)
    leaving, step = NONE, np.inf
    for row in range(state.rows):
        if row != state.cover_row and lp.direction[row] > 1e-7 and lp.values[row] < step * lp.direction[row]:
            leaving, step = row, lp.values[row] / lp.direction[row]
    if leaving == NONE:
        return False
    for other in range(state.rows):
        lp.duals[other] = lp.inverse[leaving, other] / lp.direction[leaving]
    for row in range(state.rows):
        factor = lp.direction[row] - (row == leaving)
        if abs(factor) > 1e-12:
            for other in range(state.rows):
                lp.inverse[row, other] -= factor * lp.duals[other]
            lp.values[row] = max(0.0, lp.values[row] - factor * step)
    lp.basic[leaving] = entering
    state.pivots += 1
    if entering == _COVER:
        state.cover_row = leaving
    return True


@inner_kernel
def _most_profitable(lp: Covering) -> tuple[int, int]:
    state = lp.state[0]
    best, entering, slack_row = _TINY, _NO_COLUMN, 0
    for row in range(state.rows):
        lp.duals[row] = lp.inverse[state.cover_row, row]
        if -lp.duals[row] > best:
            best, entering, slack_row = -lp.duals[row], _SLACK, row
    for number in range(state.columns):
        column = lp.columns[number]
        if column.checked >= 0:
            profit = -lp.duals[state.free + column.machine]
            for place in range(column.size):
                profit += lp.duals[np.uint64(lp.column_rows[number, place])]
            if profit > best:
                best, entering = profit, number
    return entering, slack_row


@inner_kernel
def _fill_direction(lp: Covering, entering: int, slack_row: int) -> None:
    state = lp.state[0]
    for row in range(state.rows):
        change = 0.0
        if entering == _SLACK:
            change = lp.inverse[row, slack_row]
        elif entering == _COVER:
            for other in range(state.free):
                change += lp.inverse[row, other]
        else:
            change = lp.inverse[row, state.free + lp.columns[entering].machine]
            for place in range(lp.columns[entering].size):
                change -= lp.inverse[row, np.uint64(lp.column_rows[entering, place])]
        lp.direction[row] = change


@inner_kernel
def _add_columns(tables: ShopTables, node: Node, work: Workspace, pricer: Pricer, lp: Covering) -> bool:
    """Pricing: add each machine's heaviest set under the duals. Returns whether any of them is profitable."""
    state, scale = lp.state[0], MEAN_WEIGHT * lp.state[0].free
    state.rounds += 1
    total = held = 0
    for operation in range(len(node.choices)):
        row = lp.row_of[operation]
        lp.trial_weights[operation] = 0 if row == NONE else int(scale * min(1.0, max(0.0, lp.duals[row])))
        total += lp.trial_weights[operation]
    before = state.columns
    for machine in range(len(tables.capacity)):
        least = int(scale * min(100.0, max(0.0, lp.duals[state.free + machine]))) + 1
        lp.trial_caps[machine] = heaviest(
            tables, node, work, pricer, lp.trial_weights, machine, wide(NONE), least
        )
        held += lp.trial_caps[machine]
        if pricer.state[0].heaviest > 0 and state.columns < len(lp.columns):
            _add_column(tables, node, lp, machine, pricer.heaviest, pricer.state[0].heaviest, wide(1))
    if held < state.cover * total:
        state.cover = held / total
        for operation in range(len(lp.weights)):
            lp.weights[operation] = lp.trial_weights[operation]
        for machine in range(len(lp.caps)):
            lp.caps[machine] = lp.trial_caps[machine]
    return bool(state.columns > before)


@inner_kernel
def _keep_solution(tables: ShopTables, node: Node, work: Workspace, lp: Covering) -> None:
    for option in range(len(lp.usage)):
        lp.usage[option] = 0.0
    for row in range(lp.state[0].rows):
        if lp.basic[row] < 0:
            continue
        machine, code = lp.columns[lp.basic[row]].machine, wide(0)
        count = _members(tables, node, work, lp, lp.basic[row])
        for place in range(count):
            lp.usage[work.members[place]] += lp.values[row]
            code += (work.members[place] + 1) ** 3
        if count <= _LARGEST_SET and not _is_pooled(lp, machine, count, code):
            slot = lp.pooled[machine] % _POOL
            lp.pooled[machine] += 1
            lp.pool_size[machine, slot] = count
            for place in range(count):
                lp.pool[machine, slot, place] = work.members[place]


@inner_kernel
def _is_pooled(lp: Covering, machine: int, count: int, code: int) -> bool:
    for slot in range(min(lp.pooled[machine], _POOL)):
        other = 0
        for place in range(count if lp.pool_size[machine, slot] == count else 0):
            other += (lp.pool[machine, slot, place] + 1) ** 3
        if other == code:
            return True
    return False
