"""Schedule files as people and programs save them."""

import datetime
import json
from collections import namedtuple
from decimal import Decimal

import openpyxl
import pytest

from apsbench.formats.instances.loading import load
from apsbench.formats.schedules.loading import load_schedule, save_schedule
from apsbench.problem import InputError, Instance, Machine, Operation, Order, Rules, Schedule
from tests.formats.schedules.messy_schedules import (
    CLEAN,
    FRAME,
    HEADER,
    RECORDS,
    ROWS,
    SAME_AS_CLEAN,
    rezipped,
    workbook,
)
from tests.support.schedules import one_machine, table_7_rows

ZG17 = load("zg17")


@pytest.fixture
def read(tmp_path):
    def read(content, instance=ZG17, **options):
        path = tmp_path / "plan.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(load_schedule(path, instance, **options))

    return read


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_a_messy_file_reads_as_the_clean_one(read, form):
    assert read(SAME_AS_CLEAN[form]) == ROWS


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME.set_index("operation"),
        FRAME.astype({"start": float}),
        FRAME.to_dict("list"),
        FRAME.to_numpy(),
        ROWS,
        [namedtuple("Row", "task resource begin finish")(*row) for row in ROWS],
        Schedule(ROWS),
    ],
    ids=lambda source: type(source).__name__,
)
def test_rows_in_memory(source):
    assert list(load_schedule(source, ZG17)) == ROWS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.replace("start", "strat"), "line 1: no column is named 'start'"),
        (CLEAN.replace("operation", "operaton"), "no column is named 'operation'"),
        (CLEAN.split("\n", 1)[1], "line 1: expected a header"),
        (CLEAN.replace("217", "soon"), "line 3: the start 'soon' is not a finite number"),
        (CLEAN.replace("217", "inf"), "line 3: the start 'inf'"),
        (CLEAN.replace("217", "NaN"), "line 3: the start is 'NaN'"),
        (CLEAN.replace("217", ""), "line 3: the start is missing"),
        (CLEAN.replace("217", "217,5"), "line 3: there are 5 cells"),
        (CLEAN.replace("o12", '"o12'), "line 3: a quotation mark is never closed"),
        (CLEAN.replace("end", "Start"), "line 2: two columns are named 'start'"),
        ("operation;machine;start\no11;M4;0,5\no12;M4;217.5", "line 2.*comma, but line 3.*point"),
        ('{"format": "apsbench-instance/1", "orders": []}', "this is an instance"),
        ('{"operations": [{"operation": 0, "machine": 0}], "precedences": []}', "this is an instance"),
        ("/* mine */ []", "line 1, column 1: .*comments"),
        (workbook(plan=[["Plan"], ["to follow"]]), "sheet 'plan': line 1: expected a header"),
        ('{"operations": [], "rules": {"setup": "early"}}', "setup must be"),
        ('[{"operation": "o11", "machine": "M4", "start": true}]', "entry 1: the start 'True'"),
        ("[[0, 1, 2, 3]]", "name the fields"),
        (workbook(plan=[HEADER, ("o11", "M4", datetime.date(2024, 1, 2))]), "dates.*--time-unit"),
        (workbook(plan=[HEADER, ("o11", "M4", "=1+1")]), "row 2: the start is missing; if it is a formula"),
        (workbook(plan=[HEADER])[:300], "damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "workbook",
)
def test_a_bad_file_is_named_with_its_place(read, content, message):
    with pytest.raises(InputError, match=f"plan.txt: .*{message}"):
        read(content)


def test_json_grouped_by_machine(read):
    groups = {on: rows.drop(columns="machine").to_dict("records") for on, rows in FRAME.groupby("machine")}
    assert sorted(read(json.dumps({"schedule": groups | {"idle": []}}))) == ROWS


@pytest.mark.parametrize(
    "document",
    [
        {"makespan": 1000, "solution": {"tasks": RECORDS}},
        {"solution": {"makespan": 1000, "tasks": RECORDS}},
        {"makespan": 1000, **FRAME.to_dict("list")},
    ],
    ids=["outside", "inside", "beside columns"],
)
def test_a_stated_makespan_is_found_wherever_it_stands(document):
    assert load_schedule(document, ZG17).makespan == 1000


def test_an_unclear_separator_asks_for_the_flag(read):
    content, instance = "operation;machine;start\na;M;1,250", one_machine({"a": 2})
    with pytest.raises(InputError, match=r"line 2.*1250 with a decimal point and 1\.25 .*--decimal comma"):
        read(content, instance)
    assert read(content, instance, decimal="comma")[0].start == Decimal("1.25")
    assert read(content, instance, decimal="point")[0].start == 1250


def test_the_ends_settle_an_unclear_separator(read):
    instance = one_machine({"a": 2})
    assert read("operation;machine;start;end\na;M;1,250;3,250", instance)[0].start == Decimal("1.25")
    assert read("operation;machine;start;end\na;M;1,250;1,252", instance)[0].start == 1250


def test_ids_in_a_code_page_and_ids_that_became_numbers(read):
    instance = one_machine({"Резка": 1, "007": 1, "12": 1})
    rows = read("operation,machine,start\nрезка,M,0\n7,M,1\n12.0,M,2".encode("cp1251"), instance)
    assert [row.operation for row in rows] == ["Резка", "007", "12"]


def test_an_id_that_could_be_two_is_refused(read):
    with pytest.raises(InputError, match="line 2: the operation 'CUT' may be 'cut' or 'Cut'"):
        read("operation,machine,start\nCUT,M,0", one_machine({"cut": 1, "Cut": 1}))


def test_several_sheets_with_a_schedule_ask_for_the_flag(read):
    content = workbook(old=[HEADER, *table_7_rows(later=5)], new=[HEADER, *ROWS])
    with pytest.raises(InputError, match="'old', 'new'; choose one with --sheet"):
        read(content)
    assert read(content, sheet="New") == ROWS


def test_a_formula_gives_its_stored_value(read):
    content = workbook(plan=[HEADER, ("o12", "M4", "=200+17")])
    stored = rezipped(
        content, lambda xml: xml.replace(b"<v />", b"<v>217</v>").replace(b"<v></v>", b"<v>217</v>")
    )
    assert read(stored) == [("o12", "M4", 217, None)]


AWKWARD_IDS = [
    "=1+1",
    "'=1+1",
    "+x",
    "-",
    "@a",
    "007",
    "7",
    "1e3",
    " a",
    "a",
    "A ",
    'q"q',
    "c,;\td",
    "l\nb",
    "r\rb",
]
AWKWARD_IDS += ["工序", "\x1b[31m", "_x0041_", "# x", "NA", "---", "operation", "makespan", "'t"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".json"])
def test_our_own_files_read_back_to_the_same_ids_and_times(tmp_path, suffix):
    operations = [Operation(name, {name: 0.000001}) for name in AWKWARD_IDS]
    instance = Instance([Machine(name) for name in AWKWARD_IDS], [Order("K", operations)])
    start = Decimal("1234567890.123456")
    schedule = Schedule([(name, name, start, start + Decimal("0.000001")) for name in AWKWARD_IDS])
    save_schedule(schedule, path := tmp_path / f"plan{suffix}")
    assert load_schedule(path, instance) == schedule


def test_our_own_files_hold_no_formula(tmp_path):
    schedule = Schedule([("=1+1", "@M", 0)])
    save_schedule(schedule, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == "operation,machine,start,end\n'=1+1,'@M,0,\n"
    save_schedule(schedule, tmp_path / "plan.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_json_keeps_the_claims(tmp_path):
    schedule = Schedule(ROWS, makespan=1102, rules=Rules())
    save_schedule(schedule, tmp_path / "plan.json")
    assert load_schedule(tmp_path / "plan.json", ZG17) == schedule
    with pytest.raises(InputError, match=r"plan\.txt.*\.csv"):
        save_schedule(schedule, tmp_path / "plan.txt")
