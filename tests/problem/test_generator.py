import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.instances.own_json import instance_to_json
from apsbench.problem import InputError, LimitError, Rules, generator
from apsbench.problem.fingerprint import fingerprint
from apsbench.problem.generator import generate
from apsbench.reports.paper.published import SIZES

SMALL = {"orders": 5, "operations": 21, "plants": 2, "machines": 6}
STAND_IN_SEED = 2006
# Results that name a stand-in must keep their meaning, so these never change.
FINGERPRINTS = {
    "standin21": "3071d29606941c41e01bf27b108997af1c4cd52abd4afc43db091170c7da343d",
    "standin33": "4792c711d8b6a796f53c4d36469311f76ec268e1ded56de4bb90e5d27e5e3636",
    "standin64": "febc61dc6ede2a071317299c196f98be8313aa90f579cb4f2e9d5295d2604785",
    "standin124": "97f916d7637ee2ecc88fbbb817dcbd0c3c4374698cbf73377c6ff321c9a4bb46",
}


def size_of(instance):
    plants = {machine.plant for machine in instance.machines}
    return len(instance.orders), len(instance.operations), len(plants), len(instance.machines)


def values(table):
    return {value for row in table.values() for value in row.values()}


@pytest.mark.parametrize("size", [(1, 1, 1, 1), (7, 7, 3, 3), (1, 40, 1, 2), (6, 11, 4, 7), (2, 3, 2, 60)])
@pytest.mark.parametrize("seed", range(5))
def test_sizes_are_exact_and_the_fastest_machines_have_room(size, seed):
    instance = generate(**dict(zip(SMALL, size, strict=True)), seed=seed)
    assert size_of(instance) == size
    room = {machine.id: machine.capacity for machine in instance.machines}
    for order in instance.orders:
        for operation in order.operations:
            machine, unit_time = min(operation.unit_times.items(), key=lambda item: item[1])
            room[machine] -= order.lot_size * unit_time
    assert min(room.values()) >= 0


def test_values_fill_the_ranges_of_the_paper():
    instance = generate(orders=50, operations=200, plants=5, machines=30)
    operations = instance.operations
    assert {order.lot_size for order in instance.orders} == {30, 40, 50, 60, 70}
    assert {order.unit_load for order in instance.orders} == {10}
    assert values({op.id: op.unit_times for op in operations}) == set(range(3, 13))
    assert {len(op.unit_times) for op in operations} == {2, 3, 4}
    assert values(instance.setups) == set(range(50))
    assert sum(map(len, instance.setups.values())) == 200 * 199
    assert (values(instance.transport.times), instance.transport.between_plants) == ({5, 6, 7}, 50)
    feeders = [name for op in operations for name in op.after]
    assert len(set(feeders)) < len(feeders), "some graph forks"
    assert any(len(op.after) > 1 for op in operations), "some graph joins"


@pytest.mark.parametrize("families", [1, 4, 21])
def test_every_family_is_used_and_setups_are_between_families(families):
    instance = generate(**SMALL, families=families)
    assert len({op.family for op in instance.operations}) == families
    assert sum(map(len, instance.setups.values())) == families * (families - 1)


def test_the_seed_decides_the_instance():
    first, again, other = (fingerprint(generate(**SMALL, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("size", SIZES[1:], ids=lambda size: size.instance)
def test_stand_ins_never_drift(size):
    stored = load(size.instance)
    assert (size_of(stored), stored.rules) == (size, Rules())
    assert "not comparable" in stored.description
    assert fingerprint(stored) == f"sha256:{FINGERPRINTS[size.instance]}"
    assert fingerprint(generate(**size._asdict(), seed=STAND_IN_SEED)) == fingerprint(stored)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"orders": 0}, "orders must be a whole number of at least 1"),
        ({"machines": 2.5}, "machines must be a whole number"),
        ({"seed": -1}, "the seed must be"),
        ({"operations": 4}, "5 orders need at least 5 operations"),
        ({"plants": 7}, "7 plants need at least 7 machines"),
        ({"families": 0}, "families must be"),
        ({"families": 22}, "22 families need at least 22 operations"),
        ({"operations": 10**9}, "past the limit of 200,000"),
        ({"machines": 5001}, "past the limit of 5,000"),
        ({"operations": 10_000}, "10,000 × 10,000 .* use --families"),
        ({"operations": 10_000, "families": 9_000}, "9,000 × 9,000 .* use --families"),
        ({"plants": 1, "machines": 5000}, "use more --plants"),
    ],
)
def test_impossible_sizes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        generate(**SMALL | change)


@pytest.mark.parametrize(
    "change", [{"operations": 150}, {"machines": 200}, {"operations": 900, "families": 3}]
)
def test_nothing_is_generated_that_would_pass_the_file_limit(change, monkeypatch):
    written = instance_to_json(generate(**SMALL | change))
    monkeypatch.setattr(generator, "MAX_FILE_BYTES", len(written) - 1)
    with pytest.raises(LimitError):
        generate(**SMALL | change)
