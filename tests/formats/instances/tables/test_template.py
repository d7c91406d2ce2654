"""A workbook that apsbench writes reads back as the same instance, whatever its names and numbers."""

import random
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

from apsbench import (
    Fixed,
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Rules,
    Transport,
    load,
    save_instance,
)
from apsbench.formats.instances.own_json import instance_to_json
from apsbench.problem.fingerprint import fingerprint
from tests.support.layouts import LAYOUTS
from tests.support.paths import DATA

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.problem.InputWarning")

NAMES = [
    *(
        "order",
        "Operation",
        "after",
        "lot size",
        "machine",
        "Time",
        "from",
        "to",
        "notes",
        "start",
        "Rafter",
        "total",
    ),
    *(
        "(all)",
        "all",
        "id",
        "name",
        "value",
        "-",
        "--",
        "NA",
        "none",
        "0",
        "007",
        "1.50",
        "1,5",
        "1e3",
        "TRUE",
        "1-2",
    ),
    *(
        "2024-01-02",
        "=1+1",
        "+a",
        "@b",
        "#N/A",
        "'q",
        '"q"',
        'a"b',
        "a",
        "b",
        "a, b",
        "a;b",
        "a b",
        "a: 5",
        "{a}",
        " a",
        "a ",
    ),
    *("a\nb", "a\tb", "\x1b[2J", "_x0041_", "é", "e\u0301", "機械", "\u2028x", "\\", "<&>", "x" * 300),
]
NUMBERS = [
    0,
    1,
    7,
    9999,
    Decimal("1.125"),
    Decimal("0.000001"),
    Decimal("0.33333333333333333"),
    Decimal("1e-9"),
]


def odd_instance(generator):
    def number():
        return generator.choice(NUMBERS)

    def maybe(value):
        return generator.choice([None, value])

    def some(names, least=0):
        return generator.sample(names, generator.randint(least, len(names)))

    def pairs(names):
        most = generator.choice([1, len(names)])
        return {one: {other: number() for other in some(names)[:most]} for one in some(names)}

    machines, ids = generator.sample(NAMES, generator.randint(1, 9)), generator.sample(NAMES, 12)
    orders = []
    for name, members in zip(generator.sample(NAMES, 3), (ids[:8], ids[8:11], ids[11:]), strict=True):
        operations = []
        for place, member in enumerate(members):
            times = {machine: number() for machine in some(machines, 1)}
            loads = dict.fromkeys(some(members)[:2], 2)
            fixed, family = maybe(Fixed(next(iter(times)), number())), maybe(generator.choice(NAMES))
            after = some(members[:place])
            operations.append(
                Operation(member, times, after=after, family=family, unit_load_from=loads, fixed=fixed)
            )
        dates = {"release_date": number(), "due_date": maybe(10**20 + 1), "deadline": maybe(number())}
        orders.append(
            Order(
                name,
                operations,
                lot_size=generator.randint(1, 5),
                unit_load=maybe(2),
                weight=number(),
                **dates,
            )
        )
    families = list(dict.fromkeys(each.setup_family for order in orders for each in order.operations))
    return Instance(
        [
            Machine(
                name,
                plant=maybe(generator.choice(NAMES)),
                capacity=maybe(number()),
                setups=generator.choice([None, None, {}, pairs(families)]),
                breaks=[sorted([number(), number()]) for _ in range(generator.randint(0, 2))],
                initial_family=maybe(generator.choice(NAMES)),
            )
            for name in machines
        ],
        orders,
        transport=Transport(between_plants=number(), times=pairs(machines)),
        setups=pairs(families),
        rules=Rules(generator.choice(["attached", "anticipatory"]), generator.choice(["serial", "parallel"])),
        name=generator.choice(NAMES),
        description=generator.choice(NAMES),
        now=maybe(number()),
        objective=generator.choice(["makespan", "flow-time"]),
    )


def copied(instance, folder):
    save_instance(instance, folder / "shop.xlsx")
    return load(folder / "shop.xlsx")


@pytest.mark.parametrize(
    "source", ["zg17", LAYOUTS / "everything.json", DATA / "cases/dated/dated-1.json"], ids=str
)
def test_known_instances_read_back(tmp_path, source):
    assert copied(load(source), tmp_path) == load(source)


@pytest.mark.parametrize("seed", range(12))
def test_odd_names_and_numbers_read_back(tmp_path, seed):
    instance = odd_instance(random.Random(seed))
    copy = copied(instance, tmp_path)
    assert (copy, fingerprint(copy)) == (instance, fingerprint(instance))
    assert instance_to_json(copy).count("33333333") == instance_to_json(instance).count("33333333")


def test_a_list_longer_than_a_cell_goes_on_in_the_next(tmp_path):
    feeders = [Operation(f"{n:090}", {"saw": 1}) for n in range(400)]
    last = Operation("last", {"saw": 1}, after=[each.id for each in feeders])
    instance = Instance([Machine("saw")], [Order("K", [*feeders, last])])
    assert copied(instance, tmp_path) == instance
    with pytest.raises(InputError, match="too long for a cell"):
        copied(replace(instance, description="x" * 40_000), tmp_path)


def test_a_planner_adds_a_machine_and_an_order(tmp_path):
    save_instance(load("zg17"), tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    sheet = book["Operations"]
    column, row = sheet.max_column + 1, sheet.max_row + 1
    for place, value in {(1, column): "Oven", (row, 1): "Gears", (row, 2): "bake", (row, column): 0}.items():
        sheet.cell(*place, value)
    book.save(tmp_path / "shop.xlsx")
    with pytest.raises(
        InputError, match=r"'Oven' is not a known column, nor on the sheet of machines; .* add it"
    ):
        load(tmp_path / "shop.xlsx")
    book["Machines"].append(["Oven"])
    book.save(tmp_path / "shop.xlsx")
    assert load(tmp_path / "shop.xlsx").orders[-1] == Order("Gears", (Operation("bake", {"Oven": 0}),))
