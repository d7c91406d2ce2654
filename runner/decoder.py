"""`apsbench.Decoder`: the evaluation of chromosomes, for researchers' own algorithms."""

import threading
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ..problem import InputError, Instance, Machine, Operation, Order, Schedule
from ..problem.features import CALENDARS, DATES, OTHER_OBJECTIVES, PAPER, ROUTES, WORKERS, require_support
from ..problem.instance import require_instance
from ..problem.times import exact_arithmetic
from ..verify.enforced import as_enforced, at_fixed_starts

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..engine.shop import Ints
    from ..moga.random_keys import Chromosomes, Floats

SUPPORTED = PAPER | DATES | OTHER_OBJECTIVES | WORKERS | ROUTES | CALENDARS


class Decoder:
    """Decodes chromosomes as moGA does, under the instance's rules and objective.

    Of the operations whose predecessors are placed, the one with the smallest priority goes next, on a tie
    the earlier one. It starts as early as the rules allow after the last one on its machine and its worker.
    """

    @exact_arithmetic()
    def __init__(self, instance: Instance) -> None:
        # These load NumPy and Numba, which `import apsbench` must not wait for.
        from ..engine.compiled import announcing_compilation
        from ..engine.shop import build_shop
        from ..moga.given_genes import GeneChecker
        from ..moga.random_keys import KeyDecoder

        require_instance(instance)
        require_support(instance, SUPPORTED, "the decoder")
        self._instance = instance
        self._shop = build_shop(as_enforced(instance))
        self._checker = GeneChecker(instance, self._shop)
        with announcing_compilation():
            self._decoder = KeyDecoder(self._shop)
        self._evaluations = 0
        self._lock = threading.Lock()  # There is one workspace, and kernels release the GIL.

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self._instance,), {"_evaluations": self._evaluations}

    @cached_property
    def operations(self) -> tuple[str, ...]:
        """The ids, in the instance's order, which is that of the genes."""
        return tuple(operation.id for operation in self._instance.operations)

    @cached_property
    def options(self) -> tuple[tuple[tuple[str, str | None], ...], ...]:
        """For each operation, the (machine, worker or None) pairs that are open to it."""
        shop, machines, workers = self._shop, self._instance.machines, self._instance.workers
        pairs = tuple(
            (machines[machine].id, workers[worker].id if worker >= 0 else None)
            for machine, worker in zip(shop.machine.tolist(), shop.worker.tolist(), strict=True)
        )
        return tuple(pairs[begin:end] for begin, end in pairwise(shop.option_start.tolist()))

    @cached_property
    def routes(self) -> tuple[tuple[str | None, ...], ...]:
        """For each order, the names of its routes, or only None if it has no alternatives."""
        return tuple(tuple(order.routes) or (None,) for order in self._instance.orders)

    @property
    def evaluations(self) -> int:
        """The number of chromosomes that `evaluate` has decoded."""
        return self._evaluations

    def evaluate(
        self, priorities: "ArrayLike", choices: "ArrayLike", routes: "ArrayLike | None" = None
    ) -> tuple[Any, Any]:
        """The objective's value, and the sum by which capacities, deadlines and fixed starts are missed.

        `priorities` are real numbers and `choices` index `options`. For the shape (n,) the answers are
        floats, and for a population of the shape (k, n) arrays of k. `routes` holds an index for each
        order, in one row for all chromosomes or in a row for each. By default it is the first route.
        """
        import numpy as np

        genes, is_single = self._checker.checked(priorities, choices, routes)
        count, step = len(genes.priorities), self._decoder.slice_rows
        value, violation = np.empty(count), np.empty(count)
        with self._lock:
            for begin in range(0, count, step):
                end = begin + step
                value[begin:end], violation[begin:end] = self._evaluate_slice(genes.rows(begin, end))
        if is_single:
            return value.item() / self._shop.value_scale, violation.item() / self._shop.scale
        return value / self._shop.value_scale, violation / self._shop.scale

    def _evaluate_slice(self, genes: "Chromosomes") -> "tuple[Ints, Floats]":
        self._evaluations += len(genes.priorities)
        return self._decoder.evaluate(genes)

    def schedule(
        self, priorities: "ArrayLike", choices: "ArrayLike", routes: "ArrayLike | None" = None
    ) -> Schedule:
        """The schedule of one chromosome. It is not verified, and does not count as an evaluation."""
        genes, _ = self._checker.checked(priorities, choices, routes)
        if len(genes.priorities) != 1:
            raise InputError(f"a schedule needs one chromosome, not a population of {len(genes.priorities)}")
        return self._schedule(genes)

    @exact_arithmetic()
    def _schedule(self, genes: "Chromosomes") -> Schedule:
        from ..engine.plan import to_schedule

        with self._lock:
            plan = self._decoder.plan(genes)
        schedule = to_schedule(self._instance, self._shop, plan)
        return schedule if plan.breach else at_fixed_starts(self._instance, schedule)


def warm_up_decoder() -> None:
    """Compile every kernel that a decoder can call, so that no run's clock counts that."""
    from ..engine.compiled import announcing_compilation

    with announcing_compilation():
        for machine in (Machine("M"), Machine("M", breaks=[(1, 2)], on_break="pause")):
            Decoder(Instance([machine], [Order("K", [Operation("o", {"M": 1})])])).schedule([0], [0])
