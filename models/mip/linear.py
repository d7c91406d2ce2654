"""A mixed-integer linear model with whole coefficients and named rows and columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Term = tuple[int, int]  # (column, coefficient)
Sense = Literal[">=", "<=", "="]
Kind = Literal["binary", "time", "rank", "value"]


class Variable(NamedTuple):
    """A variable from 0 to `most`."""

    name: str
    most: int
    kind: Kind


class Constraint(NamedTuple):
    """A row. Its unit is the objective's if it holds the column `value`, and else time if it is `timed`."""

    name: str
    terms: dict[int, int]
    sense: Sense
    right: int
    timed: bool


class Literal01(NamedTuple):
    """A condition: that a binary column is 1, or that it is 0."""

    column: int
    is_one: bool = True


@dataclass
class LinearModel:
    """The column `objective` is minimised."""

    objective: int = 0
    columns: list[Variable] = field(default_factory=list)
    rows: list[Constraint] = field(default_factory=list)

    def column(self, name: str, most: int = 1, kind: Kind = "binary") -> int:
        """Add a variable, and return its number."""
        self.columns.append(Variable(name, most, kind))
        return len(self.columns) - 1

    def row(self, name: str, terms: Iterable[Term], sense: Sense, right: int, *, timed: bool = True) -> None:
        """Add a constraint. A column may occur in several terms."""
        merged: dict[int, int] = {}
        for column, coefficient in terms:
            merged[column] = merged.get(column, 0) + coefficient
        self.rows.append(
            Constraint(name, {c: value for c, value in merged.items() if value}, sense, right, timed)
        )

    def at_least_if(
        self,
        name: str,
        terms: Iterable[Term],
        right: int,
        conditions: Iterable[Literal01],
        big_m: int,
        *,
        timed: bool = True,
    ) -> None:
        """terms ≥ right, less `big_m` for each condition that fails."""
        switches = [(column, -big_m if is_one else big_m) for column, is_one in conditions]
        right += sum(min(0, coefficient) for _, coefficient in switches)
        self.row(name, [*terms, *switches], ">=", right, timed=timed)
