"""Chromosomes in the notation of the paper."""

from collections.abc import Sequence

import numpy as np

from ..engine.plan import to_schedule
from ..engine.shop import build_shop
from ..problem import InputError, Instance, Schedule
from ..problem.features import PAPER, require_support
from .decoder import to_plan


def decode(instance: Instance, priorities: Sequence[int], machines: Sequence[int]) -> Schedule:
    """The schedule of a chromosome as the paper prints it. It is not verified, and may break equation 6.

    Both vectors follow the instance's list of operations. `priorities` is a permutation of 1, 2, ...,
    and `machines` count from 1 through the instance's list of machines.
    """
    require_support(instance, PAPER, "a chromosome")
    operations = instance.operations
    if len(priorities) != len(operations) or set(priorities) != set(range(1, len(operations) + 1)):
        raise InputError(f"the priorities must hold each number from 1 to {len(operations)} once")
    if len(machines) != len(operations):
        raise InputError(f"expected {len(operations)} machine numbers, not {len(machines)}")
    number_of = {machine.id: number for number, machine in enumerate(instance.machines, 1)}
    choices = []
    for operation, number in zip(operations, machines, strict=True):
        eligible = [number_of[name] for name in operation.unit_times]
        if number not in eligible:
            raise InputError(f"operation {operation.id!r} runs on machines {eligible}, not on {number!r}")
        choices.append(eligible.index(number))
    shop = build_shop(instance)
    priority = (np.array(priorities) - 1).astype(np.uint32)
    option = (shop.option_start[:-1] + choices).astype(np.uint32)
    return to_schedule(instance, shop, to_plan(shop, priority, option))
