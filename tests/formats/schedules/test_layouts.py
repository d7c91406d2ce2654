"""Other tools' layouts: labels, dates, matrices, nested JSON, and plans without times."""

import dataclasses
import datetime as dt
import json
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from apsbench.formats.best_known import load_best_known
from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule
from apsbench.problem import InputError, Instance, Machine, Operation, Order
from apsbench.verify import check
from tests.formats.schedules.messy_schedules import text, workbook
from tests.formats.schedules.other_tools import (
    DATED_FRAME,
    FOLDER,
    NAMED,
    ORIGIN,
    PLANS,
    ROWS,
    STARTS,
    TIMED,
    dated,
    dated_text,
)
from tests.support.schedules import faults

SHOP = load(FOLDER / "shop.jsp")
EXPECTED = [row[:3] for row in NAMED]
NO_TIMES = (FOLDER / "plan-no-times.csv").read_text()


@pytest.fixture
def read(tmp_path):
    def read(content, instance=SHOP, **options):
        path = tmp_path / "plan.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_schedule(path, instance, **options)

    return read


def placed(schedule):
    return sorted(row[:3] for row in schedule)


@pytest.mark.parametrize(
    "name",
    [
        *("labels-from-0-tie.csv", "paper-notation.txt", "no-operation.csv", "by-job.json"),
        *("sequences.json", "dates.csv", "start-matrix.csv"),
    ],
)
def test_the_samples(name):
    assert placed(load_schedule(FOLDER / f"plan-{name}", SHOP)) == EXPECTED


def test_labels_from_0_that_are_half_ids():
    pair = load(FOLDER / "pair.jsp")
    verdict = check(pair, load_schedule(FOLDER / "plan-labels-from-0.csv", pair))
    assert (verdict.feasible, verdict.makespan) == (True, 20)


def test_best_known_values_by_id():
    assert load_best_known(FOLDER / "bks-id-column.csv") == {"shop": (74, 74)}


@pytest.mark.parametrize("form", TIMED)
def test_a_timed_layout(read, form):
    schedule = read(TIMED[form])
    assert placed(schedule) == EXPECTED
    assert check(SHOP, schedule).feasible


@pytest.mark.parametrize(
    "source",
    [
        DATED_FRAME,
        DATED_FRAME.assign(Start=DATED_FRAME.Start.astype(str)),
        np.array(STARTS),
        pd.DataFrame(STARTS),
    ],
    ids=["dates", "dates as text", "array", "frame"],
)
def test_in_memory(source):
    assert placed(load_schedule(source, SHOP)) == EXPECTED


@pytest.mark.parametrize("form", ["rows", *PLANS])
def test_a_plan_is_timed_only_on_request(read, form):
    content = PLANS.get(form, NO_TIMES)
    assert placed(read(content, sequence=True)) == EXPECTED
    with pytest.raises(InputError, match="the start is missing" if form == "empty starts" else "--sequence"):
        read(content)


@pytest.mark.parametrize(
    ("rules", "makespan"), [({}, 1102), ({"setup": "anticipatory", "flow": "parallel"}, 1057)]
)
def test_the_papers_chromosome(rules, makespan):
    instance = load("zg17", **rules)
    verdict = check(instance, load_schedule(FOLDER / "plan-chromosome.csv", instance, sequence=True))
    assert (verdict.feasible, verdict.makespan) == (True, makespan)


@pytest.mark.parametrize("flow", ["parallel", "serial"])
def test_a_deadlock_is_named(read, flow):
    shop = SHOP.with_rules(flow=flow)
    assert check(shop, read(NO_TIMES, shop, sequence=True)).makespan == 74
    content = (FOLDER / "plan-deadlock.csv").read_text() + "makespan,74\n"
    verdict = check(shop, read(content, shop, sequence=True))
    assert [one.equation for one in verdict.violations] == [7]
    assert "J1-1, J1-2, J2-1, J2-2 wait for each other" in verdict.violations[0].message
    assert verdict.makespan is None


@pytest.mark.parametrize(
    "content",
    [
        NO_TIMES + "makespan,70\n",
        "# makespan: 70\n" + NO_TIMES,
        text("job,machine,makespan", "{0},{2},70", sorted(ROWS, key=lambda row: row[3])),
        json.dumps({"job_sequences": [[0, 2, 1], [1, 0, 2], [2, 1, 0]], "metadata": {"makespan": 70}}),
    ],
    ids=["row", "comment", "column", "metadata"],
)
def test_a_plans_claim_is_checked(read, content):
    assert faults(check(SHOP, read(content, sequence=True))) == [(None, ("J1-3",), 4)]


def test_positions_that_repeat_on_a_machine_are_no_sequence(read):
    with pytest.raises(InputError, match="line 9: another operation on M1 has the seq '1' too"):
        read(text("job,machine,seq", "{0},{2},{1}", ROWS), sequence=True)


def test_starts_are_judged_even_with_the_flag_for_plans(read):
    content = text("operation,machine,start", "{},{},0", NAMED)
    assert not check(SHOP, read(content, sequence=True)).feasible


def test_a_wrong_duration_is_a_wrong_end(read):
    content = (FOLDER / "plan-by-job.json").read_text().replace('"duration": 23', '"duration": 20')
    assert faults(check(SHOP, read(content))) == [(None, ("J1-2",), 3)]


def test_a_wrong_end_among_dates_is_a_violation(read):
    content = dated_text("%F %R").replace("00:44", "00:45")
    assert faults(check(SHOP, read(content))) == [(None, ("J1-3",), 1)]


SWAPPABLE = dated_text("%d/%m/%Y %R", rows=dated(origin=ORIGIN.replace(day=2)))
NO_ENDS = text("op,machine,start", "{},{},{}", dated())
ONE_JOB_TURNS = Instance(
    [Machine("A"), Machine("B")],
    [Order("K", [Operation("a", {"B": 1}), Operation("b", {"A": 1}, after=["a"])])],
)


@pytest.mark.parametrize(
    ("content", "flag", "options"),
    [
        (SWAPPABLE, "line 2.*02 March or 03 February.*--date-order day-first", {"date_order": "day-first"}),
        (NO_ENDS, "no ends.*--time-unit", {"time_unit": "min"}),
        (NO_ENDS, "--time-unit", {"time_unit": dt.timedelta(minutes=1)}),
        (dated_text("%R"), "line 2.*time of day.*--origin", {"origin": "23:30"}),
    ],
    ids=["day and month", "unit", "unit as a span", "no days"],
)
def test_a_question_names_the_flag_that_answers_it(read, content, flag, options):
    with pytest.raises(InputError, match=flag):
        read(content)
    assert placed(read(content, **options)) == EXPECTED


def test_a_matrix_that_one_fault_would_turn_is_a_question(read):
    with pytest.raises(InputError, match="--matrix job-step or --matrix job-machine"):
        read("0 5", ONE_JOB_TURNS)
    assert check(ONE_JOB_TURNS, read("0 5", ONE_JOB_TURNS, matrix="job-step")).feasible
    assert not check(ONE_JOB_TURNS, read("0 5", ONE_JOB_TURNS, matrix="job-machine")).feasible


def test_dates_count_from_the_origin(read):
    released = dataclasses.replace(
        SHOP, orders=[dataclasses.replace(one, release_date=30) for one in SHOP.orders]
    )
    with pytest.raises(InputError, match="--origin"):
        read(dated_text("%F %R"), released)
    verdict = check(released, read(dated_text("%F %R"), released, origin="2026-03-30 23:00"))
    assert (verdict.feasible, verdict.makespan) == (True, 104)
    assert not check(released, read(dated_text("%F %R"), released, origin="2026-03-30 23:01")).feasible


def test_a_unit_that_gives_no_whole_decimals():
    instance = Instance([Machine("M")], [Order("K", [Operation(name, {"M": 1}) for name in "ab"])])
    rows = [("a", "M", "2026-01-01 00:20", "2026-01-01 01:20"), ("b", "M", "2026-01-01 01:20", None)]
    verdict = check(instance, load_schedule(rows, instance, origin=dt.date(2026, 1, 1)))
    assert (verdict.feasible, float(verdict.makespan)) == (True, pytest.approx(7 / 3))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("operation,machine,start\n", "is empty"),
        ("operation machine start\n", "is empty"),
        ("operation,machine,start\nmakespan,,74\n", "is empty"),
        ('{"operations": []}', "is empty"),
        (workbook(plan=[("operation", "machine", "start")]), "is empty"),
        (text("op,machine,start", "cut{0},saw,{3}", ROWS), "9 of its 9 rows.*line 2.*--machines-from"),
        (text("op,machine,start", "{1},{2},{3}", ROWS), "rows match no operation"),
        (text("op,machine,start,end", "{},{},{}00,{}00", NAMED), "last 100 times as long"),
        ("14 54 74\n31 48 65\n12 40 73\n", "as ends, not as starts"),
        (dated_text("%F %R").replace("2026-03-31 00:44", "soon"), "line 4: the end 'soon' is no date"),
        (dated_text("%F %R").replace("00:44", "00:44Z"), "line 4.*time zone"),
        ((FOLDER / "plan-sequences.json").read_text().replace("14", "15"), "made for another instance"),
        ('{"job_sequences": [[0, 2, 1], 7, [2, 1, 0]]}', "sequence 2: expected a list"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "workbook",
)
def test_what_cannot_be_read_is_no_verdict(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_job_and_machine_must_tell_the_operation():
    instance = Instance([Machine("M")], [Order("K", [Operation("a", {"M": 1}), Operation("b", {"M": 2})])])
    rows = [{"job": "K", "machine": "M", "start": 0}, {"job": "K", "machine": "M", "start": 2}]
    with pytest.raises(InputError, match=r"entry 1.*add a column 'operation'"):
        load_schedule(rows, instance)
    with_ends = [row | {"end": end} for row, end in zip(rows, (2, 3), strict=True)]
    assert [row.operation for row in load_schedule(with_ends, instance)] == ["b", "a"]


def test_sequences_of_a_flexible_shop_must_tell_the_operations():
    def shop(first):
        operations = [Operation("a", first), Operation("b", {"X": 2, "Y": 3}, after=["a"])]
        return Instance(
            [Machine("X"), Machine("Y")], [Order("K", operations), Order("L", [Operation("c", {"X": 1})])]
        )

    plan = {"job_sequences": [[0, 1], [0]]}
    assert placed(load_schedule(plan, shop({"Y": 5}))) == [("a", "Y", 0), ("b", "X", 5), ("c", "X", 7)]
    with pytest.raises(InputError, match="do not tell which operation"):
        load_schedule(plan, shop({"X": 1, "Y": 5}))


def test_an_origin_with_a_day_and_a_month_that_could_be_swapped(read):
    with pytest.raises(InputError, match=r"--origin.*--date-order"):
        read(dated_text("%F %R"), origin="01/03/2026")


@pytest.mark.parametrize("day", [(3, 29), (10, 25)])
def test_dates_with_a_zone_count_the_hours_that_pass_as_the_clocks_change(day):
    origin = dt.datetime(2026, *day, 0, 30, tzinfo=dt.UTC)  # Berlin's clocks change at 01:00 UTC.
    rows = [
        (name, on, *(moment.astimezone(ZoneInfo("Europe/Berlin")) for moment in moments))
        for name, on, *moments in dated(origin=origin)
    ]
    assert placed(load_schedule(rows, SHOP)) == EXPECTED


def printed(first_start):
    starts = [first_start, *(row[3] for row in ROWS[1:])]
    return "".join(
        f"Job {job}, Operation {step}, Machine {on}, Start {start}\n"
        for (job, step, on, *_), start in zip(ROWS, starts, strict=True)
    )


@pytest.mark.parametrize("zero", ["-0.0", "0e-09", "np.float64(0.0)", "np.int64(0)"])
def test_a_printout_keeps_the_line_of_a_start_as_solvers_write_it(read, zero):
    assert placed(read(printed(zero))) == EXPECTED


def test_a_printed_start_that_cannot_be_read_is_no_missing_operation(read):
    with pytest.raises(InputError, match="line 1: its start is no plain number"):
        read(printed("0,0"))
