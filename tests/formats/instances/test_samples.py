"""A small file in each layout of the field, and what it must give."""

import json
import warnings

import pytest

import apsbench
from apsbench.problem import InputError, InputWarning
from apsbench.problem.fingerprint import fingerprint
from tests.support.layouts import SAMPLES, load_content, load_noting, outline
from tests.support.paths import DATA

SHOP = [
    [("M1", 14), ("M2", 23), ("M3", 9)],
    [("M2", 31), ("M1", 8), ("M3", 17)],
    [("M3", 12), ("M1", 26), ("M2", 19)],
]
FLEXIBLE = [{"M1": 5, "M2": 8}, {"M2": 4, "M3": 6}, {"M1": 3, "M3": 7}, {"M1": 6, "M2": 2}]
TAILLARD = (SAMPLES / "two-blocks-titled.txt").read_text()
SEVERAL = (SAMPLES / "many-in-one.txt").read_text()


def routes(instance):
    return [[pair for op in order.operations for pair in op.unit_times.items()] for order in instance.orders]


def quietly(name, **options):
    with warnings.catch_warnings(action="error"):
        return apsbench.load(SAMPLES / name, **options)


@pytest.mark.parametrize(
    "name",
    [
        *("two-blocks.txt", "two-blocks-titled.txt", "two-blocks-split-header.txt", "two-sheets.xlsx"),
        *("jsplib-rows.json", "matrices.json", "shop.dzn", "many-in-one.txt#one", "many-in-one.txt#1"),
    ],
)
def test_one_job_shop_in_every_layout(name):
    assert routes(quietly(name)) == SHOP
    assert fingerprint(quietly(name)) == fingerprint(quietly("shop.jsp"))


@pytest.mark.parametrize(
    "name", ["dag-job-labels.txt", "dag-travel-matrix.txt", "flex.dzn", "flex-zero-matrix.txt"]
)
def test_one_flexible_shop_in_every_layout(name):
    operations = quietly(name).operations
    assert [op.unit_times for op in operations] == FLEXIBLE
    assert [list(op.after) for op in operations] == [[], [operations[0].id], [], [operations[2].id]]


def test_travel_times_close_a_graph():
    trips = {"M1": {"M2": 3, "M3": 5}, "M2": {"M1": 3, "M3": 4}, "M3": {"M1": 5, "M2": 4}}
    assert quietly("dag-travel-matrix.txt").transport.times == trips


def test_end_marks_allow_any_route():
    assert routes(quietly("end-marks.txt")) == [
        [("M1", 5), ("M2", 7), ("M1", 3)],
        [("M2", 6), ("M3", 2)],
        [("M3", 4), ("M1", 4), ("M3", 1), ("M2", 8)],
    ]


def test_short_times_do_not_turn_two_blocks_into_pairs():
    assert routes(quietly("two-blocks-short-times.txt"))[0] == [("M1", 4), ("M3", 3), ("M2", 2), ("M4", 4)]


def test_pairs_that_may_be_a_matrix_are_read_with_a_warning_that_a_flag_settles():
    with pytest.warns(InputWarning, match="may be a matrix of times.*--format flow.*--format jsp"):
        apsbench.load(SAMPLES / "time-matrix-short-times.txt")
    assert len(quietly("time-matrix-short-times.txt", format="jsp").operations) == 6
    with pytest.warns(InputWarning, match="a row for each job"):
        assert len(apsbench.load(SAMPLES / "time-matrix-short-times.txt", format="flow").operations) == 12


@pytest.mark.parametrize(
    "header", [" 4 3\n", "jobs, machines, seed, bounds :\n 4 3 1234 99 80\nprocessing times :\n"]
)
def test_a_flow_shop_needs_its_flag(tmp_path, header):
    text = (SAMPLES / "flow-machine-rows.txt").read_text().replace(" 4 3\n", header)
    with pytest.raises(InputError, match=r"jobs or machines.*--format flow"):
        load_content(tmp_path, text)
    instance, notes = load_noting(tmp_path, text, format="flow")
    assert routes(instance)[1] == [("M1", 31), ("M2", 8), ("M3", 17)]
    assert "overtake" in notes


def test_a_layout_that_cannot_be_expressed_is_named():
    with pytest.raises(InputError, match=r"one factory a job.*cannot express"):
        quietly("factories.txt")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n2\n0 5 1 6\n0 7 1 8\n", "distributed flow shop"),
        ("3\n2\n2 4\n15 16\n17 18\n19 20\n", "machines by stage"),
        (TAILLARD.replace("jobs,", "Open shop: jobs,"), "may be an open shop.*--format taillard"),
    ],
)
def test_so_are_their_relatives(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, text)


def test_machines_before_times_are_read_with_a_warning(tmp_path):
    instance, notes = load_noting(tmp_path, "3 3\n0 1 2\n1 0 2\n2 0 1\n14 23 9\n31 8 17\n12 26 19\n")
    assert routes(instance) == SHOP
    assert "machines stand before the times" in notes


def test_a_file_of_several_needs_a_choice():
    assert [each.name for each in apsbench.load_all(SAMPLES / "many-in-one.txt")] == ["one", "two"]
    assert routes(quietly("many-in-one.txt#TWO")) == [[("M1", 5), ("M2", 7)], [("M2", 6), ("M1", 2)]]
    for pick, message in {
        "": r"2 instances \(#one, #two\)",
        "#3": "holds 2",
        "#tow": "did you mean 'two'",
    }.items():
        with pytest.raises(InputError, match=message):
            quietly(f"many-in-one.txt{pick}")


def test_prose_and_an_end_line_around_several(tmp_path):
    prose = "Some words.\n225-251.\n1963\n" + "More words.\n" * 300
    text = prose + SEVERAL.replace("first shop", "3x3 instance") + "++++++ EOF ++++++\n"
    (tmp_path / "all").write_text(text)
    assert [len(each.operations) for each in apsbench.load_all(tmp_path / "all")] == [9, 4]


def test_taillards_instances_go_by_their_place_and_faults_keep_their_line(tmp_path):
    (tmp_path / "tai.txt").write_text(
        TAILLARD + TAILLARD.replace("14", "15") + TAILLARD.replace("3 1 2", "3 1 7")
    )
    second = apsbench.load(tmp_path / "tai.txt#2")
    assert (second.name, routes(second)[0][0]) == ("tai#2", ("M1", 15))
    with pytest.raises(InputError, match=r"tai\.txt#3: line 30: job 3 has the unknown machine 7"):
        apsbench.load_all(tmp_path / "tai.txt")


def test_a_file_with_the_sign_in_its_name_wins(tmp_path):
    (tmp_path / "a").write_text(SEVERAL)
    (tmp_path / "a#2").write_text(TAILLARD)
    assert routes(apsbench.load(tmp_path / "a#2")) == routes(apsbench.load(tmp_path / "a#2#1")) == SHOP


def test_job_shop_lib_lists_machines_and_instances(tmp_path):
    flexible = {"duration_matrix": [["4", 5], [6]], "machines_matrix": [[[0, 2], [1]], [[2]]]}
    (tmp_path / "all.json").write_text(json.dumps({"a": flexible, "b": flexible}))
    assert outline(apsbench.load(tmp_path / "all.json#b")) == {
        "J1": {"J1-1": ({"M1": 4, "M3": 4}, []), "J1-2": ({"M2": 5}, ["J1-1"])},
        "J2": {"J2-1": ({"M3": 6}, [])},
    }


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("end-marks.txt", "2 2 -1 -1", "2 2 -1", "line 4: job 2 does not end with"),
        ("flex-zero-matrix.txt", "0\t4\t6", "0\t0\t0", "line 5: operation J1-2 has no machine"),
        ("flex-zero-matrix.txt", "3\t0\t7", "3\t7", "line 6: operation J2-1 has 2 times"),
        ("two-blocks.txt", "3\t1\t2\n", "", "line 6: the file ends before .* job 3 in the second block"),
        ("dag-travel-matrix.txt", "5 4 0\n", "", "line 9: the file ends before .* travel times from M3"),
        ("shop.dzn", "31, 8,", "31,", "line 9, job_task_duration: expected 9 numbers"),
        ("shop.dzn", "n_jobs = 3;", "n_jobs = 3; due = [1, 2, 3];", "line 2, due: .* not of the model"),
        ("flex.dzn", "[1..2, 3..4];", "[1..2, 2..3];", "line 5, tasks: .* each number from 1 to 4 once"),
        ("flex.dzn", "no_task = 4", "no_task = 400000", "past the limit of 200,000"),
        ("jsplib-rows.json", '"jobs": 3', '"jobs": 4', "states 4, but `data` has 3"),
        ("jsplib-rows.json", '"operation": 1', '"operation": 5', "job 0, operation 1 is missing"),
        ("jsplib-rows.json", '"year": "2026"', '"setups": [[1]]', "unknown key 'setups'"),
        ("matrices.json", "[31, 8, 17]", "[31, 8]", r"duration_matrix\[1\] has 2 entries"),
        ("matrices.json", "[2, 0, 1]", "[2, 0, 1000000000000]", "past the limit of 5,000"),
        ("matrices.json", '"metadata": {}', '"deadlines_matrix": [[null, 5]]', "deadlines_matrix: .* shape"),
        ("two-blocks.txt", "3 3\n", "100000 3\n", "past the limit of 200,000"),
        ("flex-zero-matrix.txt", "2 2\n", "2 200000\n", "past the limit of 200,000"),
    ],
)
def test_faults_name_their_place(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, (SAMPLES / name).read_text().replace(old, new))


@pytest.mark.parametrize("path", sorted((DATA / "unrecognised").iterdir()), ids=lambda path: path.name)
def test_an_unknown_layout_is_called_so(path):
    with pytest.raises(
        InputError, match=rf"{path.name}: the layout is not recognised\. docs/formats\.md .*table"
    ):
        apsbench.load(path)


@pytest.mark.parametrize("text", ["[[1, 2]]", '{"data": [[1, 2]]}', '{"operations": [{"id": 1}]}', "{}"])
def test_so_is_unknown_json(tmp_path, text):
    with pytest.raises(InputError, match="the layout is not recognised"):
        load_content(tmp_path, text)


def minizinc(times):
    return f"n_jobs = 2; n_machines = 3; job_task_machine = [0, 1, 2, 2, 1, 0]; job_task_duration = {times};"


@pytest.mark.parametrize(
    "times",
    [
        "[| 1, 2, 3,\n | 4, 5, 6, |]",
        "array2d(1..2, 0 .. 2, [1, 2, 3, 4, 5, 6])",
        "array2d(1..n_jobs, 1..n_machines, [1, 2, 3, 4, 5, 6])",
        "array2d(JOB, TASK, [1, 2, 3, 4, 5, 6])",
    ],
)
def test_a_minizinc_array_of_the_declared_shape(tmp_path, times):
    assert routes(load_content(tmp_path, minizinc(times)))[1] == [("M3", 4), ("M2", 5), ("M1", 6)]


@pytest.mark.parametrize(
    "times",
    [
        "[|1, 2|3, 4|5, 6|]",
        "[|1, 2, 3, 4|5, 6|]",
        "[|1, 2, 3, 4, 5, 6|]",
        "array2d(1..3, 1..2, [1, 2, 3, 4, 5, 6])",
        "array2d(1..n_machines, 1..n_jobs, [1, 2, 3, 4, 5, 6])",
        "array2d(tasks, jobs, [1, 2, 3, 4, 5, 6])",
    ],
)
def test_a_minizinc_array_of_another_shape_is_refused(tmp_path, times):
    with pytest.raises(InputError, match="job_task_duration: expected an array of 2 × 3"):
        load_content(tmp_path, minizinc(times))


def test_a_schedule_of_job_shop_lib_includes_its_instance(tmp_path):
    plan = {"instance": json.loads((SAMPLES / "matrices.json").read_text()), "job_sequences": [[0, 1, 2]] * 3}
    for document in (plan, [plan], {"best": plan}, [plan["instance"]]):
        assert routes(load_content(tmp_path, json.dumps(document))) == SHOP
    with pytest.raises(InputError, match="holds 2 instances"):
        load_content(tmp_path, json.dumps([plan, plan]))
    with pytest.raises(InputError, match="unknown key 'setups'"):
        load_content(tmp_path, json.dumps(plan | {"setups": [[1]]}))


def with_dates(**matrices):
    return json.dumps({"duration_matrix": [[4, 5], [6, 7]], "machines_matrix": [[0, 1], [1, 0]], **matrices})


def test_dates_of_first_and_last_operations_are_the_orders(tmp_path):
    text = with_dates(
        release_dates_matrix=[[11, 0], [3, 3]],
        deadlines_matrix=[[None, 40], [None, None]],
        due_dates_matrix=[[30, 30], [None, 0]],
    )
    orders = load_content(tmp_path, text).orders
    assert [(each.release_date, each.deadline, each.due_date) for each in orders] == [
        (11, 40, 30),
        (3, None, 0),
    ]


@pytest.mark.parametrize(
    ("key", "row"),
    [("release_dates_matrix", [1, 9]), ("deadlines_matrix", [9, 30]), ("due_dates_matrix", [9, None])],
)
def test_a_stricter_date_of_another_operation_is_refused(tmp_path, key, row):
    with pytest.raises(InputError, match=rf"{key}\[1]\[\d]: .* cannot be expressed"):
        load_content(tmp_path, with_dates(**{key: [[None, None], row]}))
