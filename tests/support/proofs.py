"""Proofs from the tree search alone, without destructive bounding or a solver."""

import random
from decimal import Decimal

from apsbench.engine.search import Search
from apsbench.engine.shop import build_shop
from apsbench.formats.files.json_text import parse_json
from apsbench.formats.instances.own_json import instance_from_document, instance_to_json
from apsbench.models.proofs.learning.refutation import ClauseModel, ClauseSearch
from apsbench.models.proofs.tables import build_tables
from apsbench.models.proofs.tree import Tree
from apsbench.models.proofs.weights import WeightBound
from apsbench.problem import ALL_RULES, Budget, Instance, Machine, Operation, Order
from apsbench.problem.objectives import OBJECTIVES
from apsbench.runner.replaying import facts_of
from tests.support.tiny import tiny_dated_instance


def tree_proof(instance, ceiling=None):
    """A proof against the ceiling, or against the best schedule that the tree meets below it."""
    shop = build_shop(instance)
    tables = build_tables(shop)
    ceiling = shop.horizon if ceiling is None else ceiling
    tree = Tree(shop, tables, WeightBound(shop, tables, 0), Search(Budget()), ceiling)
    tree.grow(600)
    assert tree.refuted
    return tree.proof()


def crowded_instance(seed, rules, operations, scale=1):
    """Short orders on few machines with much choice, where the bound for full machines does the work."""
    rng = random.Random(seed)
    names, ids = ["M1", "M2", "M3"], [f"o{number}" for number in range(operations)]
    orders = [
        Order(
            f"K{first}",
            [
                Operation(
                    name,
                    {m: rng.randint(3 * scale, 9 * scale) for m in rng.sample(names, rng.randint(2, 3))},
                    after=ids[first:][:place] if rng.random() < 0.5 else (),
                )
                for place, name in enumerate(ids[first : first + 2])
            ],
            lot_size=2,
            unit_load=1,
        )
        for first in range(0, operations, 2)
    ]
    setups = {i: {j: rng.choice([0, 1, 2, 3, 5, 12]) * scale for j in ids} for i in ids}
    machines = [
        Machine(m, capacity=rng.choice([None, rng.randint(2, 5) * operations * scale])) for m in names
    ]
    return Instance(machines, orders, setups=setups, rules=rules)


def in_decimals(instance, rng):
    """The instance with some of its times, limits and weights raised by tenths or hundredths."""

    def raised(value):
        if isinstance(value, dict):
            kept = ("lot_size", "unit_load", "unit_load_from")
            return {key: each if key in kept else raised(each) for key, each in value.items()}
        if isinstance(value, list):
            is_break = value and not isinstance(value[0], dict | list | str)
            return sorted(map(raised, value)) if is_break else list(map(raised, value))
        is_chosen = type(value) is int and rng.random() < share
        return value + rng.choice([Decimal("0.5"), Decimal("0.25")]) if is_chosen else value

    share = rng.choice([0.02, 0.2])
    return instance_from_document(raised(parse_json(instance_to_json(instance))), name=instance.name)


def clause_search(instance, ceiling=None):
    """A search that has yet to run. It begins at the ceiling, or else with any schedule allowed."""
    facts = facts_of(instance)
    model = ClauseModel(build_shop(instance), facts)
    return ClauseSearch(model, Search(Budget()), facts.worst_value() if ceiling is None else ceiling)


def clause_proof(instance, ceiling=None):
    """As `tree_proof`, by learning clauses."""
    search = clause_search(instance, ceiling)
    search.grow(600)
    assert search.refuted
    return search.proof()


def any_tiny_instance(seed, operations=5):
    """Each objective under each rule set in turn, with all dated keys."""
    objective = OBJECTIVES[seed // 4 % len(OBJECTIVES)]
    return tiny_dated_instance(seed, ALL_RULES[seed % 4], objective, operations=operations)
