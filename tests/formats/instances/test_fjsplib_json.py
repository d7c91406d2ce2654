import json
from decimal import Decimal

import pytest

from apsbench.problem import InputError
from tests.support.layouts import LAYOUTS, load_content, outline

TEXT = (LAYOUTS / "fjsplib.json").read_text()


@pytest.mark.parametrize("first", [0, 1])
def test_ids_follow_the_numbering_of_the_file(tmp_path, first):
    document = json.loads(TEXT)
    for entry in document["operations"] + document["precedences"]:
        entry.update({key: entry[key] + first for key in entry if key != "duration"})
    assert outline(load_content(tmp_path, json.dumps(document))) == {
        "J1": {"O1": ({"M1": 4, "M3": 6}, []), "O3": ({"M3": 3}, ["O1"])},
        "J2": {"O2": ({"M2": Decimal("2.5")}, [])},
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"after": 2', '"after": 7', r"precedences\[0\]: unknown operation 7"),
        ('"operation": 1', '"operation": 3', "operation 1 has no machine"),
        ('"machine": 0', '"machine": 2', r"operations\[1\]: .* machine 2 twice"),
        ('"machine": 0', '"machine": -1', r"operations\[0\].machine: expected a whole number"),
        ('"duration": 4', '"duration": -4', "'O1'.*negative"),
        ('"duration": 4', '"durations": 4', "did you mean 'duration'"),
        ('"precedences"', '"precedence"', "did you mean 'precedences'"),
        ('"year": "2026"', '"setups": [[1]]', "unknown key 'setups'"),
    ],
)
def test_faults_name_their_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, TEXT.replace(old, new))


def test_operations_counted_within_their_jobs_are_not_merged(tmp_path):
    entries = [{"job": job, "operation": 0, "machine": job, "duration": 3} for job in (0, 1)]
    with pytest.raises(InputError, match=r"operations\[1\]: operation 0 stands in two jobs"):
        load_content(tmp_path, json.dumps({"operations": entries, "precedences": []}))
