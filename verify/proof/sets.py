"""The rules about the sets of operations that fit on a machine."""

from bisect import bisect_right
from itertools import accumulate

from .case import Case
from .facts import Option
from .fitting import fits
from .limits import MAX_SET, ProofError, check_limit


def full(case: Case, option: Option) -> None:
    """An option falls if it does not fit beside the operations that are settled on its machine."""
    if case.is_open(option):
        if fits(case, [option, *(o for o in case.settled_on(option.machine) if o is not option)]):
            raise ProofError("the operation does fit on the machine")
        case.drop(option)


def weigh(case: Case, *weights: int) -> None:
    """Any weights will do. They prove nothing until every machine has a cap."""
    case.weights, case.caps = weights, {}


def cap(case: Case, machine: int, most: int) -> None:
    """No set that fits on the machine weighs more. All machines together must hold all the weight."""
    if not case.weights:
        raise ProofError("no weights have been given")
    if _holds_more(case, machine, most):
        raise ProofError("a heavier set fits on the machine")
    case.caps[machine] = most
    if len(case.caps) == len(case.facts.options_on) and sum(case.caps.values()) < sum(case.weights):
        case.closed = True


def _holds_more(case: Case, machine: int, most: int) -> bool:
    """Branch and bound over the sets, as for a knapsack. Only a set that is too heavy is sequenced."""
    weights, chosen = case.weights, case.settled_on(machine)
    free = [o for o in case.open_on(machine) if len(case.open[o.operation]) > 1 and weights[o.operation]]
    if not chosen and not free:
        return False
    size_of, room = _knapsack(case, machine, chosen + free)
    # By falling weight for the size. With sizes under 2^64, the shift keeps unequal ratios apart.
    free.sort(key=lambda o: (size_of[o] > 0, -(weights[o.operation] << 128) // (size_of[o] or 1)))
    size, weight = [size_of[o] for o in free] + [1], [weights[o.operation] for o in free] + [0]
    sizes, sums = list(accumulate(size[:-1], initial=0)), list(accumulate(weight[:-1], initial=0))

    def grows(first: int, held: int, room: int) -> bool:
        if held > most:
            return fits(case, chosen)
        case.effort.spend(len(free) - first)
        for place in range(first, len(free)):
            if size[place] > room:
                continue
            edge = sizes[place] + room
            last = bisect_right(sizes, edge) - 1  # Filling the room in turn takes a part of this one.
            if held + sums[last] - sums[place] + (edge - sizes[last]) * weight[last] // size[last] <= most:
                break
            chosen.append(free[place])
            check_limit("operations in a set", len(chosen) - settled, MAX_SET)
            if grows(place + 1, held + weight[place], room - size[place]):
                return True
            chosen.pop()
        return False

    settled, room = len(chosen), room - sum([size_of[o] for o in chosen])
    return room >= 0 and grows(0, sum([weights[o.operation] for o in chosen]), room)


def _knapsack(case: Case, machine: int, options: list[Option]) -> tuple[dict[Option, int], int]:
    """Sizes, and a room that every set of these options which fits stays within."""
    entry = case.entries(options)
    opens = min([case.early[o.number] - gap for o, gap in zip(options, entry, strict=True)])
    span = max([case.late[o.number] + o.duration for o in options]) - opens
    if (capacity := case.facts.capacity[machine]) is not None and capacity < span:
        return {o: o.duration for o in options}, capacity
    return {o: o.duration + gap for o, gap in zip(options, entry, strict=True)}, span
