"""One case of a proof, the workspace that the kernels share, and the log of the steps taken."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from .tables import ShopTables, words_for

# The kinds of step, in the order of their letters in a proof. The first three are splits.
LETTERS = "UDBlqnfc"
USE, DISUSE, BEFORE, LINK, QUEUE, NEIGHBOUR, FULL, CAP, END = range(9)
NONE = -1
MEMO_SIZE = 2**13
MOST_SPLITS = 600
LOG_ROUNDS = 8  # The log has room for so many rounds of propagation.


class Node(NamedTuple):
    """The checker's `Case`. All arrays are views of `cells`. An option is open while `early <= late`."""

    cells: Ints
    early: Ints
    late: Ints
    wait: Ints
    choices: Ints  # by operation: its open options
    earlier: Ints  # a row of bits for each operation


class Workspace(NamedTuple):
    counts: Records  # one row; `stuck` is an operation that has no option left
    log: Records  # `changed` is the operation that a step changed; a link may change `also` too
    stale_operations: Ints  # a stack of those whose links must be propagated again
    is_stale: Ints
    machine_state: Ints  # 0 if up to date, 1 if only the rule `full` must run again, 2 if all rules must
    marks: Ints  # by operation
    members: Ints  # this and the next three are scratch, each as long as the options
    by_end: Ints
    entry: Ints
    blockers: Ints
    frames: Records
    memo: Records
    splits: Records


def node_of(tables: ShopTables, cells: Ints) -> Node:
    options, operations = len(tables.options), len(tables.order_first)
    choices = 3 * options
    return Node(
        cells,
        cells[:options],
        cells[options : 2 * options],
        cells[2 * options : choices],
        cells[choices : choices + operations],
        cells[choices + operations :],
    )


def open_node(tables: ShopTables) -> Node:
    """The case in which nothing is known yet, not even a ceiling."""
    options, operations = len(tables.options), len(tables.order_first)
    node = node_of(tables, np.zeros(3 * options + operations * (1 + words_for(operations)), np.int64))
    node.late[:] = 2**61
    node.choices[:] = np.diff(tables.option_start)
    node.earlier[:] = tables.ancestors
    return node


def new_workspace(tables: ShopTables) -> Workspace:
    options, operations, whole = len(tables.options), len(tables.order_first), np.int64
    return Workspace(
        counts=records(1, logged=whole, stale=whole, stuck=whole, stamp=whole, tries=whole),
        log=records(
            LOG_ROUNDS * steps_allowed(tables), kind=whole, a=whole, b=whole, changed=whole, also=whole
        ),
        machine_state=np.zeros(len(tables.capacity), whole),
        **{name: np.zeros(operations, whole) for name in ("stale_operations", "is_stale", "marks")},
        **{name: np.zeros(options + 1, whole) for name in ("members", "by_end", "entry", "blockers")},
        frames=records(65, left=whole, last=whole, time=whole, next=whole),
        memo=records(MEMO_SIZE, stamp=whole, left=whole, last=whole, time=whole),
        splits=records(MOST_SPLITS, kind=whole, a=whole, b=whole),
    )


def steps_allowed(tables: ShopTables) -> int:
    """The limit for one round of propagation, which could otherwise shrink huge windows tick by tick."""
    return 1000 + 5 * (len(tables.options) + len(tables.links))


@inline_kernel
def record(work: Workspace, kind: int, a: int, b: int, changed: int, also: int) -> None:
    step = work.log[work.counts[0].logged]
    step.kind, step.a, step.b, step.changed, step.also = kind, a, b, changed, also
    work.counts[0].logged += 1


@inline_kernel
def is_open(node: Node, option: int) -> bool:
    return bool(node.early[option] <= node.late[option])


@inline_kernel
def is_settled(tables: ShopTables, node: Node, option: int) -> bool:
    return is_open(node, option) and node.choices[tables.options[option].operation] == 1


@inline_kernel
def is_before(node: Node, first: int, second: int) -> bool:
    return bool(node.earlier[second * ((len(node.choices) + 63) >> 6) + (first >> 6)] >> (first & 63) & 1)


@inline_kernel
def gap_between(tables: ShopTables, first: int, second: int) -> int:
    return int(tables.gaps[tables.options[first].row + tables.options[second].column])


@inline_kernel
def may_precede(tables: ShopTables, node: Node, first: int, second: int) -> bool:
    soonest = node.early[first] + tables.options[first].duration + gap_between(tables, first, second)
    one, other = tables.options[first].operation, tables.options[second].operation
    return soonest <= node.late[second] and not is_before(node, other, one)


@inner_kernel
def mark_stale(tables: ShopTables, node: Node, work: Workspace, operation: int) -> None:
    """Mark an operation as changed, so that the rules run on it again."""
    if not work.is_stale[operation]:
        work.is_stale[operation] = 1
        work.stale_operations[work.counts[0].stale] = operation
        work.counts[0].stale += 1
    if node.choices[operation] == 0:
        work.counts[0].stuck = operation
    elif node.choices[operation] == 1:
        for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
            if is_open(node, option):
                work.machine_state[tables.options[option].machine] = 2


@inner_kernel
def narrow(tables: ShopTables, node: Node, work: Workspace, option: int, early: int, late: int) -> bool:
    """Shrink the window of an open option. Returns whether that changed it."""
    if early <= node.early[option] and late >= node.late[option]:
        return False
    node.early[option], node.late[option] = max(early, node.early[option]), min(late, node.late[option])
    own = tables.options[option]
    if is_open(node, option):
        work.machine_state[own.machine] = 2
    else:
        node.choices[own.operation] -= 1
        work.machine_state[own.machine] |= 2 * tables.needs_neighbours[own.machine]
    mark_stale(tables, node, work, own.operation)
    return True


@inline_kernel
def drop(tables: ShopTables, node: Node, work: Workspace, option: int) -> None:
    narrow(tables, node, work, option, node.late[option] + 1, node.late[option])


@inner_kernel
def assume(tables: ShopTables, node: Node, work: Workspace, kind: int, a: int, b: int) -> None:
    """Enter the first case of a split."""
    if kind == BEFORE:
        _put_before(tables, node, work, a, b)
        return
    operation = tables.options[a].operation
    for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
        if is_open(node, option) and (option == a) == (kind == DISUSE):
            drop(tables, node, work, option)


@inner_kernel
def _put_before(tables: ShopTables, node: Node, work: Workspace, first: int, second: int) -> None:
    words = (len(node.choices) + 63) >> 6
    for operation in range(len(node.choices)):
        follows = operation == second or is_before(node, second, operation)
        if follows and not is_before(node, first, operation):
            for word in range(words):
                node.earlier[operation * words + word] |= node.earlier[first * words + word]
            node.earlier[operation * words + (first >> 6)] |= 1 << (first & 63)
            for sibling in range(tables.order_first[operation], tables.order_end[operation]):
                if tables.serial or sibling == operation:
                    mark_stale(tables, node, work, sibling)


@inline_kernel
def opposite(kind: int, a: int, b: int) -> tuple[int, int, int]:
    """The split whose first case is this one's second."""
    return (kind, b, a) if kind == BEFORE else (USE + DISUSE - kind, a, b)


@kernel
def enter(tables: ShopTables, node: Node, work: Workspace, kind: int, a: int, b: int, ceiling: int) -> None:
    """Begin work on a case: apply its split, unless `kind` is END, and the ceiling, which may have fallen."""
    work.counts[0].stuck = NONE
    if kind != END:
        assume(tables, node, work, kind, a, b)
    for option in range(len(tables.options)):
        if is_open(node, option):
            narrow(tables, node, work, option, node.early[option], ceiling - tables.options[option].duration)
