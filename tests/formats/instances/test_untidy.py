"""Files that fit a layout but for one thing: they are read with a word on it, or the error names it."""

import pytest

from apsbench.problem import InputError
from tests.support.layouts import load_content, load_noting


def routes(instance):
    return [[pair for op in order.operations for pair in op.unit_times.items()] for order in instance.orders]


def test_wrapped_pairs_that_are_two_blocks_as_well_are_a_question(tmp_path):
    text = "2 2\n1 5\n2 7\n2 1\n1 2\n"
    with pytest.raises(InputError, match="--format jsp or --format taillard"):
        load_content(tmp_path, text)
    assert routes(load_content(tmp_path, text, format="jsp"))[0] == [("M1", 5), ("M2", 7)]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("2 2 13\n0 5 1 7\n1 6 0 2\n", "numbers after the sizes"),
        ("2 0\n4 2 2\n0 1\n2 3\n1 0 5\n1 1 7\n1 1 6\n1 0 2\n", "`2 0` above the sizes"),
        ("Jobs\n2\nMachines\n2\nTimes\n5 7\n6 2\nMachines\n1 2\n2 1\n", ""),
        ("order,op,M1,M2\nA,1,5,\n,2,,7\nB,1,,6\n,2,2,\n,Total,7,13\n", "form a chain"),
    ],
)
def test_it_is_read(tmp_path, text, note):
    instance, notes = load_noting(tmp_path, text)
    assert routes(instance) == [[("M1", 5), ("M2", 7)], [("M2", 6), ("M1", 2)]]
    assert note in notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1\n2\n2\n5 9999\n9999 7\n", "--ineligible 9999"),
        ("order,op,A,B,C\nK,1,50,99,99\nK,2,99,70,99\n", "--ineligible 99"),
        ("order,op,M1\nK,1,5\nK,10,5\nK,2,5\n", "its chain is 1, 10, 2"),
        (
            "order,op,Zone,M1\n" + "".join(f"{k},{s},4{k},{s}\n" for k in "12" for s in "123"),
            "taken as machines: 'Zone', 'M1'",
        ),
    ],
)
def test_what_may_be_another_problem_gets_a_warning(tmp_path, text, note):
    assert note in load_noting(tmp_path, text)[1]


def test_machines_in_a_column_count_by_their_numbers(tmp_path):
    instance, _ = load_noting(tmp_path, "job,op,machine,time\nK,1,M10,5\nK,2,M2,5\nK,3,M1,5\n")
    assert [machine.id for machine in instance.machines] == ["M1", "M2", "M10"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("order,op,M1\nK,cut,5\n,Capacity,900\n", "line 3: capacities belong on a sheet"),
        ("2 2\n0 5 1 7\n1 6 0 2\nOptimum: 13\n", "line 4: text is left over"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load_content(tmp_path, text)
