"""What is known of every schedule that meets the ceiling and the splits so far, and the two splits."""

from typing import Self

from .facts import Facts, Option, entries
from .limits import Cache, ProofError, TryCounter


class ProofCase:
    """A schedule that uses an option starts it from `early` to `late`, after a setup of `wait` or more."""

    def __init__(self, facts: Facts, ceiling: int, effort: TryCounter) -> None:
        self.facts, self.effort = facts, effort
        self.early = [facts.earliest[option.operation] for option in facts.options]
        self.late = [facts.latest_start(option, ceiling) for option in facts.options]
        self.wait = [0] * len(facts.options)
        self.open = [tuple(filter(self.is_open, each.values())) for each in facts.options_of]  # by operation
        self.closed = not all(self.open)  # No schedule is left.
        self.earlier = list(facts.ancestors)  # by operation: the bits of those known to come before it
        self.weights: tuple[int, ...] = ()  # by operation
        self.caps: dict[int, int] = {}  # by machine: the most weight that it can hold
        self.root: ProofCase | None = None  # an earlier state, within which this and all later cases lie
        # All cases share these two. By set of operations: windows in which it does not fit.
        self.unfitting = Cache()
        # By machine, and by the bits of a set: False if it does not fit in the root, and so in no case.
        self.may_fit = [Cache(1 / len(facts.options_on)) for _ in facts.options_on]

    def copy(self) -> Self:
        self.effort.spend(len(self.early) // 16)
        duplicate = object.__new__(type(self))
        vars(duplicate).update(vars(self), caps=dict(self.caps))
        duplicate.early, duplicate.late, duplicate.wait = self.early[:], self.late[:], self.wait[:]
        duplicate.open, duplicate.earlier = self.open[:], self.earlier[:]
        return duplicate

    def become_root(self, effort: TryCounter) -> None:
        """Keep a copy of this case as the root. That is valid only while no other case is on the stack."""
        self.root = self.copy()
        self.root.effort, self.root.root = effort, None

    def narrow(self, option: Option, early: int, late: int) -> None:
        """Shrink an option's window. An empty window closes it, and an operation's last option the case."""
        number = option.number
        if early > self.early[number]:
            self.early[number] = early
        if late < self.late[number]:
            self.late[number] = late
        if self.early[number] > self.late[number]:
            left = tuple([other for other in self.open[option.operation] if other is not option])
            self.effort.spend(len(left) // 16)
            self.open[option.operation] = left
            self.closed |= not left

    def drop(self, option: Option) -> None:
        self.narrow(option, 0, -1)

    def is_open(self, option: Option) -> bool:
        return self.early[option.number] <= self.late[option.number]

    def open_on(self, machine: int) -> list[Option]:
        early, late = self.early, self.late
        self.effort.spend(len(self.facts.options_on[machine]))
        return [o for o in self.facts.options_on[machine] if early[o.number] <= late[o.number]]

    def settled_on(self, machine: int) -> list[Option]:
        """The options on a machine whose operations have no other."""
        return [option for option in self.open_on(machine) if len(self.open[option.operation]) == 1]

    def entries(self, options: list[Option]) -> list[int]:
        self.effort.spend(len(options) * len(options[0].nearest) // 32)
        return entries(options)

    def is_before(self, first: int, second: int) -> bool:
        return bool(self.earlier[second] >> first & 1)

    def may_precede(self, first: Option, second: Option) -> bool:
        """Whether a schedule that uses both options of one machine may have them in this order."""
        soonest = self.early[first.number] + first.duration + first.gap_to[second.family]
        return (
            soonest <= self.late[second.number] and not self.earlier[first.operation] >> second.operation & 1
        )

    def put_before(self, first: int, second: int) -> None:
        self.closed |= self.is_before(second, first)
        gained = self.earlier[first] | 1 << first
        self.effort.spend(len(self.earlier))
        for operation, known in enumerate(self.earlier):
            if operation == second or known >> second & 1:
                self.earlier[operation] = known | gained


def split_on_use(case: ProofCase, option: Option) -> tuple[ProofCase, ProofCase]:
    """The operation runs on this machine, or it does not."""
    unused = case.copy()
    unused.drop(option)
    for other in case.open[option.operation]:
        if other is not option:
            case.drop(other)
    return case, unused


def split_on_disuse(case: ProofCase, option: Option) -> tuple[ProofCase, ProofCase]:
    return split_on_use(case, option)[::-1]


def split_on_order(case: ProofCase, first: int, second: int) -> tuple[ProofCase, ProofCase]:
    """One operation comes before the other in the schedule's ordering, or after it."""
    if first == second:
        raise ProofError("an operation comes neither before nor after itself")
    reverse = case.copy()
    case.put_before(first, second)
    reverse.put_before(second, first)
    return case, reverse
