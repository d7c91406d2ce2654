"""The replay of learnt clauses must never say yes wrongly. The truth is enumerated, or a real schedule."""

import dataclasses
import json
import random

import numpy as np
import pytest

from apsbench.engine.plan import excess
from apsbench.engine.shop import build_shop
from apsbench.models.proofs.learning.refutation import ClauseModel
from apsbench.problem import ALL_RULES, Instance, LimitError, Machine, Operation, Order
from apsbench.runner.replaying import facts_of, replay
from apsbench.verify.proof import ProofError, clauses, encoding
from tests.support.job_shops import job_shop
from tests.support.paths import DATA
from tests.support.proofs import any_tiny_instance, clause_proof, clause_search
from tests.support.tiny import brute_force, tiny_instance
from tests.verify.proof.test_soundness import bound_or_failure, eased, mutated, random_plan

SEEDS = range(48)
PAIR = Instance([Machine("M")], [Order(name, [Operation(name.lower(), {"M": 2})]) for name in "AB"])


def feasible_cases(seeds):
    for seed in seeds:
        instance = any_tiny_instance(seed, operations=4)
        if (optimum := brute_force(instance)) is not None:
            yield instance, optimum, random.Random(seed)


def random_hint(model, rng):
    """Any hint that is well formed, apart from a cycle."""
    options = rng.choice([on for on in model.facts.options_on if on])
    last, *others = rng.sample(options, rng.randint(1, min(6, len(options))))
    hints = [str(rng.randrange(2 * len(model.differences))), f"k{rng.randrange(len(model.clauses))}"]
    if model.rows:
        hints.append(f"r{rng.randrange(len(model.rows))}")
    if others:
        hints += [f"e{2 * last.number + rng.randrange(2)}," + ",".join(str(a.number) for a in others)] * 2
    return rng.choice(hints)


def real_schedules(seeds):
    for seed in seeds:
        rng, rules = random.Random(seed), ALL_RULES[seed % 4]
        instance = rng.choice(
            [
                lambda seed=seed: any_tiny_instance(seed, operations=7),
                lambda seed=seed, rules=rules: tiny_instance(seed, rules, operations=10, capacities=False),
                lambda seed=seed: job_shop(5, 2, seed),
            ]
        )()
        shop = build_shop(instance)
        plans = (random_plan(shop, rng) for _ in range(10))
        if plan := next((plan for plan in plans if excess(shop, plan) == 0), None):
            yield ClauseModel(shop, facts_of(instance)), plan, rng


def test_no_hint_cuts_off_a_real_schedule(seeds=range(90)):
    """From true bounds of a schedule that the solvers' arithmetic has timed, all that follows is true."""
    for model, plan, rng in real_schedules(seeds):
        true = {model.encoding.value: plan.value}
        true |= dict(zip(model.encoding.start, plan.start.tolist(), strict=True))
        true |= {literal & ~1: 1 - literal % 2 for literal in model.literals(plan).tolist()}
        true |= {view + 1: -value for view, value in true.items()}
        for share, slack in ((1, 0), (0.8, 2), (0.6, 20)):
            state = clauses._Replay(model.encoding)
            for view, value in true.items():
                if rng.random() < share:
                    is_literal = view & ~1 in model.encoding.booleans
                    state.raise_to(view, value - (0 if is_literal else rng.randint(0, slack)))
            state.follow(" ".join(["R", *(random_hint(model.encoding, rng) for _ in range(250))]))
            assert all(state._low[view] <= value for view, value in true.items())


def test_a_proof_of_a_false_claim_fails_however_it_is_changed(seeds=SEEDS):
    for instance, _, rng in feasible_cases(seeds):
        proof = clause_proof(instance)
        false = {**proof, "ceiling": proof["ceiling"] + 1}
        for changed in [false, *(mutated(false, rng) for _ in range(10))]:
            with pytest.raises(ProofError):
                replay(instance, changed)


def with_easier_dates(instance, rng):
    """One key is dropped, which mostly leaves the numbers of the views and constraints as they were."""
    replace, orders, machines = dataclasses.replace, list(instance.orders), list(instance.machines)
    order, machine = rng.randrange(len(orders)), rng.randrange(len(machines))
    free = [replace(operation, fixed=None) for operation in orders[order].operations]
    later = (orders[order].due_date or 0) + 3
    changes = [
        {"release_date": 0},
        {"deadline": None},
        {"weight": 0},
        {"operations": free},
        {"due_date": later},
    ]
    if rng.random() < 0.7:
        orders[order] = replace(orders[order], **rng.choice(changes))
    else:
        machines[machine] = replace(machines[machine], breaks=[(a, a) for a, _ in machines[machine].breaks])
    return replace(instance, orders=orders, machines=machines, now=rng.choice([instance.now, None]))


def test_a_proof_moved_to_an_easier_instance_gives_no_false_bound(seeds=SEEDS):
    refused = 0
    for seed in seeds:
        dated, plain, rng = (
            any_tiny_instance(seed, 4),
            tiny_instance(seed, ALL_RULES[seed % 4]),
            random.Random(seed),
        )
        for instance, ease in ((dated, with_easier_dates), (plain, eased)):
            easier, proof = ease(instance, rng), clause_proof(instance)
            if (optimum := brute_force(easier)) is not None:
                bound = bound_or_failure(easier, proof)
                assert bound <= optimum, seed
                refused += bound == 0
    assert refused > len(seeds) / 4


FAULTS = {
    "a longer lag": lambda fixed, rng: np.add.at(
        fixed.edges["lag"], rng.integers(len(fixed.edges), size=40), 9
    ),
    "a lost condition": lambda fixed, rng: np.put(
        fixed.edges["first"], rng.integers(len(fixed.edges), size=9), 0
    ),
    "longer blocks": lambda fixed, rng: np.add.at(fixed.tasks["length"], slice(None), 9),
    "lower limits": lambda fixed, rng: np.subtract.at(fixed.limits, slice(-1, None), 20),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_planted_in_the_prover_gives_no_false_bound(fault, seeds=range(6)):
    caught = 0
    for seed in seeds:
        instance = job_shop(4, 3, seed).with_objective("flow-time") if seed % 2 else job_shop(6, 3, seed)
        optimum = clause_proof(instance)["ceiling"] + 1
        search = clause_search(instance, optimum)  # A schedule meets this ceiling.
        FAULTS[fault](search._state.fixed, np.random.default_rng(seed))
        search.grow(5)
        if search.refuted and search.ceiling == optimum:
            caught += 1
            with pytest.raises(ProofError):
                replay(instance, search.proof())
    assert caught


def of_pair(*lines, ceiling=3):
    return replay(PAIR, {"scale": 1, "ceiling": ceiling, "lines": list(lines)}).bound


def test_the_manuals_example():
    assert of_pair("L9,8,1 0 6", "R k9 2 4") == 4
    assert of_pair("R 5 7 e0,1") == 4


def test_only_a_cycle_of_positive_length_whose_literals_all_hold_is_a_contradiction():
    def follow(duration, line):
        orders = [Order(name, [Operation(name.lower(), {"M": duration})]) for name in "ABC"]
        replay(Instance([Machine("M")], orders), {"scale": 1, "ceiling": 100, "lines": [line]})

    with pytest.raises(ProofError, match="line 2 is missing"):
        follow(2, "L99,10,1,14,1,13,0 y6,8,0")  # a before b, b before c, and c before a
    with pytest.raises(ProofError, match="line 1: its hints lead to no contradiction"):
        follow(2, "L99,10,1,14,1 y6,8,0")
    with pytest.raises(ProofError, match="no cycle of positive length"):
        follow(0, "R y0,4")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("L9,8", "expected R, or L"),
        ("L9,-8,1", "expected R, or L"),
        ("R  0", "'' is no hint"),
        ("R -1", "'-1' is no hint"),
        ("R 99", "no such"),
        ("R r0", "no such"),
        ("L9,8,1 k9", "no such"),  # A clause cannot prove itself.
        ("L9,99,1", "no such"),
        ("L9,8,9999999999999999999", "no such"),
        ("R e0,0", "different options of one machine"),
        ("R e0,1,1", "different options of one machine"),
        ("R y0,0", "no cycle of positive length"),
        ("R y0,1", "no cycle of positive length"),
        ("L9,8,1 0", "no contradiction"),
        ("R 0", "line 2 is missing"),
    ],
)
def test_a_bad_line_is_named(line, words):
    with pytest.raises(ProofError, match=words):
        of_pair(line)


def test_the_effort_is_limited(monkeypatch):
    monkeypatch.setattr(clauses, "MAX_TERMS", 0)
    with pytest.raises(LimitError, match="terms of clauses and rows"):
        of_pair("L9" + ",1,0" * 1000, "R" + " k9" * 1000)
    monkeypatch.setattr(clauses, "MAX_CLAUSE_BYTES", 1000)
    with pytest.raises(LimitError, match="line 4: bytes of learnt clauses"):
        of_pair(*["L9,1,0"] * 4)
    with pytest.raises(LimitError, match="characters in a line"):
        of_pair("R" + " 0" * 3_000_000)
    monkeypatch.setattr(encoding, "MAX_PAIRS", 3)
    with pytest.raises(LimitError, match="pairs of options"):
        of_pair("R")


def test_stored_proofs_still_replay():
    """They pin the order in which the encoding numbers its views and constraints."""
    for seed, proof in json.loads((DATA / "stored-clause-proofs.json").read_text()).items():
        instance = any_tiny_instance(int(seed))
        assert replay(instance, proof).bound == brute_force(instance), seed
