"""The standalone checker reads instances and judges schedules as the main verifier does."""

import dataclasses
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from apsbench import Schedule, check
from apsbench.formats.instances.own_json import instance_to_json
from apsbench.problem import ALL_RULES, OBJECTIVES
from apsbench.problem.precedence import topological_order
from apsbench.runner.replaying import facts_of
from apsbench.verify.proof import Facts, Instance, ProofError
from apsbench.verify.proof.reading import parse
from apsbench.verify.proof.schedule import measure
from apsbench.verify.timing import time_plan
from tests.support.proofs import in_decimals
from tests.support.tiny import tiny_dated_instance


def timed_rows(instance, rng):
    """A random plan, timed as early as possible. It may miss deadlines, capacities and fixed starts."""
    chains = [list(topological_order(order.operations)) for order in instance.orders]
    turns = [chain for chain in chains for _ in chain]
    rng.shuffle(turns)
    operations = [chain.pop(0) for chain in turns]
    plan = [(op.id, op.fixed.machine if op.fixed else rng.choice(list(op.unit_times))) for op in operations]
    return [row._asdict() for row in time_plan(instance, plan, "rows")]


def mutated(rows, instance, rng):
    rows = [{**row, "end": None} if rng.random() < 0.9 else dict(row) for row in rows]
    row, step = rng.choice(rows), rng.choice([1, 1, 2, 5, Decimal("0.1"), Decimal("1e-9")])
    match rng.randrange(9):
        case 0:
            row["machine"] = rng.choice(instance.machines).id
        case 1:
            rng.shuffle(rows)
        case 2:
            rows = [each for each in rows if each is not row] if rng.random() < 0.5 else [*rows, row]
        case 3:
            row["start"] = rng.choice(rows)["start"]
        case 4 | 5:
            since = row["start"]
            rows = [{**each, "start": each["start"] + step * (each["start"] >= since)} for each in rows]
        case _:
            row["start"] += rng.choice([-step, -step, step])
    return rows


def compare_verdicts(seeds):
    """Returns how many schedules were feasible, and how many were not."""
    counts = [0, 0]
    for seed in seeds:
        rng = random.Random(seed)
        instance = tiny_dated_instance(seed, ALL_RULES[seed % 4], rng.choice(OBJECTIVES))
        instance = in_decimals(instance, rng) if seed % 3 == 0 else instance
        read, timed = Instance(parse(instance_to_json(instance))), timed_rows(instance, rng)
        for rows in [timed, *(mutated(timed, instance, rng) for _ in range(12))]:
            verdict = check(instance, Schedule([tuple(row.values()) for row in rows]), tolerance=0)
            counts[not verdict.feasible] += 1
            if not verdict.feasible:
                with pytest.raises(ProofError):
                    measure(read, rows)
                continue
            found = measure(read, rows)
            assert (found["makespan"], found["value"]) == (
                Fraction(verdict.makespan),
                Fraction(verdict.value),
            )
            assert found["late_orders"] == [order._asdict() for order in verdict.late_orders], seed
    return counts


def test_verdicts_and_values_are_those_of_the_verifier():
    assert min(compare_verdicts(range(300))) > 500


def test_remarks_have_no_bearing():
    plain = tiny_dated_instance(1, ALL_RULES[0])
    orders = [dataclasses.replace(order, labels={"customer": "Ames"}) for order in plain.orders]
    remarked = dataclasses.replace(plain, orders=orders, origin="2027-03-22T06:00", time_unit="hours")
    read = [Instance(parse(instance_to_json(each))) for each in (plain, remarked)]
    assert Facts(read[0]).horizon() == Facts(read[1]).horizon() == facts_of(remarked).horizon()
