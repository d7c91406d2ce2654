"""Workers, routes, calendars and dates in tables, as a folder of CSV files and as a workbook."""

import csv
import datetime as dt
import io
import warnings
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

import apsbench
from apsbench import Calendar, Fixed, Instance, Machine, Operation, Order, Shift, Worker
from apsbench.campaigns.sources import named_instances
from apsbench.formats.files.output import check_output
from apsbench.problem import InputError, InputWarning
from apsbench.problem.fingerprint import fingerprint
from tests.support.layouts import load_content, load_noting, workbook

pytestmark = pytest.mark.filterwarnings("ignore::apsbench.problem.InputWarning")

FILES = {
    "orders": "order,product,customer,quantity,release date,due date\n"
    "K1,gear,Acme,10,2027-03-23 06:00,2027-03-24\nK2,pin,,5,2027-03-19 08:00,2027-03-22 14:00\n",
    "routings": "product,route,operation,machine,time (s/unit),time per lot (h)\n"
    "gear,,10,Saw,90,0\ngear,A,20,Oven,0,2\ngear,B,20,Mill,0:03,\ngear,,30,Mill,60,\npin,A,10,Saw,30,0\n",
    "machines": "machine,calendar,on break,capacity (h)\nSaw,day,,40\nMill,day,Avoid,\nOven,day,continue,\n",
    "shifts": "calendar,days,from,to\nday,Mon-Fri,06:00,14:00\nday,Sat,22:00,24:00\n",
    "holidays": "date,name\n2027-03-29,Easter Monday\n",
    "workers": "worker,machine\nAnn,Saw\n,Mill\nBo,Saw|Mill\n",
    "breaks": "machine,from,to\nSaw,2027-03-22 07:00,2027-03-22 07:30\n",
    "trips": "from,to,time\nSaw,Mill,0:05\n",
    "rules": "between plants,30:00\ntime unit,min\norigin,2027-03-22 06:00\n",
}
WEEK = [Shift(["Mon", "Tue", "Wed", "Thu", "Fri"], "06:00", "14:00"), Shift(["Sat"], "22:00", "00:00")]
GEAR = [
    Operation("K1-10", {"Saw": 1.5}),
    Operation("K1-A-20", {"Oven": 120}, after=["K1-10"], per_lot=True),
    Operation("K1-B-20", {"Mill": 3}, after=["K1-10"]),
    Operation("K1-30", {"Mill": 1}, after=["K1-A-20", "K1-B-20"]),
]
SHOP = Instance(
    [
        Machine("Saw", calendar="day", capacity=2400, breaks=[(60, 90)]),
        Machine("Mill", calendar="day", on_break="avoid"),
        Machine("Oven", calendar="day", on_break="continue"),
    ],
    [
        Order(
            "K1",
            GEAR,
            lot_size=10,
            release_date=24 * 60,
            due_date=66 * 60,
            routes={"A": ["K1-A-20"], "B": ["K1-B-20"]},
            labels={"customer": "Acme"},
        ),
        Order("K2", [Operation("K2-10", {"Saw": 0.5})], lot_size=5, due_date=8 * 60),
    ],
    transport=apsbench.Transport(between_plants=1800, times={"Saw": {"Mill": 5}}),
    workers=[Worker("Ann", ["Saw", "Mill"]), Worker("Bo", ["Saw", "Mill"])],
    calendars={"day": Calendar(WEEK, ["2027-03-29"])},
    origin="2027-03-22T06:00",
    time_unit="minutes",
    name="shop",
)
CLOCK = [["origin", "2027-03-22 06:00"], ["time unit", "minutes"]]


def folder_of(tmp_path, encoding="utf-8", **changed):
    (folder := tmp_path / "shop").mkdir(exist_ok=True)
    for name, text in (FILES | changed).items():
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def as_a_spreadsheet_stores(text):
    if text.count("-") == 2:
        return dt.datetime.fromisoformat(text) if ":" in text else dt.date.fromisoformat(text)
    if ":" in text:
        hours, minutes = map(int, text.split(":"))
        return dt.time(hours, minutes) if hours < 24 else dt.timedelta(hours=hours, minutes=minutes)
    return int(text) if text.isdecimal() else text or None


def test_a_folder(tmp_path):
    assert apsbench.load(folder_of(tmp_path)) == SHOP


def test_a_heading_above_the_rules_and_a_total_below_the_routings(tmp_path):
    changed = {"rules": "Week 12\n\n" + FILES["rules"], "routings": FILES["routings"] + "Total,,90,,183,2\n"}
    assert apsbench.load(folder_of(tmp_path, **changed)) == SHOP


def test_a_folder_saved_by_a_german_spreadsheet(tmp_path):
    def german(text):
        for day in ("19", "22", "23", "24", "29"):
            text = text.replace(f"2027-03-{day}", f"{day}.03.2027")
        return text.replace(",", ";").replace("\n", ";;\r\n")

    files = {name: german(text) for name, text in FILES.items()}
    assert apsbench.load(folder_of(tmp_path, "utf-8-sig", **files)) == SHOP


def test_a_workbook_with_cells_of_dates_and_times(tmp_path):
    sheets = {
        name.title(): [list(map(as_a_spreadsheet_stores, row)) for row in csv.reader(io.StringIO(text))]
        for name, text in FILES.items()
    }
    instance, notes = load_noting(tmp_path, workbook(**sheets))
    assert instance == SHOP
    assert "the sheet 'Workers' is read" in notes


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("2027-03-23", 42),
        ("2027-03-23 00:00", 18),
        (dt.date(2027, 3, 23), 42),
        (dt.datetime(2027, 3, 23), 18),
    ],
)
def test_a_due_date_without_a_time_of_day_is_the_end_of_that_day(tmp_path, cell, hours):
    rows = [["order", "operation", "due date", "release date", "Saw"], ["K", "cut", cell, cell, "1:30"]]
    [order] = load_content(tmp_path, workbook(Plan=rows, Rules=CLOCK)).orders
    assert (order.due_date, order.release_date) == (hours * 60, 18 * 60)
    assert order.operations[0].unit_times == {"Saw": 90}


def test_another_date_shows_the_order_of_day_and_month(tmp_path):
    for other, days in (("29/03/2027", 43), ("03/29/2027", 14)):
        orders = "order,product,release date\nK,pin," + (
            "04/05/2027 06:00" if days == 14 else "04/05/27 6:00"
        )
        shop = apsbench.load(folder_of(tmp_path, orders=orders, holidays=f"date\n{other}\n"))
        assert shop.orders[0].release_date == days * 24 * 60


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("machines", "Saw,day", "Saw,night", r"machines.csv, line 2, column 2: .*'night' has no shift; give"),
        ("shifts", "Sat,22:00,24:00", ",,", "shifts.csv, line 3, column 2: this shift has no days"),
        ("shifts", "Mon-Fri", "Mon-Fry", "line 2, column 2: unknown days 'mon-fry'"),
        ("shifts", "14:00", "14", "line 2, column 4: expected a time of day"),
        ("rules", "origin,2027-03-22 06:00", "", "shifts.csv, line 2, column 1: shifts need an `origin`"),
        ("rules", "30:00", "1,5", "rules.csv, line 1, column 2: .* needs quotation marks"),
        (
            "orders",
            "2027-03-24",
            "04/05/2027",
            "line 2, column 6: .* 04 May or 05 April; write the year first",
        ),
        ("orders", "2027-03-24", "2027-03-20", "line 2, column 6: .* before the origin.*`now`"),
        ("orders", "2027-03-24", "2027-02-30", "line 2, column 6: .* not a number or a date"),
        ("orders", "2027-03-24", "2027-03-24 10:00Z", "has a time zone"),
        ("orders", "K2,pin", "K2,pins", "orders.csv, line 3, column 2: unknown product 'pins'"),
        ("orders", "K2,pin", "K1,pin", "the order 'K1' is repeated"),
        ("orders", "due date", "due dat", "did you mean 'due date'"),
        ("routings", "Oven,0,2", "Oven,1,2", "routings.csv, line 3, column 6: .* not both"),
        ("routings", "gear,B,20", "gear,A,20", "a time for one unit on one row and a time per lot"),
        ("routings", "gear,B,20", "gear,,20", "line 4, column 2: '20' has other routes above"),
        ("routings", "10,Saw,90", "10,Sow,90", "line 2, column 4: unknown machine 'Sow'"),
        ("routings", "product,route", "product,quantity", "`lot size` belongs to an order"),
        ("routings", "(h)", "(shifts)", "shifts have no fixed length"),
        ("workers", ",Mill", ",Mil", "workers.csv, line 3, column 2: unknown machine 'Mil'"),
        ("holidays", "03-29", "03-29 12:00", "a holiday is a whole day"),
    ],
)
def test_faults_name_their_cell(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        apsbench.load(folder_of(tmp_path, **{name: FILES[name].replace(old, new, 1)}))


def test_a_date_needs_an_origin(tmp_path):
    with pytest.raises(
        InputError, match=r"line 2, column 3: '2027-03-24' is a date, which needs an `origin`"
    ):
        load_content(tmp_path, "order,operation,due date,Saw\nK,cut,2027-03-24,5\n")


def test_doubtful_files_get_a_note(tmp_path):
    orders = FILES["orders"].replace("2027-03-24", "46470").replace(",5,", ",,")
    folder = folder_of(tmp_path, machines="machine\nSaw\nMill\nOven\n", orders=orders, trips="", plan="a,b\n")
    with pytest.warns(InputWarning) as caught:
        apsbench.load(folder)
    notes = "\n".join(str(each.message) for each in caught)
    for words in (
        "no machine has the calendar 'day'",
        "plan.csv is not read",
        "trips.csv is empty",
        "is no quantity",
        "if it is a date",
        "'customer'",
    ):
        assert words in notes


def test_routes_in_the_table_of_operations(tmp_path):
    text = "order,operation,route,Router\nK,cut,,1\nK,mill,A|B,2\nK,bore,B,3\nK,cast,C,4\nK,pack,,5\n"
    instance, notes = load_noting(tmp_path, text)
    assert instance.orders[0].routes == {"A": ("mill",), "B": ("mill", "bore"), "C": ("cast",)}
    after = {op.id: " ".join(op.after) for op in instance.operations}
    assert after == {"cut": "", "mill": "cut", "bore": "mill", "cast": "cut", "pack": "mill bore cast"}
    assert "`route` is read" in notes


def test_a_predecessor_is_that_of_the_same_route(tmp_path):
    text = "order,route,operation,after,Saw\nK,A,1,,1\nK,A,2,1,2\nK,B,1,,3\nK,B,2,1,4\nK,,3,2,5\n"
    after = [op.after for op in load_content(tmp_path, text).operations]
    assert after == [(), ("K-A-1",), (), ("K-B-1",), ("K-A-2", "K-B-2")]


def test_times_by_worker(tmp_path):
    routings = "product,operation,machine,worker,time\npin,1,Saw,Ann,4\npin,1,Saw,Bo,3\npin,1,Oven,,9\n"
    orders = "order,product\nK,pin\n"
    [step] = apsbench.load(folder_of(tmp_path, routings=routings, orders=orders)).operations
    assert (step.unit_times, step.worker_times) == ({"Saw": 3, "Oven": 9}, {"Saw": {"Ann": 4, "Bo": 3}})
    with pytest.raises(InputError, match="line 3, column 4: unknown worker 'Cy'"):
        apsbench.load(folder_of(tmp_path, routings=routings.replace("Bo", "Cy"), orders=orders))


def test_the_template_holds_every_key(tmp_path):
    first = Operation(
        "a",
        {"Saw": 9, "route": 2, "label: x": Decimal("0.5")},
        worker_times={"Saw": {"=Ann": 4, "-": 5}, "route": {"-": 2}},
        fixed=Fixed("Saw", Decimal("0.001")),
        fixed_worker="-",
    )
    labels = {"order": "=1+1", "a: (h)": "", " b": "-"}
    orders = [
        Order("Total", [first, Operation("b", {"Saw": 1})], routes={"x, y": ["b"], "-": []}, labels=labels),
        Order("L", [Operation("c", {"Saw": 1}, per_lot=True)], routes={"only": ["c"]}, deadline=18 * 60),
    ]
    machines = [*SHOP.machines, Machine("route"), Machine("label: x")]
    workers = [Worker("=Ann", ["Saw"]), Worker("-", ["Saw", "route"]), Worker("idle", [])]
    for shop in (SHOP, replace(SHOP, orders=orders, machines=machines, workers=workers, now=0.0005)):
        apsbench.save_instance(shop, tmp_path / "shop.xlsx")
        copy = apsbench.load(tmp_path / "shop.xlsx")
        assert [list(op.unit_times) for op in copy.operations] == [
            list(op.unit_times) for op in shop.operations
        ]
        assert (copy, fingerprint(copy)) == (shop, fingerprint(shop))
    rules = {row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "shop.xlsx")["Rules"].values}
    assert rules["origin"] == "2027-03-22 06:00"


def test_the_fjs_layout_drops_nothing_in_silence(tmp_path):
    with pytest.raises(InputError, match=r"cannot express the instance's .*routes.*workers"):
        apsbench.save_instance(SHOP, tmp_path / "shop.fjs")
    order = Order("J1", [Operation("J1-1", {"M1": 1})], labels={"customer": "Acme"})
    with pytest.warns(InputWarning, match="does not hold the instance's origin, labels"):
        apsbench.save_instance(Instance([Machine("M1")], [order], origin=SHOP.origin), tmp_path / "shop.fjs")


def test_a_campaign_takes_a_folder_of_tables_as_one_instance(tmp_path):
    folder = folder_of(tmp_path)
    for source in (folder, tmp_path):
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "skipped")
            assert named_instances([source], apsbench.load_all, {}, []) == {"shop": SHOP}


def test_no_table_of_the_folder_is_overwritten(tmp_path):
    folder = folder_of(tmp_path, plan="")
    check_output(folder / "plan.csv", [folder])
    with pytest.raises(InputError, match="is an input"):
        check_output(folder / "orders.csv", [folder])


def test_whole_numbers_that_an_export_wrote_with_a_fraction_give_plain_ids(tmp_path):
    orders = "order,product,quantity\n7.0,gear,1\n"
    routings = (
        "product,route,operation,machine,time\n"
        "gear,,10.0,Saw,1\ngear,,10,Mill,1\ngear,1.0,20.0,Oven,1\ngear,2.0,20.10,Mill,1\n"
    )
    [order] = apsbench.load(folder_of(tmp_path, orders=orders, routings=routings)).orders
    assert [each.id for each in order.operations] == ["7-10", "7-1-20", "7-2-20.10"]
    assert (order.id, list(order.routes)) == ("7", ["1", "2"])
