import json
import re
from decimal import Decimal

import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.instances.own_json import instance_from_json, instance_to_json
from apsbench.problem import InputError, InputWarning, Instance, Machine, Operation, Order, Rules, Transport
from tests.support.layouts import LAYOUTS, load_content

TEXT = (LAYOUTS / "everything.json").read_text(encoding="utf-8")
EVERYTHING = Instance(
    [
        Machine("saw", plant="north", capacity=500),
        Machine("Fräse", plant="north", setups={"steel": {"brass": 1}}),
        Machine("oven", plant="south", setups={}),
    ],
    [
        Order(
            "K1",
            [
                Operation("cut", {"saw": 2}, family="steel"),
                Operation("mill", {"Fräse": 1.5, "saw": 4}, family="brass"),
                Operation("bake", {"oven": 3}, after=["cut", "mill"], unit_load_from={"mill": 5}),
            ],
            lot_size=30,
            unit_load=10,
            due_date=400,
        ),
        Order("K2", [Operation("trim", {"saw": 0})]),
    ],
    transport=Transport(between_plants=50, times={"saw": {"Fräse": 0.25}}),
    setups={"steel": {"brass": 7, "steel": 1}, "trim": {"steel": 2}},
    rules=Rules("attached", "serial"),
    name="everything",
    description="Uses every key of the format.",
)


def test_every_key_is_read():
    assert load(LAYOUTS / "everything.json") == EVERYTHING


def test_every_key_is_written():
    assert json.loads(instance_to_json(EVERYTHING)) == json.loads(TEXT)


def test_odd_ids_and_long_decimals_round_trip():
    names = ['"q"', "a\\b", "line\nbreak", "工序", "NaN", "# x", " padded ", "{[", "a\u2028"]
    operations = [Operation(name, {name: Decimal("123456789.123456")}) for name in names]
    instance = Instance([Machine(name) for name in names], [Order("\x1b", operations)], name="x")
    assert instance_from_json(instance_to_json(instance)) == instance


def test_nulls_numeric_ids_and_comment_lines(tmp_path):
    text = """# made by a script
    {"format": "apsbench-instance/1", "name": null, "machines": [{"id": 1, "plant": 2, "capacity": null}],
     "orders": [{"id": 7, "lot_size": 3.0, "operations": [
        {"id": 1, "unit_times": {"1": 2}}, {"id": 2, "unit_times": {"1": 2}, "after": [1]}]}]}"""
    operations = [Operation("1", {"1": 2}), Operation("2", {"1": 2}, after=["1"])]
    expected = Instance([Machine("1", plant="2")], [Order("7", operations, lot_size=3)], name="shop")
    assert load_content(tmp_path, text) == expected


def test_accents_stored_in_two_ways_still_match(tmp_path):
    assert load_content(tmp_path, TEXT.replace("Fräse", "Fra\u0308se", 1)) == EVERYTHING
    instance = load_content(tmp_path, TEXT.replace("north", "Ko\u0308ln", 1).replace("north", "Köln"))
    assert [machine.plant for machine in instance.machines] == ["Köln", "Köln", "south"]


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [('"south"', '"North "', "plants"), ('"id": "bake"', '"id": "bake", "family": "Steel"', "families")],
)
def test_names_that_look_alike_are_pointed_out(tmp_path, old, new, kind):
    with pytest.warns(InputWarning, match=f"the {kind} .* look alike"):
        load_content(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"lot_size"', '"lotsize"', r"orders\[0\]: unknown key 'lotsize'; did you mean 'lot_size'"),
        ('"after"', '"After"', r"orders\[0\].operations\[2\]: unknown key 'After'; did you mean 'after'"),
        ('"capacity"', '"zzz"', r"machines\[0\]: unknown key 'zzz'; the valid keys are id, plant"),
        ('"machines"', '"machine"', "top level: unknown key 'machine'; did you mean 'machines'"),
        ('"flow"', '"flwo"', "rules: unknown key 'flwo'; did you mean 'flow'"),
        (
            '"saw": 4',
            '"saw": 4, "saw": 5',
            r"line 15, orders\[0\].operations\[1\].unit_times: .*'saw' is repeated",
        ),
        ('"format": "apsbench-instance/1",', "", "the key 'format' is missing"),
        ('{\n  "format"', '/* mine */\n{"format"', "line 1, column 1: .*comments"),
        ("instance/1", "instance/2", "format: .* not 'apsbench-instance/2'"),
        ('"serial"', '"chain"', "flow must be parallel or serial"),
        ('["cut", "mill"]', '"cut"', r"operations\[2\].after: expected a list, not 'cut'"),
        ('"id": "K2"', '"id": true', r"orders\[1\].id: expected text, not true"),
        ('"id": "K2"', '"id": "\\ud800"', "orders, entry 2, id"),
        ('"saw": 2', '"saw": NaN', "operation 'cut'.*NaN is not a finite number"),
        ('"saw": 2', '"saw": Infinity', "operation 'cut'.*not a finite number"),
        ('"saw": 2', '"saw": "two"', "operation 'cut'.*'two' is not a number"),
        ('"saw": 2', '"saw": 2,', "line 14, column .*a comma stands before a closing bracket"),
        ('"steel": 2}}\n}', '"steel": 2', "line 21.*cut short"),
    ],
)
def test_faults_name_the_file_the_place_and_the_cause(tmp_path, old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=rf"shop\.dat: .*{message}"):
        load_content(tmp_path, TEXT.replace(old, new))


def test_numbers_kept_as_text_are_read_and_ids_stay_text(tmp_path):
    assert load_content(tmp_path, re.sub(r": ([\d.]+)", r': "\1"', TEXT)) == EVERYTHING
    machine = '{"id": "01", "breaks": [["1", " 2.5 "]]}'
    operation = (
        '{"id": "02", "family": "3", "unit_times": {"01": "1"}, "fixed": {"machine": "01", "start": "4"}}'
    )
    order = f'{{"id": "1.0", "weight": "2", "operations": [{operation}]}}'
    text = f'{{"format": "apsbench-instance/1", "now": "3", "machines": [{machine}], "orders": [{order}]}}'
    instance = load_content(tmp_path, text)
    [only] = instance.operations
    assert (instance.now, instance.machines[0].breaks, instance.orders[0].weight) == (3, ((1, 2.5),), 2)
    assert (instance.orders[0].id, only.id, only.family, only.fixed) == ("1.0", "02", "3", ("01", 4))
