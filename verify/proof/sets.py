"""The rules about the sets of operations that fit on a machine."""

from bisect import bisect_right
from itertools import accumulate

from .case import ProofCase
from .facts import Option
from .fitting import fits
from .limits import MAX_SET, ProofError, check_limit


def full(case: ProofCase, option: Option) -> None:
    """An option is closed if it does not fit beside the operations that are settled on its machine."""
    if case.is_open(option):
        if fits(case, [option, *(o for o in case.settled_on(option.machine) if o is not option)]):
            raise ProofError("the operation does fit on the machine")
        case.drop(option)


def weigh(case: ProofCase, *weights: int) -> None:
    """Any weights are allowed. They prove nothing until every machine has a cap."""
    case.weights, case.caps = weights, {}


def cap(case: ProofCase, machine: int, most: int) -> None:
    """No set that fits on the machine weighs more. All machines together must hold all the weight."""
    if not case.weights:
        raise ProofError("no weights have been given")
    if _holds_more(case, machine, most):
        raise ProofError("a heavier set fits on the machine")
    case.caps[machine] = most
    if len(case.caps) == len(case.facts.options_on) and sum(case.caps.values()) < sum(case.weights):
        case.closed = True


def _holds_more(case: ProofCase, machine: int, most: int) -> bool:
    """Branch and bound over the sets, as for a knapsack. A sequence is sought only for too heavy a set."""
    weights, chosen = case.weights, case.settled_on(machine)
    free = [o for o in case.open_on(machine) if len(case.open[o.operation]) > 1 and weights[o.operation]]
    if not chosen and not free:
        return False
    size_of, room = _knapsack(case, machine, chosen + free)
    # By falling weight for the size. With sizes under 2^64, the shift keeps unequal ratios apart.
    free.sort(key=lambda o: (size_of[o] > 0, -(weights[o.operation] << 128) // (size_of[o] or 1)))
    size, weight = [size_of[o] for o in free] + [1], [weights[o.operation] for o in free] + [0]
    sizes, sums = list(accumulate(size[:-1], initial=0)), list(accumulate(weight[:-1], initial=0))
    smallest = list(accumulate(size[-2::-1], min, initial=room + 1))[::-1]  # from each place on
    bit, may_fit = [1 << o.operation for o in free], case.may_fit[machine]

    def grows(first: int, spare: int, room: int, bits: int) -> bool:
        """Whether more than the `spare` weight can be added."""
        case.effort.spend(len(free) - first)
        check_limit("operations in a set", len(chosen) - settled, MAX_SET)
        for place in range(first, len(free)):
            if (left := room - size[place]) < 0:
                continue
            edge = sizes[place] + room
            last = bisect_right(sizes, edge) - 1  # The fractional knapsack bound takes a part of this one.
            if sums[last] - sums[place] + (edge - sizes[last]) * weight[last] // size[last] <= spare:
                break
            rest, more = spare - weight[place], bits | bit[place]
            if (rest < 0 or left >= smallest[place + 1]) and may_fit.get(more, True):
                chosen.append(free[place])
                if fits(case, chosen) if rest < 0 else grows(place + 1, rest, left, more):
                    return True
                chosen.pop()
        return False

    settled, room = len(chosen), room - sum([size_of[o] for o in chosen])
    spare, bits = most - sum([weights[o.operation] for o in chosen]), sum([1 << o.operation for o in chosen])
    return room >= 0 and (fits(case, chosen) if spare < 0 else grows(0, spare, room, bits))


def _knapsack(case: ProofCase, machine: int, options: list[Option]) -> tuple[dict[Option, int], int]:
    """A size for each option, and a limit on the total size of any set of them that fits."""
    entry = case.entries(options)
    opens = min([case.early[o.number] - gap for o, gap in zip(options, entry, strict=True)])
    span = max([case.late[o.number] + o.duration for o in options]) - opens
    if (capacity := case.facts.capacity[machine]) is not None and capacity < span:
        return {o: o.duration for o in options}, capacity
    return {o: o.duration + gap for o, gap in zip(options, entry, strict=True)}, span
