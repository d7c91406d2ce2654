from decimal import Decimal

import pytest

from apsbench import (
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Schedule,
    Transport,
    Worker,
    check,
    to_frame,
)
from apsbench.reports.transfers import loads
from tests.support.charts import table_7

FIGURES = ["unit_load", "trips", "trip_time", "transition_time"]


def test_the_transfers_of_table_7_by_the_papers_formula():
    frame = to_frame(*table_7(), kind="transfers").set_index(["from", "to"])
    assert len(frame) == 17 - 4
    assert frame.loc["o22", "o21"][["from_machine", "to_machine"]].tolist() == ["M1", "M2"]
    assert frame.loc["o22", "o21"][FIGURES].tolist() == [10, 7, 5, 70 * 3 + 7 * 5]
    assert frame.loc["o12", "o13"][FIGURES].tolist() == [40, 1, 50, 40 * 6 + 50]
    assert frame.loc["o11", "o12"][FIGURES].tolist() == [10, 0, 0, 40 * 5 + 17]
    assert frame.groupby("order").trips.sum().tolist() == [each.trips for each in check(*table_7()).orders]


def test_the_last_load_holds_the_rest_of_the_lot():
    operations = [Operation("a", {"M": 0.1}), Operation("b", {"N": 1}, after=["a"])]
    order = Order("J", operations, lot_size=5, unit_load=2)
    instance = Instance([Machine("M"), Machine("N")], [order], transport=Transport(times={"M": {"N": 0.2}}))
    schedule = Schedule([("a", "M", 1), ("b", "N", 2)])
    expected = [(2, "1.2", "1.4"), (2, "1.4", "1.6"), (1, "1.5", "1.7")]
    assert [each[1:] for each in loads(instance, schedule)] == [
        (n, Decimal(a), Decimal(b)) for n, a, b in expected
    ]
    assert to_frame(instance, schedule, kind="transfers").transition_time.tolist() == [1.1]
    assert set(FIGURES) < set(to_frame(instance, Schedule([]), kind="transfers").columns)


def test_an_unknown_kind_is_refused():
    with pytest.raises(InputError, match="kind: expected one of operations, transfers"):
        to_frame(*table_7(), kind="trips")


def test_a_pause_delays_the_loads_but_is_no_part_of_the_transition_time():
    operations = [
        Operation("a", {"M": 9}, worker_times={"M": {"Ann": 2}}),
        Operation("b", {"N": 1}, after=["a"]),
        Operation("c", {"M": 5}, after=["b"], per_lot=True),
        Operation("d", {"N": 1}, after=["b"]),
    ]
    order = Order("J", operations, lot_size=3, unit_load=1, routes={"oven": ["c"], "other": ["d"]})
    machines = [Machine("M", breaks=[(4, 10)], on_break="pause"), Machine("N")]
    transport = Transport(times={"M": {"N": 1}, "N": {"M": 2}})
    instance = Instance(machines, [order], transport=transport, workers=[Worker("Ann", ["M"])])
    schedule = Schedule([("a", "M", 0), ("b", "N", 11), ("c", "M", 16)], workers={"a": "Ann", "c": "Ann"})
    assert check(instance, schedule).feasible
    assert [each[1:] for each in loads(instance, schedule)] == [
        (1, 2, 3),
        (1, 4, 5),
        (1, 12, 13),
        (3, 14, 16),
    ]
    frame = to_frame(instance, schedule, kind="transfers")
    assert frame[["to", *FIGURES]].to_numpy().tolist() == [["b", 1, 3, 1, 3 * 2 + 3], ["c", 3, 1, 2, 3 + 2]]
