"""Workers, routes and calendars in an instance: their errors, their one spelling, and their files."""

import json
import pickle
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest

from apsbench import Calendar, InputError, Instance, LimitError, Machine, Operation, Order, Schedule, Shift
from apsbench.formats.instances.own_json import instance_from_json, instance_to_json
from apsbench.problem import ALL_RULES
from apsbench.problem.clock import Clock
from apsbench.problem.fingerprint import fingerprint
from apsbench.problem.modes import modes, routes_run
from tests.support.floor import tiny_floor_instance

SHOP = {
    "format": "apsbench-instance/1",
    "origin": "2027-03-22T06:00",
    "time_unit": "hours",
    "calendars": {"day": {"shifts": [{"days": ["Mon", "Tue"], "from": "06:00", "to": "14:00"}]}},
    "machines": [{"id": "M", "calendar": "day"}, {"id": "N"}, {"id": "P"}],
    "workers": [{"id": "V", "machines": ["M"]}, {"id": "W", "machines": ["N", "M"]}],
    "orders": [
        {
            "id": "K",
            "routes": {"x": ["a"], "y": ["b"]},
            "operations": [
                {"id": "a", "unit_times": {"P": 1, "M": 2}, "fixed": {"machine": "M", "start": 0}},
                {"id": "b", "unit_times": {"M": 3}, "worker_times": {"M": {"W": 4}}},
            ],
        },
        {"id": "L", "operations": [{"id": "c", "unit_times": {"N": 1}}]},
    ],
}
A, B, SHIFT = "orders.0.operations.0", "orders.0.operations.1", "calendars.day.shifts.0"


def shop(path=None, value=None):
    document = part = json.loads(json.dumps(SHOP))
    if path is not None:
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
        for step in steps:
            part = part[step]
        part[last] = value
    return instance_from_json(json.dumps(document))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("workers.0.machines", ["Q"], "worker 'V', machines: unknown machine 'Q'"),
        ("workers.1.id", "V", "workers, entry 2: the id 'V' is repeated"),
        (f"{B}.worker_times", {"M": {"X": 1}}, "'b', worker_times, on 'M': unknown worker 'X'"),
        (f"{B}.worker_times", {"N": {"W": 1}}, "'b', worker_times: it cannot run on 'N', only on M"),
        (f"{B}.worker_times", {"M": {}}, "on 'M': no worker is given"),
        (f"{B}.worker_times", {"M": {"W": -1}}, "on 'M', 'W': -1 is negative"),
        (f"{A}.worker_times", {"P": {"W": 1}}, "worker 'W' does not list the machine 'P'"),
        (f"{A}.fixed.worker", "X", "'a', fixed: unknown worker 'X'"),
        (f"{B}.fixed", {"machine": "M", "start": 9, "worker": "V"}, "'V' may not run it on 'M', only W"),
        (f"{A}.fixed_worker", "V", "the key 'worker' inside 'fixed'"),
        (f"{A}.per_lot", "no", "'a', per_lot: expected true or false"),
        ("orders.0.routes.y", ["c"], "order 'K', route 'y': 'c' is not an operation of this order"),
        ("orders.0.routes.z", ["b", "b"], "route 'z' has the same operations as route 'y'"),
        ("orders.0.routes.z", [], "route 'z' leaves the order no operation to run"),
        ("orders.0.routes", {str(n): ["a"] for n in range(1001)}, "1,001 routes are past the limit of 1,000"),
        (f"{B}.fixed", {"machine": "M", "start": 9}, "a, b are fixed and so must run, but no route has them"),
        ("orders.0.labels", {"customer": ["x"]}, r"orders\[0\].labels.customer: expected text"),
        ("origin", None, "calendar 'day' needs the instance's origin"),
        ("time_unit", None, "calendar 'day' needs .* its time_unit"),
        ("time_unit", "minute", "time_unit: expected one of .* did you mean 'minutes'"),
        ("origin", "22/03/2027", "origin: expected a date and time such as"),
        ("origin", "2027-03-22T06:00Z", "has a time zone"),
        ("calendars.day.shifts", [], "calendar 'day' has no shift"),
        ("calendars.day.holidays", ["2027-02-30"], "holidays: expected a date"),
        ("calendars.day.holidays", ["2027-03-29T12:00"], "has a time of day"),
        (f"{SHIFT}.days", [], "shift 1 has no day"),
        (f"{SHIFT}.days", ["Mon-Fri"], "shift 1, days: expected each to be one of Mon, Tue"),
        (f"{SHIFT}.from", 6, "shift 1, from: expected a time of day"),
        (f"{SHIFT}.to", "14:20", "shift 1, to: 14:20 cannot be expressed exactly in hours"),
        ("machines.0.calendar", "days", "machine 'M', calendar: unknown calendar 'days'; did you mean 'day'"),
        ("machines.0.on_break", "stop", "machine 'M', on_break: expected one of avoid, pause, continue"),
    ],
)
def test_an_error_names_its_place(path, value, message):
    with pytest.raises(InputError, match=message):
        shop(path, value)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("machines.0.on_break", "pause"),
        ("machines.1.on_break", "avoid"),
        ("workers", SHOP["workers"][::-1]),
        ("workers.1.machines", ["M", "N"]),
        ("origin", "2027-03-22 06:00:00"),
        ("orders.0.routes", {"y": ["b"], "x": ["a"]}),
        ("orders.0.labels", {"customer": "Acme"}),
        (f"{A}.per_lot", False),
        (
            "calendars.day.shifts",
            [{"days": [day], "from": "6:00", "to": "14:00:00"} for day in ("tuesday", "Mon")],
        ),
    ],
)
def test_another_spelling_has_the_same_fingerprint(path, value):
    assert fingerprint(shop(path, value)) == fingerprint(shop())


def test_python_dates_serve_as_their_text():
    calendar = Calendar([Shift(["Mon"], time(22), "24:00")], [date(2027, 3, 29)])
    instance = replace(shop(), origin=datetime(2027, 3, 22, 6), calendars={"day": calendar})
    assert instance.origin == "2027-03-22T06:00"
    assert instance.calendars == {"day": Calendar((Shift(("Mon",), "22:00", "00:00"),), ("2027-03-29",))}


def test_the_scale_makes_shifts_whole():
    assert (shop().scale, shop(f"{SHIFT}.to", "14:15").scale) == (1, 100)


def test_the_horizon_counts_the_weeks():
    rare = {"rare": Calendar([Shift(["Mon"], "06:00", "06:00:01")])}
    clock = {"origin": "2027-03-22", "time_unit": "seconds", "calendars": rare}
    orders = [Order("K", [Operation("a", {"M": 10**11})])]
    Instance([Machine("M")], orders, **clock)
    with pytest.raises(LimitError, match="in the weeks that the calendars need"):
        Instance([Machine("M", calendar="rare")], orders, **clock)


def test_modes_and_routes():
    assert modes(shop()) == {
        "a": [("P", None, 1), ("M", "V", 2), ("M", "W", 2)],
        "b": [("M", "W", 4)],
        "c": [("N", "W", 1)],
    }
    assert [routes_run(shop(), ids) for ids in ("bc", "ab", "c")] == [{"K": "y"}, {}, {}]


def test_the_clock():
    clock = Clock.of(shop())
    assert clock.text(Decimal("24.5")) == "Tue 2027-03-23 06:30"
    assert clock.time(datetime(2027, 3, 22)) == -6 and clock.duration(timedelta(minutes=15)) == Decimal(
        "0.25"
    )
    assert clock.text(10**12) == "1000000000000"


def test_json_and_pickles_keep_every_key():
    for seed in range(40):
        instance = tiny_floor_instance(seed, ALL_RULES[seed % 4])
        assert (
            instance_from_json(instance_to_json(instance)) == pickle.loads(pickle.dumps(instance)) == instance
        )


def test_a_schedule_with_workers_stays_hashable():
    schedule = Schedule([("a", "M", 0), ("b", "N", 0)], workers={"a": "V", "b": None})
    assert len({schedule, replace(schedule), replace(schedule, workers={})}) == 2
    assert [row.get("worker") for row in schedule.rows()] == ["V", None]
