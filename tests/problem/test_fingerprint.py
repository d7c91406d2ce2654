import hashlib

import pytest

from apsbench.formats.instances.own_json import instance_from_json
from apsbench.problem import Instance, Machine, Operation, Order
from apsbench.problem.fingerprint import fingerprint
from tests.support.layouts import LAYOUTS

TEXT = (LAYOUTS / "everything.json").read_text(encoding="utf-8")


def changes_fingerprint(old, new):
    assert old in TEXT
    return fingerprint(instance_from_json(TEXT.replace(old, new))) != fingerprint(instance_from_json(TEXT))


def test_what_is_hashed_never_changes():
    hashed = (
        b'{"between_plants": "0", "machines": [["M", null, null, null]], '
        b'"orders": [["K", 1, 1, null, [["a", {"M": "0.5"}, [], "a", {}]]]], "setups": {}, "trips": {}}'
    )
    instance = Instance([Machine("M")], [Order("K", [Operation("a", {"M": 0.5})])])
    assert fingerprint(instance) == f"sha256:{hashlib.sha256(hashed).hexdigest()}"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"everything"', '"other"'),
        ("Uses every", "Has each"),
        ('"attached"', '"anticipatory"'),
        ('"Fräse": 1.5, "saw": 4', '"saw": 4.0, "Fräse": 1.50'),
        ('["cut", "mill"]', '["mill", "cut"]'),
        ('"id": "K2"', '"id": "K2", "lot_size": 1, "unit_load": 1'),
    ],
)
def test_labels_rules_and_spelling_do_not_count(old, new):
    assert not changes_fingerprint(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"south"', '"north"'),
        ("500", "501"),
        ('"brass": 1', '"brass": 2'),
        (', "setups": {}', ""),
        ('"between_plants": 50', '"between_plants": 5'),
        ("0.25", "0.26"),
        ('"lot_size": 30', '"lot_size": 31'),
        ('"unit_load": 10', '"unit_load": 11'),
        ("400", "401"),
        ('"oven": 3', '"oven": 4'),
        ('["cut", "mill"]', '["mill"]'),
        ('"mill": 5', '"mill": 6'),
        ('"id": "bake"', '"id": "bake", "family": "steel"'),
        ('"brass": 7', '"brass": 8'),
    ],
)
def test_every_number_and_arc_counts(old, new):
    assert changes_fingerprint(old, new)
