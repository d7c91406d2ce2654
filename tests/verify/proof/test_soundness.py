"""The checker must never say yes wrongly. The truth comes from enumeration, or from a real schedule."""

import dataclasses
import random
import re

import numpy as np
import pytest

from apsbench.engine.objectives import overload_of
from apsbench.engine.plan import earliest_plan
from apsbench.engine.shop import build_shop
from apsbench.problem import ALL_RULES, Instance
from apsbench.runner.replaying import facts_of, replay
from apsbench.verify.proof import ProofError, sets, windows
from apsbench.verify.proof.case import ProofCase, split_on_order, split_on_use
from apsbench.verify.proof.limits import TryCounter
from tests.support.proofs import crowded_instance, tree_proof
from tests.support.tiny import brute_force, tiny_instance, tiny_optimum


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_the_replayed_bound_is_the_enumerated_optimum(rules):
    for seed in range(500):
        instance = tiny_instance(seed, rules, operations=4 + seed % 2)
        assert replay(instance, tree_proof(instance)).bound == brute_force(instance), seed


def random_plan(shop, rng):
    sequence = []
    while len(sequence) < len(shop.order):
        ready = [
            j
            for j in range(len(shop.order))
            if j not in sequence
            and set(shop.predecessors[shop.predecessor_start[j] : shop.predecessor_start[j + 1]])
            <= {*sequence}
        ]
        sequence.append(rng.choice(ready))
    option = [rng.randrange(*shop.option_start[j : j + 2]) for j in range(len(shop.order))]
    return earliest_plan(shop, np.array(sequence), np.array(option))


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_no_rule_cuts_off_a_real_schedule(rules):
    """Random steps, in the cases that hold a schedule whose makespan is the ceiling."""
    for seed in range(120):
        rng = random.Random(seed)
        instance = tiny_instance(seed, rules, operations=rng.choice([4, 7, 14, 24]))
        shop = build_shop(instance)
        plan = random_plan(shop, rng)
        if overload_of(shop, plan.option):
            continue
        facts, effort = facts_of(instance), TryCounter()
        effort.begin_step()
        case = ProofCase(facts, plan.makespan, effort)
        used = [facts.options_of[j][machine] for j, machine in enumerate(shop.machine[plan.option])]
        place = np.argsort(plan.sequence)
        for _ in range(6 * len(used)):
            effort.begin_step()
            option = rng.choice(facts.options)
            case = split_on_use(case, option)[option not in used]
            first, second = sorted(rng.sample(range(len(used)), 2), key=place.__getitem__)
            case = split_on_order(case, first, second)[0]
            second = option.operation
            siblings = [j for j in facts.siblings[second] if case.is_before(j, second)]
            for first in siblings if facts.serial else facts.predecessors[second]:
                windows.link(case, first, second)
            windows.queue(case, rng.choice(facts.options))
            windows.neighbour(case, rng.choice(facts.options))
            assert not case.closed, seed
            assert all(case.early[o.number] <= plan.start[o.operation] <= case.late[o.number] for o in used)
            if rng.random() < 0.2:
                with pytest.raises(ProofError, match="does fit"):
                    sets.full(case, rng.choice(used))
                sets.weigh(case, *(rng.randrange(9) for _ in used))
                held = sum(case.weights[o.operation] for o in used if o.machine == option.machine)
                if held:
                    with pytest.raises(ProofError, match="heavier set"):
                        sets.cap(case, option.machine, held - 1)


def bound_or_failure(instance, proof):
    try:
        bound = replay(instance, proof).bound
    except ProofError:
        return 0
    return float("inf") if bound is None else bound


def mutated(proof, rng):
    lines = [line.split() for line in proof["lines"]]
    line = rng.choice(lines)
    at = rng.randrange(len(line) + 1)
    match rng.randrange(5):
        case 0:
            lines.remove(line)
        case 1:
            del line[at : at + 1]
        case 2:
            line[at:at] = rng.choice(lines)[:3]
        case 3:
            line[at : at + 1] = [
                re.sub(r"\d+", lambda n: str(rng.randint(0, int(n[0]) + 1)), s) for s in line[at : at + 1]
            ]
        case 4:
            rng.shuffle(lines)
    return {**proof, "lines": [" ".join(line) for line in lines]}


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_a_proof_of_a_false_claim_fails_however_it_is_changed(rules):
    for seed in range(60):
        instance, optimum, rng = tiny_instance(seed, rules), tiny_optimum(seed, rules), random.Random(seed)
        if optimum is not None:
            false = {**tree_proof(instance), "ceiling": optimum}
            for proof in [false, *(mutated(false, rng) for _ in range(10))]:
                with pytest.raises(ProofError, match="line"):
                    replay(instance, proof)


def eased(instance, rng):
    """The instance with one thing made easier, or under other rules."""
    machines, orders, setups = list(instance.machines), list(instance.orders), instance.setups
    match rng.randrange(4):
        case 0:
            machines = [dataclasses.replace(machine, capacity=None, plant=None) for machine in machines]
        case 1:
            setups = {f: {g: time * rng.randrange(2) for g, time in row.items()} for f, row in setups.items()}
        case 2:
            at = rng.randrange(len(orders))
            quicker = [
                dataclasses.replace(op, unit_times={m: rng.randint(0, t) for m, t in op.unit_times.items()})
                for op in orders[at].operations
            ]
            orders[at] = dataclasses.replace(orders[at], operations=quicker)
    return Instance(
        machines, orders, transport=instance.transport, setups=setups, rules=rng.choice(ALL_RULES)
    )


def test_a_proof_says_nothing_false_of_a_changed_instance(monkeypatch):
    monkeypatch.setattr("apsbench.models.proofs.weights._MOST_OPERATIONS_UNWEIGHED", 0)
    held = failed = 0
    for seed in range(400):
        rng = random.Random(seed)
        rules = ALL_RULES[seed % 4]
        instance = crowded_instance(seed, rules, 5) if seed % 8 < 2 else tiny_instance(seed, rules)
        changed = eased(instance, rng)
        bound, optimum = bound_or_failure(changed, tree_proof(instance)), brute_force(changed)
        assert optimum is None or bound <= optimum, seed
        held, failed = held + (bound > 0), failed + (bound == 0)
    assert min(held, failed) > 20
