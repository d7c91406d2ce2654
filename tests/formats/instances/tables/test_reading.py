"""The table of operations as people keep it."""

import datetime
import io
from decimal import Decimal

import openpyxl
import pytest

from apsbench import Fixed, InputError, load
from tests.support.layouts import SAMPLES, load_content, load_noting, outline, workbook

pytestmark = pytest.mark.filterwarnings("ignore:.*taken as machines")

TEXT = (SAMPLES / "operations.csv").read_text()
SHOP = {
    "Gears": {"cut": ({"Saw": 2, "Mill": 3}, []), "bake": ({"Oven": Decimal("1.5")}, ["cut"])},
    "Axles": {"drill": ({"Mill": 4}, [])},
}
ROWS = [["order", "operation", "after", "Saw", "Mill"], ["K", "a", None, 2], [None, "b", "a", None, 3]]


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace(",", ".").replace(";", ","),
        TEXT.replace(";", "\t").encode("utf-16"),
        "Our shop\n\n" + TEXT.replace("Gears;bake;20", ";bake;") + ";;;\nTotal;;30;;2;7;1,5\n",
        TEXT.replace("Order;Operation;Lot size;After", "Job;Task;Quantity (pcs);Predecessors"),
        TEXT.replace("\n", ";see drawing\n").replace("Oven;see drawing", "Oven;Notes"),
        "order,operation,lot size,after,machine,time\nGears,cut,20,,Saw,2\nGears,cut,,,Mill,3\n"
        "Gears,bake,,cut,Oven,1.5\nAxles,drill,10,,Mill,4\n",
        workbook(Sheet1=[line.split(";") for line in TEXT.splitlines()]),
        workbook(Sheet1=[[line] for line in TEXT.splitlines()]),
    ],
    ids=range(9),
)
def test_one_table_however_it_is_kept(tmp_path, content):
    instance, notes = load_noting(tmp_path, content)
    assert outline(instance) == SHOP
    assert all("taken as machines: 'Saw', 'Mill', 'Oven';" in note for note in notes.splitlines())
    assert [order.lot_size for order in instance.orders] == [20, 10]
    assert [machine.id for machine in instance.machines] == ["Saw", "Mill", "Oven"]


def test_rows_form_a_chain_and_shared_names_get_their_order(tmp_path):
    instance, notes = load_noting(tmp_path, "order,operation,Saw\nA,1,5\nB,1,6\nA,2,7\n")
    assert outline(instance) == {
        "A": {"A-1": ({"Saw": 5}, []), "A-2": ({"Saw": 7}, ["A-1"])},
        "B": {"B-1": ({"Saw": 6}, [])},
    }
    assert "chain" in notes
    assert "'A-1'" in notes


def test_a_slip_in_an_orders_name_gets_a_warning(tmp_path):
    assert "orders 'Gears' and 'gears' look alike" in load_noting(tmp_path, TEXT.replace("Axles", "gears"))[1]


def test_every_key_of_an_order_and_an_operation(tmp_path):
    text = (
        "order,operation,lot_size,unit_load,release_date,due_date,deadline,weight,after,family,unit_load_from,fixed,Saw\n"
        "K,a,8,4,1,20,30,2.5,,steel,,Saw: 3,1\nK,b,,,,,,,a,,a: 2,,1\n"
    )
    [order] = load_content(tmp_path, text).orders
    first, second = order.operations
    assert (order.lot_size, order.unit_load, order.release_date, order.due_date) == (8, 4, 1, 20)
    assert (order.deadline, order.weight, first.family, first.fixed) == (30, 2.5, "steel", Fixed("Saw", 3))
    assert second.unit_load_from == {"a": 2}


@pytest.mark.parametrize(
    ("mark", "times"),
    [("0", {"B": 9999, "C": 4}), (9999, {"A": 0, "C": 4}), ("none", {"A": 0, "B": 9999, "C": 4})],
)
def test_the_mark_of_an_ineligible_machine(tmp_path, mark, times):
    text = "order,operation,A,B,C\nK,a,0,9999,4\n"
    assert load_content(tmp_path, text, ineligible=mark).operations[0].unit_times == times


def test_a_time_that_looks_like_a_mark_gets_a_note(tmp_path):
    assert "--ineligible 9999" in load_noting(tmp_path, "order,operation,A,B\nK,a,9999,4\n")[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2;3;-", "2;3;0", "line 2, column 7: .*--ineligible 0.*--ineligible none"),
        ("2;3;-", "2;3;X", "--ineligible X"),
        ("2;3;-", "2;3 min;-", "line 2, column 6: '3 min' is not a number"),
        ("2;3;-", "-;-;-", "line 2: 'cut' has a time on no machine"),
        ("1,5", "1,500", "'1,500' may be 1.5 or 1500"),
        ("Lot size", "Lot sise", "line 1, column 3: .* did you mean 'lot size'"),
        ("Lot size", "Due date 2", "did you mean 'due date'"),
        ("Lot size", "Priority", "'Priority' is not a known column"),
        ("After", "Follows", "names operations; title it `after`"),
        ("Operation", "Operaton", "line 1: no column is named 'operation'"),
        ("Oven", "Saw", "'Saw' has two columns"),
        ("Oven", "", "line 3, column 7: this cell's column has no title"),
        ("bake;20", "bake;30", "line 3, column 3: the lot size is 30 here, but 20 above"),
        ("20;cut", "20;cutt", "line 3, column 4: .* did you mean 'cut'"),
        ("bake", "cut", "line 3, column 2: .* repeated"),
        ("drill;10", "drill;2,5", "line 4, column 3: expected a whole number"),
    ],
)
def test_faults_name_their_cell(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, TEXT.replace(old, new))


def test_further_sheets_as_lists_and_as_matrices(tmp_path):
    content = workbook(
        Plan=ROWS,
        Machines=[["Our machines"], ["Machine", "Plant", "Capacity"], ["Mill", "N", 50], ["Saw", "S"]],
        Setups=[["From", "To", "Time", "Machine"], ["a", "b", 4], ["b", "a", 5, "Saw"]],
        Trips=[[None, "Saw", "Mill"], ["Saw", "-", 6], ["Mill", 7]],
        Breaks=[["machine", "from", "to"], ["Saw", 1, 2]],
        Rules=[["Flow", "Serial"], ["between plants", 9]],
        Costs=[[1]],
    )
    instance, notes = load_noting(tmp_path, content)
    mill, saw = instance.machines
    assert (mill.plant, mill.capacity, saw.breaks, saw.setups) == ("N", 50, ((1, 2),), {"b": {"a": 5}})
    assert (instance.setups, instance.rules.flow, instance.transport.between_plants) == (
        {"a": {"b": 4}},
        "serial",
        9,
    )
    assert instance.transport.times == {"Saw": {"Mill": 6}, "Mill": {"Saw": 7}}
    assert "'Costs' is not read" in notes


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Plan": [*ROWS, ["K", "c", None, "=1+1", 3]]}, "'Plan', cell D4: the formula has no value"),
        (
            {"Plan": [*ROWS, ["K", datetime.date(2026, 1, 2), None, 1]]},
            "cell B4: a name has turned into a date",
        ),
        ({"Trips": [["from", "to", "time"], ["Saw", "c", 1]]}, "'Trips', cell B2: unknown machine 'c'"),
        (
            {"Setups": [["machine", "from", "a"], ["Saw", "a", 1], [None, "b", 1]]},
            "cell A3: name the machine",
        ),
        (
            {"Plan": [["order", "operaton", "Saw"], ["K", "a", 1]], "Machines": [["machine"], [1]]},
            "named 'operation'",
        ),
        ({"Setusp": [["from", "to", "time"]]}, "did you mean 'Setups'"),
        ({"Machines": [["machine", "capacty"], ["Saw"]]}, "cell B1: .* did you mean 'capacity'"),
        ({"Rules": [["flow", "sideways"]]}, "cell B1: flow must be one of parallel, serial"),
        ({"Plan": [["job", "operation", "machine", "start"], [1, 1, 1, 0]]}, "swapped"),
    ],
)
def test_faults_of_a_workbook(tmp_path, sheets, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, workbook(**{"Plan": ROWS} | sheets))


def test_each_table_of_a_workbook_is_an_instance(tmp_path):
    (tmp_path / "shop.xlsx").write_bytes(workbook(May=ROWS, June=ROWS[:2]))
    assert [len(load(tmp_path / f"shop.xlsx#{name}").operations) for name in ("May", "June")] == [2, 1]


@pytest.mark.parametrize(
    "dress",
    [
        lambda rows: rows,
        lambda rows: [[f"\xa0{cell} " for cell in row] for row in rows],
        lambda rows: [["A title"], [], ["job", 1, 2, 3], *([n, *row] for n, row in enumerate(rows, 1))],
        lambda rows: [
            [None, "O1", "O2", "O3"],
            *([name, *row] for name, row in zip("AB", rows, strict=True)),
        ],
        lambda rows: [["first", "second", "third"], *rows],
        lambda rows: [[2, 3], *rows],
        lambda rows: [["job", 1, 2, 3], ["Gear", *rows[0]], ["Axle 2", *rows[1]], ["Total", 1, 1, 1]],
    ],
)
def test_two_sheets_under_any_labels(tmp_path, dress):
    content = workbook(Sheet1=dress([[3, 1, 2], [2, 1, 3]]), Sheet2=dress([[14, 23, 9], [31, 8, 17]]))
    instance, notes = load_noting(tmp_path, content)
    steps = [{"M3": 14}, {"M1": 23}, {"M2": 9}, {"M2": 31}, {"M1": 8}, {"M3": 17}]
    assert ([op.unit_times for op in instance.operations], notes) == (steps, "")


@pytest.mark.parametrize(("rows", "line"), [(20, 12), (1000, 221)])
def test_the_limit_of_operations_names_its_line(tmp_path, monkeypatch, rows, line):
    monkeypatch.setattr("apsbench.problem.limits.MAX_OPERATIONS", 10)
    monkeypatch.setattr("apsbench.formats.files.table_text.MAX_OPERATIONS", 10)
    monkeypatch.setattr("apsbench.formats.files.sheet.MAX_OPERATIONS", 10)
    with pytest.raises(InputError, match=f"line {line}: .* past the limit of 10"):
        load_content(tmp_path, "order,operation,Saw\n" + "".join(f"K,{n},1\n" for n in range(rows)))


@pytest.mark.parametrize("labels", [[], ["Gear"]])
@pytest.mark.parametrize("padding", [[], ["-"]])
def test_a_short_first_job_of_two_sheets_is_not_lost_in_silence(tmp_path, labels, padding):
    def sheet(first, *others):
        return [labels + row for row in (first + padding, *others)]

    times, routes = sheet([5, 7], [6, 2, 4], [3, 8, 9]), sheet([1, 2], [2, 1, 3], [3, 2, 1])
    notes = load_noting(tmp_path, workbook(Times=times, Machines=routes))[1]
    assert "sheet 'Times', row 1 is taken for a title" in notes


def test_numbers_within_a_cell_follow_the_decimal_mark_of_the_table(tmp_path):
    text = "order;operation;lot size;after;fixed;unit load from;Saw\n"
    text += "K;a;2000;;Saw: 1.500;;2,5\nK;b;;a;;a: 1.000;2\n"
    first, second = load_content(tmp_path, text).operations
    assert (first.fixed, second.unit_load_from) == (Fixed("Saw", 1500), {"a": 1000})
    with pytest.raises(InputError, match=r"line 2, column 5: '1\.500' may be 1\.5 or 1500"):
        load_content(tmp_path, text.replace("2,5", "2"))


def test_a_matrix_that_says_that_it_is_turned_is_refused(tmp_path):
    trips = [["To \\ From", "Saw", "Mill"], ["Saw", None, 9], ["Mill", 1]]
    with pytest.raises(InputError, match="'Trips', cell A1: a matrix runs from its rows to its columns"):
        load_content(tmp_path, workbook(Shop=ROWS, Trips=trips))


def test_sheets_beside_lines_in_one_cell_are_named(tmp_path):
    content = workbook(Shop=[[line] for line in TEXT.splitlines()], Trips=[["from", "to", "time"]])
    assert "the sheet 'Trips' is not read" in load_noting(tmp_path, content)[1]


def test_a_time_merged_over_machines_is_refused_and_a_merged_title_is_not(tmp_path):
    def merged(cells):
        book, content = openpyxl.load_workbook(io.BytesIO(workbook(Shop=[["Our shop"], *ROWS]))), io.BytesIO()
        book.active.merge_cells(cells)
        book.save(content)
        return content.getvalue()

    assert len(load_content(tmp_path, merged("A1:E1")).operations) == 2
    with pytest.raises(InputError, match="cell D3: this cell is merged"):
        load_content(tmp_path, merged("D3:E3"))


def test_a_total_beside_an_orders_name_gets_a_warning(tmp_path):
    notes = load_noting(tmp_path, "order,operation,Saw\nK,a,2\nK,b,3\nK,Total,5\n")[1]
    assert "line 4: 'Total' is read as an operation" in notes


def test_an_order_number_on_a_row_of_its_own_is_no_comment(tmp_path):
    text = "order,operation,lot size,Saw\n#1001,,5,\n,a,,2\n# urgent,,,\n#1002,,,\n,b,,3\n"
    assert outline(load_content(tmp_path, text)) == {
        "#1001": {"a": ({"Saw": 2}, [])},
        "#1002": {"b": ({"Saw": 3}, [])},
    }
