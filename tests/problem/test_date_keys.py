"""The keys for dates: their checks, their file format and fingerprint, and who refuses them."""

import copy
import json

import pytest

from apsbench import InputError, LimitError, save_instance, solve
from apsbench.formats.instances.own_json import instance_from_json, instance_to_json
from apsbench.problem.features import used_features
from apsbench.problem.fingerprint import fingerprint

PLAIN = {
    "format": "apsbench-instance/1",
    "machines": [{"id": "M"}, {"id": "N"}],
    "orders": [{"id": "K", "operations": [{"id": "a", "unit_times": {"M": 3}}]}],
}
KEYS = {
    "release_date": 2.5,
    "deadline": 0,
    "weight": 0,
    "breaks": [[7, 9], [1, 8]],
    "initial_family": "clean",
    "fixed": {"machine": "M", "start": 0},
    "now": 4,
    "objective": "flow-time",
}


def having(**keys):
    document = copy.deepcopy(PLAIN)
    machine, order = document["machines"][0], document["orders"][0]
    homes = {"breaks": machine, "initial_family": machine, "fixed": order["operations"][0]}
    for key, value in keys.items():
        (homes | {"now": document, "objective": document}).get(key, order)[key] = value
    return instance_from_json(json.dumps(document))


@pytest.mark.parametrize("key", KEYS)
def test_a_key_is_written_hashed_and_never_ignored(key, tmp_path):
    instance = having(**{key: KEYS[key]})
    assert used_features(instance) == ["objective (flow-time)" if key == "objective" else key]
    assert instance_from_json(instance_to_json(instance)) == instance != having()
    assert (fingerprint(instance) == fingerprint(having())) == (key == "objective")
    with pytest.raises(InputError, match=f"cannot express the instance's {key}"):
        save_instance(instance, tmp_path / "copy.fjs")
    for method in ("moga", "mkg", "mkg-load") if key != "weight" else ():
        with pytest.raises(InputError, match=f"{method} cannot express the instance's {key}"):
            solve(instance, method)


def test_defaults_and_the_order_of_breaks_leave_the_fingerprint_alone():
    assert fingerprint(having(release_date=0, weight=1, breaks=[], now=0, deadline=None)) == fingerprint(
        having()
    )
    assert fingerprint(having(breaks=[[1, 2], [5, 6]])) == fingerprint(having(breaks=[[5, 6], [1, 2]]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"breaks": [[1, 2], [9, 4]]}, "machine 'M', breaks, entry 2: it ends at 4, before it starts at 9"),
        ({"breaks": [1, 2]}, "machine 'M', breaks, entry 1: expected a pair"),
        ({"breaks": [[1, 2, 3]]}, "entry 1: expected a pair"),
        ({"breaks": [[1, None]]}, "entry 1: None is not a number"),
        ({"fixed": {"machine": "N", "start": 0}}, "operation 'a', fixed: it cannot run on 'N', only on M"),
        (
            {"fixed": {"machine": "m", "start": 0}},
            "operation 'a', fixed: unknown machine 'm'; did you mean 'M'",
        ),
        ({"fixed": {"machine": "M"}}, r"operations\[0\].fixed: the key 'start' is missing"),
        ({"fixed": {"machine": "M", "start": -1}}, "operation 'a', fixed, start: -1 is negative"),
        ({"weight": -1}, "order 'K', weight: -1 is negative"),
        ({"release_date": "Monday"}, "order 'K', release_date: 'Monday' is not a number"),
        ({"initial_family": " "}, "machine 'M', initial_family: expected text"),
        ({"now": True}, "now: True is not a number"),
        ({"objective": "tardyness"}, "did you mean 'tardiness'"),
        ({"objective": "tardy-orders"}, "tardy-orders needs a due_date"),
    ],
)
def test_a_bad_value_is_named_with_its_place(keys, message):
    with pytest.raises(InputError, match=message):
        having(**keys)


def test_dates_count_towards_the_horizon():
    with pytest.raises(LimitError, match="after the last date"):
        having(now=2**53 - 1)


def test_a_due_date_refines_the_scale_only_where_it_counts():
    instance = having(due_date=0.25)
    assert (instance.scale, instance.with_objective("tardiness").scale) == (1, 100)
    assert solve(instance, "dispatch", objective="tardiness").value == 2.75
    with pytest.raises(InputError, match="needs a due_date"):
        having().with_objective("max-tardiness")
