"""The public layouts with workers and with alternative routes."""

import pytest

from apsbench.problem import InputError
from tests.support.layouts import load_content

pytestmark = pytest.mark.filterwarnings("error")

WORKERS = "2 2 3\n2 1 1 2 1 5 3 4 1 2 1 2 8\n1 2 1 1 3 6 2 2 1 9 2 7\n"
PLANS = "1 2 1\n4 4 1 1 7 1 2 19 1 2 4 1 1 6\n2 0 1\n2 0 3\n2 0 1\n3 0 1 3\n"
GRAPH = (
    "1 2 9\nout\n0 1 6\n1 (2,3)\n2 8\n3 4 5\n4 8\n5 8\n6 (7, 8)\n7 8\nin\n8 (2,4)\n"
    "info\n0 start\n1 2 1 6 2 8\n2 1 2 9\n3 supernode\n4 1 1 4\n5 1 2 5\n6 1 1 3\n7 1 1 2\n8 end\n"
)


def arcs(instance):
    return {operation.id: list(operation.after) for operation in instance.operations}


@pytest.mark.parametrize("format", [None, "fjsw"])
def test_workers(tmp_path, format):
    shop = load_content(tmp_path, WORKERS, format=format)
    assert {w.id: list(w.machines) for w in shop.workers} == {"W1": ["M1", "M2"], "W2": ["M2"], "W3": ["M1"]}
    assert shop.operations[0].worker_times == {"M1": {"W1": 5, "W3": 4}}
    assert [op.unit_times for op in shop.operations] == [{"M1": 4}, {"M2": 8}, {"M1": 6, "M2": 7}]
    assert arcs(shop) == {"J1-1": [], "J1-2": ["J1-1"], "J2-1": []}


def test_equal_plans_merge_and_operations_in_no_plan_are_dropped(tmp_path):
    shop = load_content(tmp_path, PLANS)
    assert list(shop.orders[0].routes.values()) == [
        ("J1-1", "J1-2"),
        ("J1-1", "J1-4"),
        ("J1-1", "J1-2", "J1-4"),
    ]
    assert arcs(shop) == {"J1-1": [], "J1-2": ["J1-1"], "J1-4": ["J1-1", "J1-2"]}


def test_plans_in_opposite_orders_have_operations_of_their_own(tmp_path):
    shop = load_content(tmp_path, "1 2 1\n2 2 1 1 7 1 2 19\n2 0 1\n2 1 0\n")
    assert arcs(shop) == {"J1-R1-1": [], "J1-R1-2": ["J1-R1-1"], "J1-R2-2": [], "J1-R2-1": ["J1-R2-2"]}


def test_each_way_through_a_graph_is_a_route(tmp_path):
    shop = load_content(tmp_path, GRAPH)
    ways = {"".join(route).replace("O", "") for route in shop.orders[0].routes.values()}
    assert ways == {"126", "1267", "1456", "14567"}
    assert arcs(shop) == {"O1": [], "O2": ["O1"], "O4": ["O1"], "O5": ["O1"], "O6": [], "O7": ["O6"]}
    assert shop.rules.flow == "serial"


def choices_in_a_row(count):
    out = "".join(
        f"{n} ({n + 1},{n + 2})\n{n + 1} {n + 3}\n{n + 2} {n + 3}\n" for n in range(0, 3 * count, 3)
    )
    info = "".join(f"{node} 1 1 5\n" for node in range(1, 3 * count + 1))
    return f"1 1 {3 * count + 1}\nout\n{out}info\n0 start\n{info}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WORKERS.replace("2 7\n", "4 7\n"), "line 3: operation J2-1 has the unknown worker 4"),
        (PLANS.replace("3 0 1 3", "3 0 1 4"), "line 6: plan 4 of job 1 has the unknown operation 4"),
        (PLANS.replace("3 0 1 3", "3 0 1 1"), "line 6: plan 4 of job 1 lists an operation twice"),
        (GRAPH.replace("7 8\nin", "7 9\nin"), "node 9 is under `out`, but not under `info`"),
        (GRAPH.replace("7 8\nin", "7 6\nin"), "form a cycle"),
        (GRAPH.replace("3 4 5", "3 4"), "node 5 is reached from 0 start nodes"),
        (GRAPH.replace("(2,3)", "(2,3"), "line 4: expected the neighbours of node 1"),
        (GRAPH.removesuffix("8 end\n"), "header gives 1 jobs and 9 nodes"),
        (choices_in_a_row(10), "limit of 1,000"),
        (choices_in_a_row(60), "limit of 1,000"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, text)
