"""Two rules for one machine, in both directions of time: the work of known predecessors, and edge finding.

Both find a task that must be the last of a set. The set goes into `State.sets` for the explanation: a header,
and then the members' tasks.
"""

from ....engine.arrays import wide
from ....engine.compiled import inline_kernel, inner_kernel
from .state import INFINITY, MACHINE, State
from .trail import holds, push

# The header: the members' count and work, the least begin at which none of them could be last (-INFINITY if
# they are known to come earlier), and the bound on the task's opposite view.
COUNT, WORK, LEAST_BEGIN, OPPOSITE, HEADER = range(5)


@inner_kernel
def propagate_machine(state: State, machine: int) -> None:
    counts = state.counts[0]
    for mirrored in range(2):
        count = _gather(state, machine, mirrored)
        counts.effort += count * count
        size = counts.size
        _follow_predecessors(state, count)
        if counts.size == size:
            _find_edges(state, count)
        if counts.in_conflict:
            return


@inner_kernel
def _gather(state: State, machine: int, mirrored: int) -> int:
    """Fill `blocks` with the tasks that may run here, by rising begin. Only those that must, have `work`."""
    tasks, low, by_begin = state.fixed.tasks, state.low, state.by_begin
    first = state.fixed.task_start[machine] + mirrored * (len(tasks) // 2)
    end = first + state.fixed.task_start[machine + 1] - state.fixed.task_start[machine]
    for place in range(first + 1, end):
        number, free = by_begin[place], place
        begin = low[tasks[number].on] - tasks[number].offset
        while free > first and low[tasks[by_begin[free - 1]].on] - tasks[by_begin[free - 1]].offset > begin:
            by_begin[free] = by_begin[free - 1]
            free -= 1
        by_begin[free] = number
    count = 0
    for place in range(first, end):
        task, block = tasks[by_begin[place]], state.blocks[count]
        block.task, block.length, block.column = by_begin[place], task.length, task.column
        block.begin, block.end = low[task.on] - task.offset, task.length - task.offset - low[task.on ^ 1]
        block.work = task.length if holds(state, task.used) else 0
        block.deadline = block.end if block.work > 0 else INFINITY
        count += not holds(state, task.used ^ 1)
    return count


@inner_kernel
def _follow_predecessors(state: State, count: int) -> None:
    blocks = state.blocks
    for last in range(count):
        row, work, done, first = state.fixed.tasks[blocks[last].task].row, 0, blocks[last].begin, wide(-1)
        for place in range(count - 1, -1, -1):
            block = blocks[place]
            added = block.work * holds(state, state.fixed.follows[row + block.column])
            work += added
            if (added > 0) & (block.begin + work > done):
                done, first = block.begin + work, place
        if first >= 0:
            _put_last(state, last, first, count, wide(-1), done)


@inner_kernel
def _find_edges(state: State, count: int) -> None:
    """For each deadline, the tasks that cannot be done by then together with those that must."""
    blocks, longest = state.blocks, 0
    for place in range(count):
        longest = max(longest, blocks[place].length)
    for limiting in range(count):
        deadline, work, done = blocks[limiting].deadline, 0, -INFINITY
        if deadline == INFINITY:
            continue
        for place in range(count - 1, -1, -1):
            is_due = _is_due(state, place, limiting)
            work += blocks[place].work * is_due
            blocks[place].work_from = work
            done = max(done, blocks[place].begin + work if is_due else -INFINITY)
        if done + longest <= deadline:
            continue
        done, first = -INFINITY, wide(0)
        for place in range(count):
            block = blocks[place]
            if block.begin + block.work_from > done:
                done, first = block.begin + block.work_from, place
            is_pushed = (done + block.length > deadline) & (block.begin + block.length <= deadline)
            if is_pushed and not _is_due(state, place, limiting):
                _put_last(state, place, first, count, limiting, done)


@inline_kernel
def _is_due(state: State, place: int, limiting: int) -> bool:
    """Ties are broken, so that an overloaded set has a last task, which then finds no room."""
    return bool(state.blocks[place].deadline < state.blocks[limiting].deadline + (place <= limiting))


@inner_kernel
def _put_last(state: State, last: int, first: int, count: int, limiting: int, done: int) -> None:
    """Begin a block at `done`, after the blocks from `first` on that are due, or else its predecessors."""
    counts, sets, number = state.counts[0], state.sets, state.blocks[last].task
    task = state.fixed.tasks[number]
    value, is_used = done + task.offset, holds(state, task.used)
    if value <= (state.low[task.on] if is_used else -state.low[task.on ^ 1]):
        return
    header, top, work, latest_end = counts.sets, counts.sets + HEADER, 0, -INFINITY
    if top + count > len(sets):
        counts.is_full = counts.in_conflict = True
        return
    for place in range(first, count):
        block = state.blocks[place]
        is_earlier = holds(state, state.fixed.follows[task.row + block.column])
        if block.work > 0 and (is_earlier if limiting < 0 else _is_due(state, place, limiting)):
            sets[top] = block.task
            top, work = top + 1, work + block.work
            latest_end = max(latest_end, block.end)
    sets[header + COUNT], sets[header + WORK] = top - header - HEADER, work
    sets[header + LEAST_BEGIN] = -INFINITY if limiting < 0 else latest_end + 1 - work - task.length
    sets[header + OPPOSITE], counts.sets = state.low[task.on ^ 1], top
    if is_used:
        push(state, task.on, value, MACHINE, number, header)
    else:
        push(state, task.used ^ 1, task.used & 1, MACHINE, number, header)
