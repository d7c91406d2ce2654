"""Files written by the first release open whole. Never rewrite them: users hold files like these."""

from decimal import Decimal

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import Instance, Machine, Operation, Order, Rules, Schedule, Transport
from apsbench.verify import check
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
