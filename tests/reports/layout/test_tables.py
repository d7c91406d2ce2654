import re
from decimal import Decimal

import pandas as pd
import pytest
from markdown_it import MarkdownIt
from rich.cells import cell_len

from apsbench.reports.layout.tables import ReportTable, write_table
from tests.support.latex import compile_latex
from tests.support.made_campaign import HOSTILE

SMALL = ReportTable(
    pd.DataFrame({"id": ["007", "1e3"], "time": [Decimal("0.3"), 12345678], "gap": [1 / 8, None]}),
    "Caption",
    ["A note."],
    {"gap": ".1f"},
    bold=frozenset({(0, "time")}),
)


def wide(rows, columns):
    values = {f"method {c}": [10_000 + 100 * r + c for r in range(rows)] for c in range(columns)}
    return ReportTable(
        pd.DataFrame({"name": [HOSTILE[r % len(HOSTILE)] for r in range(rows)], **values}), "Wide"
    )


def test_terminal_by_hand():
    assert SMALL.terminal(80).split("\n") == [
        "Caption",
        "",
        "id       time  gap",
        "---  --------  ---",
        "007       0.3  0.1",
        "1e3  12345678    -",
        "",
        "A note.",
    ]


def test_csv_keeps_the_plain_values():
    assert SMALL.csv() == "id,time,gap\n007,0.3,0.125\n1e3,12345678,\n"
    assert ReportTable(pd.DataFrame({"=a": ["-1"], "b": [-1]})).csv() == "'=a,b\n'-1,-1\n"


def test_csv_can_have_values_of_its_own():
    table = ReportTable(pd.DataFrame({"paper": ["[7]"]}), values=pd.DataFrame({"published": [7]}))
    assert table.csv() == "published\n7\n"
    assert "[7]" in table.terminal()


def test_ids_stay_as_written_and_bold_cells_are_bold():
    assert "007 & \\textbf{0.3} & 0.1 \\\\\n1e3 & 12345678 & - \\\\" in SMALL.latex()
    assert re.search(r"\| 007 +\| +\*\*0.3\*\* \|.*\n\| 1e3 +\| +12345678 \|", SMALL.markdown())
    assert '">007</td><td class="number"><strong>0.3</strong></td>' in SMALL.html()


@pytest.mark.parametrize("width", [30, 60, 80, 200])
def test_the_terminal_table_fits_and_loses_no_value(width):
    text = wide(9, 20).terminal(width)
    assert max(map(cell_len, text.split("\n"))) <= width
    assert len(set(re.findall(r"\b1\d{4}\b", text))) == 9 * 20
    assert "\x1b" not in text
    assert "\0" not in text


def test_wide_characters_line_up():
    lines = ReportTable(pd.DataFrame({"id": ["工場", "abc"], "n": [1, 2]})).terminal(80).split("\n")
    assert lines[2:] == ["工場  1", "abc   2"]


def test_markdown_renders_users_text_as_text():
    table = ReportTable(pd.DataFrame({name: [name] for name in HOSTILE}), HOSTILE[3], [HOSTILE[5]])
    page = MarkdownIt("commonmark").enable("table").render(table.markdown())
    assert set(re.findall(r"<(\w+)", page)) == {"p", "strong", "table", "thead", "tbody", "tr", "th", "td"}
    assert page.count("<td") == len(HOSTILE)
    assert page.count("[x] *y* | `z`") == 3


def test_a_long_and_wide_table_compiles_into_pages(tmp_path):
    table = wide(300, 30)
    write_table(table, tmp_path, "wide")
    log = compile_latex(tmp_path, "wide.tex")
    assert "Float too large" not in log
    assert all(f" {value} " in table.latex() for value in (10_000, 39_929))


def test_a_table_without_rows_keeps_its_header(tmp_path):
    table = ReportTable(pd.DataFrame(columns=["name", "value"]))
    assert table.terminal().startswith("name  value")
    assert all("value" in path.read_text() for path in write_table(table, tmp_path, "empty"))


def test_a_carriage_return_starts_no_row_of_csv():
    assert ReportTable(pd.DataFrame({"error": ["50%\r=1+1"], "n": [1]})).csv() == 'error,n\n"50%\r=1+1",1\n'
