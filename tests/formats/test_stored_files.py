"""Files that a release wrote open whole. Never rewrite them: users hold files like these."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from apsbench import check_certificate, load_certificate
from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import Fixed, Instance, Machine, Operation, Order, Rules, Schedule, Transport
from apsbench.problem.fingerprint import fingerprint
from apsbench.verify import check
from tests.support.command import invoke
from tests.support.paths import DATA

RULES = Rules("attached", "serial")
INSTANCE = Instance(
    [
        Machine("saw", plant="north", capacity=500),
        Machine("Fräse", plant="north", setups={"steel": {"brass": 1}}),
        Machine("oven", plant="south"),
    ],
    [
        Order(
            "K1",
            [
                Operation("cut", {"saw": 2}, family="steel"),
                Operation("mill", {"Fräse": 1.5, "saw": 4}, family="brass", unit_load_from={"cut": 5}),
                Operation("bake, slowly", {"oven": 3}, after=["cut", "mill"]),
            ],
            lot_size=30,
            unit_load=10,
            due_date=200,
        ),
        Order("K2", [Operation("=trim", {"saw": 0})]),
    ],
    transport=Transport(between_plants=50, times={"saw": {"Fräse": 0.25}}),
    setups={"steel": {"=trim": 7}},
    rules=RULES,
    name="stored",
    description="Uses every key of the format.",
)
# The last 5 units reach Fräse at 60.25 and take 7.5 there; the whole lot is at the oven 50 later.
ROWS = [
    ("cut", "saw", 0, 60),
    ("mill", "Fräse", 22.75, 67.75),
    ("=trim", "saw", 67, 67),
    ("bake, slowly", "oven", 117.75, 207.75),
]


def dated():
    """The same shop with every key of dates, which the same schedule keeps."""
    (saw, mill, oven), (first, second) = INSTANCE.machines, INSTANCE.orders
    cut, *others = first.operations
    return replace(
        INSTANCE,
        machines=[replace(saw, initial_family="wood"), mill, replace(oven, breaks=[(0, 100), (300, 310.5)])],
        orders=[
            replace(first, operations=[replace(cut, fixed=Fixed("saw", 0)), *others], weight=2),
            replace(second, release_date=50, deadline=70, weight=0.5),
        ],
        setups={**INSTANCE.setups, "wood": {"brass": 3}},
        objective="tardiness",
        now=20,
    )


def test_the_instance():
    assert load(DATA / "stored-instance.json") == INSTANCE


def test_the_schedule_as_json():
    schedule = load_schedule(DATA / "stored-schedule.json", INSTANCE)
    assert schedule == Schedule(ROWS, makespan=207.75, rules=RULES)


def test_the_schedule_as_csv():
    schedule = load_schedule(DATA / "stored-schedule.csv", INSTANCE)
    assert schedule == Schedule(ROWS)
    verdict = check(INSTANCE, schedule, tolerance=0)
    assert (verdict.feasible, verdict.makespan) == (True, Decimal("207.75"))


@pytest.mark.parametrize("name", ["stored-dated.json", "stored-workbook.xlsx"])
def test_the_dated_instance(name):
    instance = load(DATA / name)
    assert instance == dated()
    assert fingerprint(instance) == "sha256:ae4bb0dafd0d90abb65a825dfad746890021f38f1441fd88d4ea7ece31d5b434"
    verdict = check(instance, Schedule(ROWS), tolerance=0)
    assert (verdict.feasible, verdict.value) == (True, 2 * Decimal("7.75"))


# Between them, the two proofs have every kind of step.
@pytest.mark.parametrize(("name", "optimum"), [("zg17", 1102), ("standin21", 1587)])
def test_a_certificate_with_a_proof(name, optimum, tmp_path):
    path = DATA / f"stored-proof-{name}.json"
    assert invoke("verify", name, path, "--proof").exit_code == 0
    certificate = load_certificate(path)
    judgement = check_certificate(load(name), certificate)
    assert (judgement.checked, judgement.checked_bound, certificate.makespan) == (True, optimum, optimum)
    certificate.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()).items() >= json.loads(path.read_text()).items()
