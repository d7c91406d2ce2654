from dataclasses import replace
from itertools import pairwise

import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.instances.own_json import instance_to_json
from apsbench.problem import InputError, LimitError, Rules
from apsbench.problem.fingerprint import fingerprint
from apsbench.problem.generator import generate, shops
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
        ({"depth": 0}, "depth must be a whole number from 1"),
        ({"eligible": 7}, "eligible cannot be 7 with 6 machines"),
        ({"max_setup": 1.5}, "max_setup must be a whole number"),
        ({"spare_capacity": -0.1}, "spare_capacity must be a number from 0 to 100"),
        ({"due_dates": float("nan")}, "due_dates must be a number"),
        ({"releases": True}, "releases must be a number"),
        ({"breaks": 10**6, "machines": 50}, "lower --eligible or --breaks"),
    ],
)
def test_impossible_sizes_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        generate(**SMALL | change)


@pytest.mark.parametrize(
    "change",
    [
        {"operations": 150},
        {"machines": 200},
        {"operations": 900, "families": 3},
        {"operations": 150, "max_setup": 10**6},
        {"machines": 60, "plants": 30, "eligible": 60},
        {"breaks": 500, "due_dates": 1, "releases": 1},
    ],
)
def test_nothing_is_generated_that_would_pass_the_file_limit(change, monkeypatch):
    written = instance_to_json(generate(**SMALL | change))
    monkeypatch.setattr(shops, "MAX_FILE_BYTES", len(written) - 1)
    with pytest.raises(LimitError):
        generate(**SMALL | change)


def test_setups_trips_and_loads_vary_on_the_same_shop():
    plain, varied = generate(**SMALL), generate(**SMALL, max_setup=3, trip=400, unit_load=45)
    assert (varied.operations, varied.machines) == (plain.operations, plain.machines)
    assert values(varied.setups) == {0, 1, 2, 3}
    assert varied.transport == replace(plain.transport, between_plants=400)
    assert [order.unit_load for order in varied.orders] == [min(45, o.lot_size) for o in plain.orders]
    assert generate(**SMALL, max_setup=0).setups == {}


@pytest.mark.parametrize("depth", [1, 2, 3, 100])
def test_depth_is_the_longest_path_of_every_order(depth):
    instance = generate(**SMALL | {"operations": 50}, depth=depth, eligible=5)
    assert {len(operation.unit_times) for operation in instance.operations} == {5}
    for order in instance.orders:
        level = {}
        for operation in order.operations:
            level[operation.id] = 1 + max((level[name] for name in operation.after), default=0)
        assert max(level.values()) == min(depth, len(order.operations))


@pytest.mark.parametrize("spare", [0, 0.5])
def test_spare_capacity_is_all_that_the_fastest_machines_leave(spare):
    plain, tight = generate(**SMALL), generate(**SMALL, spare_capacity=spare)
    assert (tight.orders, tight.setups) == (plain.orders, plain.setups)
    loads = dict.fromkeys((machine.id for machine in tight.machines), 0)
    for order in tight.orders:
        for operation in order.operations:
            machine, unit_time = min(operation.unit_times.items(), key=lambda item: item[1])
            loads[machine] += order.lot_size * unit_time
    for machine in tight.machines:
        assert machine.capacity - loads[machine.id] == pytest.approx(spare * sum(loads.values()) / 6, abs=2)


def test_dates_lie_over_the_same_shop_and_leave_each_other_alone():
    plain, dated = generate(**SMALL, seed=3), generate(**SMALL, seed=3, due_dates=1, releases=0.5, breaks=3)
    assert (dated.operations, dated.setups, dated.transport) == (
        plain.operations,
        plain.setups,
        plain.transport,
    )
    assert [replace(machine, breaks=()) for machine in dated.machines] == list(plain.machines)
    assert dated.machines == generate(**SMALL, seed=3, breaks=3).machines
    released = generate(**SMALL, seed=3, releases=0.5).orders
    assert [order.release_date for order in dated.orders] == [order.release_date for order in released]
    assert all(order.due_date is None for order in released)
    assert all(order.due_date > order.release_date for order in dated.orders)
    assert 1 < len({order.weight for order in dated.orders}) <= 3
    for machine in dated.machines:
        times = [time for pair in machine.breaks for time in pair]
        assert (len(times), times) == (6, sorted(set(times)))


def test_the_description_holds_the_flags_and_the_name_tells_variations_apart():
    instance = generate(**SMALL, trip=0, spare_capacity=0.25, breaks=2)
    assert instance.description.endswith("--seed 0 --trip 0 --spare-capacity 0.25 --breaks 2")
    assert instance.name == "gen-5x21x2x6-s0-trip0-spare-capacity0.25-breaks2"


@pytest.mark.parametrize("count", [1, 4, 9])
def test_workers_cover_every_machine_of_the_same_shop(count):
    plain, staffed = generate(**SMALL), generate(**SMALL, workers=count)
    assert (staffed.orders, staffed.machines, staffed.setups) == (plain.orders, plain.machines, plain.setups)
    assert len(staffed.workers) == count
    assert {name for each in staffed.workers for name in each.machines} == {m.id for m in plain.machines}


def test_each_route_through_a_chain_is_a_chain():
    for order in generate(**SMALL | {"operations": 40}, depth=100, routes=3).orders:
        assert len(order.routes) == 3
        for route in order.routes.values():
            running = [order.operations[0].id, *route, order.operations[-1].id]
            arcs = {
                (a, each.id) for each in order.operations for a in each.after if {a, each.id} <= {*running}
            }
            assert arcs == set(pairwise(running))


@pytest.mark.parametrize(("shifts", "end"), [(1, "14:00"), (2, "22:00"), (3, "06:00")])
def test_shifts_are_eight_hours_each_on_every_machine(shifts, end):
    instance = generate(**SMALL, shifts=shifts)
    (name,) = {machine.calendar for machine in instance.machines}
    assert list(instance.calendars[name].shifts) == [(("Mon", "Tue", "Wed", "Thu", "Fri"), "06:00", end)]
    with pytest.raises(InputError, match="shifts"):
        generate(**SMALL, shifts=shifts + 3)
