"""Merged, hidden and faulty cells, unused setup families, and a full disk."""

import io
import subprocess
import sys

import openpyxl
import pytest

from apsbench import InputError, load, load_schedule
from tests.formats.capped import needs_caps
from tests.formats.schedules.messy_schedules import rezipped
from tests.support.layouts import load_content, load_noting, workbook

ROWS = [["order", "operation", "after", "M1", "M2"], ["A", "a", None, 3, 7], ["A", "b", "a", 4]]
BREAKS = [["machine", "from", "to"], ["M1", 1, 50]]


def edited(edit, **sheets):
    book, content = openpyxl.load_workbook(io.BytesIO(workbook(**{"Plan": ROWS} | sheets))), io.BytesIO()
    edit(book)
    book.save(content)
    return content.getvalue()


def with_stored_value(rows, value, *, awaits_calculation):
    """As XlsxWriter saves formulas, or else as a spreadsheet does."""

    def edit(xml):
        xml = xml.replace(b"</f><v />", b"</f><v>%d</v>" % value).replace(
            b"</f><v></v>", b"</f><v>%d</v>" % value
        )
        return xml if awaits_calculation else xml.replace(b'fullCalcOnLoad="1"', b"")

    return rezipped(workbook(Plan=rows), edit)


def test_a_cell_merged_down_in_the_last_column_holds_for_each_row(tmp_path):
    instance, _ = load_noting(tmp_path, edited(lambda book: book["Plan"].merge_cells("E2:E3")))
    assert instance.operations[1].unit_times == {"M1": 4, "M2": 7}


def test_a_time_merged_across_a_matrix_is_refused(tmp_path):
    setups = [["from", "a", "b"], ["a", 5], ["b", 1, 2]]
    with pytest.raises(InputError, match="'Setups', cell B2: this cell is merged"):
        load_content(tmp_path, edited(lambda book: book["Setups"].merge_cells("B2:C2"), Setups=setups))


def test_formulas_count_once_they_are_calculated(tmp_path):
    rows = [["order", "operation", "release date", "M1"], ["A", "a", "=2*5", 3]]
    with pytest.raises(InputError, match=r"cell C2: .* never calculated"):
        load_content(tmp_path, with_stored_value(rows, 0, awaits_calculation=True))
    for value, awaits in ((0, False), (10, False), (10, True)):
        instance, notes = load_noting(tmp_path, with_stored_value(rows, value, awaits_calculation=awaits))
        assert (instance.orders[0].release_date, "out of date" in notes) == (value, awaits)


def test_starts_that_were_never_calculated_are_refused(tmp_path):
    rows = [["operation", "machine", "start"], ["o11", "M4", "=1+1"]]
    (tmp_path / "plan.xlsx").write_bytes(with_stored_value(rows, 0, awaits_calculation=True))
    with pytest.raises(InputError, match="row 2: the start is missing; if it is a formula"):
        load_schedule(tmp_path / "plan.xlsx", load("zg17"))


def test_faulty_cells_that_are_not_read_do_no_harm(tmp_path):
    rows = [["order", "operation", "M1", "notes"], ["A", "a", 3, "#N/A"], ["Total", None, "=SUM(C2)"]]
    instance, _ = load_noting(tmp_path, workbook(Plan=rows, Help=[["=1+1"]]))
    assert [op.unit_times for op in instance.operations] == [{"M1": 3}]


@pytest.mark.parametrize("column", range(5))
@pytest.mark.parametrize("value", ["#REF!", "#N/A", "#DIV/0!"])
def test_an_error_value_names_its_cell(tmp_path, column, value):
    rows = [["order", "operation", "family", "due date", "M1", "M2"], ["A", "a", "steel", 9, 3, 4]]
    rows[1][column] = value
    with pytest.raises(InputError, match=f"cell {'ABCDE'[column]}2: the cell holds the spreadsheet error"):
        load_content(tmp_path, workbook(Plan=rows))
    with pytest.raises(
        InputError, match=f"line 2, column {column + 1}: the cell holds the spreadsheet error"
    ):
        load_content(tmp_path, "\n".join(",".join(map(str, row)) for row in rows))


def test_hidden_parts_are_read_with_a_note(tmp_path):
    def hide(book):
        book["Breaks"].sheet_state = "hidden"
        book["Plan"].row_dimensions[3].hidden = book["Plan"].row_dimensions[9].hidden = True
        book["Plan"].column_dimensions.group("D", "G", hidden=True)

    instance, notes = load_noting(tmp_path, edited(hide, Breaks=BREAKS))
    assert (len(instance.operations), instance.machines[0].breaks) == (2, ((1, 50),))
    assert "sheet 'Breaks': it is hidden, but is read" in notes
    assert "sheet 'Plan': its hidden rows are read too: 3\n" in notes
    assert "sheet 'Plan': its hidden columns are read too: D, E\n" in notes
    assert " hidden" not in load_noting(tmp_path, workbook(Plan=ROWS, Breaks=BREAKS))[1]


@pytest.mark.parametrize(
    ("pairs", "note"),
    [
        ([("steel", "alu"), ("steel", "brass")], None),
        ([("steel", "alu"), ("stel", "alu")], "family 'stel'; did you mean 'steel'?"),
        ([("iron", "brass")], "no setup time applies"),
    ],
)
def test_setup_families_that_no_order_uses(tmp_path, pairs, note):
    rows = [
        ["order", "op", "family", "machine", "time"],
        ["A", "a", "steel", "M", 2],
        ["B", "b", "alu", "M", 2],
    ]
    setups = [["from", "to", "time"], *([*pair, 30] for pair in pairs)]
    instance, notes = load_noting(tmp_path, workbook(Plan=rows, Setups=setups))
    assert instance.setups == ({"steel": {"alu": 30}} if ("steel", "alu") in pairs else {})
    assert notes == "" if note is None else note in notes


@needs_caps
@pytest.mark.parametrize("size", [100, 20_000])
def test_a_full_disk_is_one_line(tmp_path, size):
    code = (
        "import resource, sys; from apsbench.cli.app import main;"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); sys.exit(main())"
    )
    command = [sys.executable, "-B", "-c", code, "convert", "aps400-base", "shop.xlsx"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert "shop.xlsx: cannot be written" in done.stderr
    assert not list(tmp_path.iterdir())
