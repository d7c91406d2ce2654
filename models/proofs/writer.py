"""The steps of a proof as they are found, and their text."""

from typing import Any

import numpy as np

from ...engine.arrays import Ints
from .node import BEFORE, CAP, END, LETTERS, LINK, Workspace
from .tables import ShopTables

# A step takes about seven characters, and the checker reads 50 million.
MOST_STEPS = 6_000_000


class ProofWriter:
    def __init__(self, tables: ShopTables, work: Workspace) -> None:
        self._tables, self._work = tables, work
        self._parts: list[Ints | str] = []
        self.steps = 0
        work.counts["logged"] = 0

    def collect(self) -> None:
        """Move the steps that the kernels have logged into the proof."""
        if logged := self._work.counts.item()[0]:
            self._add(self._work.log[:logged].view(np.int64).reshape(logged, -1)[:, :3].copy(), logged)
            self._work.counts["logged"] = 0

    def add_split(self, kind: int, a: int, b: int) -> None:
        self._add(np.array([[kind, a, b]]), 1)

    def add_weights(self, weights: Ints, caps: Ints, *, closing: bool) -> None:
        """These steps precede any that are logged but not yet collected. `closing` ends the line."""
        steps = [
            f"w{','.join(map(str, weights.tolist()))}",
            *(f"c{m},{c}" for m, c in enumerate(caps.tolist())),
        ]
        self._add(" ".join([*steps, "\n"] if closing else steps), len(weights) // 2 + len(caps))

    def _add(self, part: Ints | str, steps: int) -> None:
        self.steps += steps
        if self.steps <= MOST_STEPS:
            self._parts.append(part)
        else:
            self._parts.clear()

    def proof(self, scale: int, ceiling: int) -> dict[str, Any] | None:
        """The proof in the form that a certificate holds. None if it has grown too long."""
        if self.steps > MOST_STEPS:
            return None
        names = [f"{j},{m}" for j, m in self._tables.options[["operation", "machine"]].tolist()]

        def text(kind: int, a: int, b: int) -> str:
            if kind == END:
                return "\n"
            return f"{LETTERS[kind]}{a},{b}" if kind in (BEFORE, LINK, CAP) else LETTERS[kind] + names[a]

        parts = (
            part if isinstance(part, str) else " ".join([text(*step) for step in part.tolist()])
            for part in self._parts
        )
        return {
            "scale": scale,
            "ceiling": ceiling,
            "lines": [line.strip() for line in " ".join(parts).split("\n")[:-1]],
        }
