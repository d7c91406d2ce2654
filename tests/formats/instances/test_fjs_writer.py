import pytest

from apsbench.formats.instances.fjs_writer import instance_to_fjs
from apsbench.formats.instances.loading import load, save_instance
from apsbench.problem import (
    InputError,
    InputWarning,
    Instance,
    LimitError,
    Machine,
    Operation,
    Order,
    Rules,
    Transport,
)
from tests.support.layouts import LAYOUTS, load_content


def shop(*, machine=None, order=None, after=("a",), **options):
    machines = [Machine("left", **machine or {}), Machine("right")]
    operations = [Operation("b", {"right": 2.5, "left": 0}, after=after), Operation("a", {"left": 1})]
    return Instance(machines, [Order("K", operations, **order or {})], **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["flexible.fjs", "job-setups.fjs", "operation-setups.fjs", "job-shop.txt"])
def test_text_layouts_round_trip_through_json_and_fjs(tmp_path, name):
    original = instance = load(LAYOUTS / name)
    for suffix in (".json", ".fjs"):
        path = (tmp_path / name).with_suffix(suffix)
        save_instance(instance, path)
        instance = load(path)
        assert instance == original


def test_operations_are_written_in_the_order_of_their_chain_and_renaming_is_announced():
    with pytest.warns(InputWarning, match="J1-1"):
        text = instance_to_fjs(shop(setups={"a": {"b": 7}}, machine={"setups": {"b": {"a": 0.5}}}))
    assert text == "1 2 1.5\n2 1 1 1 2 2 2.5 1 0\n\n0 0\n0.5 0\n\n0 7\n0 0\n"


def test_what_is_written_is_never_ambiguous(tmp_path):
    instance = load_content(tmp_path, "1 2\n1 1 0 5\n", format="fjs")
    assert load_content(tmp_path, instance_to_fjs(instance)) == instance


@pytest.mark.parametrize(
    ("options", "lost"),
    [
        ({"order": {"lot_size": 2}}, "lot sizes"),
        ({"order": {"lot_size": 2, "unit_load": 1}}, "lot sizes, unit loads"),
        ({"order": {"due_date": 0}}, "due dates"),
        ({"after": ()}, "precedence graphs that are not chains"),
        ({"machine": {"capacity": 9}}, "capacities"),
        ({"machine": {"plant": "P"}}, "plants"),
        ({"transport": Transport(times={"left": {"right": 1}})}, "transport times"),
        ({"rules": Rules(setup="attached")}, r"rules \(setup=attached, flow=parallel\)"),
    ],
)
def test_data_is_never_dropped(tmp_path, options, lost):
    with pytest.raises(InputError, match=f"would lose the instance's {lost};"):
        save_instance(shop(**options), tmp_path / "shop.fjs")
    assert not list(tmp_path.iterdir())


def test_matrices_too_large_to_read_back_are_refused():
    orders = [Order(f"K{n}", [Operation(f"o{n}", {"M0": 1})]) for n in range(1200)]
    instance = Instance([Machine(f"M{n}") for n in range(100)], orders, setups={"o1": {"o2": 1}})
    with pytest.raises(LimitError, match="256 MB"):
        instance_to_fjs(instance)
