"""After every move, the graph's incremental values are those of an evaluation from scratch."""

import numpy as np
import pytest

from apsbench.engine.plan import earliest_plan, to_schedule
from apsbench.engine.randomness import new_random
from apsbench.engine.shop import build_shop
from apsbench.problem import ALL_RULES, Instance, Machine, Operation, Order
from apsbench.problem.generator import generate
from apsbench.search.tabu.graph import load, new_graph
from apsbench.search.tabu.loop import run_tabu
from apsbench.search.tabu.memory import new_memory
from apsbench.verify import check
from tests.support.job_shops import job_shop
from tests.support.tiny import tiny_dated_instance, tiny_instance


def follow_moves(instance, moves):
    """Compare after each move, and return the kinds of move that were made."""
    shop = build_shop(instance)
    graph, fresh, memory = new_graph(shop), new_graph(shop), new_memory(shop, new_random(1))
    load(shop, graph, shop.topological, shop.option_start[:-1], shop.horizon)
    if graph.calendar[0]["heeds_breaks"]:  # It goes on doing so when its trial makespan falls.
        fresh = fresh._replace(first_break=-1)
    state, nodes = memory.state[0], graph.nodes
    state["best_overload"], state["work_weight"], state["overload_weight"] = 2**62, 0.5, 1.0
    kinds = set()
    for _ in range(moves):
        before = nodes["option"].copy()
        if run_tabu(shop, graph, memory, 1, moves + 1, -1):
            break
        kinds.add("machine" if (nodes["option"] != before).any() else "place")
        kinds.update(["chain"] if state["jumped"] >= 0 else [])

        option = nodes["option"].astype(np.int64)
        plan = earliest_plan(shop, graph.sequence, option)
        assert nodes["head"].tolist() == plan.start.tolist()
        load(shop, fresh, graph.sequence, option, int(graph.calendar[0]["trial_makespan"]))
        assert graph.totals.tolist() == fresh.totals.tolist()
        for field in ("tail", "ready", "onward", "setup", "previous", "next", "rank", "slot", "first_out"):
            assert graph.nodes[field].tolist() == fresh.nodes[field].tolist(), field

        verdict = check(instance, to_schedule(instance, shop, plan), tolerance=0)
        overloaded = graph.totals[0]["overload"] > 0
        assert any(violation.equation == 6 for violation in verdict.violations) == overloaded
        is_late = any(violation.equation != 6 for violation in verdict.violations)
        longest_path, trial = graph.totals[0]["makespan"], graph.calendar[0]["trial_makespan"]
        assert (longest_path > trial) == (is_late or plan.makespan > trial)
        if not shop.is_dated:
            assert verdict.makespan == longest_path == (nodes["head"] + nodes["tail"]).max()
    return kinds


def all_kinds(rules):
    return {"machine", "place", "chain"} if rules.flow == "serial" else {"machine", "place"}


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_awkward_instances(rules):
    kinds = [follow_moves(tiny_instance(seed, rules, operations=6 + seed % 12), 60) for seed in range(40)]
    assert set().union(*kinds) == all_kinds(rules)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_dates_and_breaks(rules):
    instances = (tiny_dated_instance(seed, rules).with_objective("makespan") for seed in range(60))
    assert set().union(*(follow_moves(instance, 30) for instance in instances)) == all_kinds(rules)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_instances_of_the_papers_kind(rules):
    instance = generate(orders=8, operations=40, plants=2, machines=6).with_rules(rules.setup, rules.flow)
    assert follow_moves(instance, 400) == all_kinds(rules)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
def test_operations_without_length_close_no_cycle(rules):
    rng = np.random.default_rng(0)
    orders = [
        Order(
            f"K{order}",
            [
                Operation(
                    f"{order}-{step}",
                    {f"M{machine}": int(rng.choice([0, 0, 1, 3])) for machine in rng.choice(3, 2)},
                    after=[f"{order}-{earlier}" for earlier in range(step) if rng.random() < 0.4],
                )
                for step in range(8)
            ],
        )
        for order in range(4)
    ]
    instance = Instance([Machine(f"M{number}") for number in range(3)], orders, rules=rules)
    assert follow_moves(instance, 400) == all_kinds(rules)


@pytest.mark.parametrize("rules", ALL_RULES, ids=str)
@pytest.mark.parametrize("width", [1, 4, 15])
def test_moves_within_windows_leave_a_true_graph_and_a_true_best(rules, width):
    instances = [tiny_instance(seed, rules, operations=17) for seed in range(10)]
    instances.append(
        generate(orders=8, operations=40, plants=2, machines=6).with_rules(rules.setup, rules.flow)
    )
    instances.append(job_shop(8, 5).with_rules(rules.setup, rules.flow))
    for instance in instances:
        shop = build_shop(instance)
        graph, memory = new_graph(shop), new_memory(shop, new_random(width))
        load(shop, graph, shop.topological, shop.option_start[:-1], shop.horizon)
        state = memory.state[0]
        state["best_overload"], state["work_weight"], state["overload_weight"] = 2**62, 0.5, 1.0
        state["width"] = width
        for _ in range(10):
            run_tabu(shop, graph, memory, 130, 10**6, -1)
            for sequence in (graph.sequence, memory.best_sequence):
                rank = np.argsort(sequence)
                fed = np.repeat(np.arange(len(rank)), np.diff(shop.predecessor_start))
                assert (rank[shop.predecessors] < rank[fed]).all()
            best = earliest_plan(shop, memory.best_sequence, memory.best_option)
            assert state["best_makespan"] == best.makespan
            now = earliest_plan(shop, graph.sequence, graph.nodes["option"])
            known = graph.sequence[: graph.window[0]["high"]]
            assert graph.nodes["head"][known].tolist() == now.start[known].tolist()


def test_a_job_shop_without_setups():
    assert follow_moves(job_shop(8, 5), 400) == {"place"}
