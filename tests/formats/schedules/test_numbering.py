"""Schedules that number what the instance names."""

import itertools
import logging

import pandas as pd
import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputError, Instance, Machine, Operation, Order
from apsbench.verify import check
from tests.support.schedules import faults, one_machine, table_7_rows

ZG17 = load("zg17")
ROWS = table_7_rows()


def by_job(job, operation, machine):
    """In zg17, o23 is the third operation of the second order."""
    return [
        {
            "job": int(name[1]) - 1 + job,
            "op": int(name[2]) - 1 + operation,
            "machine": int(on[1]) - 1 + machine,
            "start": start,
        }
        for name, on, start, _ in ROWS
    ]


def flexible(machines, times=(1, 1, 1)):
    operations = [Operation(name, dict(zip(machines, times, strict=True))) for name in "ab"]
    return Instance([Machine(name) for name in machines], [Order("K", operations)])


@pytest.mark.parametrize("firsts", list(itertools.product((0, 1), repeat=3)), ids=str)
def test_each_column_may_count_from_0_or_1(firsts, caplog):
    with caplog.at_level(logging.INFO, "apsbench"):
        schedule = load_schedule(by_job(*firsts), ZG17)
    assert [row[:3] for row in schedule] == [row[:3] for row in ROWS]
    assert "jobs from {}, operations within a job from {}, machines from {}".format(*firsts) in caplog.text


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("with_job", [False, True])
def test_tasks_count_through_the_instance(first, with_job):
    rows = [
        {"task": task, "resource": on, "start_time": start, "finish": end}
        | ({"job": name[1]} if with_job else {})
        for task, (name, on, start, end) in enumerate(ROWS, first)
    ]
    assert list(load_schedule(rows[::-1], ZG17)) == ROWS[::-1]


def test_a_faulty_numbered_schedule_gets_its_violations():
    rows = by_job(0, 0, 0)
    rows[3]["machine"] = 6
    rows[-1]["op"] = 5
    assert faults(check(ZG17, load_schedule(rows[1:], ZG17))) == [
        (None, ("job 3, operation 5",), None),
        (10, ("o11",), None),
        (10, ("o45",), None),
        (11, ("o14",), None),
    ]


def test_two_readings_that_both_fit_ask_for_the_flag():
    instance, rows = flexible("XYZ"), [("a", 1, 0), ("b", 2, 0)]
    with pytest.raises(InputError, match="--machines-from 0 or --machines-from 1"):
        load_schedule(rows, instance)
    assert [row.machine for row in load_schedule(rows, instance, machines_from=0)] == ["Y", "Z"]
    assert [row.machine for row in load_schedule(rows, instance, machines_from=1)] == ["X", "Y"]


def test_stated_ends_settle_the_numbering():
    schedule = load_schedule([("a", 1, 0, 2), ("b", 2, 0, 3)], flexible("XYZ", (1, 2, 3)))
    assert [row.machine for row in schedule] == ["Y", "Z"]


def test_ids_that_are_numbers_stay_ids():
    assert [row.machine for row in load_schedule([("a", 1, 0), ("b", 2, 0)], flexible("321"))] == ["1", "2"]


def test_a_graph_keeps_the_numbers_of_its_file():
    orders = [
        Order("J1", [Operation(name, {"M": 1}) for name in ("O1", "O3")]),
        Order("J2", [Operation("O2", {"M": 1})]),
    ]
    schedule = load_schedule([(0, "M", 0), (1, "M", 1), (2, "M", 2)], Instance([Machine("M")], orders))
    assert [row.operation for row in schedule] == ["O1", "O2", "O3"]


def test_labelled_numbers_are_counted_with_or_without_the_flags(caplog):
    rows = [
        row | {"job": f"Job {row['job']}", "op": f"O{row['op']}", "machine": f"M{row['machine']}"}
        for row in by_job(0, 1, 0)
    ]
    with caplog.at_level(logging.INFO, "apsbench"):
        assert [row[:3] for row in load_schedule(rows, ZG17)] == [row[:3] for row in ROWS]
    assert "jobs from 0, operations within a job from 1, machines from 0" in caplog.text
    assert "machine 'M3' was read as M4" in caplog.text
    schedule = load_schedule(rows, ZG17, jobs_from=0, operations_from=1, machines_from=0)
    assert [row[:3] for row in schedule] == [row[:3] for row in ROWS]


def test_flags_for_numbered_files_leave_a_named_one_alone():
    assert list(load_schedule(ROWS, ZG17, jobs_from=0, operations_from=0, machines_from=0)) == ROWS


def test_a_job_left_blank_is_an_error_and_no_violation():
    rows = by_job(0, 0, 0)
    rows[1]["job"] = None
    with pytest.raises(InputError, match="entry 2: the job is missing"):
        load_schedule(rows, ZG17)


def test_jobs_in_merged_cells(tmp_path):
    pd.DataFrame(by_job(0, 0, 0)).set_index(["job", "op"]).to_excel(tmp_path / "plan.xlsx")
    assert [row[:3] for row in load_schedule(tmp_path / "plan.xlsx", ZG17)] == [row[:3] for row in ROWS]


@pytest.mark.parametrize(
    ("labels", "first"), [(("T7", "T2"), "o7"), (("T0", "T1"), "o7"), (("T2", "T1"), "o2")]
)
def test_labels_bear_the_numbers_of_the_ids_or_count_them(labels, first):
    instance = one_machine({"o7": 1, "o2": 1})
    assert next(iter(load_schedule([(label, "M", 0) for label in labels], instance))).operation == first


def test_ids_that_fit_only_if_counted_from_0_ask_for_the_flag():
    operations = [Operation(name, {"M1": 1, "M2": 2}) for name in "abc"]
    instance = Instance([Machine("M1"), Machine("M2")], [Order("K", operations)])
    rows = [("a", "M1", 0, 2), ("b", "M1", 2, 4), ("c", "M1", 4, 6)]
    with pytest.raises(InputError, match="--machines-from 0"):
        load_schedule(rows, instance)
    assert check(instance, load_schedule(rows, instance, machines_from=0)).feasible
