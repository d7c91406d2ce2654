"""Schedules of an instance with workers, routes and a calendar."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

from apsbench import (
    Certificate,
    InputError,
    Instance,
    Machine,
    Operation,
    Order,
    Schedule,
    Worker,
    check,
    check_certificate,
    load_certificate,
    load_schedule,
    save_schedule,
    to_frame,
)
from apsbench.formats.schedules.dates import time_of
from apsbench.problem.fingerprint import fingerprint
from tests.support.workshop import PLAN, WORKSHOP

PAIR = Instance(
    [Machine("M1"), Machine("M2")],
    [Order("J1", [Operation("a", {"M1": 2})]), Order("J2", [Operation("b", {"M2": 3})])],
    workers=[Worker(name, ["M1", "M2"]) for name in ("W1", "W2", "W3")],
)


def read(tmp_path, text, instance=WORKSHOP, **options):
    (tmp_path / "plan.csv").write_text(text)
    return load_schedule(tmp_path / "plan.csv", instance, **options)


def cells(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.values]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
@pytest.mark.parametrize("delay", ["0", "0.000001", "0.0000000001"])
def test_what_is_written_reads_back_exactly(suffix, delay, tmp_path):
    last = ("trim", "saw", 4440 + Decimal(delay), 4470 + Decimal(delay))
    plan = replace(PLAN, operations=[*PLAN.operations[:3], last])
    save_schedule(plan, tmp_path / f"plan.{suffix}", WORKSHOP)
    assert load_schedule(tmp_path / f"plan.{suffix}", WORKSHOP) == plan
    assert check(WORKSHOP, plan, tolerance=0)


def test_a_table_has_dates_routes_and_labels_that_stay_text(tmp_path):
    save_schedule(PLAN, tmp_path / "plan.csv", WORKSHOP)
    assert (tmp_path / "plan.csv").read_text().splitlines()[:2] == [
        "operation,machine,start,end,worker,order,route,customer,label start",
        "cut,saw,2027-03-26 08:00:00,2027-03-26 15:30:30,Ann,A,hot,'=1+1,soon",
    ]


def test_frames_and_records_name_workers():
    frame = to_frame(WORKSHOP, PLAN).set_index("operation")
    assert frame.loc["cut", ["worker", "route", "customer"]].tolist() == ["Ann", "hot", "=1+1"]
    assert frame.loc["face", "end_at"] == dt.datetime(2027, 3, 29, 10)
    assert load_schedule(frame, WORKSHOP) == load_schedule(PLAN.rows(), WORKSHOP) == PLAN


def test_the_workbook_has_the_late_orders_and_work_lists(tmp_path):
    save_schedule(PLAN, tmp_path / "plan.xlsx", WORKSHOP)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["schedule", "late orders", "saw", "mill", "oven"]
    friday, monday, minute = dt.datetime(2027, 3, 26, 8), dt.datetime(2027, 3, 29, 8), dt.timedelta(minutes=1)
    late = ["A", friday + 500 * minute, friday + 550.5 * minute, 50.5 * minute, 1, "=1+1", "soon"]
    assert cells(book["late orders"])[3:] == [late]
    assert cells(book["mill"])[3:] == [
        [friday, monday + 120 * minute, "face", "B", 1, "Bob", 600 * minute, "saw"]
    ]
    assert [row[2] for row in cells(book["saw"])[2:]] == ["operation", "cut", "trim"]
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_sheet_names_are_valid_and_distinct(tmp_path):
    names = ["Schedule", "a/b", "a:b", "'q'", "History", "x" * 40, "x" * 41]
    instance = Instance(map(Machine, names), [Order("K", [Operation("o", {"a/b": 1})])])
    plan = Schedule([("o", "a/b", 0, 1)])
    save_schedule(plan, tmp_path / "plan.xlsx", instance)
    expected = ["Schedule (2)", "a_b", "a_b (2)", "_q_", "History (2)", "x" * 31, "x" * 27 + " (2)"]
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames[1:] == expected
    assert load_schedule(tmp_path / "plan.xlsx", instance) == plan


def test_a_plan_without_times_gives_each_workers_sequence(tmp_path):
    plan = read(tmp_path, "operation,machine,worker\nb,M2,W1\na,M1,W1\n", PAIR, sequence=True)
    assert [(row.operation, row.start) for row in plan] == [("b", 0), ("a", 3)]


def test_dates_go_by_the_wall_clock(tmp_path):
    rows = "cut,saw,Ann,2027-03-26T08:00+01:00\ntrim,saw,Ann,2027-03-29T10:00+02:00\n"
    assert [row.start for row in read(tmp_path, f"operation,machine,operator,start\n{rows}")] == [0, 4440]


def test_an_end_without_its_pauses_is_a_violation_and_no_misreading(tmp_path):
    rows = "cut,saw,0,450.5,Ann\nface,mill,0,600,Bob\nbake,oven,450.5,550.5,\ntrim,saw,4440,4470,Ann\n"
    verdict = check(WORKSHOP, read(tmp_path, f"operation,machine,start,end,worker\n{rows}"))
    assert [violation.operations for violation in verdict.violations] == [("face",)]


def test_numbers_count_all_of_an_orders_operations(tmp_path):
    text = "job,operation,machine,worker,start\n0,0,0,0,0\n1,0,1,1,0\n0,1,2,-1,450.5\n1,1,0,0,4440\n"
    plan = read(tmp_path, text)
    assert [row[:3] for row in plan] == [row[:3] for row in PLAN] and plan.workers == PLAN.workers
    with pytest.raises(InputError, match="has routes, and a numbering"):
        read(tmp_path, text.replace("0,1,2,-1,450.5", "0,1,1,0,450.5"))


@pytest.mark.parametrize(
    ("text", "instance", "words"),
    [
        ("job,machine,start\nA,saw,0\nB,mill,0\n", WORKSHOP, "has routes, and a file that names only jobs"),
        ("job_task_start = [0, 0]\n", PAIR, "has workers, and MiniZinc"),
        ("operation,machine,start,worker\na,M1,0,1\nb,M2,0,2\n", PAIR, "--workers-from 0 or"),
        ("operation,machine,start,worker\na,M1,0,W0\nb,M2,0,W1\n", PAIR, "--workers-from 0 or"),
        ("operation,machine,start,worker\na,M1,0,Eve\nb,M2,0,Joe\n", PAIR, "line 2: the worker 'Eve'"),
    ],
)
def test_what_cannot_be_told_is_refused(text, instance, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, instance)


def test_the_flag_numbers_the_workers_and_one_unknown_worker_is_a_violation(tmp_path):
    text = "operation,machine,start,worker\na,M1,0,1\nb,M2,0,2\n"
    assert read(tmp_path, text, PAIR, workers_from=0).workers == {"a": "W2", "b": "W3"}
    plan = read(tmp_path, text.replace(",1\n", ",w1\n").replace(",2\n", ",W9\n"), PAIR)
    assert [(one.rule, one.operations) for one in check(PAIR, plan).violations] == [("worker", ("b",))]


def test_an_argument_may_be_a_number_or_a_date():
    moments = ("90.5", "2027-03-29 08:00", "29.03.2027", dt.date(2027, 3, 27))
    assert [time_of(one, WORKSHOP, "--at") for one in moments] == [Decimal("90.5"), 4320, 3840, 960]
    assert time_of("2027-03-26", WORKSHOP, "--to", whole_day=True) == 960
    for text, instance, words in (
        ("01/04/2027", WORKSHOP, "--date-order"),
        ("soon", WORKSHOP, "not a number, nor a date"),
        ("2027-03-29", PAIR, "with an origin"),
    ):
        with pytest.raises(InputError, match=words):
            time_of(text, instance, "--at")


def test_a_certificate_keeps_its_workers_and_its_routes_are_checked(tmp_path):
    facts = {"status": "feasible", "makespan": 4470, "lower_bound": None, "seconds": 0, "seed": 0}
    ties = {"instance": "workshop", "instance_hash": fingerprint(WORKSHOP), "rules": WORKSHOP.rules}
    for route, holds in (("hot", True), ("cold", False)):
        made = Certificate(**facts, **ties, method="cpsat", versions={}, schedule=PLAN, routes={"A": route})
        made.save(tmp_path / "certificate.json")
        stored = load_certificate(tmp_path / "certificate.json")
        assert (stored.schedule.workers, stored.routes) == (PLAN.workers, {"A": route})
        assert check_certificate(WORKSHOP, stored).verdict.feasible == holds
