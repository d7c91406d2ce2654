"""The arrays of the clause-learning search: the constraints, the trail of bounds, and room to work in."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ....engine.arrays import Ints, Records, ints, records, run_starts, wide
from ....engine.references import Table
from ....problem import LimitError
from ....verify.proof.encoding import FALSE, TRUE, Encoding

# Why a bound is on the trail. A DIFFERENCE raised its target, and a CONDITION is a literal that one denied.
ASSUMED, DIFFERENCE, CONDITION, CYCLE, CLAUSE, ROW, MACHINE = map(wide, range(7))
DEEPEST_MINIMISATION = 16
INFINITY = 2**62
LEARNT_CLAUSES, LEARNT_BOUNDS = 100_000, 2_000_000  # room for so many at a time
_TRAIL = 1_000_000
_LOG = 20_000_000


class Constraints(NamedTuple):
    """These never change. Each `*_start` array cuts the list after it into runs."""

    value: int  # the view of the objective's value
    initial: Table  # by view: its least value
    is_boolean: Table  # by variable
    edge_start: Table  # by view
    edges: Table  # the differences in both directions, under their source and under each of their literals
    wake_start: Table  # by view
    wakes: Table  # a row, or a machine numbered after the rows, to run unless the literal `guard` is false
    limits: Table  # by row
    term_start: Table
    terms: Table
    task_start: Table  # by machine, in options
    tasks: Table  # two for each option: with time running forwards and backwards
    follows: Table  # at `task.row + other.column`: the literal that the task does not precede the other


class State(NamedTuple):
    fixed: Constraints
    counts: Table  # one record of all the counters
    low: Table  # by view
    root_low: Table  # by view: what holds without any decision
    latest: Table  # by view: its last entry on the trail, or -1
    # An entry raises the view `on` from `old` to `value`. Its `reason` is an edge, clause, row or task, by
    # its `kind`. Its `detail` is the source's entry or, for a CONDITION, bound; or else a term or a set.
    trail: Table
    levels: Table  # where each decision's part of `trail` and `sets` begins
    sets: Table  # the sets of tasks that edge finding has used
    queue: Table  # a ring of rows and machines that wait to run
    is_queued: Table
    clauses: Table
    bounds: Table  # those of the clauses; the first two of each are watched
    watch_lists: Table  # by view: its run in `watches`
    watches: Table
    by_begin: Table  # for each direction of time, each machine's tasks as they were last sorted
    blocks: Table  # one machine's tasks, while it is propagated
    # Branching. Each is by variable, but the heap.
    activity: Table
    heap: Table
    heap_place: Table
    phase: Table
    guide: Table  # the phase in the best schedule, or -1
    # Conflict analysis.
    marks: Table  # by entry of the trail
    causes: Table
    frames: Table
    learnt: Table  # entries of the trail
    strongest: Table  # by view
    # The proof, since Python last collected it.
    text: Table
    premises: Table  # for each line, the labels of the lines that it needs
    line_ends: Table  # in `premises`


def _table(count: int, names: str) -> Records:
    return records(count, **dict.fromkeys(names.split(), np.int64))


def _filled(names: str, rows: object) -> Records:
    return np.ascontiguousarray(rows, np.int64).reshape(-1).view(_table(0, names).dtype)


def _by_view(views: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each view's run starts once these are sorted, and the order that sorts them."""
    return run_starts(np.bincount(views, minlength=count).tolist()), np.argsort(views, kind="stable")


def build_constraints(encoding: Encoding) -> Constraints:
    """Raises `LimitError` if a sum could overflow."""
    low, on = encoding.low, encoding.facts.options_on
    for terms, limit in encoding.rows:
        if abs(limit) + sum(w * max(abs(low[view]), abs(low[view ^ 1])) for view, w in terms) >= INFINITY:
            raise LimitError("the objective's sums could pass 2^62, which is too large for a proof")
    is_boolean = np.zeros(len(low) // 2, np.bool_)
    is_boolean[ints(encoding.booleans) // 2] = True
    tasks, follows, machine_wakes = _machines(encoding)
    row_wakes = [(view, row, TRUE) for row, (terms, _) in enumerate(encoding.rows) for view, _ in terms]
    wakes = np.array(row_wakes + machine_wakes, np.int64).reshape(-1, 3)
    wake_start, rising = _by_view(wakes[:, 0], len(low))
    return Constraints(
        encoding.value,
        ints(low),
        is_boolean,
        *_edges(encoding),
        wake_start,
        _filled("propagator guard", wakes[rising, 1:]),
        ints(limit for _, limit in encoding.rows),
        run_starts(len(terms) for terms, _ in encoding.rows),
        _filled("on weight", [term for terms, _ in encoding.rows for term in terms]),
        run_starts(map(len, on)),
        tasks,
        follows,
    )


def _edges(encoding: Encoding) -> tuple[Ints, Records]:
    padded = ((*rest, *literals, TRUE, TRUE, TRUE)[:6] for literals, *rest in encoding.differences)
    both = np.repeat(ints(chain.from_iterable(padded)).reshape(-1, 6), 2, axis=0)
    both[1::2, :2] = both[::2, 1::-1] ^ 1
    triggers = both[:, [0, 3, 4, 5]]
    number, column = np.nonzero(triggers > FALSE)
    start, rising = _by_view(triggers[number, column], len(encoding.low))
    number = number[rising]
    edges = records(
        len(number),
        lag=np.int64,
        **dict.fromkeys(("source", "target", "first", "second", "third", "number"), np.int32),
    )
    for place, name in enumerate(("source", "target", "lag", "first", "second", "third")):
        edges[name] = both[number, place]
    edges["number"] = number
    return start, edges


def _machines(encoding: Encoding) -> tuple[Records, Ints, list[tuple[int, int, int]]]:
    """A task's block begins at its view less its offset."""
    tasks, wakes = [], []
    follows: list[int] = []
    for propagator, options in enumerate(encoding.facts.options_on, len(encoding.rows)):
        operations = [option.operation for option in options]
        for column, option in enumerate(options):
            j, used, length = option.operation, encoding.used[option], option.entry + option.duration
            later = [encoding.before.get((j, i), TRUE) ^ 1 for i in operations]
            earlier = [encoding.before.get((i, j), TRUE) ^ 1 for i in operations]
            start = encoding.start[j]
            tasks.append((start, option.entry, length, used, len(follows), column))
            tasks.append((start ^ 1, option.duration, length, used, len(follows) + len(options), column))
            follows += later + earlier
            wakes += [(view, propagator, used) for view in (start, start ^ 1, used, *later) if view > FALSE]
    return _filled("on offset length used row column", tasks), ints(follows), wakes


def _new_counts() -> Records:
    whole = [
        *("size", "propagated", "root_size"),  # entries of the trail: all, propagated, and logged as certain
        *("level", "conflicts", "restarts", "next_restart", "effort"),
        *("given", "attached", "most_clauses"),  # clauses: the encoding's, the watched, and the most to keep
        *("label", "lines"),  # the next line's label, and the lines since the last collection
        *("queue_begin", "queued"),
        *(
            "sets",
            "heap",
            "clauses",
            "bounds",
            "watches",
            "text",
            "premises",
        ),  # the part in use of each array
    ]
    counts = records(
        1, **dict.fromkeys(whole, np.int64), bump=np.float64, in_conflict=np.bool_, is_full=np.bool_
    )
    counts["bump"] = 1
    return counts


def new_state(encoding: Encoding, fixed: Constraints) -> State:
    """Most of this memory is never touched."""
    views, options = len(fixed.initial), len(fixed.tasks) // 2
    propagators = len(fixed.limits) + len(fixed.task_start) - 1
    trail, given = _TRAIL + 4 * views, len(encoding.clauses)
    starts = run_starts(len(each) for each, _ in encoding.clauses)
    clauses = _table(given + LEARNT_CLAUSES, "begin size label levels used_at")
    clauses["begin"][:given], clauses["size"][:given] = starts[:-1], np.diff(starts)
    clauses["label"][:given] = np.arange(given)
    bounds = _table(starts[-1] + LEARNT_BOUNDS + views, "on value")
    for place, name in enumerate(("on", "value")):
        bounds[name][: starts[-1]] = ints(chain.from_iterable(clause[place] for clause in encoding.clauses))
    booleans = np.flatnonzero(fixed.is_boolean)
    heap_place = np.full(views // 2, -1)
    heap_place[booleans] = np.arange(len(booleans))
    counts = _new_counts()
    counts["heap"], counts["queued"], counts["bounds"] = len(booleans), propagators, starts[-1]
    counts["clauses"] = counts["given"] = counts["label"] = given
    longest_explanation = 3 * views + 4 * options + len(fixed.terms) + 8
    return State(
        fixed=fixed,
        counts=counts,
        low=fixed.initial.copy(),
        root_low=fixed.initial.copy(),
        latest=np.full(views, -1),
        trail=_table(trail, "on value old previous level kind reason detail depth"),
        levels=_table(len(booleans) + 2, "trail sets seen_in"),
        sets=np.zeros(4 * _TRAIL, np.int64),
        queue=np.arange(propagators),
        is_queued=np.ones(propagators, np.bool_),
        clauses=clauses,
        bounds=bounds,
        watch_lists=_table(views, "begin size room"),
        watches=records(
            4 * (len(bounds) + 2 * views),
            value=np.int64,
            other_value=np.int64,
            other=np.int32,
            clause=np.int32,
        ),
        by_begin=np.concatenate([2 * np.arange(options), 2 * np.arange(options) + 1]),
        blocks=_table(options, "task begin end length work column deadline work_from"),
        activity=np.zeros(views // 2),
        heap=booleans,
        heap_place=heap_place,
        phase=np.ones(views // 2, np.int64),
        guide=np.full(views // 2, -1),
        marks=_table(trail, "needed_in needed implied_in implied failed_in failed cited_in label"),
        causes=_table((DEEPEST_MINIMISATION + 1) * longest_explanation, "entry value"),
        frames=_table(DEEPEST_MINIMISATION, "entry value begin"),
        learnt=np.zeros(2 * trail, np.int64),
        strongest=np.full(views, -1),
        text=np.zeros(_LOG, np.uint8),
        premises=np.zeros(_LOG, np.int32),
        line_ends=np.zeros(_LOG // 2, np.int64),
    )
