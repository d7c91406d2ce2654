"""One case of a proof, the desk at which cases are worked on, and the log of the steps taken."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints, Records, records
from ...engine.compiled import inline_kernel, inner_kernel, kernel
from .tables import Tables, words_for

# The kinds of step, in the order of their letters in a proof. The first three are splits.
LETTERS = "UDBlqnfc"
USE, DISUSE, BEFORE, LINK, QUEUE, NEIGHBOUR, FULL, CAP, END = range(9)
NOBODY = -1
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


class Desk(NamedTuple):
    counts: Records  # one row
    log: Records  # `changed` is the operation that a step changed; a link may change `also` too
    stale_operations: Ints  # a stack of those whose links are to be looked at
    is_stale: Ints
    machine_state: Ints  # 0 if seen to, 1 if only the costly rule is due, 2 if all are
    marks: Ints  # by operation
    members: Ints  # this and the next three are scratch, each as long as the options
    by_end: Ints
    entry: Ints
    blockers: Ints
    frames: Records
    memo: Records
    splits: Records


def node_of(tables: Tables, cells: Ints) -> Node:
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


def open_node(tables: Tables) -> Node:
    """The case in which nothing is known yet, not even a ceiling."""
    options, operations = len(tables.options), len(tables.order_first)
    node = node_of(tables, np.zeros(3 * options + operations * (1 + words_for(operations)), np.int64))
    node.late[:] = 2**61
    node.choices[:] = np.diff(tables.option_start)
    node.earlier[:] = tables.ancestors
    return node


def new_desk(tables: Tables) -> Desk:
    options, operations, whole = len(tables.options), len(tables.order_first), np.int64
    return Desk(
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


def steps_allowed(tables: Tables) -> int:
    """For one round of propagation, which on huge windows could otherwise creep on tick by tick."""
    return 1000 + 5 * (len(tables.options) + len(tables.links))


@inline_kernel
def record(desk: Desk, kind: int, a: int, b: int, changed: int, also: int) -> None:
    step = desk.log[desk.counts[0].logged]
    step.kind, step.a, step.b, step.changed, step.also = kind, a, b, changed, also
    desk.counts[0].logged += 1


@inline_kernel
def is_open(node: Node, option: int) -> bool:
    return bool(node.early[option] <= node.late[option])


@inline_kernel
def is_settled(tables: Tables, node: Node, option: int) -> bool:
    return is_open(node, option) and node.choices[tables.options[option].operation] == 1


@inline_kernel
def is_before(node: Node, first: int, second: int) -> bool:
    return bool(node.earlier[second * ((len(node.choices) + 63) >> 6) + (first >> 6)] >> (first & 63) & 1)


@inline_kernel
def gap_between(tables: Tables, first: int, second: int) -> int:
    return int(tables.gaps[tables.options[first].row + tables.options[second].column])


@inline_kernel
def may_precede(tables: Tables, node: Node, first: int, second: int) -> bool:
    soonest = node.early[first] + tables.options[first].duration + gap_between(tables, first, second)
    return soonest <= node.late[second] and not is_before(
        node, tables.options[second].operation, tables.options[first].operation
    )


@inner_kernel
def touch(tables: Tables, node: Node, desk: Desk, operation: int) -> None:
    """Have the rules look at an operation again."""
    if not desk.is_stale[operation]:
        desk.is_stale[operation] = 1
        desk.stale_operations[desk.counts[0].stale] = operation
        desk.counts[0].stale += 1
    if node.choices[operation] == 0:
        desk.counts[0].stuck = operation
    elif node.choices[operation] == 1:
        for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
            if is_open(node, option):
                desk.machine_state[tables.options[option].machine] = 2


@inner_kernel
def narrow(tables: Tables, node: Node, desk: Desk, option: int, early: int, late: int) -> bool:
    """Shrink the window of an open option. Returns whether that changed it."""
    if early <= node.early[option] and late >= node.late[option]:
        return False
    node.early[option], node.late[option] = max(early, node.early[option]), min(late, node.late[option])
    if is_open(node, option):
        desk.machine_state[tables.options[option].machine] = 2
    else:
        node.choices[tables.options[option].operation] -= 1
        desk.machine_state[tables.options[option].machine] |= (
            2 * tables.needs_neighbours[tables.options[option].machine]
        )
    touch(tables, node, desk, tables.options[option].operation)
    return True


@inline_kernel
def drop(tables: Tables, node: Node, desk: Desk, option: int) -> None:
    narrow(tables, node, desk, option, node.late[option] + 1, node.late[option])


@inner_kernel
def assume(tables: Tables, node: Node, desk: Desk, kind: int, a: int, b: int) -> None:
    """Enter the first case of a split."""
    if kind == BEFORE:
        _put_before(tables, node, desk, a, b)
        return
    operation = tables.options[a].operation
    for option in range(tables.option_start[operation], tables.option_start[operation + 1]):
        if is_open(node, option) and (option == a) == (kind == DISUSE):
            drop(tables, node, desk, option)


@inner_kernel
def _put_before(tables: Tables, node: Node, desk: Desk, first: int, second: int) -> None:
    words = (len(node.choices) + 63) >> 6
    for operation in range(len(node.choices)):
        if (operation == second or is_before(node, second, operation)) and not is_before(
            node, first, operation
        ):
            for word in range(words):
                node.earlier[operation * words + word] |= node.earlier[first * words + word]
            node.earlier[operation * words + (first >> 6)] |= 1 << (first & 63)
            for mate in range(tables.order_first[operation], tables.order_end[operation]):
                if tables.serial or mate == operation:
                    touch(tables, node, desk, mate)


@inline_kernel
def opposite(kind: int, a: int, b: int) -> tuple[int, int, int]:
    """The split whose first case is this one's second."""
    return (kind, b, a) if kind == BEFORE else (USE + DISUSE - kind, a, b)


@kernel
def enter(tables: Tables, node: Node, desk: Desk, kind: int, a: int, b: int, ceiling: int) -> None:
    """Take up a case: under a split, unless `kind` is END, and a ceiling that may have fallen meanwhile."""
    desk.counts[0].stuck = NOBODY
    if kind != END:
        assume(tables, node, desk, kind, a, b)
    for option in range(len(tables.options)):
        if is_open(node, option):
            narrow(tables, node, desk, option, node.early[option], ceiling - tables.options[option].duration)
