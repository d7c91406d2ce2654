"""Which columns are machines, and the units in their titles."""

import pytest

from apsbench import InputError, bench
from tests.support.layouts import load_content, load_noting, workbook

MISLEADING = [
    *(
        "Earliest start",
        "Ship date",
        "PromisedDate",
        "Week",
        "Pieces",
        "labour",
        "Labor hours",
        "No. of parts",
    ),
    *(
        "Unit cost",
        "Price per unit",
        "Worth (EUR)",
        "Value €",
        "material",
        "drawing",
        "Drawing no.",
        "part_id",
    ),
    *("Customer", "Load (kg)", "Height", "required_material_qty"),
]
MACHINES = [
    *("End mill", "Deep drawing", "Batch oven", "Part washer", "Lathe No. 2", "Machine 1", "Saw time"),
    *("Saw (min/pc)", "Material handling", "Fräse", "7", "Line A"),
]


def table(title, cell=5):
    return f"order,operation,{title},Saw,Mill\nA,cut,{cell},20,\nA,mill,,,30\n"


def machines(instance):
    return [machine.id for machine in instance.machines]


@pytest.mark.parametrize("title", MISLEADING)
def test_a_column_of_other_numbers_is_no_machine(tmp_path, title):
    with pytest.raises(InputError, match=r"line 1, column 3: .*--machine-columns") as caught:
        load_content(tmp_path, table(title))
    assert repr(title) in str(caught.value)
    assert "did you mean" not in str(caught.value)
    instance, _ = load_noting(tmp_path, table(title), machine_columns="Saw,Mill")
    assert [op.unit_times for op in instance.operations] == [{"Saw": 20}, {"Mill": 30}]


@pytest.mark.parametrize("title", MACHINES)
def test_a_note_lists_the_columns_taken_as_machines(tmp_path, title):
    instance, notes = load_noting(tmp_path, table(title))
    assert machines(instance) == [title, "Saw", "Mill"]
    assert f"taken as machines: {title!r}, 'Saw', 'Mill';" in notes


@pytest.mark.parametrize("named", ["Weight, saw,Mill", ["Mill", "Saw", "Weight"]])
def test_named_columns_are_machines_whatever_their_titles(tmp_path, named):
    instance, notes = load_noting(tmp_path, table("Weight"), machine_columns=named)
    assert machines(instance) == ["Weight", "Saw", "Mill"]
    assert "taken as machines" not in notes


def test_a_misspelt_title_is_not_ignored_in_silence(tmp_path):
    notes = load_noting(tmp_path, table("lot sise"), machine_columns="Saw,Mill")[1]
    assert "'lot sise' is not a known column, and is not read" in notes


@pytest.mark.parametrize(
    ("named", "message"),
    [("Saw,Mil", "no column 'Mil'; did you mean 'Mill'"), ("", "one or more"), ("order", "named 'order'")],
)
def test_faults_of_the_named_columns(tmp_path, named, message):
    with pytest.raises(InputError, match=message):
        load_content(tmp_path, table("Oven"), machine_columns=named)


def test_named_columns_beside_a_sheet_of_machines(tmp_path):
    rows = [["order", "operation", "Saw", "cost"], ["A", "cut", 2, 9]]
    content = workbook(Plan=rows, Machines=[["machine"], ["Saw"], ["Oven"]])
    assert machines(load_content(tmp_path, content, machine_columns="Saw")) == ["Saw", "Oven"]
    with pytest.raises(InputError, match="'cost' is not a known column, nor on the sheet of machines"):
        load_content(tmp_path, content, machine_columns="Saw,cost")


@pytest.mark.parametrize("cell", ["0", "2027-03-01"])
def test_a_faulty_cell_under_an_assumed_machine_names_the_flag(tmp_path, cell):
    with pytest.raises(InputError, match=r"If 'Termin' is no machine, .*--machine-columns"):
        load_content(tmp_path, table("Termin", cell))


@pytest.mark.parametrize(
    "text",
    [
        "Job,Task,notes,Usable_Machines,Load\n0,0,0,[1 2],400\n",
        "Job,Task,Sequence,Usable_Machines,Pieces\n0,0,0,[1 2],400\n",
        "Task,Job,eligible_machine_ids,standard_minutes,required_material_qty\nA-10,A,S1;S2,15,12.5\n",
    ],
)
def test_a_table_without_times_says_what_is_understood_and_missing(tmp_path, text):
    with pytest.raises(
        InputError, match=r"Understood: .*'Job' as `order`.*Missing: the processing"
    ) as caught:
        load_content(tmp_path, text)
    assert "--machine-columns" in str(caught.value)
    assert "lot size" not in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        "order,operation,due date (h),machine,time (min)\nA,cut,8,Saw,6\n",
        "order,operation,Saw [min/pc],Oven (Hours)\nA,cut,8,6\n",
        workbook(
            Plan=[["order", "operation", "Saw (min)"], ["A", "a", 1]],
            Breaks=[["machine", "from (h)", "to (h)"], ["Saw (min)", 1, 2]],
        ),
    ],
    ids=range(3),
)
def test_different_units_are_refused(tmp_path, content):
    with pytest.raises(InputError, match="write all times in one unit"):
        load_content(tmp_path, content)


def test_one_unit_in_several_spellings_is_read(tmp_path):
    text = "order,operation,quantity (pcs),due date (minutes),Saw (min/pc),Lathe (S)\nA,cut,2,8,6,7\n"
    assert load_noting(tmp_path, text)[0].orders[0].due_date == 8


@pytest.mark.parametrize(
    ("title", "quantity", "is_noted"),
    [
        ("duration", 100, True),
        ("duration", 1, False),
        ("duration (min/unit)", 100, False),
        ("unit time", 9, False),
    ],
)
def test_a_duration_beside_a_quantity_gets_a_note(tmp_path, title, quantity, is_noted):
    notes = load_noting(tmp_path, f"order,operation,quantity,machine,{title}\nA,cut,{quantity},Saw,120\n")[1]
    assert ("multiplied by the quantity" in notes) == is_noted


def test_a_campaign_takes_the_named_columns(tmp_path):
    (tmp_path / "shop.csv").write_text("order,operation,cost,Saw\nA,cut,1,20\n")
    with pytest.raises(InputError, match="--machine-columns: there is no column 'Oven'"):
        bench(tmp_path / "shop.csv", ["dispatch"], out=tmp_path / "runs", machine_columns="Oven")
