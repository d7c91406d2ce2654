import textwrap
from decimal import Decimal

import pytest

from apsbench.formats.instances.loading import load
from apsbench.problem import InputError
from tests.support.layouts import LAYOUTS, load_content, outline

FLEXIBLE = {
    "J1": {"J1-1": ({"M1": 4, "M2": 6}, []), "J1-2": ({"M3": 5}, ["J1-1"])},
    "J2": {"J2-1": ({"M2": 3}, []), "J2-2": ({"M1": 7, "M3": 2}, ["J2-1"])},
}
JOBS = "2 2 1 4 2 6 1 3 5\n2 1 2 3 2 1 7 3 2\n"
JOB_SHOP = {
    "J1": {"J1-1": ({"M1": 10}, []), "J1-2": ({"M3": 20}, ["J1-1"]), "J1-3": ({"M2": 30}, ["J1-2"])},
    "J2": {"J2-1": ({"M3": 40}, []), "J2-2": ({"M2": 50}, ["J2-1"]), "J2-3": ({"M1": 60}, ["J2-2"])},
}
PAIRS = "0 10 2 20 1 30\n2 40 1 50 0 60\n"


@pytest.mark.parametrize(
    "content",
    [
        f"2 3 1.5\n{JOBS}",
        f"2 3\n{JOBS}",
        f"2 3 2\n{JOBS}",
        f"2 3 1,5\n{JOBS}",
        f"2 3\n{JOBS}".replace(" ", "\t"),
        f"2 3\n{JOBS}".replace(" ", "\xa0"),
        f"2 3\n{JOBS}".replace("\n", "  \r\n\r\n"),
        f"2 3\n{JOBS}".replace("\n", "\r"),
        f"2 3\n{JOBS}".replace(" 4", " 4.0").rstrip(),
        f"# machine, start\n2 3 # sizes\n  # jobs\n{JOBS}# end",
        f"# Стенд\n2 3\n{JOBS}".encode("cp1251"),
        f"2 3\n{JOBS}".encode("utf-16"),
        "2 3\n2 2 0 4 1 6 1 2 5\n2 1 1 3 2 0 7 2 2\n",
        "2 3 2\n2\n2 1 4\n2 6\n1 3 5\n2\n1 2 3\n2 1 7 3 2\n",
        "2 3\n" + textwrap.fill(JOBS, 7),
        "2 3\n" + JOBS.replace("\n", " "),
    ],
)
def test_flexible_job_shop_however_it_is_typed(tmp_path, content):
    instance = load_content(tmp_path, content)
    assert outline(instance) == FLEXIBLE
    assert [machine.id for machine in instance.machines] == ["M1", "M2", "M3"]
    assert instance.name == "shop"


def test_machines_count_from_one_unless_zero_occurs(tmp_path):
    assert load_content(tmp_path, "1 4 1\n1 1 2 9").operations[0].unit_times == {"M2": 9}


def test_decimal_and_zero_times_are_exact(tmp_path):
    times = load_content(tmp_path, "1 4 4\n1 4 1 0.1 2 0 3 2,5 4 1e2").operations[0].unit_times
    assert times == {"M1": Decimal("0.1"), "M2": 0, "M3": Decimal("2.5"), "M4": 100}


def test_a_line_longer_than_one_piece(tmp_path):
    instance = load_content(tmp_path, "2 1 1\n9000" + " 1 1 1234" * 9000 + "\n1 1 1 7\n")
    assert [op.unit_times["M1"] for op in instance.operations] == [1234] * 9000 + [7]


def test_job_setups_keep_what_can_occur():
    instance = load(LAYOUTS / "job-setups.fjs")
    assert [op.family for op in instance.operations] == ["J1", "J1", "J2"]
    # J1 has two operations on M1, so it can follow itself there. J2 cannot, and M2 has one operation.
    assert [m.setups for m in instance.machines] == [{"J1": {"J1": 1, "J2": 2}, "J2": {"J1": 3}}, {}]


def test_operation_setups_ignore_ineligible_pairs():
    first, second = load(LAYOUTS / "operation-setups.fjs").machines
    assert first.setups == {
        "J1-1": {"J1-2": 1, "J2-1": 2},
        "J1-2": {"J1-1": 3, "J2-1": 4},
        "J2-1": {"J1-1": 5},
    }
    assert second.setups == {}


def test_operation_matrices_cut_to_the_size_of_job_matrices_are_refused(tmp_path):
    jobs = "2 2 1\n2 1 1 4 1 2 3\n2 1 1 6 1 2 5\n"
    with pytest.raises(InputError, match="line 4"):
        load_content(tmp_path, jobs + "0 1 2 3\n4 0 5 6\n")


@pytest.mark.parametrize(
    "content",
    [
        f"2 3\n{PAIRS}",
        "2 3\n1 10 3 20 2 30\n3 40 2 50 1 60\n",
        "2 3\n0 10 2 20\n1 30\n2 40 1 50\n0 60\n",
        "2 3\n" + textwrap.fill(PAIRS, 10),
        f" +++++++++\n\n instance two\n\n +++++++++\n A 2x3 instance\n 2 3\n{PAIRS} +++++++++\n",
    ],
)
def test_job_shop(tmp_path, content):
    assert outline(load_content(tmp_path, content)) == JOB_SHOP


def test_job_shop_whose_jobs_skip_and_revisit_machines(tmp_path):
    instance = load_content(tmp_path, "2 2\n0 10 1 20 0 30\n1 40\n")
    assert [op.unit_times for op in instance.operations] == [{"M1": 10}, {"M2": 20}, {"M1": 30}, {"M2": 40}]


def test_one_odd_job_is_damage_unless_the_layout_is_named(tmp_path):
    content = "2 2\n0 10\n1 20 0 30\n"
    with pytest.raises(InputError, match="line 3"):
        load_content(tmp_path, content)
    assert [len(order.operations) for order in load_content(tmp_path, content, format="jsp").orders] == [1, 2]


@pytest.mark.parametrize("job_column", [False, True])
def test_precedence_graph_orders_are_the_connected_parts(tmp_path, job_column):
    text = (LAYOUTS / "graph.txt").read_text()
    if job_column:
        text = text.replace("0 4\n2 4\n1 3\n", "0 4 0\n2 4 0\n1 3 1\n")
    assert outline(load_content(tmp_path, text)) == {
        "J1": {"O1": ({"M1": 4}, []), "O3": ({"M2": 7}, []), "O5": ({"M2": 9, "M1": 10}, ["O1", "O3"])},
        "J2": {"O2": ({"M1": 5, "M2": 6}, []), "O4": ({"M1": 8}, ["O2"])},
    }


@pytest.mark.parametrize(("machine", "expected"), [(0, "M1"), (1, "M2"), (3, "M3")])
def test_precedence_graph_machines_count_from_zero_unless_they_cannot(tmp_path, machine, expected):
    assert load_content(tmp_path, f"1 0 3\n1 {machine} 5").operations[0].unit_times == {expected: 5}


def test_two_readings_ask_for_the_format(tmp_path):
    content = "1 2\n1 1 0 5\n"
    with pytest.raises(InputError, match="--format fjs or --format jsp"):
        load_content(tmp_path, content)
    for layout, times in {"fjs": [{"M1": 5}], "jsp": [{"M2": 1}, {"M1": 5}]}.items():
        assert [op.unit_times for op in load_content(tmp_path, content, format=layout).operations] == times


def test_a_named_layout_that_does_not_fit_is_an_error():
    with pytest.raises(InputError, match=r"line 1.*operations arcs machines"):
        load(LAYOUTS / "job-shop.txt", format="dag")
    with pytest.raises(InputError, match="without --format, it reads as a job shop"):
        load(LAYOUTS / "job-shop.txt", format="flow")
    with pytest.raises(InputError, match="fjs, jsp, dag"):
        load(LAYOUTS / "job-shop.txt", format="xml")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 3\n2 2 1 4 2 6 1 3 5\n2 1 2 3 2 1", "line 3: the file ends before a time of operation J2-2"),
        (f"3 3 1\n{JOBS}", "line 3: the file ends before .* job 3"),
        (f"2 3\n{JOBS}7\n", "line 4: 1 number is left over"),
        (f"1 3\n{JOBS}", "line 3: 9 numbers are left over"),
        ("2 3\n2 2 1 4 2 6 1 3 5 8\n1 1 2 3\n", "line 2: numbers are left over after .* job 1"),
        ("1 3 1\n1 1 4 5", "line 2: operation J1-1 has the unknown machine 4"),
        ("2 3 1\n1 1 0 5\n1 1 3 5", "line 3: .* unknown machine 3.* line 2 uses machine 0"),
        ("1 3 1\n2 1 1 5 0", "line 2: operation J1-2 has no machine"),
        ("2 3 1\n1 1 1 5\n0", "line 3: job 2 has no operation"),
        ("1 3 1\n1 2 1 5 1 6", "line 2: .* machine 1 twice"),
        ("1 3 1\n1 1 1 -5", "line 2: a time of operation J1-1 is negative"),
        ("1 3 1\n1 1 1 NaN", "line 2: .* finite number, not 'NaN'"),
        ("1 3 1\n1 1 1 1_0", "line 2: .* not '1_0'"),
        ("1 3 1\n1 1 1 1,234", "line 2: .* thousands separator"),
        ("1 3 1\n1 1 1.5 4", "line 2: a machine of operation J1-1 must be a whole number"),
        ("0 3 1\n", "line 1: the header gives 0 jobs"),
        ("2 3\n0 10 2 20 1 30\n2 40 1 50\n", r"line 3: the file ends .*\(read as a job shop\)"),
        (f"2 3\n{PAIRS[:-1]} 1 5\n", "line 3: numbers are left over"),
        ("2 1 2\n0 2\n1 0 4\n1 1 4\n", "graph, see line 2: arc 1 of 1 names the unknown operation 2"),
        ("2 2 2\n0 1\n1 0 4\n1 1 4\n", "line 3: arc 2 of 2 has 3 numbers, but the first has 2"),
        ("2 2 2\n0 1\n1 0\n1 0 4\n1 1 4\n", "cycle: O[12] -> O[12] -> O[12]"),
        ("2 1 2\n0 1\n1 0 4\n", "line 3: the file ends before .* O2"),
        ("2 1 1\n1 1 1 4\n1 1 1 5\n0 -3\n2 0\n", "line 4: a setup on M1 is negative"),
        ("2 1 1\n1 1 1 4\n1 1 1 5\n0 3\n2\n", "line 5: the file ends here, and may be cut short"),
        ("1 2 3 4 5\n", "the layout is not recognised"),
        ("Dear colleague,\n", "the layout is not recognised"),
    ],
)
def test_faults_name_the_file_the_line_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"shop\.dat: .*{message}"):
        load_content(tmp_path, content)


@pytest.mark.parametrize(
    ("name", "complete_at"),
    [
        ("flexible.fjs", 0),
        ("job-shop.txt", 0),
        ("graph.txt", 0),
        ("job-setups.fjs", 3),
        ("operation-setups.fjs", 3),
    ],
)
def test_every_cut_is_an_error_unless_a_whole_file_remains(tmp_path, name, complete_at):
    text = (LAYOUTS / name).read_text().rstrip()
    whole = "\n".join(text.split("\n")[:complete_at])
    for end in (index for index, character in enumerate(text) if character.isspace()):
        if text[:end].rstrip() == whole:
            assert load_content(tmp_path, text[:end]).machines[0].setups is None
        else:
            with pytest.raises(InputError):
                load_content(tmp_path, text[:end])
