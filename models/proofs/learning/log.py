"""Writing the proof's lines as text, each with the labels of the earlier lines that it needs."""

from ....engine.arrays import wide
from ....engine.compiled import inline_kernel, inner_kernel
from .explanation import explain, next_on_cycle
from .machines import COUNT, HEADER
from .state import ASSUMED, CLAUSE, CYCLE, MACHINE, ROW, State

SPACE, COMMA, MINUS, NEWLINE, LEARNT, ROOT = map(wide, b" ,-\nLR")
_CLAUSE, _ROW, _MACHINE, _CYCLE = map(wide, b"krey")
_MARGIN = 32  # more characters than a number takes


@inner_kernel
def write(state: State, character: int) -> None:
    counts = state.counts[0]
    if counts.text + _MARGIN < len(state.text):
        state.text[counts.text] = character
        counts.text += 1
    else:
        counts.is_full = True


@inner_kernel
def write_number(state: State, prefix: int, number: int) -> None:
    counts = state.counts[0]
    write(state, prefix)
    if number < 0:
        write(state, MINUS)
    if counts.is_full:
        return
    digits, rest = 1, abs(number)
    while rest >= 10:
        digits, rest = digits + 1, rest // 10
    rest = abs(number)
    for place in range(counts.text + digits - 1, counts.text - 1, -1):
        state.text[place], rest = 48 + rest % 10, rest // 10
    counts.text += digits


@inner_kernel
def write_hint(state: State, place: int) -> None:
    """Name the constraint that gave an entry of the trail."""
    entry, counts = state.trail[place], state.counts[0]
    if entry.kind == ASSUMED:
        return
    if entry.kind not in (CLAUSE, ROW, MACHINE, CYCLE):
        write_number(state, SPACE, wide(state.fixed.edges[entry.reason].number))
        return
    write(state, SPACE)
    if entry.kind == CLAUSE:
        clause = state.clauses[entry.reason]
        clause.used_at = counts.conflicts
        write_number(state, _CLAUSE, clause.label)
        cite(state, clause.label)
    elif entry.kind == ROW:
        write_number(state, _ROW, entry.reason)
    elif entry.kind == MACHINE:
        write_number(state, _MACHINE, entry.reason)
        for index in range(state.sets[entry.detail + COUNT]):
            write_number(state, COMMA, state.sets[entry.detail + HEADER + index] >> 1)
    else:
        link = place
        while link >= 0:
            number = wide(state.fixed.edges[state.trail[link].reason].number)
            write_number(state, _CYCLE if link == place else COMMA, number)
            link = next_on_cycle(state, place, link)


@inner_kernel
def cite(state: State, label: int) -> None:
    """The line that is being written needs this one, unless the label is that of a given clause."""
    counts = state.counts[0]
    if counts.premises == len(state.premises):
        counts.is_full = True
    elif label >= counts.given:
        state.premises[counts.premises] = label - counts.given
        counts.premises += 1


@inline_kernel
def end_line(state: State) -> None:
    counts = state.counts[0]
    write(state, NEWLINE)
    if not counts.is_full:
        state.line_ends[counts.lines] = counts.premises
        counts.lines += 1
        counts.label += 1


@inner_kernel
def log_root(state: State, end: int) -> None:
    """Give a line to each new bound that holds without any decision."""
    counts = state.counts[0]
    for place in range(counts.root_size, end):
        entry = state.trail[place]
        for index in range(explain(state, place, entry.value, wide(0))):
            cite(state, state.marks[state.causes[index].entry].label)
        write(state, ROOT)
        write_hint(state, place)
        state.marks[place].label, state.root_low[entry.on] = counts.label, entry.value
        end_line(state)
        counts.root_size = place + 1
