import itertools
import subprocess
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest
from markdown_it import MarkdownIt

from apsbench.formats.files.escape import (
    csv_cell,
    from_csv_cell,
    latex_text,
    markdown_text,
    terminal_text,
)
from tests.support.programs import require_program

EVERY_CHARACTER = "".join(map(chr, range(0x10100)))


def strings(alphabet, longest):
    return ("".join(word) for n in range(longest + 1) for word in itertools.product(alphabet, repeat=n))


def test_terminal_text_shows_controls_and_keeps_every_script():
    assert terminal_text("a\x1b[2J\r\n\t\x9b\u202e\u2028\udc80") == r"a\x1b[2J\r\n\t\x9b\u202e\u2028\udc80"
    assert terminal_text("工序 می‌شود [red] C:\\x 🙂") == "工序 می‌شود [red] C:\\x 🙂"
    assert len(terminal_text(EVERY_CHARACTER).encode().decode().splitlines()) == 1


def test_xml_holds_any_text():
    parsed = ElementTree.fromstring(f"<a>{escape(terminal_text(EVERY_CHARACTER))}</a>")
    assert parsed.text.startswith(r"\x00\x01") and "<=>" in parsed.text


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\rx", "  =1", "＝1"])
def test_formulas_are_disarmed(text):
    assert csv_cell(text) == f"'{text}"


@pytest.mark.parametrize("text", ["o11", "J1-1", "'s-Hertogenbosch", "a=b", ""])
def test_ordinary_cells_are_left_alone_both_ways(text):
    assert csv_cell(text) == from_csv_cell(text) == text


def test_every_cell_reads_back():
    for text in strings("'= \ta", 6):
        assert from_csv_cell(csv_cell(text)) == text


def test_markdown_renders_as_the_text_itself():
    renderer = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    nasty = [
        "<b>x</b>",
        "![a](b)",
        "&amp;",
        "a_b_c",
        "__a__",
        "~~a~~",
        "1. a",
        "12) a",
        "- a",
        "---",
        "# a",
        "> a",
    ]
    for text in [*nasty, *strings("*_`\\|[-a", 3)]:
        for template, blocks in (("{}", 3), ("|{} |\n|-|", 9)):
            tokens = renderer.parse(template.format(markdown_text(text)))
            pieces = [piece for token in tokens for piece in token.children or ()]
            assert {piece.type for piece in pieces} <= {"text"}
            assert "".join(piece.content for piece in pieces) == text
            assert len(tokens) == blocks or not text


def test_markdown_leaves_numbers_and_plain_names_readable():
    for text in ("-1.5", "+0.3%", "12.5", "mk_01", "J1-1 (best)"):
        assert markdown_text(text) == text


def test_latex_spells_out_specials():
    assert latex_text("50% a_b & {c}") == r"50\% a\_b \& \{c\}"
    assert latex_text("\\input é α 工") == r"\textbackslash{}input \'{e} \ensuremath{\alpha} {[}U+5DE5{]}"
    assert "--" not in latex_text("a---b----c")


def test_latex_compiles_whatever_the_text(tmp_path):
    characters = EVERY_CHARACTER[:0x500] + EVERY_CHARACTER[0x1E00:0x2300] + "工序🙂\udc80"
    cells = ["[1cm]", "*", "^^M", *(characters[start : start + 8] for start in range(0, len(characters), 8))]
    rows = "".join(f"{latex_text(cell)} & x \\\\\n" for cell in cells)
    body = f"\\begin{{tabular}}{{ll}}\nx & x \\\\\n{rows}\\end{{tabular}}"
    source = f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    (tmp_path / "text.tex").write_text(source, encoding="ascii")
    command = [require_program("pdflatex"), "-halt-on-error", "-interaction=batchmode", "text.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=False)
    log = (tmp_path / "text.log").read_text(errors="replace")
    assert done.returncode == 0 and "Missing character" not in log, log[-1500:]
