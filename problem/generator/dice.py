"""Random choices that no release of Python or NumPy changes."""

import random
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


class Dice:
    """Built on `random()` alone, the one method whose stream Python promises to keep for a seed."""

    def __init__(self, seed: int, stream: int = 0) -> None:
        """The streams of one seed are independent, so that a draw from one leaves the others as they were."""
        self._fraction = random.Random(seed + (stream << 32)).random

    def pick(self, choices: Sequence[Item]) -> Item:
        return choices[int(self._fraction() * len(choices))]

    def pick_distinct(self, choices: Sequence[Item], count: int) -> list[Item]:
        picked: set[int] = set()
        while len(picked) < min(count, len(choices)):
            picked.add(self.pick(range(len(choices))))
        return [choices[index] for index in sorted(picked)]

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self._fraction())
