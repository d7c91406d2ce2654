"""Replaying learnt clauses. A line assumes some bounds, and its hints lead from them to a contradiction."""

import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .encoding import TRUE, Clause, Encoding, Row
from .facts import Facts, Option
from .limits import Cache, ProofError, check_limit

MAX_TERMS = 50_000_000  # of clauses and rows, that hints may visit at first
TERMS_EARNED_BY_A_CHARACTER = 20
MAX_LINE = 5_000_000  # characters
MAX_CLAUSE_BYTES = 2_000_000_000
_HEAD = re.compile(r"R|L[0-9]{1,18}(?>,[0-9]{1,18},-?[0-9]{1,19})*+")
_HINT = re.compile(r"([kr]?)([0-9]{1,18})|([ey])([0-9]{1,18}(?>,[0-9]{1,18})++)")


class _Contradiction(Exception):
    """No plan keeps the bounds."""


def replay_clauses(facts: Facts, ceiling: int, lines: Iterable[str], checkpoint: Callable[[], None]) -> None:
    """Raises `ProofError` unless the lines show that no plan has a value of at most the ceiling."""
    replay, number = _Replay(Encoding(facts)), 0
    try:
        replay.raise_to(replay.encoding.value ^ 1, -ceiling)
        for line in lines:
            number += 1
            checkpoint()
            replay.follow(line)
    except _Contradiction:
        return
    except ProofError as error:
        raise type(error)(f"line {number}: {error}") from None
    except (LookupError, OverflowError):
        raise ProofError(f"line {number}: there is no such view, value, constraint or option") from None
    raise ProofError(f"line {number + 1} is missing: the proof ends without a contradiction")


class _Replay:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding, self._low = encoding, list(encoding.low)
        self._clauses = dict(enumerate(encoding.clauses))
        self._undo: list[tuple[int, int]] = []
        self._hints = Cache()
        self._bytes, self._terms, self._most_terms = 0, 0, MAX_TERMS

    def follow(self, line: str) -> None:
        """An R line tightens the bounds for good. An L line proves a clause, and leaves them as they were."""
        check_limit("characters in a line", len(line), MAX_LINE)
        self._most_terms += TERMS_EARNED_BY_A_CHARACTER * len(line)
        head, *hints = line.split(" ")
        if not _HEAD.fullmatch(head):
            raise ProofError("expected R, or L with a label and pairs of a view and a value")
        self._undo.clear()
        if head == "R":
            self._apply(hints)
            return
        numbers = array("q", map(int, head[1:].split(",")))
        views, values = numbers[1::2], numbers[2::2]
        self._bytes += 300 + 16 * len(views)
        check_limit("bytes of learnt clauses", self._bytes, MAX_CLAUSE_BYTES)
        try:
            for view, value in zip(views, values, strict=True):
                self.raise_to(view, value)
            self._apply(hints)
        except _Contradiction:
            self._clauses[numbers[0]] = views, values
        else:
            raise ProofError("its hints lead to no contradiction")
        for view, value in reversed(self._undo):
            self._low[view] = value

    def _apply(self, hints: list[str]) -> None:
        parsed = self._hints
        for hint in hints:
            rule, argument = parsed.get(hint) or parsed.keep(hint, self._parse(hint), 400 + 20 * len(hint))
            rule(argument)

    def _parse(self, hint: str) -> tuple[Callable[[Any], None], Any]:
        if not (match := _HINT.fullmatch(hint)):
            raise ProofError(f"{hint[:24]!r} is no hint")
        letter, numbers = match[1] or match[3], [*map(int, (match[2] or match[4]).split(","))]
        if letter == "k":
            return self._clause, numbers[0]
        if letter == "r":
            return self._row, self.encoding.rows[numbers[0]]
        if letter == "e":
            options = [self.encoding.facts.options[number] for number in (numbers[0] // 2, *numbers[1:])]
            if len(set(options)) < len(options) or len({option.machine for option in options}) > 1:
                raise ProofError(f"{hint[:24]!r} must name different options of one machine")
            return self._last_of, (numbers[0] % 2, options[0], options[1:])
        differences = [self._directed(number) for number in numbers]
        if letter is None:
            return self._difference, differences[0]
        literals, sources, targets, lags = zip(*differences, strict=True)
        if sources != (*targets[1:], targets[0]) or sum(lags) <= 0:
            raise ProofError(f"{hint[:24]!r} is no cycle of positive length")
        views = list({literal for each in literals for literal in each})
        return self._forbid, (views, [1 - view % 2 for view in views])

    def _directed(self, number: int) -> tuple[tuple[int, ...], int, int, int]:
        """An odd number reads a difference backwards: -target + lag <= -source."""
        literals, source, target, lag = self.encoding.differences[number // 2]
        return (literals, target ^ 1, source ^ 1, lag) if number % 2 else (literals, source, target, lag)

    def raise_to(self, view: int, value: int) -> None:
        low = self._low
        if value > low[view]:
            if value + low[view ^ 1] > 0:
                raise _Contradiction
            self._undo.append((view, low[view]))
            low[view] = value

    def _difference(self, difference: tuple[Sequence[int], int, int, int]) -> None:
        """If the literals hold, the target rises. If it cannot rise, and all but one hold, that one fails."""
        literals, source, target, lag = difference
        low, unknown = self._low, None
        for literal in literals:
            if low[literal] + literal % 2 < 1:
                if unknown is not None:
                    return
                unknown = literal
        if unknown is None:
            self.raise_to(target, low[source] + lag)
        elif low[source] + lag + low[target ^ 1] > 0:
            self.raise_to(unknown ^ 1, unknown % 2)

    def _clause(self, label: int) -> None:
        self._forbid(self._clauses[label])

    def _forbid(self, clause: Clause) -> None:
        """If all its bounds but one hold, that one fails."""
        low = self._low
        self._visit(len(clause[0]))
        unknown = [(view, value) for view, value in zip(*clause, strict=True) if low[view] < value]
        if not unknown:
            raise _Contradiction
        if len(unknown) == 1:
            self.raise_to(unknown[0][0] ^ 1, 1 - unknown[0][1])

    def _row(self, row: Row) -> None:
        """No term can exceed its least value by more than the slack."""
        (terms, limit), low = row, self._low
        self._visit(len(terms))
        slack = limit - sum(low[view] * weight for view, weight in terms)
        for view, most in [(view, low[view] + slack // weight) for view, weight in terms]:
            self.raise_to(view ^ 1, -most)

    def _visit(self, terms: int) -> None:
        self._terms += terms
        if self._terms > self._most_terms:
            check_limit("terms of clauses and rows visited", self._terms, self._most_terms)

    def _last_of(self, hint: tuple[int, Option, list[Option]]) -> None:
        """Edge finding: an option that must be the last of a set starts after the others' work.

        Each holds the machine for a block of its entry and its duration. If `mirrored`, time runs backwards.
        """
        mirrored, last, others = hint
        encoding, low, j = self.encoding, self._low, last.operation
        view, offset = encoding.start[j] + mirrored, last.duration if mirrored else last.entry
        begins, ends, work = [], [], 0
        for option in others:
            i, used = option.operation, encoding.used[option]
            if low[used] + used % 2 < 1:
                return
            work += option.entry + option.duration
            start = encoding.start[i] + mirrored
            begins.append(low[start] - (option.duration if mirrored else option.entry))
            follows = encoding.before[(i, j) if mirrored else (j, i)]
            if low[follows ^ 1] < follows % 2:  # It may still follow `last`.
                ends.append(-low[start ^ 1] + (option.entry if mirrored else option.duration))
        begin = min(begins)
        all_done = min(begin, low[view] - offset) + work + last.entry + last.duration
        if all(end < all_done for end in ends):
            # The view TRUE is the constant 1.
            self._difference(([encoding.used[last]], TRUE, view, begin + work + offset - 1))
