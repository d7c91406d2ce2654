"""Following a proof's lines, each of which must close one case."""

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from .case import ProofCase, split_on_disuse, split_on_order, split_on_use
from .claim import Proved
from .clauses import replay_clauses
from .facts import Facts
from .limits import MAX_DEPTH, MAX_WAITING_SIZE, Cache, ProofError, TryCounter, check_limit
from .packing import lines_of
from .reading import decimal
from .sets import cap, full, weigh
from .windows import link, neighbour, queue

# By letter: the rule, and what its numbers stand for. A capital is a split.
_RULES: Mapping[str, tuple[Callable[..., Any], str]] = {
    "U": (split_on_use, "option"),
    "D": (split_on_disuse, "option"),
    "B": (split_on_order, "operations"),
    "l": (link, "operations"),
    "q": (queue, "option"),
    "n": (neighbour, "option"),
    "f": (full, "option"),
    "w": (weigh, "weights"),
    "c": (cap, "cap"),
}
_STEP = re.compile(r"\S+")
_NUMBERS = re.compile(r"[0-9]{1,18}(?>,[0-9]{1,18})*+")


def replay(facts: Facts, proof: object, checkpoint: Callable[[], None] = lambda: None) -> Proved:
    """What a proof shows under the instance's rules and objective. `checkpoint` is called often.

    Raises `ProofError`, naming the step, if it does not hold, and `ProofLimitError` if it is too large.
    """
    ceiling, lines = _parts(facts, proof)
    first = list(islice(lines, 1))
    learns_clauses = any(line.startswith(("L", "R")) for line in first)
    (replay_clauses if learns_clauses else _replay_tree)(facts, ceiling, chain(first, lines), checkpoint)
    is_infeasible = ceiling >= facts.worst_value()
    return Proved(None if is_infeasible else decimal(Fraction(ceiling + 1, facts.value_scale)))


def _replay_tree(facts: Facts, ceiling: int, lines: Iterator[str], checkpoint: Callable[[], None]) -> None:
    if facts.objective != "makespan" and ceiling >= 0:  # No objective has a value below 0.
        raise ProofError(f"the steps of a tree bound the makespan, not the {facts.objective}")
    size = len(facts.options) + len(facts.options_of) ** 2 // 64  # Each pair of operations takes a bit.
    deepest = min(MAX_DEPTH, MAX_WAITING_SIZE // size)
    effort, roots_effort = TryCounter(), TryCounter()
    waiting = [ProofCase(facts, ceiling, effort)]
    parsed, number = Cache(), 0
    for number, line in enumerate(lines, 1):
        if not waiting:
            raise ProofError(f"line {number}: no case is left to close")
        case = waiting.pop()
        for place, match in enumerate(_STEP.finditer(line), 1):
            step = match[0]
            if place % 16 == 1:
                checkpoint()
            try:
                rule, arguments = parsed.get(step) or parsed.keep(
                    step, _parse(facts, step), 300 + 20 * len(step)
                )
                effort.begin_step(skipped=case.closed)
                if step[0].isupper():
                    if not waiting:
                        case.become_root(roots_effort)
                    case, second = rule(case, *arguments)
                    waiting.append(second)
                    check_limit("nested splits", len(waiting), deepest)
                elif not case.closed:
                    rule(case, *arguments)
            except ProofError as error:
                raise type(error)(f"line {number}, step {place} ({step[:24]!r}): {error}") from None
        if not case.closed:
            raise ProofError(f"line {number}: after its last step, every operation still has a place")
    if waiting:
        raise ProofError(f"line {number + 1} is missing: the proof ends before every case is closed")


def _parts(facts: Facts, proof: object) -> tuple[int, Iterator[str]]:
    keys = [{"scale", "ceiling", lines} for lines in ("lines", "lines_gzip")]
    if not isinstance(proof, Mapping) or set(proof) not in keys:
        raise ProofError("expected an object with the keys scale, ceiling and lines (or lines_gzip)")
    ceiling = proof["ceiling"]
    if type(proof["scale"]) is not int or proof["scale"] != facts.scale:
        raise ProofError(f"scale: expected {facts.scale}, the instance's ticks to its unit of time")
    if type(ceiling) is not int or not -1 <= ceiling < 2**62:
        raise ProofError("ceiling: expected a whole number of ticks, from -1 to below 2^62")
    return ceiling, lines_of(proof)


def _parse(facts: Facts, step: str) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    if step[0] not in _RULES or not _NUMBERS.fullmatch(step, 1):
        raise ProofError(f"expected one of the letters {''.join(_RULES)}, then whole numbers between commas")
    rule, shape = _RULES[step[0]]
    operations = len(facts.options_of)
    numbers = tuple(map(int, step[1:].split(","))) if step.count(",") <= operations else ()
    match shape, numbers:
        case "option", (operation, machine) if (
            operation < operations and machine in facts.options_of[operation]
        ):
            return rule, (facts.options_of[operation][machine],)
        case "operations", (first, second) if max(first, second) < operations:
            return rule, numbers
        case "cap", (machine, _) if machine < len(facts.options_on):
            return rule, numbers
        case "weights", _ if len(numbers) == operations:
            return rule, numbers
    raise ProofError(f"the instance has no such {'machine' if shape == 'cap' else shape}")
