"""The variables for routes and machines, which the full model and the assignment model share."""

from collections.abc import Callable, Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...engine.plan import Plan
from ...engine.shop import Ints, Shop
from ...engine.timing import NONE
from ..structure import Abandoned, Structure


class Choices:
    """Each variable has its value in the plan `hint` as a hint."""

    def __init__(self, shop: Shop, hint: Plan | None, ended: Callable[[], bool]) -> None:
        self.model, self.shop = CpModel(), shop
        self.structure = s = Structure(shop)
        self._hinted, self._ended = hint is not None, ended
        self.hinted_option: list[int] = [NONE] * len(s.operations) if hint is None else hint.option.tolist()
        self.chosen = {o: self.boolean(self.is_hinted(j, [o])) for j in s.operations for o in s.options[j]}
        """By option of `Structure.options`, which stands for all that differ from it only in the worker."""
        self.runs = {j: self.boolean(self.hinted_option[j] != NONE) for j in s.optional}
        """By operation that need not run."""
        self._unions: dict[tuple[int, ...], IntVar] = {}

    def checkpoint(self) -> None:
        """Give up building if the run has ended."""
        if self._ended():
            raise Abandoned

    def integer(self, most: int, hint: int, least: int = 0) -> IntVar:
        """A new variable from `least` to `most`."""
        self.checkpoint()
        variable = self.model.new_int_var(least, most, "")
        if self._hinted:
            self.model.add_hint(variable, max(least, min(hint, most)))
        return variable

    def boolean(self, hint: bool) -> IntVar:
        """A new literal."""
        return self.integer(1, int(hint))

    def is_hinted(self, operation: int, options: Sequence[int]) -> bool:
        """Whether the operation has one of these options in the hint."""
        option = self.hinted_option[operation]
        return option != NONE and self.structure.representative[option] in options

    def if_running(self, *operations: int) -> list[IntVar]:
        """The conditions under which all these operations run."""
        return [self.runs[operation] for operation in operations if operation in self.runs]

    def any_of(self, options: Sequence[int]) -> IntVar:
        """Whether one of these options of a single operation is chosen."""
        operation, key = self.structure.operation[options[0]], tuple(options)
        if len(options) == 1:
            return self.chosen[options[0]]
        if len(options) == len(self.structure.options[operation]):
            return self.runs[operation] if operation in self.runs else self.model.new_constant(1)
        if key not in self._unions:
            self._unions[key] = union = self.boolean(self.is_hinted(operation, options))
            self.model.add_exactly_one([~union, *(self.chosen[option] for option in options)])
        return self._unions[key]

    def of_choice(self, options: Sequence[int], values: Sequence[int]) -> LinearExpr | int:
        """The value that goes with whichever of an operation's options is chosen; with none, the least."""
        least = min(values)
        if least == max(values):
            return least
        return self.total(options, [value - least for value in values]) + least

    def duration(self, options: Sequence[int]) -> LinearExpr | int:
        """`of_choice` for the durations, which leave out pauses."""
        return self.of_choice(options, [self.structure.duration[option] for option in options])

    def total(self, options: Sequence[int], values: Sequence[int]) -> LinearExpr:
        """The sum of the values of the chosen ones among these options."""
        return LinearExpr.weighted_sum([self.chosen[option] for option in options], values)

    def options_in(self, value: Callable[[IntVar], int]) -> Ints:
        """By operation: its option in a solution, or NONE if it does not run."""
        option = np.full_like(self.shop.order, NONE)
        for each, literal in self.chosen.items():
            if value(literal):
                option[self.structure.operation[each]] = each
        return option
